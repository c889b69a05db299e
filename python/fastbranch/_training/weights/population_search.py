"""CMA-ES with a population, each generation judged on the same new mini-batch."""

import math

import numpy as np
from cmaes import CMA

from fastbranch._instances.generators import Purpose
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Point
from fastbranch._training.weights.space import WeightSpace

_POPULATION = 16
_GENERATIONS = 80  # the mini-batch is sized for about so many
_LARGEST_BATCH = 64
_UNBUDGETED_BATCH = 8
# All that CMA.tell() changes. The library has no public way to save it but pickle.
_STATE = ("_mean", "_sigma", "_C", "_p_sigma", "_pc", "_g")


class PopulationSearch:
    def __init__(self, arena: Arena, space: WeightSpace) -> None:
        self._arena = arena
        self._space = space
        self._origin = np.zeros(space.dimension)
        self._optimizer = CMA(self._origin, arena.config.sigma, population_size=_POPULATION)
        for name in _STATE if arena.state.search else ():
            value = arena.state.search[name]
            setattr(self._optimizer, name, np.array(value) if isinstance(value, list) else value)

    def iterate(self, until: float) -> Point | None:
        arena, state = self._arena, self._arena.state
        count = self._batch_size(until)
        if not count:
            return None
        seed = np.random.SeedSequence([state.config.seed, len(state.curve)]).generate_state(1)[0]
        self._optimizer.reseed_rng(int(seed))
        positions = [self._optimizer.ask() for _ in range(_POPULATION)]
        # The starting rule runs along: it sets the first cap, and the learning curve's scale.
        rules = [self._space.rule(position) for position in (self._origin, *positions)]
        costs = arena.compare(rules, list(arena.draw(Purpose.TRAINING, count).values()), until)
        if not len(costs):
            return None
        start, *candidates = costs.mean(axis=0)
        self._optimizer.tell(list(zip(positions, candidates, strict=True)))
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

    def _batch_size(self, until: float) -> int:
        config = self._arena.config
        affordable = self._arena.affordable(until) / (_POPULATION + 1)
        if math.isinf(affordable):
            return config.instances or _UNBUDGETED_BATCH
        generations = max((config.iterations or _GENERATIONS) - len(self._arena.state.curve), 1)
        even_share = min(round(affordable / generations), _LARGEST_BATCH)
        wanted = config.instances or max(even_share, self._arena.least_batch)
        return max(min(wanted, int(affordable)), 0)
