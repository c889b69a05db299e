"""Where candidate rules meet: draws cases, solves them, and keeps the accounts."""

import math
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from fastbranch._instances.fixing import partly_fixed
from fastbranch._instances.generators import Purpose
from fastbranch._instances.instance import Instance
from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import Settings
from fastbranch._solving.answers import disagreement
from fastbranch._solving.jobs import (
    Cap,
    Case,
    Job,
    Result,
    as_record,
    failed,
    finished,
    solved_at_root,
)
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy
from fastbranch._training import policy
from fastbranch._training.budget import Budget
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.objective import TIME, best_cost
from fastbranch._training.pricing import Pricing
from fastbranch._training.settings.schedule import Allowance
from fastbranch._training.splits import Splits

RANDOM_SEED = "randomization/randomseedshift"

_UNSAFE = "the answers disagree, so it is numerically unsafe"
_HOPELESS = 24  # cases in a row on which branching had no say
_NAMED_USELESS = 10
_MOST_TEST_CASES = 1000
_MOST_TEST_CASES_IF_MOOT = 30
_MOST_TEST_SEEDS = 10
_KEPT_CASES = 200
_KEPT_ANSWERS = 5000


class Arena:
    def __init__(self, state: Checkpoint, splits: Splits, solver: Solver, budget: Budget) -> None:
        self.state = state
        self.config = state.config
        self.objective = state.config._objective
        self.splits = splits
        self.solver = solver
        self.budget = budget
        gap: Settings = {} if self.config.gap is None else {"limits/gap": self.config.gap}
        self.settings = (self.config.settings or {}) | gap
        self.time_limit = self.config.time_limit or self._default_time_limit()
        self.pricing = Pricing(state, budget.seconds, solver.threads, self.time_limit)
        self._answers: dict[str, Result] = {}  # the first final one, by fingerprint
        self._searched: dict[int, Case] = {}
        self._seen = set(state.seen)

    @property
    def baseline(self) -> Strategy:
        return Strategy(name="relpscost", settings=self.settings)

    @property
    def branching_is_moot(self) -> bool:
        return self.state.cases_without_branching >= _HOPELESS

    @property
    def least_batch(self) -> int:
        """Cases. Fewer would leave workers idle; counts must not depend on where they run."""
        return self.solver.machines if self.objective.is_timed else 1

    @property
    def allowance(self) -> Allowance:
        core_seconds = (self.budget.seconds or math.inf) * self.solver.threads
        return Allowance(core_seconds, self.time_limit or math.inf)

    @property
    def most_test_cases(self) -> int:
        most = _MOST_TEST_CASES_IF_MOOT if self.branching_is_moot else _MOST_TEST_CASES
        if self.splits.test_instances and not self.splits.by_seed_only:
            return min(most, self.splits.test_instances * _MOST_TEST_SEEDS)
        return most

    @property
    def test_starts(self) -> float:
        """As a share of the budget."""
        if self.budget.seconds:
            return 1 - self.pricing.share(self._test_instances or self.most_test_cases)
        return 1 - min(max(self.budget.share_of(90, 0.0), 0.08), 0.3)

    @property
    def _test_instances(self) -> int | None:
        return None if self.splits.by_seed_only else self.splits.test_instances

    def situation(self, live_levels: int) -> policy.Situation:
        memory, ends = self.state.memory, self.test_starts
        has_no_choice = memory.spreads is not None and not live_levels
        # Runs of the kernel alone measure how soon it ends a proof.
        may_evolve = self.objective.needs_proof and memory.evolves_kernel is not False
        has_kernel = self.state.best.kernel is not None
        return policy.Situation(
            spent=self.budget.share_spent,
            ends=ends,
            solves_left=self.affordable(ends),
            entries=memory.entries,
            live_levels=live_levels,
            tree_share=memory.tree_share,
            kernel_share=memory.kernel_share if may_evolve and has_kernel else 0.0,
            runs_left=self.solves_left(ends),
            is_hopeless=self.branching_is_moot or memory.is_held_back or has_no_choice,
            must_evolve=bool(self.config.iterations) or self.config.optimizer == "one-plus-one",
            can_evolve="lp/solvefreq" not in self.state.best.settings,
        )

    def solves_left(self, until: float) -> float:
        """Under a budget of solves; otherwise there is no end to them."""
        return self.affordable(until) if self.config.solves else math.inf

    def searched(self, index: int, turn: int = 0) -> Case:
        """Negative numbers are stand-ins."""
        if index not in self._searched or (self.splits.by_seed_only and index >= 0):
            if len(self._searched) >= _KEPT_CASES:
                del self._searched[next(iter(self._searched))]
            if index < 0:
                self._searched[index] = self._stand_in(~index)
            else:
                self._searched[index] = self.splits.searched(index, turn)
                self._note_seen(self._searched[index].instance)
        return self._searched[index]

    def check(self, instance: Instance, result: Result) -> None:
        """Every solve of a real instance passes here, and is held against the first answer."""
        first = self._answers.get(instance._fingerprint)
        if failed(result):
            self._note_trouble(instance, f"SCIP failed: {result.message}")
        elif first and disagreement({"one": first, "other": result}):
            self._note_dispute(instance)
        elif finished(result) and not first:
            if len(self._answers) >= _KEPT_ANSWERS:
                del self._answers[next(iter(self._answers))]
            self._answers[instance._fingerprint] = Result(**as_record(result))
            if result.status == "unbounded":
                self._note_trouble(instance, "the objective is unbounded")

    def _note_dispute(self, instance: Instance) -> None:
        if instance.name not in self.state.disputed:
            self.state.disputed.append(instance.name)
        self._note_trouble(instance, _UNSAFE)

    def _note_trouble(self, instance: Instance, what: str) -> None:
        if instance.name not in self.state.troubles:
            self.state.troubles[instance.name] = what
            if len(self.state.troubles) <= _NAMED_USELESS:
                warnings.warn(f"{instance.name}: {what}", stacklevel=1)

    def strategy(self, rule: Rule, of_solve: Settings | None = None) -> Strategy:
        """The user's limits and tolerances hold too, though no rule carries them."""
        settings = (of_solve or {}) | rule.settings | self.settings
        return Strategy(name="rule", rule=rule, settings=settings)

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
                self._note_seen(case.instance)
            cases[number] = case
        return cases

    def affordable(self, until: float) -> float:
        return self.budget.affordable(until, self.state.candidate_seconds)

    @contextmanager
    def solving(self, jobs: Sequence[Job], until: float) -> Iterator[Iterator[Result]]:
        """Results in order; they end early if the time runs out. Only those taken are counted."""
        start, before = time.monotonic(), self.state.solves
        with self.solver.in_order(
            jobs, self.budget.deadline(until), timed=self.objective.is_timed
        ) as results:
            yield self._counted(jobs, results)
        self.state.candidate_seconds = (time.monotonic() - start) / max(
            self.state.solves - before, 1
        )

    def compare(
        self, rules: Sequence[Rule], cases: Sequence[Case], until: float
    ) -> NDArray[np.float64]:
        """Log costs by case and rule, in one batch. Cases that time cut short are left out."""
        strategies = [self.strategy(rule) for rule in rules]
        caps = [self.objective.cap(self.state.largest_cost) for _ in cases]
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
        why = _why_useless(results, must_finish=self.objective.cost is not None)
        self.state.cases_without_branching = self.state.cases_without_branching + 1 if why else 0
        if why is None or self.splits.is_built_in:
            return
        if case.instance._fingerprint not in self.state.useless:
            self.state.useless[case.instance._fingerprint] = f"{case.instance.name}: {why}"
            if len(self.state.useless) <= _NAMED_USELESS:
                warnings.warn(
                    f"cannot learn branching from {case.instance.name}: {why}", stacklevel=1
                )

    def _stand_in(self, number: int) -> Case:
        memory = self.state.memory
        made = memory.stand_ins[number]
        source = self.searched(made.source).instance
        return Case(partly_fixed(source, memory.solutions[made.source], made.free, made.draw))

    def _note_seen(self, instance: Instance) -> None:
        if not self.splits.is_built_in and instance._fingerprint not in self._seen:
            self._seen.add(instance._fingerprint)
            self.state.seen.append(instance._fingerprint)

    def _counted(self, jobs: Sequence[Job], results: Iterator[Result]) -> Iterator[Result]:
        for job, result in zip(jobs, results, strict=False):
            self.state.solves += 1
            self.check(job.case.instance, result)
            yield result

    def _costs(self, case: Case, results: list[Result], cap: Cap | None) -> NDArray[np.float64]:
        self.note_lesson(case, results)
        if disagreement({f"candidate {k}": result for k, result in enumerate(results)}):
            self._note_dispute(case.instance)
            return np.zeros(len(results))
        if cap:
            best = best_cost(results, cap)
            if best is None and any(result.status == "capped" for result in results):
                best = cap.ceiling / 5  # a harder instance than any before: raise the ceiling
            self.state.largest_cost = max(self.state.largest_cost, best or 0.0)
        return self.objective.log_costs(results, cap, self.time_limit or 1.0)

    def _default_time_limit(self) -> float | None:
        """The one in the user's settings, or one that keeps a solve from eating the budget."""
        if limit := self.state.users_limit:
            return min(limit, TIME.time_limit(self.budget.seconds) or math.inf)
        return self.objective.time_limit(self.budget.seconds)


def _why_useless(results: Sequence[Result], *, must_finish: bool) -> str | None:
    if all(map(failed, results)):
        return results[0].message
    if all(solved_at_root(result) for result in results):
        status = results[0].status
        return "solved at the root" if status == "optimal" else f"found {status} at the root"
    timed_out = any(result.status == "timelimit" for result in results)
    if must_finish and timed_out and not any(map(finished, results)):
        return "not solved within the time limit; try --metric gap"
    return None
