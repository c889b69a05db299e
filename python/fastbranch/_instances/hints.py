"""The starts, branching priorities and objective limit with which a model was captured.

They are a comment at the top of its CIP file, which SCIP passes over.
"""

import json
import re
from typing import Annotated, Literal

from pydantic import Field

from fastbranch._base.documents import Document, naming
from fastbranch._base.errors import InputError
from fastbranch._base.native import core

_MARK = "# fastbranch hints: "
_LINE = re.compile(r"^[ \t]*#[ \t]*fastbranch[ \t]+hints[ \t]*:(.*)", re.I | re.M)

Direction = Literal["down", "up", "fixed", "auto"]
DIRECTIONS: tuple[Direction, ...] = ("down", "up", "fixed", "auto")  # SCIP_BRANCHDIR


class Branching(Document):
    priority: Annotated[int, Field(ge=-(2**31), lt=2**31)] = 0
    factor: Annotated[float, Field(ge=0)] = 1.0
    direction: Direction = "auto"


class Hints(Document):
    """Variables go by their names in the file."""

    format: Literal[1] = 1
    objective_limit: Annotated[float, Field(gt=-1e20, lt=1e20)] | None = None
    branching: dict[str, Branching] = Field(default_factory=dict)
    starts: list[dict[str, float]] = Field(default_factory=list)  # what is left out is 0
    partial_starts: list[dict[str, float]] = Field(default_factory=list)  # or else open


def hints_line(hints: Hints) -> str:
    """Empty if there are none."""
    fields = hints.model_dump(exclude_defaults=True)
    return f"{_MARK}{json.dumps({'format': hints.format} | fields)}\n" if fields else ""


def give_hints(problem: core.Problem, cip: bytes) -> None:
    """Gives a problem those of the file that it was read from."""
    text = cip.decode(errors="surrogateescape")
    for count, found in enumerate(_LINE.finditer(text)):
        line = text.count("\n", 0, found.start()) + 1
        with naming(f"line {line}"):
            if count:
                raise InputError("a file can have only one line of hints")
            _give(problem, Hints._from_text(found[1]))


def _give(problem: core.Problem, hints: Hints) -> None:
    names, arrays = problem.variable_names(), problem.arrays()
    order = arrays["creation_order"].tolist() if arrays else range(len(names))
    ranks: dict[str, int] = {}
    for rank, position in enumerate(order):
        ranks.setdefault(names[position].decode(errors="surrogateescape"), rank)

    def key(name: str) -> tuple[int, int]:  # see hints.h
        if name not in ranks:
            raise InputError(f"the model has no variable {name!r:.80}")
        return 0, ranks[name]

    branching = [
        (key(name), each.priority, each.factor, DIRECTIONS.index(each.direction))
        for name, each in hints.branching.items()
    ]
    starts, partial_starts = (
        [[(key(name), value) for name, value in start.items()] for start in kind]
        for kind in (hints.starts, hints.partial_starts)
    )
    problem.set_hints((branching, starts, partial_starts, hints.objective_limit))
