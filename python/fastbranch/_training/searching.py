"""The search's loop: fit the ledger, keep every core on a trial, and write down what comes back."""

import math
import time
import warnings
from collections.abc import Iterator

import numpy as np

from fastbranch._rules import safety
from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import Settings, defaults
from fastbranch._solving.feed import Feed, feeding
from fastbranch._solving.jobs import Job, Result
from fastbranch._training import policy
from fastbranch._training.arena import Arena, capped
from fastbranch._training.ledger import Entry
from fastbranch._training.search.sampler import FIRST_INSTANCES, Sampler, Trial
from fastbranch._training.space.classes import classes_of, short_rows_of
from fastbranch._training.space.factors import KERNEL
from fastbranch._training.space.space import Space

_SEED = "randomization/randomseedshift"
_OWN_SHARE = 0.035  # of the wall time, for fitting
_LEAST_BATCH = 8  # solves between two fits, where the run must repeat
_IN_VAIN = 8  # solves, none of which finished


class Search:
    def __init__(self, arena: Arena) -> None:
        self._arena, self._state, self._memory = arena, arena.state, arena.state.memory
        self._open: dict[int, Trial] = {}
        self._started, self._fitting = 0, 0.0  # trials, and seconds
        if self._memory.classes is None:
            self._memory.classes = classes_of(arena.examples)
            self._memory.short_rows = short_rows_of(arena.examples)
        # A model that takes no rule at all must not keep the others from getting one.
        problems = [each._problem for each in arena.examples if safety.admits(each._problem)]
        problems = problems or [each._problem for each in arena.examples]
        self._unsafe = set().union(*(safety.held_back(each, defaults()) for each in problems))
        admitted = [safety.admits(each) | {"settings", "branching"} for each in problems]
        self._parts = arena.config._parts.intersection(*admitted)
        space = Space(
            self._memory,
            parts=self._parts,
            features=arena.config.features,
            fixed=arena.settings,
            unsafe=self._unsafe,
            timed=arena.objective.is_timed,
            start=self._state.start,
            floor=self._state.floor,
        )
        most = arena.splits.most
        self._sampler = Sampler(space, self._memory, arena.objective, arena.allowance, most)
        self._memory.left_out = sorted(arena.config._parts - self._parts | space.left_out)

    def steps(self) -> Iterator[None]:
        """Yields whenever the state may be saved."""
        arena = self._arena
        with feeding(arena.solver, timed=False) as feed:
            while self._fit() == "search":
                (self._solve_a_while if arena.objective.is_timed else self._solve_batch)(feed)
                yield
        self._fit(final=True)

    def origin(self, *, in_kernel: bool) -> Rule:
        """Of an evolution."""
        return self._sampler.space.rule(self._memory.best, by_weights=not in_kernel)

    def _situation(self) -> policy.Situation:
        arena, state, ends = self._arena, self._state, self._arena.test_starts
        by_weights = "weights" in self._parts and "lp/solvefreq" not in state.best.settings
        # Runs of the kernel alone measure how soon it ends a proof.
        in_kernel = arena.objective.needs_proof and KERNEL in self._memory.best
        return policy.Situation(
            spent=arena.budget.share_spent,
            ends=ends,
            solves_left=arena.budget.affordable(ends),
            entries=len(state.ledger),
            live_levels=self._sampler.live_levels,
            tree_share=self._memory.tree_share * by_weights,
            kernel_share=self._memory.kernel_share * in_kernel,
            runs_left=arena.budget.solves_left(ends),
            must_evolve=bool(arena.config.iterations) or arena.config._is_elitist,
            evolved_at=state.evolution.entries if state.evolution else None,
        )

    def _fit(self, *, final: bool = False) -> str:
        """Gives the next use of the budget."""
        state, began = self._state, time.thread_time()
        if state.ledger:
            state.best = self._sampler.tell(state.ledger, self._arena.budget.elapsed, final=final)
            if state.floor and not state.start and self._memory.best == self._sampler.space.start:
                state.best = state.floor  # which the space may spell in another way
        self._fitting = time.thread_time() - began
        if not final:
            self.next_use = policy.next_use(self._situation())
            only_evolves = state.config._only_evolves and state.evolution is None
            if not self._sampler.space.factors and not self._parts & {"weights", KERNEL}:
                self.next_use = "test"
            elif only_evolves and any(entry.nodes > 1 for entry in state.ledger):
                self.next_use = "weights"
        return self.next_use

    def _solve_batch(self, feed: Feed) -> None:
        """Neither timing nor the number of cores can change what it adds to the ledger."""
        budget, ends, entries = self._arena.budget, self._arena.test_starts, len(self._state.ledger)
        size = max(_LEAST_BATCH, min(entries, 1000) // 8) if entries else FIRST_INSTANCES
        self._start(feed, max(min(size, budget.solves_left(ends)), 1))
        results: dict[int, Result] = {}
        while len(results) < len(self._open) and (arrived := feed.take(budget.deadline(ends))):
            results.update(arrived)
        for number in sorted(results):
            self._record(number, results[number])

    def _solve_a_while(self, feed: Feed) -> None:
        arena, ledger, ends = self._arena, self._state.ledger, self._arena.test_starts
        next_fit = time.monotonic() + self._fitting / _OWN_SHARE
        # Under a budget of solves, quick ones must not use it up between two fits.
        most = max(1.25 * len(ledger), _LEAST_BATCH) if arena.config.solves else math.inf
        # Enough solves wait to last through a fit, unless the fit needs the only core.
        overlaps = arena.solver.threads > 1
        reserve = overlaps * min(int(self._fitting / max(self._state.candidate_seconds, 1e-3)), 200)

        def room() -> float:
            return min(feed.room(reserve), arena.budget.solves_left(ends) - len(self._open))

        while True:
            self._start(feed, max(room(), not self._open))
            for number, result in (arrived := feed.take(arena.budget.deadline(ends))):
                self._record(number, result)
            if not arrived or arena.budget.solves_left(ends) < 1:
                return
            if time.monotonic() >= next_fit or len(ledger) >= most:
                # Where solves take far longer than a fit, the next one should know of it.
                self._start(feed, room() if overlaps and self._state.candidate_seconds < 1 else 0)
                return

    def _start(self, feed: Feed, count: float) -> None:
        arena, jobs = self._arena, []
        progress = arena.budget.share_spent if arena.objective.is_timed else 0.5
        for _ in range(int(count)):
            number = len(self._state.ledger) + len(self._open)
            trial = self._sampler.ask(
                np.random.default_rng([arena.config.seed, number]), number, progress
            )
            # A new seed each time, or a lucky tree would count again with every near choice.
            own: Settings = {} if _SEED in self._unsafe else {_SEED: number}
            own |= {} if trial.goal is None else {"limits/primal": trial.goal}
            strategy = arena.strategy(self._sampler.space.rule(trial.choice), own)
            # Instances that the test will meet too are permuted anew each time.
            lap = number * len(arena.splits.trained) if arena.splits.by_seed_only else 0
            job = Job(
                arena.case(trial.instance + lap), strategy, arena.time_limit, keep_profile=True
            )
            jobs.append(capped(job, arena.objective.cost, trial.cap))
            self._open[self._started] = trial
            self._started += 1
        feed.add(jobs)

    def _record(self, number: int, result: Result) -> None:
        arena, state, memory, trial = self._arena, self._state, self._memory, self._open.pop(number)
        arena.counted(arena.case(trial.instance).instance, result)
        wanted = not arena.objective.needs_proof
        state.ledger.append(Entry.of(result, trial.instance, trial.choice, incumbents=wanted))
        memory.entries += 1
        each = result.wall_seconds / arena.solver.threads
        state.candidate_seconds += (each - state.candidate_seconds) / min(len(state.ledger), 50)
        is_hard = len(state.ledger) == _IN_VAIN and not any(e.is_finished for e in state.ledger)
        if is_hard and arena.objective.cost:
            warnings.warn(
                "no solve has finished yet, and only finished solves can choose a new rule; try a "
                "larger budget or --time-limit, easier instances, --gap or --metric gap",
                stacklevel=1,
            )
