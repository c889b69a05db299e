"""Evolution's cases for SCIP's own tree: whole solves."""

import math
from collections.abc import Generator, Sequence

import numpy as np

from fastbranch._rules.rule import Rule
from fastbranch._solving.jobs import Cap, Job
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Evolution
from fastbranch._training.ledger import Entry
from fastbranch._training.search.costs import Array

UNFINISHED = 1e12  # more than any sum of finished solves
CAP_FACTOR, STOPPED_FACTOR = 3.0, 1.4  # times a good rule's cost, and what a stop adds to that


class Solves:
    def __init__(self, arena: Arena, evolution: Evolution) -> None:
        self._arena, self._evolution, self._objective = arena, evolution, arena.objective
        # Fewer cases would leave workers idle; counts must not depend on where they run.
        self.least_batch = arena.solver.machines if arena.objective.is_timed else 1

    def affordable(self) -> float:
        return self._arena.budget.affordable(self._until)

    def log_costs(self, count: int, rules: Sequence[Rule]) -> Array:
        """By new case and rule; first the origin. Cases that time cuts short are left out."""
        arena, objective, first = self._arena, self._objective, self._evolution.drawn
        self._evolution.drawn += count
        strategies = [arena.strategy(rule) for rule in (self._evolution.origin, *rules)]
        ceiling, jobs = arena.allowance.glance if objective.in_seconds else math.inf, []
        for case in map(arena.case, range(first, first + count)):
            cap = (
                Cap(objective.cost, ceiling, CAP_FACTOR, objective.slack)
                if objective.cost
                else None
            )
            jobs += [Job(case, strategy, arena.time_limit, cap) for strategy in strategies]
        with arena.solving(jobs, self._until) as results:
            entries = [Entry.of(result, 0, {}) for result in results]
        width = len(strategies)
        rows = [entries[k - width : k] for k in range(width, len(entries) + 1, width)]
        return np.log([self._capped(row) + objective.least_shift for row in rows])

    def costs(self, sample: Sequence[int], rule: Rule, bar: float) -> Generator[float]:
        """One solve that costs more than the `bar` for their sum has decided the matter."""
        arena, objective, strategy = self._arena, self._objective, self._arena.strategy(rule)
        cap = Cap(objective.cost, ceiling=bar) if objective.cost else None
        jobs = [Job(arena.case(k), strategy, arena.time_limit, cap) for k in sample]
        with arena.solving(jobs, self._until) as results:
            for entry in (Entry.of(result, 0, {}) for result in results):
                counts = entry.is_finished or not objective.cost
                yield (
                    objective.costs([entry], arena.allowance.time_limit)[0]
                    if counts
                    else UNFINISHED
                )

    @property
    def _until(self) -> float:
        return self._evolution.until or 1.0

    def _capped(self, entries: Sequence[Entry]) -> Array:
        """Which solves were really stopped depends on the threads' timing. These costs do not."""
        costs = np.array(self._objective.costs(entries, self._arena.allowance.time_limit))
        counts = np.array([entry.is_finished or not self._objective.cost for entry in entries])
        if not counts.any():
            return np.ones(len(entries))
        limit = (
            CAP_FACTOR * costs[counts].min() + self._objective.slack
            if self._objective.cost
            else math.inf
        )
        return np.where(counts & (costs <= limit), costs, STOPPED_FACTOR * limit)
