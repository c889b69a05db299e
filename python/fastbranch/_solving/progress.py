"""How early a solve finds good solutions."""

import heapq
import itertools
from collections.abc import Sequence

Incumbent = tuple[float, float]  # the thread's CPU seconds, and the objective

_EPSILON = 1e-9  # SCIP's own, below which two numbers are equal


def primal_integral(incumbents: Sequence[Incumbent], best: float | None, seconds: float) -> float:
    """Berthold's primal gap, integrated from 0 to `seconds`. It is 1 until the first solution.

    `incumbents` are in the order found. `best` is the best known objective, if there is one.
    """
    if best is None:
        return seconds
    times = [0.0, *(min(found, seconds) for found, _ in incumbents), seconds]
    gaps = [1.0, *(_primal_gap(objective, best) for _, objective in incumbents)]
    spans = itertools.pairwise(times)
    return sum(gap * (end - start) for gap, (start, end) in zip(gaps, spans, strict=True))


def thinned(incumbents: Sequence[Incumbent], most: int) -> list[Incumbent]:
    """The first, the last, and those between that matter most to the integral."""
    if len(incumbents) <= most:
        return list(incumbents)

    def area(k: int) -> float:
        (_, before), (start, objective), (end, _) = incumbents[k - 1 : k + 2]
        return abs(objective - before) * (end - start)

    last = len(incumbents) - 1
    kept = [0, *sorted(heapq.nlargest(most - 2, range(1, last), key=area)), last]
    return [incumbents[k] for k in kept]


def _primal_gap(objective: float, best: float) -> float:
    distance = abs(objective - best)
    return 0.0 if distance <= _EPSILON else min(distance / max(abs(objective), abs(best)), 1.0)
