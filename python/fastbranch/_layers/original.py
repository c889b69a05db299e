"""A snapshot of a model's original problem, with every digit."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pyscipopt

from fastbranch._base.errors import InputError
from fastbranch._base.native import core


class Variable(NamedTuple):
    name: bytes
    kind: int
    implied: int
    cost: float
    lower: float
    upper: float
    priority: int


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

    def extras(self) -> list[str]:
        """What the model has that no file format holds."""
        found = {
            "branching priorities": any(variable.priority for variable in self.variables),
            "objective limit": abs(self.model.getObjlimit()) < self.infinity,
            "constraint flags, such as initial=False": not all(
                constraint.has_usual_flags for constraint in self.constraints
            ),
        }
        return [name for name, is_there in found.items() if is_there]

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
