"""All that differs between the metrics. No other part of training asks for a metric's name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np
from numpy.typing import NDArray

from fastbranch._evaluation.outcome import Evaluation
from fastbranch._solving.jobs import Cost
from fastbranch._solving.progress import primal_integral
from fastbranch._training.ledger import Entry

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
    needs_proof: bool = True  # or else a solve's cost depends on what others have found
    limits_in_budget: float = 10
    quantile: float | None = None  # of the instances' costs that counts, or else their mean log

    @property
    def in_seconds(self) -> bool:
        return self.cost == "time"

    @property
    def unit(self) -> str:
        return self.cost or self.name

    def time_limit(self, budget: float | None) -> float | None:
        """Of a solve in training, unless the user gives one."""
        if budget is None:
            return None if self.cost else _UNBUDGETED_HORIZON
        return max(budget / self.limits_in_budget, 1.0 if self.cost else 0.2)

    def spent(self, entry: Entry) -> float:
        return entry.seconds if self.is_timed else float(getattr(entry, self.name))

    def costs(self, entries: Sequence[Entry], horizon: float) -> list[float]:
        """Of one instance's solves, under that time limit."""
        return [self.spent(entry) for entry in entries]

    def shift(self, usual: float) -> float:
        return max(self.least_shift, _SHIFT_SHARE * usual)

    def summary(self, logs: NDArray[np.float64]) -> NDArray[np.float64]:
        """One number for each rule, from log costs by case and rule."""
        return np.asarray(np.quantile(logs, self.quantile, 0) if self.quantile else logs.mean(0))

    def goal(self, entries: Sequence[Entry], horizon: float) -> float | None:
        """The objective value at which a solve of this instance may as well end."""
        return None

    def claimed(self, test: Evaluation) -> str:
        """The evaluation's metric that the verdict speaks of."""
        return self.unit


class _Gap(Objective):
    """The gap at the time limit. Solved instances rank below all others, by their time."""

    def costs(self, entries: Sequence[Entry], horizon: float) -> list[float]:
        return [self._gap(entry, horizon) for entry in entries]

    def shift(self, usual: float) -> float:
        return self.least_shift

    def claimed(self, test: Evaluation) -> str:
        return "time" if test.baseline.solved == test.baseline.solves else self.name

    def _gap(self, entry: Entry, horizon: float) -> float:
        if entry.is_finished:
            return 10 * self.least_shift * min(entry.seconds / horizon, 1.0)
        if entry.objective is None or entry.dual_bound is None:
            return 1.0
        scale = max(abs(entry.objective), abs(entry.dual_bound), 1e-9)
        return 10 * self.least_shift + min(abs(entry.objective - entry.dual_bound) / scale, 1.0)


class _Primal(Objective):
    """The primal integral up to the time limit."""

    def costs(self, entries: Sequence[Entry], horizon: float) -> list[float]:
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
        gap = _NEGLIGIBLE * min(self.costs(entries, horizon)) / horizon
        return bound + math.copysign(min(gap * abs(bound), abs(worse)), worse)


TIME = Objective("time", 2e-3, "time", slack=0.02)
_ALL = (
    TIME,
    replace(TIME, name="slowest", quantile=0.9),
    Objective("nodes", 1.0, "nodes", slack=20.0, in_kernel="nodes", is_timed=False),
    Objective("iterations", 10.0, "iterations", slack=200.0, in_kernel="pivots", is_timed=False),
    _Gap("gap", 1e-4, limits_in_budget=200),
    _Primal("primal", 1e-3, needs_proof=False, limits_in_budget=100),
)
OBJECTIVES = {each.name: each for each in _ALL}


def best_objective(solves: Sequence[Entry]) -> float | None:
    """All dual bounds lie on one side of all objectives, so the best is the one nearest to them."""
    found = [each.objective for each in solves if each.objective is not None]
    duals = [each.dual_bound for each in solves if each.dual_bound is not None]
    middle = median(duals or found or [0.0])
    return min(found, key=lambda value: abs(value - middle), default=None)
