"""Evolution's cases for the kernel: root LPs in memory, on which it runs alone."""

import math
import time
from collections.abc import Generator, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fastbranch._rules.rule import Rule
from fastbranch._solving.jobs import Job
from fastbranch._solving.roots import Root, RootRun
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Evolution
from fastbranch._training.search.costs import Array
from fastbranch._training.weights.solves import CAP_FACTOR, STOPPED_FACTOR, UNFINISHED

_Outcome = Mapping[str, Any]

_WORK_A_SECOND = 1e9
_KEPT = 200  # the latest roots
_ROOTS_SHARE = 0.25  # of the time, for SCIP to make new ones
_RUNS, _WORK = 8000, (2e7, 5e8)  # that a budget should pay for, and the work that a case may take
_MORE_WORK = 4  # for a whole search, or for a tree that would be too small
_ENOUGH_NODES = 200  # a smaller tree is all strong branching
_ENOUGH_WHOLE = 1 / 3  # of the cases
_FIRST_STRIDE, _MOST_TRIES = 0.01, 10  # in the search for a cutoff
_AT_A_TIME = 64  # runs for each thread, of a sum that may be lost early


class RootCase(NamedTuple):
    run: RootRun  # of the origin
    outcome: _Outcome

    @property
    def is_whole(self) -> bool:
        return math.isinf(self.run.cutoff)


class Roots:
    """A run that resumes makes them again, as it needs them."""

    least_batch = 3

    def __init__(self, arena: Arena, evolution: Evolution) -> None:
        self._arena, self._evolution, threads = arena, evolution, arena.solver.threads
        seconds = arena.budget.seconds or 0.0
        self._work = float(np.clip(seconds * threads * _WORK_A_SECOND / _RUNS, *_WORK))
        self._cases: dict[int, RootCase | None] = {}
        self._began, self._making = time.monotonic(), 0.0
        self._seconds_each = self._work / _WORK_A_SECOND / threads  # until it is measured

    def affordable(self) -> float:
        return self._arena.budget.affordable(self._evolution.until or 1.0, self._seconds_each)

    def batch(self, count: int) -> list[RootCase]:
        """Some are new, unless SCIP's roots have taken their share of the time."""
        arena, evolution = self._arena, self._evolution
        new = max(count // 4, arena.solver.threads if arena.budget.seconds else 1)
        is_late = self._making > _ROOTS_SHARE * (time.monotonic() - self._began)
        evolution.drawn = max(
            evolution.drawn + new * (not is_late or not arena.budget.seconds), count
        )
        latest = range(max(evolution.drawn - _KEPT, 0), evolution.drawn)
        self._cases = {k: case for k, case in self._cases.items() if k in latest}
        rng = np.random.default_rng([arena.config.seed, len(arena.state.curve)])
        waiting, batch = rng.permutation(latest).tolist(), list[RootCase]()
        while waiting and (missing := count - len(batch)):
            batch = truest([*batch, *self._made(waiting[:missing])], self._cases.values())
            del waiting[:missing]
        return batch

    def log_costs(self, count: int, rules: Sequence[Rule]) -> Array:
        """By case and rule; first the origin. All are stopped soon after the first of `rules`."""
        cases = self.batch(count)
        firsts = self._run([(case, rules[0], CAP_FACTOR * case.outcome["work"]) for case in cases])
        caps = [CAP_FACTOR * first["work"] for first in firsts]
        others = self._run(
            [(c, rule, cap) for rule in rules[1:] for c, cap in zip(cases, caps, strict=True)]
        )
        costs = [
            each[self._arena.objective.in_kernel] * (1 if each["solved"] else STOPPED_FACTOR)
            for each in (*(case.outcome for case in cases), *firsts, *others)
        ]
        return np.log1p(costs).reshape(len(rules) + 1, len(cases)).T

    def costs(self, sample: Sequence[int], rule: Rule, bar: float) -> Generator[float]:
        """An instance that leaves the kernel no tree costs nothing."""
        cases, step = self._made(sample), _AT_A_TIME * self._arena.solver.threads
        self._cases = dict(zip(sample, cases, strict=True))
        work = CAP_FACTOR * sum(case.outcome["work"] for case in cases if case)
        for part in (cases[k : k + step] for k in range(0, len(cases), step)):
            outcomes = iter(self._run([(case, rule, work) for case in part if case]))
            for outcome in (case and next(outcomes) for case in part):
                cost = outcome[self._arena.objective.in_kernel] if outcome else 0.0
                yield float(cost) if not outcome or outcome["solved"] else UNFINISHED

    def _run(self, runs: Sequence[tuple[RootCase, Rule, float]]) -> list[dict[str, Any]]:
        began, solver = time.monotonic(), self._arena.solver
        outcomes = solver.run_roots([case.run._replace(rule=r, work=w) for case, r, w in runs])
        self._arena.state.solves += len(runs)
        self._seconds_each = (time.monotonic() - began) / max(len(runs), 1)
        return outcomes

    def _made(self, numbers: Sequence[int]) -> list[RootCase | None]:
        """None where the kernel gets no root, or no time was left to make it."""
        arena, origin, began = self._arena, self._evolution.origin, time.monotonic()
        if new := [k for k in numbers if k not in self._cases]:
            limit = arena.allowance.ceiling if arena.budget.seconds else arena.time_limit
            jobs = [Job(arena.case(k), arena.strategy(origin), limit, keep_root=True) for k in new]
            deadline = arena.budget.deadline(self._evolution.until or 1.0)
            with arena.solver.in_order(jobs, deadline, timed=False) as results:
                roots = {k: each._root for k, each in zip(new, results, strict=False) if each._root}
            makers = {k: case_of(RootRun(Root(roots[k]), origin, self._work)) for k in roots}
            runs = {k: next(maker) for k, maker in makers.items()}
            self._cases |= dict.fromkeys(new)
            while runs:  # all in step, so that each step is one batch
                for k, outcome in zip(
                    [*runs], arena.solver.run_roots([*runs.values()]), strict=True
                ):
                    try:
                        runs[k] = makers[k].send(outcome)
                    except StopIteration as made:
                        self._cases[k], _ = made.value, runs.pop(k)
            self._making += time.monotonic() - began
        return [self._cases[k] for k in numbers]


def truest(cases: Iterable[RootCase | None], among: Iterable[RootCase | None]) -> list[RootCase]:
    """What proves a low bound soonest can be slow to finish, so cutoffs are a last resort."""
    wholes = [case.is_whole for case in among if case]
    are_enough = sum(wholes) >= _ENOUGH_WHOLE * len(wholes)
    return [case for case in cases if case and (case.is_whole or not are_enough)]


def case_of(run: RootRun) -> Generator[RootRun, _Outcome, RootCase | None]:
    """A hard root gives a cheap case: to prove a bound that takes the origin most of this work."""
    outcome = yield run
    longer = run._replace(work=_MORE_WORK * run.work)
    whole = outcome if outcome["solved"] else (yield longer)
    if whole["solved"]:
        return RootCase(longer, whole) if whole["nodes"] > 1 else None
    if outcome["nodes"] < _ENOUGH_NODES:
        run, outcome = longer, whole
    found, bound, too_high = None, outcome["bound"], math.inf
    stride = _FIRST_STRIDE * (1 + abs(bound))
    for _ in range(_MOST_TRIES if math.isfinite(bound) else 0):
        outcome = yield (run := run._replace(cutoff=min(bound + stride, (bound + too_high) / 2)))
        if not outcome["solved"]:
            too_high = run.cutoff
            continue
        bound, stride = run.cutoff, 2 * stride
        found = RootCase(run, outcome) if outcome["nodes"] > 1 else None
        if outcome["work"] > run.work / CAP_FACTOR:
            break
    return found
