"""Gives a run's rule its guard, and keeps it from the groups of models on which it did not gain."""

from collections import Counter, defaultdict
from statistics import median_high

import numpy as np

from fastbranch._base.native import core
from fastbranch._evaluation import statistics
from fastbranch._evaluation.measurements import METRICS, Measurements
from fastbranch._instances.generators import Purpose
from fastbranch._instances.instance import Instance
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import with_guard
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.groups import group_of, grouped, guard_for, shapes_of

WORTH_KEEPING = 1.03

_OF_EACH_GENERATOR = 10
_TESTED_FIRST = 2  # of each group


def note_work(state: Checkpoint) -> None:
    """At the end of the search. The best choice itself is seldom tried, but late ones are near it.

    An instance counts by its median, or the worst of all trials would set the guard's patience.
    """
    real = [entry for entry in state.ledger if entry.instance >= 0]
    works: defaultdict[int, list[float]] = defaultdict(list)
    for entry in real[len(real) // 2 :]:
        works[entry.instance].append(core.work_of(entry.iterations, entry.nodes))
    state.most_work = max(map(median_high, works.values()), default=0.0)


def add_guard(arena: Arena) -> None:
    """The paper's method has none, and SCIP's default needs none."""
    state, rule = arena.state, arena.state.best
    if state.config.optimizer == "one-plus-one":
        return
    state.groups = grouped(_trained_on(arena))
    if rule.branching == "weights" or rule.priorities or _settings.changes(rule.parameters()):
        state.best = with_guard(rule, guard_for(state.groups, state.most_work))


def is_mixed(state: Checkpoint) -> bool:
    return len(state.groups) > 1


def order_of_test(arena: Arena) -> list[int]:
    """Places among the first test cases, so that even a short test meets every group."""
    count = arena.splits.test_instances
    if not count or not is_mixed(arena.state):
        return []
    met: Counter[int | None] = Counter()
    turns = [_TESTED_FIRST] * count
    instances = [arena.splits.case(Purpose.TEST, k).instance for k in range(count)]
    for place, shape in enumerate(shapes_of(instances)):
        group = group_of(shape, arena.state.groups)
        turns[place] = min(met[group], _TESTED_FIRST)
        met[group] += 1
    return sorted(range(count), key=turns.__getitem__)


def note_tested(state: Checkpoint, instance: Instance) -> None:
    if is_mixed(state):
        state.test_groups.append(group_of(shapes_of([instance])[0], state.groups))


def leave_out_losers(state: Checkpoint, measured: Measurements | None) -> None:
    """Also the groups that the test did not meet. If none is left, the verdict drops the rule."""
    for number, group in enumerate(state.groups):
        own = np.flatnonzero([each == number for each in state.test_groups])
        if measured and len(own := own[own < measured.instances]):
            metric = state.config.metric
            if metric == "time" and not measured.solved[own, :2].any():
                metric = "gap"
            theirs, ours = (sample[own] for sample in measured.compared(metric, [0, 1]))
            shift = statistics.suitable_shift(theirs, METRICS[metric])
            group.gain = statistics.geometric_ratio(theirs, ours, shift)[0]
            lost = measured.faulty(1) | (measured.lost(1) & (metric != "primal"))
            group.lost = int(lost[own].sum())
        group.left_out = group.gain is None or group.gain < WORTH_KEEPING or group.lost > 0
    if state.best.guard and not gains_nowhere(state):
        state.best = with_guard(state.best, guard_for(state.groups, state.most_work))


def gains_nowhere(state: Checkpoint) -> bool:
    return is_mixed(state) and all(group.left_out for group in state.groups)


def as_handed_out(state: Checkpoint, measured: Measurements) -> Measurements:
    """Without the groups that were left out: their solves are no longer the rule's."""
    gone = {k for k, group in enumerate(state.groups) if group.left_out}
    if not gone or gains_nowhere(state):
        return measured
    return measured.only([k for k in range(measured.instances) if state.test_groups[k] not in gone])


def _trained_on(arena: Arena) -> list[Instance]:
    splits = arena.splits
    if splits.searched_instances is not None:
        return [splits.searched(k, 0).instance for k in range(splits.searched_instances)]
    streams = len(splits.generators) + bool(splits.instances)
    drawn = [arena.searched(k).instance for k in range(_OF_EACH_GENERATOR * streams)]
    return list(dict.fromkeys(drawn + splits.instances))
