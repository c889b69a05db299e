"""What all stages of a run share: its cases, its solver and its accounts."""

import math
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from statistics import fmean

from fastbranch._base.native import core
from fastbranch._instances.generators import Purpose
from fastbranch._instances.instance import Instance
from fastbranch._rules import safety
from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import Settings
from fastbranch._solving.answers import disagreement
from fastbranch._solving.jobs import Cap, Case, Cost, Job, Result, as_record, failed, finished
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy
from fastbranch._training.budget import Budget
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.claim import LEAST_TEST_CASES
from fastbranch._training.objective import TIME
from fastbranch._training.search.sampler import FIRST_INSTANCES
from fastbranch._training.search.schedule import Allowance
from fastbranch._training.splits import Splits

_NAMED_TROUBLES = 10
_MOST_TEST_CASES, _MOST_TEST_SEEDS = 1000, 10
_KEPT_CASES, _KEPT_ANSWERS = 200, 5000
_WALL_FACTOR = 1.6  # no cap is checked inside an LP or a separator, so a time limit backs it up
_PATIENCE = 4  # times the new rule's solve, for its rivals
_PESSIMISM = 1.5  # the mean of skewed times lies above what a model of their logs expects
_LEAST_SHARE = 0.05  # of the budget, for the test
_WANTED = ((30, 0.1), (12, 0.25), (LEAST_TEST_CASES, 0.4))  # cases, and the share they are worth


def capped(job: Job, cost: Cost | None, ceiling: float) -> Job:
    if cost is None or math.isinf(ceiling):
        return job
    limit = job.time_limit
    if cost == "time":
        own = limit or float(job.strategy.settings.get("limits/time", math.inf))
        limit = min(own, _WALL_FACTOR * ceiling + 0.1)
    return replace(job, time_limit=limit, cap=Cap(cost, ceiling))


class Arena:
    def __init__(self, state: Checkpoint, splits: Splits, solver: Solver, started: float) -> None:
        self.state, self.config, self.objective = state, state.config, state.config._objective
        self.splits, self.solver = splits, solver
        self.budget = Budget(state, started)
        gap: Settings = {} if self.config.gap is None else {"limits/gap": self.config.gap}
        self.settings = (self.config.settings or {}) | gap
        self.baseline = Strategy(name="relpscost", settings=self.settings)
        seconds = self.budget.seconds
        self.time_limit = self.config.time_limit or self.objective.time_limit(seconds)
        if state.users_limit and not self.config.time_limit:  # which must not eat the budget
            self.time_limit = min(state.users_limit, TIME.time_limit(seconds) or math.inf)
        self.allowance = Allowance(
            (seconds or math.inf) * solver.threads, self.time_limit or math.inf
        )
        self.test_cases = min(len(splits.held_out) * _MOST_TEST_SEEDS or math.inf, _MOST_TEST_CASES)
        self._training = lru_cache(_KEPT_CASES)(partial(splits.case, Purpose.TRAINING))
        self._answers: dict[str, Result] = {}  # the first final one, by fingerprint
        self._seen = set(state.seen)

    @property
    def test_starts(self) -> float:
        """As a share of the budget."""
        if not (seconds := self.budget.seconds):
            solves, fewest = (
                self.config.solves or math.inf,
                (LEAST_TEST_CASES + 1) * (1 + self._rivals),
            )
            return 1 - max(min(90 / solves, 0.3), fewest / solves, 0.08)
        each, cases = self.case_seconds / seconds, len(self.splits.held_out) or math.inf
        shares = (min((min(count, cases) + 1) * each, most) for count, most in _WANTED)
        return 1 - max(_LEAST_SHARE, *shares)

    @property
    def test_limit(self) -> float | None:
        """Of each solve. More threads can afford longer ones."""
        if not self.objective.cost:
            return self.time_limit
        share = min(max(self.solver.threads / 20, 0.1), 0.3)
        affordable = float(f"{max(share * (self.budget.seconds or math.inf), 1):.3g}")
        limit = min(affordable, self.state.users_limit or math.inf)
        return limit if math.isfinite(limit) else None

    @property
    def stops_rivals(self) -> bool:
        """A quantile needs their slow solves, and a cluster must run each case on one machine."""
        by_mean = self.objective.in_seconds and not self.objective.quantile
        return by_mean and self.budget.seconds is not None and self.solver.machines == 1

    def patience(self, seconds: float) -> float:
        """For a rival, where the new rule took so long. Stopping it only understates the gain."""
        return max(_PATIENCE * seconds, self.allowance.glance)

    @property
    def case_seconds(self) -> float:
        """The wall time that one more case is expected to add to the test."""
        state, limit = self.state, self.test_limit or math.inf
        if not (self.objective.in_seconds and state.memory.costs):
            return (1 + self._rivals) * _PESSIMISM * state.candidate_seconds
        # The model sees little of SCIP's default, which makes the first solves.
        seconds, least = [], fmean([e.seconds for e in state.ledger[:FIRST_INSTANCES]] or [0])
        for guess, own in state.memory.costs:
            default = max(guess, least)
            rival = min(default, self.patience(own)) if self.stops_rivals else default
            seconds += [
                min(_PESSIMISM * own, limit) + self._rivals * min(_PESSIMISM * rival, limit)
            ]
        return fmean(seconds) / self.solver.threads

    @property
    def easy_seconds(self) -> float:
        """What the search expects of its best rule on the easiest third of the instances."""
        expected = sorted(own for _, own in self.state.memory.costs) or [math.inf]
        return expected[len(expected) // 3]

    @property
    def _rivals(self) -> int:
        return 1 + bool(self.state.floor) + bool(self.state.standing or self.state.start)

    @cached_property
    def examples(self) -> list[Instance]:
        """The first instances. One that SCIP refuses is left to its solves, which name it."""
        examples = []
        for instance in (self.case(k).instance for k in range(FIRST_INSTANCES)):
            with suppress(core.ScipError):
                safety.admits(instance._problem)
                examples.append(instance)
        return examples

    def strategy(self, rule: Rule, of_solve: Settings | None = None) -> Strategy:
        """The user's limits and tolerances hold too, though no rule carries them."""
        settings = (of_solve or {}) | rule.settings | self.settings
        return Strategy(name="rule", rule=rule, settings=settings)

    @contextmanager
    def solving(self, jobs: Sequence[Job], until: float) -> Iterator[Iterator[Result]]:
        """Results in order; they end early if the time runs out. Only those taken are counted."""
        state, began, before = self.state, time.monotonic(), self.state.solves
        deadline = self.budget.deadline(until)
        with self.solver.in_order(jobs, deadline, timed=self.objective.is_timed) as results:
            yield map(self.counted, (job.case.instance for job in jobs), results)
        state.candidate_seconds = (time.monotonic() - began) / max(state.solves - before, 1)

    def counted(self, instance: Instance, result: Result) -> Result:
        """Every solve passes here, and is held against the first answer."""
        self.state.solves += 1
        first = self._answers.get(instance._fingerprint)
        if failed(result):
            self._note_trouble(instance, f"SCIP failed: {result.message}")
        elif first and disagreement({"one": first, "other": result}):
            self.state.disputed += {instance.name} - set(self.state.disputed)
            self._note_trouble(instance, "the answers disagree, so it is numerically unsafe")
        elif finished(result) and not first:
            if len(self._answers) >= _KEPT_ANSWERS:
                del self._answers[next(iter(self._answers))]
            self._answers[instance._fingerprint] = Result(**as_record(result))
            if result.status == "unbounded":
                self._note_trouble(instance, "the objective is unbounded")
        return result

    def _note_trouble(self, instance: Instance, what: str) -> None:
        if instance.name not in self.state.troubles:
            self.state.troubles[instance.name] = what
            if len(self.state.troubles) <= _NAMED_TROUBLES:
                warnings.warn(f"{instance.name}: {what}", stacklevel=1)

    def case(self, index: int) -> Case:
        """Of training."""
        case = self._training(index)
        if not self.splits.is_built_in and case.instance._fingerprint not in self._seen:
            self._seen.add(case.instance._fingerprint)
            self.state.seen.append(case.instance._fingerprint)
        return case
