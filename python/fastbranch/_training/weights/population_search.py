"""CMA-ES with a population, each generation judged on the same new mini-batch."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from cmaes import CMA
from numpy.typing import NDArray

from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Point
from fastbranch._training.weights.space import Vector

# From the mean, the population and the share of the budget at which to stop: log costs by case,
# of the starting rule and then of the population. No cases, if none fit.
Judge = Callable[[Vector, Sequence[Vector], float], NDArray[np.float64]]

POPULATION = 16

_GENERATIONS = 80  # the mini-batch is sized for about so many
_LARGEST_BATCH = 64
_UNBUDGETED_BATCH = 8
# All that CMA.tell() changes. The library has no public way to save it but pickle.
_STATE = ("_mean", "_sigma", "_C", "_p_sigma", "_pc", "_g")


class PopulationSearch:
    def __init__(self, arena: Arena, dimension: int, judge: Judge, decay: float = 0.0) -> None:
        """Each generation takes the share `decay` of the mean's way from the start back."""
        self._arena, self._judge, self._decay = arena, judge, decay
        self._optimizer = CMA(np.zeros(dimension), arena.config.sigma, population_size=POPULATION)
        for name in _STATE if arena.state.search else ():
            value = arena.state.search[name]
            setattr(self._optimizer, name, np.array(value) if isinstance(value, list) else value)

    def iterate(self, until: float) -> Point | None:
        state = self._arena.state
        seed = np.random.SeedSequence([state.config.seed, len(state.curve)]).generate_state(1)[0]
        self._optimizer.reseed_rng(int(seed))
        positions = [self._optimizer.ask() for _ in range(POPULATION)]
        costs = self._judge(self._optimizer.mean, positions, until)
        if not len(costs):
            return None
        start, *candidates = costs.mean(axis=0)
        self._optimizer.tell(list(zip(positions, candidates, strict=True)))
        self._optimizer._mean *= 1 - self._decay
        state.search = {
            name: np.asarray(getattr(self._optimizer, name)).tolist() for name in _STATE
        }
        return Point(
            solves=state.solves,
            fitness=math.exp(np.mean(candidates) - start),
            sigma=state.search["_sigma"],
            position=state.search["_mean"],
        )

    @staticmethod
    def best(curve: list[Point]) -> list[float]:
        """Noise keeps the mean wandering around the optimum; an average of its path is closer."""
        recent = curve[-max(len(curve) // 4, 1) :]
        return list(np.mean([point.position for point in recent], axis=0))


def batch_size(arena: Arena, affordable: float, least: int) -> int:
    """So many cases are `affordable` in all generations that are left."""
    config = arena.config
    if math.isinf(affordable):
        return config.instances or _UNBUDGETED_BATCH
    generations = max((config.iterations or _GENERATIONS) - len(arena.state.curve), 1)
    even_share = min(round(affordable / generations), _LARGEST_BATCH)
    return max(min(config.instances or max(even_share, least), int(affordable)), 0)
