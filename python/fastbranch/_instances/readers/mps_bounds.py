"""The bounds of an MPS file, in a sequence that gives SCIP what the file means."""

from typing import NamedTuple

from fastbranch._base.errors import InputError
from fastbranch._instances.readers.names import quoted

WITH_VALUE = ("LO", "LI", "UP", "UI", "FX", "SC", "SI")
WITHOUT_VALUE = ("BV", "FR", "MI", "PL")
INTEGRAL = ("LI", "UI", "SI", "BV")

_IMPLIED_LOWER = {"BV": 0.0, "FR": -1e300, "MI": -1e300}


class Bound(NamedTuple):
    kind: str
    column: str
    value: float = 0.0


def spelled_out(bounds: list[Bound], marked: set[str], notes: list[str]) -> list[Bound]:
    """Keeps their order, on which SCIP's order of the variables depends."""
    lowers = {
        column: _IMPLIED_LOWER.get(kind, value)
        for kind, column, value in bounds
        if kind in ("LO", "LI", "FX", *_IMPLIED_LOWER)
    }
    has_lower: set[str] = set()
    # SCIP holds these as binary, and forgets their stated upper bound on meeting a lower one.
    binary: dict[str, float | None] = dict.fromkeys(marked)
    result = []
    for kind, column, value in bounds:
        if kind in ("SC", "SI"):
            kind = _semi_kind(kind, column, lowers.get(column), value, notes)
        if kind in ("UP", "UI") and value < 0 and column not in has_lower:
            result.append(Bound("MI", column))
            binary.pop(column, None)
            if column not in lowers:
                notes.append(
                    f"{quoted(column)} has a negative upper bound and no lower one, "
                    "so its lower bound becomes -infinity, as in CPLEX"
                )
        result.append(Bound(kind, column, value))
        if kind in ("LO", "LI", "FX", *_IMPLIED_LOWER):
            has_lower.add(column)
        if kind == "BV":
            binary[column] = 1.0
        elif column in binary and kind in ("UP", "UI", "FX") and value <= 1:
            binary[column] = value
        elif (upper := binary.pop(column, None)) is not None and kind in ("LO", "LI", "MI"):
            result.append(Bound("UP", column, upper))
    return result


def _semi_kind(kind: str, column: str, lower: float | None, upper: float, notes: list[str]) -> str:
    """A range that holds 0 is an ordinary one. SCIP would cut a gap into it."""
    if upper < 0:
        raise InputError(f"{quoted(column)}: semi-continuous below 0 is not supported")
    if lower is None and kind == "SC":
        notes.append(f"{quoted(column)} is semi-continuous without a lower bound; 0 is assumed")
    if lower is not None and lower > 0:
        return kind
    return "UP" if kind == "SC" else "UI"
