"""Evolves weights on pieces of trees, where whole solves are too costly for that."""

import math
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

from fastbranch._rules.rule import Rule
from fastbranch._solving.jobs import Cap, Case, Job, finished
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy
from fastbranch._solving.tree import Piece, Tree
from fastbranch._training import fitness
from fastbranch._training.arena import RANDOM_SEED, Arena
from fastbranch._training.weights import pieces
from fastbranch._training.weights.lineage import Lineage
from fastbranch._training.weights.space import feature_scales

# Rules in, log costs by case and rule out. None when there is no more time, or nothing to solve.
Judge = Callable[[Sequence[Rule]], NDArray[np.float64] | None]

_CHILDREN = 7
_PIECE_SECONDS = 0.08
_BRANCHINGS = (24, 96)  # in a piece: larger ones foretell whole solves better
_MOST_OF_A_TREE = 10  # pieces
_GROWING_SHARE = 0.25  # of the time, for new trees
_TRIVIAL = 8  # nodes
_PATIENCE = 10  # times a piece's expected seconds
_BARREN = 8  # trees in a row that give no piece


class PieceJudge:
    def __init__(self, solver: Solver, growing: Iterator[Job], deadline: float) -> None:
        """`growing` gives the solves whose trees are cut up.

        A piece lies where their rule did badly, so they must not follow the rules that are judged.
        """
        self._solver, self._growing, self._deadline = solver, growing, deadline
        self._rng = np.random.default_rng(0)
        self._fresh: list[tuple[Tree, Piece, float]] = []  # with the seconds that it should take
        self._used: list[tuple[Tree, Piece, float]] = []
        self._began, self._growing_seconds = time.monotonic(), 0.0
        self._barren = 0

    def __call__(self, rules: Sequence[Rule]) -> NDArray[np.float64] | None:
        strategies = [pieces.strategy_for(rule) for rule in rules]
        while time.monotonic() < self._deadline and (self._barren < _BARREN or self._used):
            is_due = self._growing_seconds < _GROWING_SHARE * (time.monotonic() - self._began)
            if (is_due and self._barren < _BARREN) or not (self._fresh or self._used):
                self._grow()
            elif costs := self._compare(strategies):
                return np.array(costs)
        return None

    def _grow(self) -> None:
        began = time.monotonic()
        jobs = [replace(job, keep_tree=True) for job in islice(self._growing, self._solver.threads)]
        self._barren = self._barren if jobs else _BARREN
        with self._solver.stream(jobs, self._deadline, timed=False) as arrivals:
            for _, result in arrivals:
                each = 2 * (result.seconds - result._root_seconds) / max(result.nodes, 1) + 1e-6
                size = int(np.clip(_PIECE_SECONDS / each, *_BRANCHINGS))
                tree = result._tree
                cut = pieces.cut(tree, self._rng, size, _MOST_OF_A_TREE) if tree else []
                self._fresh += [(tree, piece, size * each) for piece in cut if tree]
                self._barren = 0 if cut else self._barren + 1
        self._growing_seconds += time.monotonic() - began

    def _compare(self, strategies: Sequence[Strategy]) -> list[NDArray[np.float64]]:
        if not self._fresh:
            self._fresh, self._used = self._used, []
        wanted = min(math.ceil(3 * self._solver.threads / len(strategies)), len(self._fresh))
        drawn = [self._fresh.pop(self._rng.integers(len(self._fresh))) for _ in range(wanted)]
        caps = [Cap("time", _PATIENCE * seconds + 0.05, 2.2, 0.005) for _, _, seconds in drawn]
        turns = [self._rng.permutation(len(strategies)) for _ in drawn]  # the first finds no cache
        jobs = [
            pieces.job_for(tree, piece, strategies[k], cap)
            for (tree, piece, _), cap, turn in zip(drawn, caps, turns, strict=True)
            for k in turn
        ]
        with self._solver.in_order(jobs, self._deadline) as arriving:
            results = list(arriving)
        costs = []
        for number in range(len(results) // len(strategies)):
            own = results[number * len(strategies) : (number + 1) * len(strategies)]
            if any(map(finished, own)) and max(each.nodes for each in own) >= _TRIVIAL:
                costs.append(fitness.log_costs(own, caps[number])[np.argsort(turns[number])])
                self._used.append(drawn[number])
        return costs


def growing(arena: Arena, rule: Rule, cases: Sequence[Case]) -> Iterator[Job]:
    """Brief solves, each lap with a new seed. Only linear models are all in their LP."""
    linear = [case for case in cases if case.instance._problem.is_linear]
    for lap in count() if linear else ():
        strategy = arena.strategy(rule, {RANDOM_SEED: lap})
        yield from (Job(case, strategy, arena.allowance.glance / 2) for case in linear)


def breed(
    judge: Judge, start: Rule, spreads: Mapping[str, float]
) -> Generator[Lineage, None, None]:
    """The lineage after each comparison. Its rules differ from the start in their weights only."""
    names = feature_scales(start, list(spreads), spreads)
    lineage = Lineage(start.weights, {name: spreads.get(name) or 0.5 for name in names})
    while children := lineage.ask(_CHILDREN):
        family = (lineage.parent, *children.values())
        costs = judge([start.model_copy(update={"weights": each}) for each in family])
        if costs is None:
            return
        lineage.tell(list(children), costs)
        yield lineage
