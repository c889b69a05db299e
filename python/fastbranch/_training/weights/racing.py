"""Picks the best of some rules, dropping each as soon as it is clearly behind."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, stdtrit

from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Race
from fastbranch._training.policy import MOST_TERMS

_Z = 2.3
_Z_TO_REPLACE = 1.0
_LARGEST_ROUND = 24  # cases


def new_race(rules: list[Rule]) -> Race:
    return Race(rules=rules, alive=list(range(len(rules))), costs=[[] for _ in rules])


def run_round(race: Race, arena: Arena, purpose: Purpose, until: float, length: range) -> bool:
    """Returns whether the race goes on. No rule drops out before `length.start` cases."""
    done = len(race.costs[race.alive[0]])
    affordable = arena.affordable(until) / len(race.alive)
    # Rounds grow, so that hopeless rules leave early and cheaply.
    wanted = max(min(affordable / 3, done, _LARGEST_ROUND), arena.least_batch)
    count = int(min(wanted, max(affordable, 1), length.stop - done))
    if len(race.alive) < 2 or count < 1 or affordable < (1 if done else 0.3):
        return False
    cases = list(arena.draw(purpose, count).values())
    costs = arena.compare([race.rules[k] for k in race.alive], cases, until)
    if not len(costs):
        return False
    for k, column in zip(race.alive, costs.T, strict=True):
        race.costs[k] += column.tolist()
    if done + len(costs) >= length.start:
        leading = np.array(race.costs[leader(race)])
        race.alive = [k for k in race.alive if not is_clearly_worse(race.costs[k] - leading, _Z)]
    return True


def leader(race: Race, tolerance: float = 0.0) -> int:
    """The first rule whose mean log cost is within the tolerance of the lowest."""
    means = {k: float(np.mean(race.costs[k] or [0.0])) for k in race.alive}
    return next(k for k, mean in means.items() if mean <= min(means.values()) + tolerance)


def successor(race: Race, tolerance: float) -> int:
    """The leader if it is clearly ahead of the first rule: of many rules, one is always lucky.

    A long rule must be as clearly ahead of the best short one.
    """
    best = leader(race, tolerance)
    if short := [k for k in race.alive if len(race.rules[k].weights) <= MOST_TERMS]:
        rival = leader(race.model_copy(update={"alive": short}), tolerance)
        best = best if best in short or _is_ahead(race, best, rival) else rival
    return best if 0 not in race.alive or _is_ahead(race, best, 0) else 0


def _is_ahead(race: Race, one: int, other: int) -> bool:
    behind = np.subtract(race.costs[other], race.costs[one])
    return len(behind) > 1 and is_clearly_worse(behind, _Z_TO_REPLACE)


def is_clearly_worse(differences: NDArray[np.float64], z: float) -> bool:
    """Whether paired log differences are positive by a t-test as strict as `z` standard errors.

    A few differences say little about their spread, so a typical one is mixed in.
    """
    count, typical_spread, weight = len(differences), 0.4, 2
    squares = float(((differences - differences.mean()) ** 2).sum())
    freedom = count - 1 + weight
    spread = math.sqrt((squares + weight * typical_spread**2) / freedom)
    return bool(differences.mean() > stdtrit(freedom, ndtr(z)) * spread / math.sqrt(count))
