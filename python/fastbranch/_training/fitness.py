"""Turns the results of several rules on one case into costs that can be averaged over cases."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, stdtrit

from fastbranch._solving.jobs import Cap, Cost, Result, bounded_gap, finished, spent
from fastbranch._solving.progress import primal_integral
from fastbranch._training.settings.costs import best_objective

_CAP_FACTOR = 3.0  # times the best result on the instance
_CEILING_FACTOR = 10.0  # times the largest best result so far, before any has finished
_UNFINISHED_PENALTY = 0.2
_SHIFTS = {"time": 1e-3, "nodes": 1.0, "iterations": 10.0, "gap": 1e-4}


def cap_for(cost: Cost, largest_so_far: float) -> Cap:
    slack = 20 * _SHIFTS[cost]
    ceiling = _CEILING_FACTOR * largest_so_far + slack if largest_so_far else math.inf
    return Cap(cost, ceiling, _CAP_FACTOR, slack)


def best_cost(results: Sequence[Result], cap: Cap) -> float | None:
    costs = [spent(result, cap.cost) for result in results if finished(result)]
    return min((cost for cost in costs if cost <= cap.ceiling), default=None)


def log_costs(results: Sequence[Result], cap: Cap) -> NDArray[np.float64]:
    """Log costs over the best one's. Anything beyond the final cap counts as capped.

    Which solves were really stopped depends on the threads' timing. These costs do not.
    """
    best, shift = best_cost(results, cap), _SHIFTS[cap.cost]
    if best is None:
        return np.zeros(len(results))
    limit = min(cap.ceiling, cap.factor * best + cap.slack)
    capped = math.log(limit + shift) + _UNFINISHED_PENALTY
    logs = [
        math.log(spent(result, cap.cost) + shift)
        if finished(result) and spent(result, cap.cost) <= limit
        else capped
        for result in results
    ]
    return np.asarray(np.array(logs) - math.log(best + shift))


def gap_cost(result: Result, time_limit: float) -> float:
    """The gap at the limit. Solved instances rank below all others, by their time."""
    share_of_time = min(result.seconds / time_limit, 1.0) if finished(result) else 1.0
    return bounded_gap(result) + _SHIFTS["gap"] * (0.01 + share_of_time)


def log_gaps(results: Sequence[Result], time_limit: float) -> NDArray[np.float64]:
    logs = np.log([gap_cost(result, time_limit) for result in results])
    return np.asarray(logs - logs.min())


def log_integrals(results: Sequence[Result], time_limit: float) -> NDArray[np.float64]:
    best = best_objective(
        [each.objective for each in results], [each.dual_bound for each in results]
    )
    logs = np.log([primal_integral(each._incumbents, best, time_limit) + 1e-3 for each in results])
    return np.asarray(logs - logs.min())


def is_clearly_worse(differences: NDArray[np.float64], z: float) -> bool:
    """Whether paired log differences are positive by a t-test as strict as `z` standard errors.

    A few differences say little about their spread, so a typical one is mixed in.
    """
    count, typical_spread, weight = len(differences), 0.4, 2
    squares = float(((differences - differences.mean()) ** 2).sum())
    freedom = count - 1 + weight
    spread = math.sqrt((squares + weight * typical_spread**2) / freedom)
    return bool(differences.mean() > stdtrit(freedom, ndtr(z)) * spread / math.sqrt(count))
