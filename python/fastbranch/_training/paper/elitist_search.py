"""The paper's search: one child at a time against its parent, by the sum of eq. 20."""

import math

import numpy as np

from fastbranch._instances.generators import Purpose
from fastbranch._solving.jobs import Cap, Case, Job
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Point
from fastbranch._training.objective import UNFINISHED
from fastbranch._training.paper.one_plus_one import OnePlusOne
from fastbranch._training.weights.racing import is_clearly_worse
from fastbranch._training.weights.space import Vector, WeightSpace

_RACE_INTERVAL = 8  # cases between looks at the differences
_RACE_Z = 1.0
_PATIENCE = 8  # failures in a row before the sample is refreshed


class ElitistSearch:
    """With `racing`, children are also dropped on statistical evidence, and the sample changes."""

    def __init__(self, arena: Arena, space: WeightSpace) -> None:
        self._arena = arena
        self._space = space
        self._memory = arena.state.search
        self._sample: list[Case] = [
            arena.splits.case(Purpose.TRAINING, number) for number in self._memory.get("sample", [])
        ]
        self._optimizer = (
            OnePlusOne.restored(self._memory["optimizer"])
            if self._memory
            else OnePlusOne.at(np.zeros(space.dimension), arena.config.sigma)
        )

    def iterate(self, until: float) -> Point | None:
        stale = self._arena.config.racing and self._memory.get("failures", 0) >= _PATIENCE
        if (not self._sample or stale) and not self._new_sample(until):
            return None
        if self._arena.affordable(until) < len(self._sample):
            return None
        state, parent = self._arena.state, self._memory["parent_costs"]
        child = self._optimizer.ask(np.random.default_rng([state.config.seed, len(state.curve)]))
        costs = self._costs(child, until, parent)
        if costs is None:
            return None
        success = len(costs) == len(parent) and sum(costs) <= sum(parent)
        self._optimizer.tell(child, success)
        self._memory["optimizer"] = self._optimizer.state()
        self._memory["parent_costs"] = costs if success else parent
        self._memory["failures"] = 0 if success else self._memory["failures"] + 1
        return Point(
            solves=state.solves,
            fitness=np.mean([c for c in self._memory["parent_costs"] if c < UNFINISHED] or [0]),
            sigma=self._optimizer.sigma,
            position=self._optimizer.parent.tolist(),
        )

    @staticmethod
    def best(curve: list[Point]) -> list[float]:
        return curve[-1].position

    def _new_sample(self, until: float) -> bool:
        """Judges the parent on new cases, where its luck on the old ones counts for nothing."""
        affordable = self._arena.affordable(until)
        size = self._arena.config.instances or len(self._sample)
        size = size or int(min(max(affordable / 80, 4), 1000))
        if affordable < 2 * size:
            return False
        drawn = self._arena.draw(Purpose.TRAINING, size)
        self._sample = list(drawn.values())
        costs = self._costs(self._optimizer.parent, until, None)
        if costs is not None:
            self._memory.update(
                optimizer=self._optimizer.state(),
                sample=list(drawn),
                parent_costs=costs,
                failures=0,
            )
        return costs is not None

    def _costs(
        self, position: Vector, until: float, parent: list[float] | None
    ) -> list[float] | None:
        """Ends early once the child has lost. None if the time ran out first."""
        arena, objective = self._arena, self._arena.objective
        bar = math.inf if parent is None else sum(parent)
        # One solve that costs more than the parent's whole sum has decided the matter.
        cap = Cap(objective.cost, ceiling=bar) if objective.cost else None
        strategy = arena.strategy(self._space.rule(position))
        jobs = [Job(case, strategy, arena.time_limit, cap) for case in self._sample]
        costs: list[float] = []
        total = 0.0
        with arena.solving(jobs, until) as results:
            for case, result in zip(self._sample, results, strict=False):
                costs.append(objective.summand(result, arena.time_limit or 1.0))
                total += costs[-1]
                if parent is None:
                    arena.note_lesson(case, [result])
                elif total > bar or self._loses_race(costs, parent):
                    return costs
        return costs if len(costs) == len(jobs) else None

    def _loses_race(self, costs: list[float], parent: list[float]) -> bool:
        if not self._arena.config.racing or len(costs) % _RACE_INTERVAL:
            return False
        shift = 0.01 * float(np.median(parent)) + 1e-9
        ratios = (np.array(costs) + shift) / (np.array(parent[: len(costs)]) + shift)
        return is_clearly_worse(np.log(ratios), _RACE_Z)
