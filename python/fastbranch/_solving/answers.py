"""Whether two solves of one instance can both be right."""

import itertools
from collections.abc import Mapping

from fastbranch._solving.jobs import Result

# SCIP accepts solutions that miss integrality and rows by 1e-6, which moves objectives a little.
TOLERANCE = 1e-5

_COMPATIBLE = {
    "optimal": {"optimal"},
    "infeasible": {"infeasible", "inforunbd"},
    "unbounded": {"unbounded", "inforunbd"},
    "inforunbd": {"infeasible", "unbounded", "inforunbd"},
}


def disagreement(results: Mapping[str, Result]) -> str | None:
    """Describes the first contradiction among results for one instance, by strategy name."""
    for (name, result), (other_name, other) in itertools.combinations(results.items(), 2):
        if _contradicts(result, other) or _contradicts(other, result):
            return (
                f"rules disagree on {result.name}: "
                f"{name} says {_answer(result)}, {other_name} says {_answer(other)}"
            )
    return None


def admits(result: Result, optimum: float) -> bool:
    """Whether this optimum lies within the result's bounds."""
    slack = TOLERANCE * max(1.0, abs(optimum))
    if result.status == "infeasible" and result.dual_bound is not None:
        # That is the objective limit. SCIP accepts a solution of just that value, but seeks none.
        return abs(optimum - result.dual_bound) <= slack
    if result.status in ("infeasible", "unbounded", "inforunbd"):
        return False
    if result.objective is None or result.dual_bound is None:
        return True
    low, high = sorted((result.objective, result.dual_bound))
    return low - slack <= optimum <= high + slack


def _contradicts(result: Result, other: Result) -> bool:
    if result.status == "optimal" and result.objective is not None:
        return not admits(other, result.objective)
    if result.status in _COMPATIBLE and other.status in _COMPATIBLE.keys() - {"optimal"}:
        return other.status not in _COMPATIBLE[result.status]
    if result.status == "unbounded":
        return other.status == "gaplimit"
    if result.objective is not None and result.dual_bound is not None:
        # Each of two unfinished solves encloses the optimum, so their ranges must meet.
        low, high = sorted((result.objective, result.dual_bound))
        return other.objective is not None and not admits(
            other, min(max(other.objective, low), high)
        )
    if result.status == "infeasible" and other.objective is not None:
        return not admits(result, other.objective)
    return False


def _answer(result: Result) -> str:
    if result.objective is None:
        return result.status
    if result.status == "optimal":
        return f"optimal at {result.objective:.10g}"
    return f"{result.status} between {result.objective:.10g} and {result.dual_bound}"
