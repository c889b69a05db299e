"""Solves with some strong branching on the side, for weights to be fitted to."""

import math
import time
from collections.abc import Sequence

from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule, StrongBranching
from fastbranch._rules.settings import Settings
from fastbranch._solving.jobs import Job
from fastbranch._training import switches
from fastbranch._training.arena import Arena
from fastbranch._training.weights.imitation import Lessons

_MOST_CASES = 40
_ENOUGH_NODES = 400
_NO_SAY = 1e-6  # a weight that only makes the plugin compute its feature
_LONGEST_SOLVE = 0.45  # of the time: a solve that the deadline stops gives no samples


def sampling_rule(features: Sequence[str], settings: Settings) -> Rule:
    """Branches by pseudocosts alone, so that they are as a cheap rule will find them."""
    return Rule(
        weights=dict.fromkeys(features, _NO_SAY) | {"rel_score": 1.0},
        strong_branching=StrongBranching(candidates=0),
        settings=settings,
    )


def sample_lessons(arena: Arena, until: float) -> Lessons:
    config, budget = arena.config, arena.budget
    strategy = arena.strategy(sampling_rule(config.features, switches.sampling_settings(config)))
    seconds = max(budget.deadline(until) - time.monotonic(), 0.01)
    limit = min(arena.time_limit or math.inf, _LONGEST_SOLVE * seconds)
    count = int(min(_MOST_CASES, budget.affordable(until, seconds_each=0)))
    jobs = [
        Job(case, strategy, None if math.isinf(limit) else limit, keep_samples=True)
        for case in arena.draw(Purpose.TRAINING, count).values()
    ]
    tables, nodes = [], 0
    with arena.solving(jobs, until) as results:
        for result in results:
            tables.append(result._samples)
            nodes += len(set(result._samples.get("node", ())))
            if nodes >= _ENOUGH_NODES:
                break
    return Lessons.of(tables, config.features)
