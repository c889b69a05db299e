"""Evolves all weights at once, from the search's best rule and under its settings."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from fastbranch._instances.generators import Purpose
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint, Point, Race
from fastbranch._training.policy import MOST_TERMS, SELECTION_SHARE
from fastbranch._training.settings.memory import Change
from fastbranch._training.weights import racing
from fastbranch._training.weights.population_search import POPULATION, PopulationSearch, batch_size
from fastbranch._training.weights.selection import CASES, TOLERANCE, finalists, race_finalists
from fastbranch._training.weights.space import Vector, WeightSpace, feature_scales

_LENGTHS = (3, 5, MOST_TERMS)


class Optimizer(Protocol):
    def iterate(self, until: float) -> Point | None:
        """One iteration, or None if none fits before this share of the budget."""

    @staticmethod
    def best(curve: list[Point]) -> list[float]:
        """The position to keep, had the search ended with this curve."""


def iterations(
    arena: Arena, optimizer: Optimizer, until: Callable[[], float]
) -> Iterator[list[float]]:
    """The best position after each."""
    config, state = arena.config, arena.state
    while len(state.curve) != config.iterations:
        if state.curve and state.curve[-1].sigma <= config.sigma_min:
            return
        point = optimizer.iterate(until())
        if point is None or arena.branching_is_moot:
            return
        state.curve.append(point)
        yield optimizer.best(state.curve[state.curve_start :])


def evolve(arena: Arena) -> Iterator[None]:
    """Unless selection is off, the best rule stays the search's until the evolved one beats it."""
    state, config = arena.state, arena.config
    scales = feature_scales(state.origin, config.features, state.memory.spreads)
    space = WeightSpace(state.origin, scales)
    until = arena.test_starts - config.select * SELECTION_SHARE

    def judge(_: Vector, positions: Sequence[Vector], until: float) -> NDArray[np.float64]:
        count = batch_size(arena, arena.affordable(until) / (POPULATION + 1), arena.least_batch)
        if not count:
            return np.empty(0)
        # The starting rule runs along: it sets the first cap, and the learning curve's scale.
        rules = [space.rule(position) for position in (np.zeros(space.dimension), *positions)]
        return arena.compare(rules, list(arena.draw(Purpose.TRAINING, count).values()), until)

    optimizer = PopulationSearch(arena, space.dimension, judge)
    for position in iterations(arena, optimizer, lambda: until):
        state.evolved = space.rule(position)
        if not config.select:
            state.best = state.evolved
        yield


def select(arena: Arena) -> Iterator[None]:
    state, evolved = arena.state, arena.state.evolved
    if not arena.config.select or evolved is None:
        return
    race = yield from race_finalists(
        arena,
        evolved,
        lambda spreads: [state.best, *finalists(evolved, spreads, _LENGTHS)],
        arena.test_starts,
    )
    winner = racing.successor(race, 2 * TOLERANCE)
    if winner and len(race.costs[winner]) >= CASES.start:
        adopt(state, race, winner, "weights evolved by CMA-ES")


def adopt(state: Checkpoint, race: Race, winner: int, words: str) -> None:
    """In place of the race's first rule, which is the search's."""
    shared = len(race.costs[0])
    worth = math.exp(np.mean(race.costs[0]) - np.mean(race.costs[winner][:shared]))
    state.memory.changes.append(Change(group="weights", words=words, worth=round(worth, 3)))
    state.memory.speedup *= worth
    state.best = race.rules[winner]
