"""A snapshot of a model's original problem, with every digit."""

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pyscipopt

from fastbranch._base.errors import InputError
from fastbranch._base.native import core
from fastbranch._instances.hints import DIRECTIONS, Branching, Hints


class Variable(NamedTuple):
    name: bytes
    kind: int
    implied: int
    cost: float
    lower: float
    upper: float
    serial: int  # rises in the order of creation


class Constraint(NamedTuple):
    name: bytes
    handler: str
    members: Sequence[int] = ()  # positions; ~j is the negation of j
    numbers: Sequence[float] = ()  # their coefficients, weights or bounds
    is_upper: Sequence[int] = ()  # of those bounds
    sides: tuple[float, float] = (0.0, 0.0)
    nodes: Sequence[tuple[str, int, list[float]]] = ()  # kind, children, numbers; see original.cpp
    has_usual_flags: bool = True


class Original:
    def __init__(self, model: pyscipopt.Model) -> None:
        found = core.original_of(model.to_ptr(False))
        self.model = model
        self.name: str = found["name"]
        self.offset: float = found["offset"]
        self.infinity: float = model.infinity()
        self.variables = [Variable(*fields) for fields in found["variables"]]
        self.constraints = [Constraint(**fields) for fields in found["constraints"]]
        self._found = found

    def hints(self, names: Sequence[str]) -> Hints:
        """With these names for the variables."""
        serials = (variable.serial for variable in self.variables)
        ranked = [name for _, name in sorted(zip(serials, names, strict=True))]
        starts, partial_starts = (
            [{ranked[rank]: value for (_, rank), value in start} for start in self._found[kind]]
            for kind in ("starts", "partial_starts")
        )
        limit = self.model.getObjlimit()
        return Hints(
            objective_limit=limit if abs(limit) < self.infinity else None,
            branching={
                ranked[rank]: Branching(priority=priority, factor=factor, direction=DIRECTIONS[way])
                for (_, rank), priority, factor, way in self._found["branching"]
            },
            starts=_finite(starts),
            partial_starts=_finite(partial_starts),
        )

    def printed_constraints(self) -> list[str]:
        """As SCIP's CIP writer prints them: with 15 digits, and named x0, x1 and c0, c1."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.cip")
            self.model.writeProblem(str(path), genericnames=True, verbose=False)
            body = path.read_text(errors="replace").rpartition("\nCONSTRAINTS\n")[2]
        lines = body.removesuffix("END\n").split(";\n")[:-1]
        if len(lines) != len(self.constraints):
            raise InputError("SCIP cannot write all of its constraints")
        return lines


def _finite(starts: list[dict[str, float]]) -> list[dict[str, float]]:
    """A start with NaN is no solution, and no reason to lose the model."""
    return [start for start in starts if all(map(math.isfinite, start.values()))]
