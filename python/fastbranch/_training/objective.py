"""All that differs between the metrics. No other part of training asks for a metric's name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from fastbranch._evaluation.outcome import Evaluation
from fastbranch._evaluation.verdict import is_gain
from fastbranch._solving.jobs import Cap, Cost, Result, bounded_gap, finished, spent
from fastbranch._solving.progress import primal_integral
from fastbranch._training.settings.ledger import Entry

UNFINISHED = 1e12  # more than any sum of finished solves

_CAP_FACTOR = 3.0  # times the best result on the instance
_CEILING_FACTOR = 10.0  # times the largest best result so far, before any has finished
_UNFINISHED_PENALTY = 0.2
_SHIFT_SHARE = 0.1  # of the median cost: quicker solves are not where the time goes
_NEGLIGIBLE = 0.05  # of an instance's least primal integral
_UNBUDGETED_HORIZON = 5.0  # seconds


@dataclass(frozen=True)
class Objective:
    """What it takes to finish a solve: time, or a count."""

    name: str
    least_shift: float  # added to costs before their log
    cost: Cost | None = None  # at which solves are capped; without one they run to a horizon
    slack: float = 0.0  # that a cap allows beyond its factor
    in_kernel: str = "work"  # the count that stands for it where the kernel runs alone
    is_timed: bool = True  # counts must repeat, so no clock may steer their search
    needs_proof: bool = True  # whether an instance that is left unsolved is a setback
    can_be_summed: bool = True  # from one solve alone, as the paper's method needs

    @property
    def in_seconds(self) -> bool:
        return self.cost == "time"

    def time_limit(self, budget: float | None) -> float | None:
        """Of a solve in training, unless the user gives one."""
        return max(budget / 10, 1.0) if budget else None

    def spent(self, entry: Entry) -> float:
        return entry.seconds if self.is_timed else float(getattr(entry, self.name))

    def at_horizon(self, entries: Sequence[Entry], horizon: float) -> list[float] | None:
        """The costs of one instance's solves, if they are what is left at the time limit."""
        return None

    def shift(self, usual: float) -> float:
        return max(self.least_shift, _SHIFT_SHARE * usual)

    def goal(self, entries: Sequence[Entry], horizon: float) -> float | None:
        """The objective value at which a solve of this instance may as well end."""
        return None

    def cap(self, largest_so_far: float) -> Cap | None:
        """For several rules on one case."""
        if self.cost is None:
            return None
        ceiling = _CEILING_FACTOR * largest_so_far + self.slack if largest_so_far else math.inf
        return Cap(self.cost, ceiling, _CAP_FACTOR, self.slack)

    def log_costs(
        self, results: Sequence[Result], cap: Cap | None, horizon: float
    ) -> NDArray[np.float64]:
        """Of several rules on one case, over the best one's. Beyond the final cap all are capped.

        Which solves were really stopped depends on the threads' timing. These costs do not.
        """
        if cap is None or (best := best_cost(results, cap)) is None:
            return np.zeros(len(results))
        limit, shift = min(cap.ceiling, cap.factor * best + cap.slack), self.slack / 20
        logs = [
            math.log(cost + shift)
            if (cost := self.summand(result, horizon)) <= limit
            else math.log(limit + shift) + _UNFINISHED_PENALTY
            for result in results
        ]
        return np.asarray(np.array(logs) - math.log(best + shift))

    def summand(self, result: Result, horizon: float) -> float:
        """One solve's part of the paper's fitness."""
        return spent(result, self.cost) if self.cost and finished(result) else UNFINISHED

    def deciding(self, test: Evaluation, *, under_users_limit: bool) -> str:
        """The metric by which the test decides.

        Where the user's own limit ends most solves, times say little and the gaps that are left
        say more. At any other limit, a narrow gap is no evidence that a solve would end sooner.
        """
        rule = test.rules[0]
        mostly_open = 2 * max(test.baseline.solved, rule.solved) < rule.solves
        by_gap = self.in_seconds and under_users_limit and mostly_open and not is_gain(test, rule)
        return "gap" if by_gap else self.name


class _Gap(Objective):
    """The gap at the time limit. Solved instances rank below all others, by their time."""

    def time_limit(self, budget: float | None) -> float:
        return max(budget / 200, 0.2) if budget else _UNBUDGETED_HORIZON

    def at_horizon(self, entries: Sequence[Entry], horizon: float) -> list[float]:
        return [self._gap(entry, horizon) for entry in entries]

    def shift(self, usual: float) -> float:
        return self.least_shift

    def log_costs(
        self, results: Sequence[Result], cap: Cap | None, horizon: float
    ) -> NDArray[np.float64]:
        return _over_least([self.summand(result, horizon) for result in results])

    def summand(self, result: Result, horizon: float) -> float:
        share_of_time = min(result.seconds / horizon, 1.0) if finished(result) else 1.0
        return bounded_gap(result) + self.least_shift * (0.01 + share_of_time)

    def deciding(self, test: Evaluation, *, under_users_limit: bool) -> str:
        leaves_no_gap = test.baseline.solved == test.baseline.solves
        return "time" if leaves_no_gap or is_gain(test, test.rules[0]) else self.name

    def _gap(self, entry: Entry, horizon: float) -> float:
        if entry.outcome == "finished":
            return 10 * self.least_shift * min(entry.seconds / horizon, 1.0)
        if entry.objective is None or entry.dual_bound is None:
            return 1.0
        scale = max(abs(entry.objective), abs(entry.dual_bound), 1e-9)
        return 10 * self.least_shift + min(abs(entry.objective - entry.dual_bound) / scale, 1.0)


class _Primal(Objective):
    """The primal integral up to the time limit."""

    def time_limit(self, budget: float | None) -> float:
        return max(budget / 100, 0.2) if budget else _UNBUDGETED_HORIZON

    def at_horizon(self, entries: Sequence[Entry], horizon: float) -> list[float]:
        best = best_objective(entries)
        return [primal_integral(entry.incumbents, best, horizon) for entry in entries]

    def goal(self, entries: Sequence[Entry], horizon: float) -> float | None:
        """A proof of optimality adds nothing to the integral, so nobody waits for it."""
        best = best_objective(entries)
        duals = [entry.dual_bound for entry in entries if entry.dual_bound is not None]
        if best is None or not duals:
            return None
        bound = min(duals, key=lambda dual: abs(dual - best))
        found = [objective for entry in entries for _, objective in entry.incumbents]
        worse = max(found, key=lambda objective: abs(objective - bound), default=bound) - bound
        gap = _NEGLIGIBLE * min(self.at_horizon(entries, horizon)) / horizon
        return bound + math.copysign(min(gap * abs(bound), abs(worse)), worse)

    def log_costs(
        self, results: Sequence[Result], cap: Cap | None, horizon: float
    ) -> NDArray[np.float64]:
        best = best_objective(results)
        integrals = [primal_integral(each._incumbents, best, horizon) for each in results]
        return _over_least([integral + self.least_shift for integral in integrals])


TIME = Objective("time", 2e-3, "time", slack=0.02)
OBJECTIVES = {
    each.name: each
    for each in (
        TIME,
        Objective("nodes", 1.0, "nodes", slack=20.0, in_kernel="nodes", is_timed=False),
        Objective(
            "iterations", 10.0, "iterations", slack=200.0, in_kernel="pivots", is_timed=False
        ),
        _Gap("gap", 1e-4),
        _Primal("primal", 1e-3, needs_proof=False, can_be_summed=False),
    )
}


def best_cost(results: Sequence[Result], cap: Cap) -> float | None:
    costs = [spent(result, cap.cost) for result in results if finished(result)]
    return min((cost for cost in costs if cost <= cap.ceiling), default=None)


def best_objective(solves: Sequence[Entry] | Sequence[Result]) -> float | None:
    """All dual bounds lie on one side of all objectives, so the best is the one nearest to them."""
    found = [each.objective for each in solves if each.objective is not None]
    duals = [each.dual_bound for each in solves if each.dual_bound is not None]
    middle = median(duals or found or [0.0])
    return min(found, key=lambda value: abs(value - middle), default=None)


def _over_least(costs: Sequence[float]) -> NDArray[np.float64]:
    logs = np.log(costs)
    return np.asarray(logs - logs.min())
