"""Sorts instances into groups that look alike, and makes a rule's guard from them."""

import math
from collections.abc import Iterable, Sequence

from fastbranch._base.documents import Document
from fastbranch._base.native import core
from fastbranch._instances.instance import Instance
from fastbranch._rules.guard import Family, Guard, Ranges, native_family

_TOLERANCE = 0.35  # and up to as much again after few instances
_MOST_INSTANCES = 500
_MOST_NONZEROS = 5_000_000  # about a second of looking
_AT_A_TIME = 10
_PATIENCE = 4  # times the most work in training
_LEAST_PATIENCE = 50_000  # a root under SCIP's defaults often takes as long as so much work


class Group(Document):
    family: Family
    example: str  # an instance's name
    count: int  # of those that were looked at
    nonzeros: int  # of the largest, whose work the patience already allows for
    # From the test, if there are several groups.
    gain: float | None = None
    lost: int = 0  # instances that the baseline got right, and the rule did not
    left_out: bool = False


def shapes_of(instances: Sequence[Instance]) -> list[core.Shape | None]:
    """Of the first ones, if they are many or large."""
    shapes: list[core.Shape | None] = []
    for first in range(0, min(len(instances), _MOST_INSTANCES), _AT_A_TIME):
        shapes += _shapes(instances[first : first + _AT_A_TIME])
        if sum(shape.nonzeros for shape in shapes if shape) > _MOST_NONZEROS:
            break
    return shapes


def _shapes(instances: Sequence[Instance]) -> list[core.Shape | None]:
    """One that SCIP refuses has none. Its solves fail too, and name it."""
    try:
        return [*core.shapes_of([each._problem for each in instances])]
    except core.ScipError:
        return [_shapes([each])[0] for each in instances] if len(instances) > 1 else [None]


def grouped(instances: Sequence[Instance]) -> list[Group]:
    """The largest group first. No group's family admits a member of another."""
    found = {k: shape for k, shape in enumerate(shapes_of(instances)) if shape}
    instances, shapes = [instances[k] for k in found], list(found.values())
    parts = sorted(_parts(shapes), key=len, reverse=True)
    doubt = _TOLERANCE / math.sqrt(len(shapes)) if len(parts) == 1 else 0.0
    return [
        Group(
            family=_family([shapes[k] for k in part], round(_TOLERANCE + doubt, 2)),
            example=min(instances[k].name for k in part),
            count=len(part),
            nonzeros=max(shapes[k].nonzeros for k in part),
        )
        for part in parts
    ]


def group_of(shape: core.Shape | None, groups: Sequence[Group]) -> int | None:
    if shape is None:
        return None
    admitting = (k for k, group in enumerate(groups) if native_family(group.family).admits(shape))
    return next(admitting, None)


def guard_for(groups: Sequence[Group], most_work: float) -> Guard:
    """`most_work` is what the rule needed on its hardest instance in training."""
    kept = [group for group in groups if not group.left_out]
    return Guard(
        families=[group.family for group in kept],
        patience=int(float(f"{max(_PATIENCE * most_work, _LEAST_PATIENCE):.2g}")),
        nonzeros=max(group.nonzeros for group in kept),
    )


def _parts(shapes: Sequence[core.Shape]) -> list[list[int]]:
    """A part grows until its family admits no more. It then swallows earlier parts likewise."""
    parts: list[list[int]] = []
    free = list(range(len(shapes)))
    while free:
        part, joining = [], [free[0]]
        while joining:
            part += joining
            taken = set(part)
            free = [k for k in free if k not in taken]
            parts = [other for other in parts if other[0] not in taken]
            admits = native_family(_family([shapes[k] for k in part], _TOLERANCE)).admits
            joining = [k for k in free if admits(shapes[k])]
            joining += [
                k for other in parts if any(admits(shapes[j]) for j in other) for k in other
            ]
        parts.append(part)
    return parts


def _family(shapes: Sequence[core.Shape], tolerance: float) -> Family:
    return Family(
        variables=_ranges(shape.variables for shape in shapes),
        rows=_ranges(shape.rows for shape in shapes),
        tolerance=tolerance,
    )


def _ranges(all_shares: Iterable[dict[str, float]]) -> Ranges:
    """Rounded outwards."""
    table = list(all_shares)
    columns = {kind: [row.get(kind, 0.0) for row in table] for kind in sorted(set().union(*table))}
    return {
        kind: (math.floor(1000 * min(shares)) / 1000, math.ceil(1000 * max(shares)) / 1000)
        for kind, shares in columns.items()
    }
