"""Where candidate rules meet: draws cases, solves them, and keeps the accounts."""

import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule
from fastbranch._solving.answers import disagreement
from fastbranch._solving.jobs import Cap, Case, Job, Result, failed, finished, solved_at_root
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy
from fastbranch._training import fitness
from fastbranch._training.budget import Budget
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.splits import Splits

_HOPELESS = 24  # cases in a row on which branching had no say
_NAMED_USELESS = 10


class Arena:
    def __init__(self, state: Checkpoint, splits: Splits, solver: Solver, budget: Budget) -> None:
        self.state = state
        self.config = state.config
        self.splits = splits
        self.solver = solver
        self.budget = budget
        self.time_limit = self.config.time_limit or self._default_time_limit()
        self._seen = set(state.seen)

    @property
    def baseline(self) -> Strategy:
        return Strategy(name="relpscost", settings=self.config.settings or {})

    @property
    def branching_is_moot(self) -> bool:
        return self.state.cases_without_branching >= _HOPELESS

    @property
    def is_timed(self) -> bool:
        return self.config.metric in ("time", "gap") or self.state.stage == "test"

    @property
    def least_batch(self) -> int:
        """Cases. Fewer would leave workers idle; counts must not depend on where they run."""
        return self.solver.machines if self.is_timed else 1

    def strategy(self, rule: Rule) -> Strategy:
        """The user's limits and tolerances hold too, though no rule carries them."""
        return Strategy(
            name="rule", rule=rule, settings=rule.settings | (self.config.settings or {})
        )

    def draw(self, purpose: Purpose, count: int) -> dict[int, Case]:
        """The next cases by their numbers. Instances that teach nothing are mostly passed over."""
        cases: dict[int, Case] = {}
        passed_over = 0
        while len(cases) < count:
            number = self.state.drawn.get(purpose.name, 0)
            self.state.drawn[purpose.name] = number + 1
            case = self.splits.case(purpose, number)
            if purpose is not Purpose.TEST and not self.splits.is_built_in:
                fingerprint = case.instance._fingerprint
                if fingerprint in self.state.useless and passed_over < len(self.splits.instances):
                    passed_over += 1
                    continue
                if fingerprint not in self._seen:
                    self._seen.add(fingerprint)
                    self.state.seen.append(fingerprint)
            cases[number] = case
        return cases

    def affordable(self, until: float) -> float:
        return self.budget.affordable(until, self.state.candidate_seconds)

    @contextmanager
    def solving(self, jobs: Sequence[Job], until: float) -> Iterator[Iterator[Result]]:
        """Results in order; they end early if the time runs out. Only those taken are counted."""
        start, before = time.monotonic(), self.state.solves
        with self.solver.in_order(
            jobs, self.budget.deadline(until), timed=self.is_timed
        ) as results:
            yield self._counted(results)
        self.state.candidate_seconds = (time.monotonic() - start) / max(
            self.state.solves - before, 1
        )

    def compare(
        self, rules: Sequence[Rule], cases: Sequence[Case], until: float
    ) -> NDArray[np.float64]:
        """Log costs by case and rule, in one batch. Cases that time cut short are left out."""
        strategies = [self.strategy(rule) for rule in rules]
        caps = [self._cap() for _ in cases]
        # Each case starts with another rule, so that drift in timing hits all alike.
        turns = [np.roll(range(len(rules)), -number) for number in range(len(cases))]
        jobs = [
            Job(case, strategies[k], self.time_limit, cap)
            for case, cap, turn in zip(cases, caps, turns, strict=True)
            for k in turn
        ]
        with self.solving(jobs, until) as arriving:
            results = list(arriving)
        costs = np.empty((len(results) // len(rules), len(rules)))
        for number in range(len(costs)):
            on_case = results[number * len(rules) : (number + 1) * len(rules)]
            costs[number, turns[number]] = self._costs(cases[number], on_case, caps[number])
        return costs

    def note_lesson(self, case: Case, results: Sequence[Result]) -> None:
        """Records whether rules could differ on this case, and says so if they could not."""
        why = _why_useless(results, self.config.metric)
        self.state.cases_without_branching = self.state.cases_without_branching + 1 if why else 0
        if why is None or self.splits.is_built_in:
            return
        # Under other settings it may branch, or be solved, after all.
        lasting = self.config.tune == "rule" or self.state.stage != "switches"
        if lasting and case.instance._fingerprint not in self.state.useless:
            self.state.useless[case.instance._fingerprint] = f"{case.instance.name}: {why}"
            if len(self.state.useless) <= _NAMED_USELESS:
                warnings.warn(
                    f"cannot learn branching from {case.instance.name}: {why}", stacklevel=1
                )

    def _counted(self, results: Iterator[Result]) -> Iterator[Result]:
        for result in results:
            self.state.solves += 1
            yield result

    def _cap(self) -> Cap | None:
        metric = self.config.metric
        return None if metric == "gap" else fitness.cap_for(metric, self.state.largest_cost)

    def _costs(self, case: Case, results: list[Result], cap: Cap | None) -> NDArray[np.float64]:
        self.note_lesson(case, results)
        if contradiction := disagreement({f"candidate {k}": r for k, r in enumerate(results)}):
            warnings.warn(f"{contradiction}; the instance is numerically unsafe", stacklevel=1)
            return np.zeros(len(results))
        if cap is None:
            return fitness.log_gaps(results, self.time_limit or 1.0)
        best = fitness.best_cost(results, cap)
        if best is None and any(result.status == "capped" for result in results):
            best = cap.ceiling / 5  # a harder instance than any before: raise the ceiling
        self.state.largest_cost = max(self.state.largest_cost, best or 0.0)
        return fitness.log_costs(results, cap)

    def _default_time_limit(self) -> float | None:
        """The one in the user's settings, or one that keeps a solve from eating the budget."""
        if limit := (self.config.settings or {}).get("limits/time"):
            return float(limit)
        seconds = self.budget.seconds
        if self.config.metric == "gap":
            return max(seconds / 200, 0.2) if seconds else 5.0
        return max(seconds / 10, 1.0) if seconds else None


def _why_useless(results: Sequence[Result], metric: str) -> str | None:
    if all(map(failed, results)):
        return results[0].message
    if all(solved_at_root(result) for result in results):
        status = results[0].status
        return "solved at the root" if status == "optimal" else f"found {status} at the root"
    timed_out = any(result.status == "timelimit" for result in results)
    if metric != "gap" and timed_out and not any(map(finished, results)):
        return "not solved within the time limit; try --metric gap"
    return None
