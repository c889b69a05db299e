"""The paper's search: one child at a time against its parent, by the sum of eq. 20."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np
from scipy.stats import sem

from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import effort_only
from fastbranch._training.checkpoint import Checkpoint, Evolution, Point
from fastbranch._training.config import TrainConfig
from fastbranch._training.paper.one_plus_one import OnePlusOne
from fastbranch._training.space.factors import CHILD
from fastbranch._training.space.family import own_kernel
from fastbranch._training.weights.genome import Genome, Vector
from fastbranch._training.weights.roots import Roots
from fastbranch._training.weights.solves import UNFINISHED, Solves

_RACE_INTERVAL = 8  # cases between looks at the differences
_PATIENCE = 8  # failures in a row before the sample is refreshed


def starting_rule(config: TrainConfig) -> Rule:
    weights = dict.fromkeys(config.features, 0.0)
    if config.start != "zero":
        products = [name for name in ("rel_score", "psc_score") if name in weights]
        weights |= dict.fromkeys(products[:1] or weights, 1.0)
    start = config.start if isinstance(config.start, Rule) else Rule(weights=weights)
    members = dict(start) | {"settings": start.settings | effort_only(config.settings or {})}
    if config.kernel:
        kernel = own_kernel(start) or {"weights": start.weights or weights}
        plain = {"weights": {}, "branching": "scip", "strong_branching": {}}
        return Rule(**members | plain | {"kernel": {"share": 1} | kernel})
    by_weights = (
        {} if start.branching == "weights" else {"weights": weights, "branching": "weights"}
    )
    return Rule(**members | by_weights | {"kernel": None})


def genes(config: TrainConfig, evolution: Evolution) -> dict[str, float]:
    with_child = config.preset != "paper" and not evolution.in_kernel
    return dict.fromkeys([*config.features, *evolution.origin.weights, *[CHILD] * with_child], 1.0)


def iterations(
    state: Checkpoint, evolution: Evolution, genome: Genome, cases: Roots | Solves
) -> Iterator[Point]:
    """With `racing`, children are also dropped on statistical evidence, and the sample changes."""
    config, memory = state.config, evolution.optimizer
    optimizer = OnePlusOne.at(np.zeros(genome.dimension), config.sigma)
    optimizer = OnePlusOne.restored(memory["optimizer"]) if memory else optimizer

    def costs_of(
        position: Vector, sample: Sequence[int], parent: list[float]
    ) -> list[float] | None:
        """Ends early once the child has lost. None if the time ran out first."""
        costs, total, bar = [], 0.0, sum(parent) if parent else math.inf
        with closing(cases.costs(sample, genome.rule(position), bar)) as arriving:
            for cost in arriving:
                costs.append(cost)
                if (total := total + cost) > bar or (config.racing and _loses(costs, parent)):
                    return costs
        return costs if len(costs) == len(sample) else None

    while True:
        if "sample" not in memory or (config.racing and memory["failures"] >= _PATIENCE):
            # On new cases, the parent's luck on the old ones counts for nothing.
            size = config.instances or len(memory.get("sample", ()))
            size = size or int(min(max(cases.affordable() / 80, 4), 1000))
            sample = list(range(evolution.drawn, evolution.drawn + size))
            if cases.affordable() < 2 * size or not (
                costs := costs_of(optimizer.parent, sample, [])
            ):
                return
            evolution.drawn += size
            memory.update(
                optimizer=optimizer.state(), sample=sample, parent_costs=costs, failures=0
            )
        sample, parent = memory["sample"], memory["parent_costs"]
        child = optimizer.ask(np.random.default_rng([config.seed, len(state.curve)]))
        if cases.affordable() < len(sample) or not (costs := costs_of(child, sample, parent)):
            return
        success = len(costs) == len(parent) and sum(costs) <= sum(parent)
        optimizer.tell(child, success)
        memory.update(optimizer=optimizer.state(), parent_costs=costs if success else parent)
        memory["failures"] = 0 if success else memory["failures"] + 1
        yield Point(
            solves=state.solves,
            fitness=np.mean([cost for cost in memory["parent_costs"] if cost < UNFINISHED] or [0]),
            sigma=optimizer.sigma,
            position=optimizer.parent.tolist(),
        )


def _loses(costs: list[float], parent: list[float]) -> bool:
    """Whether the paired log differences are a standard error above zero."""
    if not parent or len(costs) % _RACE_INTERVAL:
        return False
    shift = 0.01 * float(np.median(parent)) + 1e-9
    differences = np.log(np.add(costs, shift) / np.add(parent[: len(costs)], shift))
    return bool(differences.mean() > sem(differences))
