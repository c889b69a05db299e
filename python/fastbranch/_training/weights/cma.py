"""CMA-ES with a population, each generation judged on the same new mini-batch."""

import math
from collections.abc import Iterator

import numpy as np
from cmaes import CMA

from fastbranch._training.checkpoint import Checkpoint, Evolution, Point
from fastbranch._training.weights.genome import Genome
from fastbranch._training.weights.roots import Roots
from fastbranch._training.weights.solves import Solves

_POPULATION = 16
_GENERATIONS = 80  # the mini-batch is sized for about so many
_LARGEST_BATCH, _UNBUDGETED_BATCH = 64, 8
# Large mutations stand out from the noise, and small steps keep it from carrying idle genes off.
_LEARNING_RATE, _MOST_GROWTH = 0.25, 1.5  # of the mean; of sigma, which a slow mean would inflate
# All that CMA.tell() changes. The library has no public way to save it but pickle.
_STATE = ("_mean", "_sigma", "_C", "_p_sigma", "_pc", "_g")


def iterations(
    state: Checkpoint, evolution: Evolution, genome: Genome, cases: Roots | Solves
) -> Iterator[Point]:
    """While the budget lasts. A point's fitness is the mean's cost over the origin's."""
    config = state.config
    optimizer = CMA(np.zeros(genome.dimension), config.sigma, population_size=_POPULATION)
    optimizer._cm = _LEARNING_RATE
    for name, value in evolution.optimizer.items():
        setattr(optimizer, name, np.array(value) if isinstance(value, list) else value)
    while (affordable := cases.affordable() / (_POPULATION + 2)) >= 1:
        left = max((config.iterations or evolution.first + _GENERATIONS) - len(state.curve), 1)
        even = min(affordable / left, _LARGEST_BATCH)
        count = _UNBUDGETED_BATCH if math.isinf(affordable) else max(even, cases.least_batch)
        seed = np.random.SeedSequence([config.seed, len(state.curve)]).generate_state(1)[0]
        optimizer.reseed_rng(int(seed))
        positions = [optimizer.ask() for _ in range(_POPULATION)]
        rules = [genome.rule(position) for position in (optimizer.mean, *positions)]
        costs = cases.log_costs(int(min(config.instances or count, affordable)), rules)
        if not len(costs):
            return
        origin, mean, *population = config._objective.summary(costs)
        optimizer.tell(list(zip(positions, population, strict=True)))
        optimizer._sigma = min(optimizer._sigma, _MOST_GROWTH * config.sigma)
        evolution.optimizer = {
            name: np.asarray(getattr(optimizer, name)).tolist() for name in _STATE
        }
        sigma, position = evolution.optimizer["_sigma"], evolution.optimizer["_mean"]
        yield Point(
            solves=state.solves, fitness=math.exp(mean - origin), sigma=sigma, position=position
        )
