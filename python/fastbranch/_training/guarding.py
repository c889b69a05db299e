"""Gives a run's rule its guard: what its family looks like, and how much work is usual."""

import math
from collections import defaultdict
from contextlib import suppress
from statistics import median_high

from fastbranch._base.native import core
from fastbranch._instances.generators import Purpose
from fastbranch._rules.guard import Family, Guard, Ranges
from fastbranch._rules.rule import Rule, with_guard
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.space.factors import KERNEL
from fastbranch._training.splits import Splits

_TOLERANCE = 0.35  # and up to as much again after few instances
_OF_EACH_GENERATOR, _MOST_INSTANCES = 10, 100
_MOST_NONZEROS = 5_000_000  # about a second of looking
_PATIENCE = 4  # times the most work in training
_LEAST_PATIENCE = 50_000  # a root under SCIP's defaults often takes as long as so much work
_LATE = 1000  # solves at most


def guard_of(splits: Splits) -> Guard | None:
    shapes: list[core.Shape] = []
    count = _OF_EACH_GENERATOR * len(splits.generators) + len(splits.trained)
    for k in range(min(count, _MOST_INSTANCES)):
        with suppress(core.ScipError):  # its solves fail too, and name it
            shapes += core.shapes_of([splits.case(Purpose.TRAINING, k).instance._problem])
        if sum(shape.nonzeros for shape in shapes) > _MOST_NONZEROS:
            break
    if not shapes:
        return None
    family = Family(
        variables=_ranges([shape.variables for shape in shapes]),
        rows=_ranges([shape.rows for shape in shapes]),
        tolerance=round(_TOLERANCE + _TOLERANCE / math.sqrt(len(shapes)), 2),
    )
    return Guard(families=[family], nonzeros=max(shape.nonzeros for shape in shapes))


def guarded(state: Checkpoint, rule: Rule) -> Rule:
    """The rule itself is seldom tried, but late solves are near it. SCIP's default needs no guard.

    An instance counts by its median, or the worst of all trials would set the patience. The kernel
    goes through far more nodes than SCIP, so only solves like the rule's count.
    """
    if state.guard is None or rule == state.default:
        return rule
    like = [
        e for e in state.ledger[-2 * _LATE :] if (KERNEL in e.choice) == (rule.kernel is not None)
    ]
    works: defaultdict[int, list[float]] = defaultdict(list)
    for entry in like[len(like) // 2 :]:
        in_kernel = round(entry.nodes * entry.kernel_share(timed=False))
        works[entry.instance].append(core.work_of(entry.iterations, entry.nodes, in_kernel))
    most = max(_PATIENCE * max(map(median_high, works.values())), _LEAST_PATIENCE) if like else 0
    return with_guard(rule, state.guard.model_copy(update={"patience": int(float(f"{most:.2g}"))}))


def _ranges(table: list[dict[str, float]]) -> Ranges:
    """Rounded outwards."""
    columns = {kind: [row.get(kind, 0.0) for row in table] for kind in sorted(set().union(*table))}
    return {
        kind: (math.floor(1000 * min(shares)) / 1000, math.ceil(1000 * max(shares)) / 1000)
        for kind, shares in columns.items()
    }
