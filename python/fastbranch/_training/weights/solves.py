"""Evolution's cases that are whole solves."""

import math
from collections.abc import Generator, Sequence

import numpy as np

from fastbranch._rules.rule import Rule
from fastbranch._solving.jobs import Cap, Case, Job
from fastbranch._training.arena import Arena, capped
from fastbranch._training.checkpoint import Evolution
from fastbranch._training.ledger import Entry
from fastbranch._training.search.costs import Array

UNFINISHED = 1e12  # more than any sum of finished solves
CAP_FACTOR, STOPPED_FACTOR = 3.0, 1.4  # times a good rule's cost, and what a stop adds to that

_MOST_DRAWS = 20  # in search of cases that the origin finishes


class Solves:
    def __init__(self, arena: Arena, evolution: Evolution) -> None:
        self._arena, self._evolution, self._objective = arena, evolution, arena.objective
        # Fewer cases would leave workers idle; counts must not depend on where they run.
        self.least_batch = arena.solver.machines if arena.objective.is_timed else 1

    def affordable(self) -> float:
        return self._arena.budget.affordable(self._evolution.until or 1.0)

    def log_costs(self, count: int, rules: Sequence[Rule]) -> Array:
        """By new case and rule; first the origin. Cases that time cuts short are left out."""
        arena, cost, slack = self._arena, self._objective.cost, self._objective.slack
        strategies, jobs = [arena.strategy(rule) for rule in rules], []
        for case, first in (origins := self._by_origin(count)):
            cap = cost and Cap(cost, self._limit([first]), CAP_FACTOR, slack)
            jobs += [Job(case, strategy, arena.time_limit, cap) for strategy in strategies]
        rows = zip(*[self._solved(jobs)] * len(rules), strict=False)
        costs = [self._capped([o, *row]) for row, (_, o) in zip(rows, origins, strict=False)]
        return np.log(np.add(costs, self._objective.least_shift))

    def costs(self, sample: Sequence[int], rule: Rule, bar: float) -> Generator[float]:
        """One solve that costs more than the `bar` for their sum has decided the matter."""
        arena, objective, strategy = self._arena, self._objective, self._arena.strategy(rule)
        cap = Cap(objective.cost, ceiling=bar) if objective.cost else None
        for entry in self._solved(
            [Job(arena.case(k), strategy, arena.time_limit, cap) for k in sample]
        ):
            (cost,) = objective.costs([entry], arena.allowance.time_limit)
            yield cost if self._counts(entry) else UNFINISHED

    def _by_origin(self, count: int) -> list[tuple[Case, Entry]]:
        """New cases that it finishes soon. A slow one says no more, and costs a generation."""
        arena, objective, evolution = self._arena, self._objective, self._evolution
        soon = (
            math.inf if objective.quantile else max(arena.allowance.quick, 2 * arena.easy_seconds)
        )
        ceiling = min(soon, arena.allowance.glance) if objective.in_seconds else math.inf
        strategy, found = arena.strategy(evolution.origin), list[tuple[Case, Entry]]()
        for _ in range(_MOST_DRAWS):
            if cases := [arena.case(evolution.drawn + k) for k in range(count - len(found))]:
                evolution.drawn += len(cases)
                jobs = [capped(Job(c, strategy, arena.time_limit), "time", ceiling) for c in cases]
                ends = zip(self._solved(jobs), cases, strict=False)
                found += [(case, entry) for entry, case in ends if self._counts(entry)]
        return found

    def _solved(self, jobs: Sequence[Job]) -> Generator[Entry]:
        with self._arena.solving(jobs, self._evolution.until or 1.0) as results:
            yield from (Entry.of(result, 0, {}) for result in results)

    def _counts(self, entry: Entry) -> bool:
        return entry.is_finished or not self._objective.cost

    def _limit(self, entries: Sequence[Entry]) -> float:
        best = min(self._objective.spent(entry) for entry in entries if self._counts(entry))
        return CAP_FACTOR * best + self._objective.slack if self._objective.cost else math.inf

    def _capped(self, entries: Sequence[Entry]) -> Array:
        """Which solves were really stopped depends on the threads' timing. These costs do not."""
        costs = np.array(self._objective.costs(entries, self._arena.allowance.time_limit))
        is_within = (costs <= (limit := self._limit(entries))) & [*map(self._counts, entries)]
        return np.where(is_within, costs, STOPPED_FACTOR * limit)
