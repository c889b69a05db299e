"""What all stages of a run share: its cases, its solver and its accounts."""

import math
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache, partial

from fastbranch._base.native import core
from fastbranch._instances.generators import Purpose
from fastbranch._instances.instance import Instance
from fastbranch._rules import safety
from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import Settings
from fastbranch._solving.answers import disagreement
from fastbranch._solving.jobs import Case, Job, Result, as_record, failed, finished
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy
from fastbranch._training.budget import Budget
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.objective import TIME
from fastbranch._training.pricing import Pricing
from fastbranch._training.search.sampler import FIRST_INSTANCES
from fastbranch._training.search.schedule import Allowance
from fastbranch._training.splits import Splits

_NAMED_TROUBLES = 10
_MOST_TEST_CASES, _MOST_TEST_SEEDS = 1000, 10
_KEPT_CASES, _KEPT_ANSWERS = 200, 5000


class Arena:
    def __init__(self, state: Checkpoint, splits: Splits, solver: Solver, started: float) -> None:
        self.state, self.config, self.objective = state, state.config, state.config._objective
        self.splits, self.solver = splits, solver
        self.budget, self.pricing = Budget(state, started), Pricing(state, solver.threads)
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
        return 1 - self.pricing.share(len(self.splits.held_out) or _MOST_TEST_CASES)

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
