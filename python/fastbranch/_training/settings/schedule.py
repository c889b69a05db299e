"""Which instance gets the next solve, and where that solve is stopped."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from fastbranch._training.objective import Objective
from fastbranch._training.settings.beliefs import Beliefs
from fastbranch._training.settings.factors import Choice
from fastbranch._training.settings.ledger import Entry

MOSTLY = 2 / 3  # of the instances: if so many never finish, the family counts as hard

_CAP_FACTOR = 2.5  # times the centre's expected cost
_NEW_FACTOR = 20.0  # times its cost on a usual instance
_MOST_INSTANCES = 100  # at a time
# Times the default's cost. No usual cap lies far beyond the first; the second needs a long solve.
_SUSPECT_FACTOR, _FRAGILE_FACTOR = 2.0, 8.0
_BEYOND = 1.1  # a solve may stop a little short of its cap
_IN_VAIN = 6  # instances, or solves under SCIP's default, none of which finished
_ENOUGH_ENDING = 2  # instances that some solve has finished
_UNENDING_SHARES = (0.25, 0.45)  # of the time, for the others: at the start and at the end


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
    def audition(self) -> float:
        """For a new stand-in, which is of no use unless it is cheap."""
        return 1.5 * self.fair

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
        self._solves: defaultdict[int, list[Entry]] = defaultdict(list)
        for entry in beliefs.entries:
            self._solves[entry.instance].append(entry)
        self._expected = beliefs.expected_costs(centre)
        if objective.cost is None:  # every solve may run to the time limit
            self._expected = {k: median(e.seconds for e in own) for k, own in self._solves.items()}
        self._usual = median(self._expected.values())
        self._ending = {k for k, own in self._solves.items() if any(map(_finished, own))}
        real = {k for k in self._solves if k >= 0}
        self.unending = real - self._ending if objective.in_seconds else set()
        self._most_are_unending = len(self.unending) > MOSTLY * len(real)
        by_default = [e for e in beliefs.entries if not e.choice and e.instance >= 0]
        self._default_is_hopeless = len(by_default) >= _IN_VAIN and not any(
            map(_finished, by_default)
        )
        self._proofs = self._caps_that_prove_a_collapse(beliefs.fragile)
        self._weights: dict[int, float] = {}
        self._even_count = len(beliefs.entries) / len(self._expected)
        self._shift = beliefs.shift if objective.cost else 0.0

    def instances_in_play(self, entries: int, available: int | None) -> range:
        """Few at first, since an instance's first solve only tells its hardness.

        Where some never end, more come in: an easy one may be among them. Where none ends, solves
        are too few to spread.
        """
        unending = len(self.unending)
        count = 3 + min(entries, 60) // 6 + max(entries - 60, 0) // 12 + min(unending // 2, 6)
        if unending >= _IN_VAIN and all(k < 0 for k in self._ending):
            count = min(count, _IN_VAIN + entries // 30)
        if available is not None and available <= _MOST_INSTANCES:
            return range(min(count, available))
        return range(max(count - _MOST_INSTANCES, 0), count)

    def draw(
        self,
        rng: np.random.Generator,
        instances: Sequence[int],
        fragile: Iterable[int],
        progress: float,
    ) -> int:
        """Cheap instances show the large effects; costly ones get more say later."""
        fair = min(max(self._allowance.fair, min(self._expected.values())), 4 * self._usual)
        favoured = {*fragile, *filter(self.needs_default, self.unending)}
        for k in set(instances) - self._weights.keys():
            self._weights[k] = self._weight(k, fair, 2 - progress) * (2 if k in favoured else 1)
        weights = np.array([self._weights[k] for k in instances])
        unending = np.array([self._will_not_end(k) and k not in favoured for k in instances])
        if unending.any() and len(self._ending) >= _ENOUGH_ENDING and not unending.all():
            # A gap says less than a finished solve, and costs more.
            times = weights * [self._cost(k) for k in instances]
            share = np.interp(progress, (0, 1), _UNENDING_SHARES)
            allowed = times[~unending].sum() * share / (1 - share)
            weights[unending] *= min(allowed / times[unending].sum(), 1.0)
        return instances[rng.choice(len(instances), p=weights / weights.sum())]

    def cap(self, instance: int) -> float:
        """In the metric's unit."""
        allowance = self._allowance
        if self._objective.cost is None:
            return math.inf
        if instance in self._proofs:
            return self._proofs[instance]
        expected = self._expected.get(instance)
        if expected is None:
            return min(allowance.glance, _NEW_FACTOR * self._usual + self._objective.slack)
        expected = min(expected, self._default_cost(instance) or math.inf)
        # Reaching for an end that nobody has seen is a gamble, so it must seem near.
        is_known = any(map(_finished, self._solves[instance]))
        if expected > (allowance.ceiling / 1.5 if is_known else allowance.glance):
            return allowance.glance
        return min(_CAP_FACTOR * expected + self._objective.slack, allowance.ceiling)

    def goal(self, instance: int) -> float | None:
        return self._objective.goal(self._solves[instance], self._allowance.time_limit)

    def cap_of_default(self, instance: int) -> float:
        """It only has to show whether the centre is far behind. Each "no" shortens the next."""
        cap = self.cap(instance)
        in_vain = sum(any(not entry.choice for entry in self._solves[k]) for k in self.unending)
        patience = max(0.8**in_vain, 0.3)
        return patience * min(cap, self._expected[instance] / 2) if math.isfinite(cap) else cap

    def needs_default(self, instance: int) -> bool:
        """Whether it is hard for the centre, and nobody knows if it is hard for SCIP's default."""
        own = self._solves[instance] if instance >= 0 else []
        if len(own) < 2 or self._default_is_hopeless or any(not entry.choice for entry in own):
            return False
        return self._expected[instance] > 3 * self._usual or not any(map(_finished, own))

    def fragile(self) -> list[int]:
        """Instances that SCIP's default solves with ease, and that the centre fails on."""
        return [k for k, cap in self._proofs.items() if _BEYOND * self._spent_in_vain(k) > cap]

    def _caps_that_prove_a_collapse(self, proven: Collection[int]) -> dict[int, float]:
        """A fragile instance can veto a large gain on all others, so a suspicion is not enough."""
        return {
            k: min(_FRAGILE_FACTOR * cost, self._allowance.ceiling)
            for k in self._solves
            if self._objective.cost
            and k not in proven
            and (cost := self._default_cost(k))
            and self._spent_in_vain(k) > _SUSPECT_FACTOR * cost
        }

    def _spent_in_vain(self, instance: int) -> float:
        """By the longest of the latest solves, if none of them finished."""
        own = self._solves[instance]
        latest = [entry for entry in own if entry.choice][-3:]
        if len(own) <= 3 or any(map(_finished, latest)):
            return 0.0
        return max((self._objective.spent(entry) for entry in latest), default=0.0)

    def _will_not_end(self, instance: int) -> bool:
        """A new instance is taken to be like most of the others."""
        is_new = instance >= 0 and not self._solves[instance]
        return instance in self.unending or (is_new and self._most_are_unending)

    def _default_cost(self, instance: int) -> float | None:
        own = self._solves[instance]
        costs = [self._objective.spent(e) for e in own if not e.choice and _finished(e)]
        return median(costs) + self._objective.slack if costs else None

    def _cost(self, instance: int) -> float:
        return min(self._expected.get(instance, self._usual), self.cap(instance))

    def _weight(self, instance: int, fair: float, thrift: float) -> float:
        own = self._solves[instance]
        if not own:
            return 1.5 * math.pow(min(1.0, fair / self._usual), thrift)
        if len(own) > 1 and all(entry.outcome == "failed" for entry in own):
            return 1e-6
        if self.needs_default(instance):
            return 0.5
        cost = self._cost(instance)
        weight = math.pow(min(1.0, fair / cost), thrift) * (2 if len(own) < 3 else 1)
        weight *= cost / (cost + self._shift)  # choices differ little on a trivial instance
        weight /= 1 + len(own) / self._even_count  # no instance may speak for the family
        return weight if any(map(_finished, own)) else weight / 2


def _finished(entry: Entry) -> bool:
    return entry.outcome == "finished"
