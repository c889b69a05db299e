"""Which instance gets the next solve, and where that solve is stopped."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

import numpy as np

from fastbranch._training.settings.beliefs import COUNTS, Beliefs
from fastbranch._training.settings.factors import Choice
from fastbranch._training.settings.ledger import Entry

_CAP_FACTOR = 2.5  # times the centre's expected cost
_NEW_FACTOR = 20.0  # times its cost on a usual instance
_SLACK = {"time": 0.02, "nodes": 20.0, "iterations": 200.0}
_MOST_INSTANCES = 100  # at a time
_FRAGILE_FACTOR = 4.0


@dataclass(frozen=True)
class Allowance:
    """Seconds for one solve, from the seconds that the search has on all its cores."""

    core_seconds: float = math.inf
    time_limit: float = math.inf

    @property
    def fair(self) -> float:
        """An instance that costs more gets fewer solves."""
        return self.core_seconds / 500

    @property
    def glance(self) -> float:
        """For an instance that is new, or that will not finish."""
        return min(max(self.core_seconds / 130, 0.3), self.time_limit)

    @property
    def ceiling(self) -> float:
        return min(max(self.core_seconds / 45, 0.3), self.time_limit)


def instances_in_play(entries: int, available: int | None) -> range:
    """Few at first, since an instance's first solve only tells its hardness."""
    count = 3 + min(entries, 60) // 6 + max(entries - 60, 0) // 12
    if available is not None and available <= _MOST_INSTANCES:
        return range(min(count, available))
    return range(max(count - _MOST_INSTANCES, 0), count)


class Schedule:
    def __init__(self, beliefs: Beliefs, centre: Choice, metric: str, allowance: Allowance) -> None:
        self._metric = metric
        self._allowance = Allowance() if metric in COUNTS else allowance
        self._solves: defaultdict[int, list[Entry]] = defaultdict(list)
        for entry in beliefs.entries:
            self._solves[entry.instance].append(entry)
        self._expected = beliefs.expected_costs(centre)
        if metric not in _SLACK:  # every solve may run to the time limit
            self._expected = {k: median(e.seconds for e in own) for k, own in self._solves.items()}
        self._usual = median(self._expected.values())
        self._weights: dict[int, float] = {}
        self._even_count = len(beliefs.entries) / len(self._expected)
        self._shift = beliefs.shift if metric in _SLACK else 0.0

    def draw(
        self, rng: np.random.Generator, instances: range, fragile: Iterable[int], progress: float
    ) -> int:
        """Cheap instances show the large effects; costly ones get more say later."""
        fair = min(max(self._allowance.fair, min(self._expected.values())), 4 * self._usual)
        favoured = set(fragile)
        for k in set(instances) - self._weights.keys():
            self._weights[k] = self._weight(k, fair, 2 - progress) * (2 if k in favoured else 1)
        weights = np.array([self._weights[k] for k in instances])
        return instances[rng.choice(len(instances), p=weights / weights.sum())]

    def cap(self, instance: int) -> float:
        """In the metric's unit."""
        allowance = self._allowance
        if self._metric not in _SLACK:
            return math.inf
        expected = self._expected.get(instance)
        if expected is None:
            return min(allowance.glance, _NEW_FACTOR * self._usual + _SLACK[self._metric])
        expected = min(expected, self._default_cost(instance) or math.inf)
        # Reaching for an end that nobody has seen is a gamble, so it must seem near.
        is_known = any(map(_finished, self._solves[instance]))
        if expected > (allowance.ceiling / 1.5 if is_known else allowance.glance):
            return allowance.glance
        return min(_CAP_FACTOR * expected + _SLACK[self._metric], allowance.ceiling)

    def cap_of_default(self, instance: int) -> float:
        """It only has to show whether the centre is far behind."""
        cap = self.cap(instance)
        return min(cap, self._expected[instance] / 2) if math.isfinite(cap) else cap

    def needs_default(self, instance: int) -> bool:
        """Whether it is hard for the centre, and nobody knows if it is hard for SCIP's default."""
        own = self._solves[instance]
        if len(own) < 2 or any(not entry.choice for entry in own):
            return False
        return self._expected[instance] > 3 * self._usual or not any(map(_finished, own))

    def fragile(self) -> list[int]:
        """Instances that SCIP's default solves with ease, and that the centre fails on."""
        return [
            k
            for k, own in self._solves.items()
            if self._metric in _SLACK
            and (cost := self._default_cost(k))
            and len(own) > 3
            and not any(_finished(entry) for entry in own[-3:] if entry.choice)
            and self._expected[k] > _FRAGILE_FACTOR * cost
        ]

    def _default_cost(self, instance: int) -> float | None:
        own = self._solves[instance]
        costs = [e.spent(self._metric) for e in own if not e.choice and _finished(e)]
        return median(costs) + _SLACK[self._metric] if costs else None

    def _weight(self, instance: int, fair: float, thrift: float) -> float:
        own = self._solves[instance]
        if not own:
            return 1.5 * min(1.0, fair / self._usual) ** thrift
        if len(own) > 1 and all(entry.outcome == "failed" for entry in own):
            return 1e-6
        cost = min(self._expected[instance], self.cap(instance))
        weight = min(1.0, fair / cost) ** thrift * (2 if len(own) < 3 else 1)
        weight *= cost / (cost + self._shift)  # choices differ little on a trivial instance
        weight /= 1 + len(own) / self._even_count  # no instance may speak for the family
        return weight if any(map(_finished, own)) else weight / 2


def _finished(entry: Entry) -> bool:
    return entry.outcome == "finished"
