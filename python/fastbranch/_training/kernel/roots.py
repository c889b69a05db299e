"""Root LPs in memory, on which the kernel runs alone. Its work is counted, so each run repeats."""

import math
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fastbranch._base.native import core
from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule, native_rule
from fastbranch._solving.jobs import Case, Job
from fastbranch._training.arena import Arena

WORK_A_SECOND = 1e9

_KEPT = 200  # the latest roots
_ROOTS_SHARE = 0.25  # of the time, for SCIP to make new ones
_RUNS = 8000  # that a budget should pay for, if each took all the work that a case may
_WORK = (2e7, 5e8)
_ENOUGH_NODES, _MORE_WORK = 200, 4  # a smaller tree is all strong branching
_FIRST_STRIDE, _MOST_TRIES = 0.01, 10  # in the search for a cutoff
_CAP_FACTOR = 3
_UNFINISHED_PENALTY = 0.4

_T = TypeVar("_T")
_R = TypeVar("_R")


@dataclass(frozen=True)
class RootCase:
    root: core.Root
    varying: frozenset[str]  # those of SCIP's features that differ among its variables
    cutoff: float = math.inf  # any other leaves only the proof of that bound
    start: Mapping[str, Any] = field(default_factory=dict)  # the starting strategy's run

    @property
    def is_whole(self) -> bool:
        return math.isinf(self.cutoff)

    def run(self, rule: core.Rule, work: float) -> dict[str, Any]:
        return self.root.solve(rule, int(work), self.cutoff, one_pass=not self.is_whole)


def kept_roots(
    arena: Arena, rule: Rule, cases: Iterable[Case], until: float
) -> list[Mapping[str, Any] | None]:
    """None where the kernel does not get the root. They end early if the time runs out."""
    strategy = arena.strategy(rule)
    jobs = [Job(case, strategy, arena.time_limit, keep_root=True) for case in cases]
    with arena.solver.in_order(jobs, arena.budget.deadline(until), timed=False) as results:
        return [result._root for result in results]


class Roots:
    """The latest training cases. A run that resumes makes them again, as it needs them."""

    def __init__(self, arena: Arena, start: Rule) -> None:
        self._arena, self._start, self._native = arena, start, native_rule(start)
        self.threads = min(arena.solver.threads, os.cpu_count() or 1)  # a cluster's are elsewhere
        core_seconds = (arena.budget.seconds or 0.0) * self.threads
        self._work = float(np.clip(core_seconds * WORK_A_SECOND / _RUNS, *_WORK))
        self._cases: dict[int, RootCase | None] = {}
        self._began, self._making = time.monotonic(), 0.0

    def batch(self, count: int, rng: np.random.Generator, until: float) -> list[RootCase]:
        """Some are new, unless SCIP's roots have taken their share of the time."""
        arena = self._arena
        has_time = self._making <= _ROOTS_SHARE * (time.monotonic() - self._began)
        lacking = count - arena.state.drawn.get(Purpose.TRAINING.name, 0)
        new = max(count // 4, self.threads if arena.budget.seconds else 1)
        arena.draw(Purpose.TRAINING, max(new * (has_time or not arena.budget.seconds), lacking))
        drawn = arena.state.drawn[Purpose.TRAINING.name]
        self._cases = {k: case for k, case in self._cases.items() if k >= drawn - _KEPT}
        waiting = rng.permutation(range(max(drawn - _KEPT, 0), drawn)).tolist()
        batch: list[RootCase] = []
        while waiting and (missing := count - len(batch)):
            numbers, waiting = waiting[:missing], waiting[missing:]
            self._make([k for k in numbers if k not in self._cases], until)
            batch += [case for k in numbers if (case := self._cases.get(k))]
        return batch

    def log_costs(
        self, cases: Sequence[RootCase], incumbent: Rule, rules: Sequence[Rule]
    ) -> NDArray[np.float64]:
        """By case: the start's, then each rule's, which is stopped soon after the incumbent's."""
        leader, natives = native_rule(incumbent), [native_rule(rule) for rule in rules]
        firsts = self._map(lambda case: case.run(leader, _CAP_FACTOR * case.start["work"]), cases)
        runs = self._map(
            lambda run: run[0].run(run[1], run[2]),
            [
                (case, native, _CAP_FACTOR * first["work"])
                for case, first in zip(cases, firsts, strict=True)
                for native in natives
            ],
        )
        self._arena.state.solves += len(firsts) + len(runs)
        starts = [self._log_cost(case.start) for case in cases]
        others = np.reshape([self._log_cost(run) for run in runs], (len(cases), len(rules)))
        return np.column_stack([starts, others])

    def _log_cost(self, run: Mapping[str, Any]) -> float:
        cost = run[self._arena.objective.in_kernel]
        return math.log1p(cost) + _UNFINISHED_PENALTY * (not run["solved"])

    def _make(self, numbers: list[int], until: float) -> None:
        if not numbers:
            return
        arena, began = self._arena, time.monotonic()
        cases = [arena.splits.case(Purpose.TRAINING, k) for k in numbers]
        made = self._map(self._case, kept_roots(arena, self._start, cases, until))
        self._cases.update(zip(numbers, made, strict=False))
        self._making += time.monotonic() - began

    def _case(self, arrays: Mapping[str, Any] | None) -> RootCase | None:
        if arrays is None:
            return None
        varying = frozenset(name for name, of in arrays["frozen"].items() if len(set(of)) > 1)
        case, work = RootCase(core.Root(arrays), varying), self._work
        run = case.run(self._native, work)
        if not run["solved"] and run["nodes"] < _ENOUGH_NODES:
            run = case.run(self._native, work := _MORE_WORK * work)
        if run["solved"]:
            return replace(case, start=run) if run["nodes"] > 1 else None
        return _eased(case, self._native, run["bound"], work)

    def _map(self, function: Callable[[_T], _R], items: Sequence[_T]) -> list[_R]:
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))


def _eased(hard: RootCase, start: core.Rule, bound: float, work: float) -> RootCase | None:
    """A cheap case: to prove a bound that takes the start most of this work."""
    found, too_high, stride = None, math.inf, _FIRST_STRIDE * (1 + abs(bound))
    for _ in range(_MOST_TRIES if math.isfinite(bound) else 0):
        case = replace(hard, cutoff=min(bound + stride, (bound + too_high) / 2))
        run = case.run(start, work)
        if not run["solved"]:
            too_high = case.cutoff
            continue
        bound, stride = case.cutoff, 2 * stride
        found = replace(case, start=run) if run["nodes"] > 1 else None
        if run["work"] > work / _CAP_FACTOR:
            break
    return found
