"""Which instance gets the next solve, and where that solve is stopped."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import median

import numpy as np

from fastbranch._training.ledger import Entry
from fastbranch._training.objective import Objective
from fastbranch._training.search.beliefs import Beliefs
from fastbranch._training.space.factors import Choice

_CAP_FACTOR = 2.5  # times the centre's expected cost
_NEW_FACTOR = 20.0  # times its cost on a usual instance
_MOST_INSTANCES = 100  # at a time
_IN_VAIN = 6  # instances, or solves of the start, none of which finished


@dataclass(frozen=True)
class Allowance:
    """Seconds for one solve, from the seconds that the search has on all its cores."""

    core_seconds: float = math.inf
    time_limit: float = math.inf

    @property
    def quick(self) -> float:
        """An evolution can afford enough of these."""
        return self.core_seconds / 900

    @property
    def glance(self) -> float:
        """For an instance that is new, or that will not finish."""
        return min(max(self.core_seconds / 130, 0.3), self.time_limit)

    @property
    def ceiling(self) -> float:
        return min(max(self.core_seconds / 45, 0.3), self.time_limit)


class Schedule:
    def __init__(
        self, beliefs: Beliefs, centre: Choice, objective: Objective, allowance: Allowance
    ) -> None:
        self._objective = objective
        self._allowance = allowance if objective.is_timed else Allowance()
        self.solves: defaultdict[int, list[Entry]] = defaultdict(list)
        for entry in beliefs.entries:
            self.solves[entry.instance].append(entry)
        self._expected = beliefs.expected_costs(centre)
        if objective.cost is None:  # every solve may run to the time limit
            self._expected = {k: median(e.seconds for e in own) for k, own in self.solves.items()}
        self._usual = median(self._expected.values())
        self._ending = {entry.instance for entry in beliefs.entries if entry.is_finished}
        self._unending = self.solves.keys() - self._ending if objective.in_seconds else set()
        self._start = beliefs.space.start
        by_start = [entry.is_finished for entry in beliefs.entries if entry.choice == self._start]
        self._start_is_hopeless = len(by_start) >= _IN_VAIN and not any(by_start)
        self._costs = beliefs.costs
        self._weights: dict[int, float] = {}
        self._even_count = len(beliefs.entries) / len(self._expected)
        self._shift = beliefs.costs.shift if objective.cost else 0.0

    def draw(self, rng: np.random.Generator, entries: int, most: float, progress: float) -> int:
        """Few instances are in play at first, since a first solve only tells hardness.

        Where some never end, more come in: an easy one may be among them. Cheap instances show
        the large effects; costly ones get more say later.
        """
        count = 3 + min(entries, 60) // 6 + max(entries - 60, 0) // 12
        count = int(min(count + min(len(self._unending) // 2, _IN_VAIN), most))
        instances = range(max(count - _MOST_INSTANCES, 0), count)
        for k in instances - self._weights.keys():
            self._weights[k] = self._weight(k, 2 - progress)
        weights = np.array([self._weights[k] for k in instances])
        return instances[rng.choice(len(instances), p=weights / weights.sum())]

    def cap(self, instance: int) -> float:
        """In the metric's unit."""
        objective, allowance = self._objective, self._allowance
        if objective.cost is None:
            return math.inf
        if instance not in self._expected:
            return min(allowance.glance, _NEW_FACTOR * self._usual + objective.slack)
        bearable = self._costs.bearable.get(instance, math.inf)
        if self._is_failing(instance) and instance not in self._costs.lost:
            return 1.1 * bearable  # a suspicion is not enough for a veto
        expected = min(self._expected[instance], bearable / 4)
        # Reaching for an end that nobody has seen is a gamble, so it must seem near.
        if expected > (allowance.ceiling / 1.5 if instance in self._ending else allowance.glance):
            return allowance.glance
        return min(_CAP_FACTOR * expected + objective.slack, allowance.ceiling)

    def needs_start(self, instance: int) -> bool:
        """Whether it is hard for the centre, and nobody knows if it is hard for the start."""
        own = self.solves[instance]
        if len(own) < 2 or self._start_is_hopeless or any(e.choice == self._start for e in own):
            return False
        return self._expected[instance] > 3 * self._usual or instance not in self._ending

    def _is_failing(self, instance: int) -> bool:
        """Of late, though the start finishes it and the search can wait far longer."""
        latest = [entry.is_finished for entry in self.solves[instance] if entry.choice][-3:]
        can_tell = self._costs.bearable.get(instance, math.inf) < self._allowance.ceiling
        return can_tell and len(latest) > 1 and not any(latest)

    def _cost(self, instance: int) -> float:
        return min(self._expected.get(instance, self._usual), self.cap(instance))

    def _weight(self, instance: int, thrift: float) -> float:
        """An instance that costs more than is fair gets fewer solves."""
        own, cost = self.solves[instance], self._cost(instance)
        fair = max(self._allowance.core_seconds / 500, min(self._expected.values()))
        weight = math.pow(min(1.0, min(fair, 4 * self._usual) / cost), thrift)
        if not own:
            return 1.5 * weight
        if len(own) > 1 and all(entry.outcome == "failed" for entry in own):
            return 1e-6
        if self.needs_start(instance) or self._is_failing(instance):
            return 0.5
        weight *= cost / (cost + self._shift)  # choices differ little on a trivial instance
        weight /= 1 + len(own) / self._even_count  # no instance may speak for the family
        return weight * (2 if len(own) < 3 else 1) / (1 if instance in self._ending else 5)
