"""The search's loop: fit the ledger, keep every core on a trial, and write down what comes back."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fastbranch._base.native import core
from fastbranch._rules.rule import PLAIN_BRANCHING, Rule
from fastbranch._rules.safety import held_back
from fastbranch._rules.settings import Settings, defaults
from fastbranch._solving.feed import Feed, feeding
from fastbranch._solving.jobs import Cap, Job, Result, finished
from fastbranch._training import policy
from fastbranch._training.arena import RANDOM_SEED, Arena
from fastbranch._training.kernel.roots import kept_roots
from fastbranch._training.settings.adviser import FIRST_INSTANCES, Adviser, Trial
from fastbranch._training.settings.classes import classes_of
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.space import Family, Space
from fastbranch._training.settings.stand_ins import StandIns
from fastbranch._training.weights.sampling import study_features

_OWN_SHARE = 0.035  # of the wall time, for fitting
_LEAST_BATCH = 8  # solves between two fits, where the run must repeat
_SAMPLED_INSTANCES = 3
_BRANCHING = "branching/relpscost/initcand"  # held back only with the whole rule
_WALL_FACTOR = 1.6  # no cap is checked inside an LP or a separator, so a time limit backs it up


class Search:
    def __init__(self, arena: Arena) -> None:
        self._arena, self._state = arena, arena.state
        self._memory, self._objective = arena.state.memory, arena.objective
        self._open: dict[int, Trial] = {}
        self._started = 0
        self._probes: set[int] = set()  # among the open trials
        self._fitting = 0.0  # seconds
        if self._memory.classes is None:
            self._memory.classes = classes_of(
                [arena.searched(k).instance for k in range(_SAMPLED_INSTANCES)]
            )
        self._held_back = self._unsafe()
        self._adviser = self._new_adviser()
        self._stand_ins = None
        if self._objective.in_seconds and arena.budget.seconds:
            self._stand_ins = StandIns(self._memory, self._state.ledger, arena.allowance.fair / 2)

    def steps(self) -> Iterator[None]:
        """Yields whenever the state may be saved."""
        arena = self._arena
        with (
            feeding(arena.solver, timed=False) as feed,
            arena.pricing.watching(arena.budget.elapsed),
        ):
            while self._goes_on():
                self._fit()
                self._solve_a_while(feed) if self._objective.is_timed else self._solve_batch(feed)
                if self._wants_features():
                    self._imitate()
                yield
        self._fit(final=True)
        self._state.origin = self._noting_plain(self.space.with_weights(self._memory.best))
        if self._memory.is_held_back:
            self._state.best = self._state.default
        if self._memory.evolves_kernel and self._state.best.kernel is not None:
            self._state.origin = self._state.best
        else:
            self._memory.evolves_kernel = False

    def _goes_on(self) -> bool:
        """A kernel that gets only subtrees has no roots to evolve on."""
        arena, now = self._arena, self._situation()
        if policy.next_use(now) == "kernel":
            cases = map(arena.searched, range(_SAMPLED_INSTANCES))
            self._memory.evolves_kernel = any(kept_roots(arena, self._state.best, cases, now.ends))
        return policy.next_use(self._situation()) == "search" and not self._memory.evolves_kernel

    @property
    def space(self) -> Space:
        return self._adviser.space

    def _noting_plain(self, rule: Rule) -> Rule:
        """So that the weights are credited only with what SCIP's own branching cannot do."""
        if rule.branching == "scip" or self._memory.plain is None:
            return rule
        return rule.model_copy(update={"training": {PLAIN_BRANCHING: self._memory.plain}})

    def _new_adviser(self) -> Adviser:
        arena, memory = self._arena, self._memory
        space = Space(
            Family(
                arena.config.features,
                memory.classes or (),
                memory.spreads or {},
                memory.fitted,
            ),
            fixed=arena.settings,
            unsafe=self._held_back,
            tune_settings=arena.config.tune == "all",
            timed=self._objective.is_timed,
            with_kernel=arena.config.optimizer == "cma",
            start=self._state.start,
        )
        available = arena.splits.searched_instances
        return Adviser(space, memory, self._objective, arena.allowance, available)

    def _unsafe(self) -> frozenset[str]:
        """The parameters that a solve would hold back, so that trying them could teach nothing."""
        found = []
        for k in range(_SAMPLED_INSTANCES):
            with suppress(core.ScipError):  # its solves will fail too, and name it
                found.append(held_back(self._arena.searched(k).instance._problem, defaults()))
        # A model that takes no rule at all must not keep the others from getting one.
        partly = [names for names in found if _BRANCHING not in names]
        self._memory.is_held_back = bool(found) and not partly
        return frozenset().union(*partly)

    def _situation(self) -> policy.Situation:
        return self._arena.situation(self._adviser.live_levels)

    def _fit(self, *, final: bool = False) -> None:
        state, began = self._state, time.thread_time()
        if state.ledger:
            choice = self._adviser.fit(state.ledger, self._arena.budget.elapsed, final=final)
            state.best = self._noting_plain(self.space.rule(choice))
        self._fitting = time.thread_time() - began
        self._memory.own_seconds += self._fitting

    def _solve_batch(self, feed: Feed) -> None:
        """Neither timing nor the number of cores can change what it adds to the ledger."""
        situation = self._situation()
        size = max(_LEAST_BATCH, min(situation.entries, 1000) // 8) if situation.entries else 3
        self._start(feed, int(max(min(size, self._arena.solves_left(situation.ends)), 1)))
        results: dict[int, Result] = {}
        deadline = self._arena.budget.deadline(situation.ends)
        while len(results) < len(self._open) and (arrived := feed.take(deadline)):
            results.update(arrived)
        for number in sorted(results):
            self._record(number, results[number])

    def _solve_a_while(self, feed: Feed) -> None:
        arena, ends = self._arena, self._situation().ends
        deadline, next_fit = arena.budget.deadline(ends), time.monotonic()
        next_fit += self._fitting / _OWN_SHARE
        # Under a budget of solves, quick ones must not use it up between two fits.
        most = max(1.25 * self._memory.entries, _LEAST_BATCH) if arena.config.solves else math.inf
        # Enough solves wait to last through a fit, unless the fit needs the only core.
        overlaps = arena.solver.threads > 1
        reserve = overlaps * min(int(self._fitting / max(self._state.candidate_seconds, 1e-3)), 200)
        while True:
            left = arena.solves_left(ends) - len(self._open)
            self._start(feed, int(max(min(feed.room(reserve), left), not self._open)))
            arrived = feed.take(deadline)
            for number, result in arrived:
                self._record(number, result)
            if not arrived or arena.solves_left(ends) < 1:
                return
            if time.monotonic() >= next_fit or self._memory.entries >= most:
                left = arena.solves_left(ends) - len(self._open)
                self._start(feed, overlaps * int(max(min(feed.room(reserve), left), 0)))
                return

    def _start(self, feed: Feed, count: int) -> None:
        state, jobs = self._state, []
        progress = self._arena.budget.share_spent if self._objective.is_timed else 0.5
        for _ in range(count):
            number = len(state.ledger) + len(self._open) - len(self._probes)
            if (instance := self._to_probe(number)) is not None:
                self._probes.add(self._started)
                trial, case = Trial(instance, {}, math.inf), self._arena.searched(instance)
                jobs.append(Job(case, self._arena.baseline, self._arena.pricing.probe_limit))
            else:
                rng = np.random.default_rng([state.config.seed, number])
                trial = self._adviser.trial(rng, number, progress)
                jobs.append(self._job(trial, number))
            self._open[self._started] = trial
            self._started += 1
        feed.add(jobs)

    def _to_probe(self, number: int) -> int | None:
        """The search only glances at SCIP's default. The test must know how long that takes."""
        running = {k: trial.instance for k, trial in self._open.items() if not trial.choice}
        glancing = any(running[k] < self._first_instances for k in running.keys() - self._probes)
        if number < FIRST_INSTANCES or glancing:
            return None
        due = self._arena.pricing.to_probe(self._first_instances)
        return next((k for k in due if k not in running.values()), None)

    @property
    def _first_instances(self) -> int:
        return min(self._arena.splits.searched_instances or FIRST_INSTANCES, FIRST_INSTANCES)

    def _job(self, trial: Trial, number: int) -> Job:
        arena, cap, limit = self._arena, None, self._arena.time_limit
        if math.isfinite(trial.cap) and self._objective.cost:
            cap = Cap(self._objective.cost, trial.cap)
            if self._objective.in_seconds:
                limit = min(limit or math.inf, _WALL_FACTOR * trial.cap + 0.1)
        # A new seed each time, or a lucky tree would count again with every near choice.
        own: Settings = {} if RANDOM_SEED in self._held_back else {RANDOM_SEED: number}
        if (goal := self._adviser.goal(trial.instance)) is not None:
            own["limits/primal"] = goal
        strategy = arena.strategy(self.space.rule(trial.choice), own)
        case = arena.searched(trial.instance, number)
        may_fix = self._stand_ins is not None and self._stand_ins.may_be_needed
        return Job(case, strategy, limit, cap, keep_solution=may_fix, keep_profile=True)

    def _record(self, number: int, result: Result) -> None:
        state, trial = self._state, self._open.pop(number)
        instance = self._arena.searched(trial.instance).instance
        state.solves += 1
        if trial.instance >= 0:
            self._arena.check(instance, result)
        is_probe = number in self._probes
        is_first = trial.instance not in self._memory.timings and not trial.choice
        if is_probe or (is_first and 0 <= trial.instance < FIRST_INSTANCES):
            self._arena.pricing.note(trial.instance, result, is_probe=is_probe)
        if is_probe:  # in the ledger, it would pass for a sign that such solves can be afforded
            self._probes.remove(number)
            return
        entry = Entry.of(
            trial.instance, trial.choice, result, with_incumbents=not self._objective.needs_proof
        )
        if self._arena.config.tune == "rule" and finished(result) and trial.instance >= 0:
            self._arena.note_lesson(self._arena.searched(trial.instance), [result])
        if self._stand_ins:
            self._stand_ins.note(entry, instance, result.solution)
        state.ledger.append(entry)
        self._memory.entries += 1
        each = result.wall_seconds / self._arena.solver.threads
        state.candidate_seconds += (each - state.candidate_seconds) / min(len(state.ledger), 50)

    def _wants_features(self) -> bool:
        is_open = self._memory.spreads is None and self._arena.config.optimizer == "cma"
        return is_open and (not self.space.factors or policy.studies_features(self._situation()))

    def _imitate(self) -> None:
        """Finds the features that vary on this family, and the weights that imitation suggests."""
        arena, memory = self._arena, self._memory
        branched = [entry for entry in reversed(self._state.ledger) if entry.nodes > 3]
        # On an instance that does not finish, the time for samples may all go to the root.
        branched.sort(key=lambda entry: entry.outcome != "finished")
        cases = [arena.searched(k) for k in dict.fromkeys(entry.instance for entry in branched)]
        like = self.space.with_weights(memory.centre)
        memory.spreads, memory.fitted = study_features(arena, like, cases)
        self._adviser = self._new_adviser()
