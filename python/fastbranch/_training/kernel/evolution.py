"""CMA-ES on the kernel's weights and knobs, by its counted work on root LPs."""

import time
from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from fastbranch._instances.generators import Purpose
from fastbranch._training.arena import Arena
from fastbranch._training.kernel.roots import WORK_A_SECOND, RootCase, Roots
from fastbranch._training.kernel.space import KernelSpace, genes_for
from fastbranch._training.policy import MOST_TERMS, SELECTION_SHARE
from fastbranch._training.weights import racing
from fastbranch._training.weights.evolution import adopt, iterations
from fastbranch._training.weights.population_search import (
    POPULATION,
    PopulationSearch,
    batch_size,
)
from fastbranch._training.weights.selection import CASES, TOLERANCE
from fastbranch._training.weights.space import Vector

_FIRST_CASES = 10
_LEAST_BATCH = 3
_DECAY = 0.04  # most genes have little say, and noise would carry them off
_WHOLE_SOLVES, _MOST_SELECTION_SHARE = 40, 0.2


def evolve(arena: Arena) -> Iterator[None]:
    """Unless selection is off, the best rule stays the search's until the evolved one beats it."""
    state, config = arena.state, arena.config
    share = arena.budget.share_of(_WHOLE_SOLVES, state.candidate_seconds)
    share = min(max(share, SELECTION_SHARE), _MOST_SELECTION_SHARE)
    until = arena.test_starts - config.select * share
    roots, latest = Roots(arena, state.origin), list[RootCase]()
    if not state.kernel_genes:
        if not (latest := roots.batch(_FIRST_CASES, np.random.default_rng(config.seed), until)):
            return
        state.kernel_genes = genes_for(latest, config.features)
    space = KernelSpace(state.origin, state.kernel_genes)

    def judge(mean: Vector, positions: Sequence[Vector], until: float) -> NDArray[np.float64]:
        nonlocal latest
        count = _batch_size(arena, latest, roots.threads, until)
        rng = np.random.default_rng([config.seed, len(state.curve)])
        latest = roots.batch(count, rng, until) if count else []
        return roots.log_costs(latest, space.rule(mean), [*map(space.rule, positions)])

    optimizer = PopulationSearch(arena, space.dimension, judge, _DECAY)
    for position in iterations(arena, optimizer, lambda: until):
        state.evolved = space.rule(position)
        if not config.select:
            state.best = state.evolved
        yield


def select(arena: Arena) -> Iterator[None]:
    """Whole solves have the last word. Where they are few, any lead on them confirms evolution."""
    state = arena.state
    if not arena.config.select or state.evolved is None:
        return
    if state.race is None:
        space = KernelSpace(state.origin, state.kernel_genes)
        short = space.rule(PopulationSearch.best(state.curve), MOST_TERMS)
        has_room = short != state.evolved and arena.affordable(arena.test_starts) > 6 * CASES.start
        state.race = racing.new_race([state.best, short, *[state.evolved] * has_room])
    race = state.race
    while racing.run_round(race, arena, Purpose.VALIDATION, arena.test_starts, CASES):
        yield
    state.race = None
    are_many = len(race.costs[0]) >= 4 * CASES.start
    winner = (racing.successor if are_many else racing.leader)(race, 2 * TOLERANCE)
    if winner:
        adopt(state, race, winner, "the kernel's weights and knobs, evolved by CMA-ES")


def _batch_size(arena: Arena, like: Sequence[RootCase], threads: int, until: float) -> int:
    runs = arena.solves_left(until)
    if arena.budget.seconds:
        left = arena.budget.deadline(until) - time.monotonic()
        if left <= 0 or not like:
            return _LEAST_BATCH if left > 0 else 0
        runs = left * threads * WORK_A_SECOND / fmean(case.start["work"] for case in like)
    return batch_size(arena, runs / (POPULATION + 1), _LEAST_BATCH)
