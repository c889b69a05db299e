"""Gives a run's rule its guard, and keeps it from the groups of models on which it did not gain."""

import math
from collections import Counter, defaultdict
from statistics import median_high

import numpy as np

from fastbranch._base.native import core
from fastbranch._evaluation import statistics
from fastbranch._evaluation.measurements import METRICS, Measurements
from fastbranch._instances.generators import Purpose
from fastbranch._instances.instance import Instance
from fastbranch._rules.rule import Rule, with_guard
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.groups import group_of, grouped, guard_for, shapes_of
from fastbranch._training.settings.adviser import FIRST_INSTANCES
from fastbranch._training.settings.kernel import KERNEL

_OF_EACH_GENERATOR = 10
_AT_THE_START = 20  # given instances
_LATE = 1000  # solves at most
_TESTED_FIRST = 2  # of each group


def note_work(state: Checkpoint) -> None:
    """The best choice itself is seldom tried, but late ones are near it.

    An instance counts by its median, or the worst of all trials would set the guard's patience.
    The kernel goes through far more nodes than SCIP, so only solves like the best's count.
    """
    real = [entry for entry in state.ledger if entry.instance >= 0]
    real = [e for e in real if (KERNEL in e.choice) == (state.best.kernel is not None)] or real
    works: defaultdict[int, list[float]] = defaultdict(list)
    for entry in real[len(real) // 2 :][-_LATE:]:
        works[entry.instance].append(core.work_of(entry.iterations, entry.nodes))
    state.most_work = max(map(median_high, works.values()), default=0.0)


def note_groups(arena: Arena, *, in_haste: bool = False) -> None:
    """In haste at the start, so that a run that is stopped has a guard too."""
    splits = arena.splits
    if splits.searched_instances is not None:
        count = min(splits.searched_instances, _AT_THE_START if in_haste else math.inf)
        instances = [splits.searched(k, 0).instance for k in range(int(count))]
    else:
        streams = len(splits.generators) + bool(splits.instances)
        count = (FIRST_INSTANCES if in_haste else _OF_EACH_GENERATOR) * streams
        drawn = [arena.searched(k).instance for k in range(count)]
        instances = list(dict.fromkeys(drawn + ([] if in_haste else splits.instances)))
    arena.state.groups = grouped(instances)


def guarded(state: Checkpoint) -> Rule:
    """The best rule so far. SCIP's default needs no guard."""
    if all(group.left_out for group in state.groups) or state.found_nothing:
        return state.best
    return with_guard(state.best, guard_for(state.groups, state.most_work))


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
    """Also the groups that the test did not meet. The verdict's figures still count them all."""
    objective = state.config._objective
    for number, group in enumerate(state.groups):
        own = np.flatnonzero([each == number for each in state.test_groups])
        if measured and len(own := own[own < measured.instances]):
            theirs, ours = (sample[own] for sample in measured.compared(objective.name, [0, 1]))
            shift = statistics.suitable_shift(theirs, METRICS[objective.name])
            group.gain = statistics.geometric_ratio(theirs, ours, shift)[0]
            lost = measured.faulty(1) | (measured.lost(1) & objective.needs_proof)
            group.lost = int(lost[own].sum())
    losers = [group for group in state.groups if (group.gain or 0.0) < 1 or group.lost]
    for group in losers if len(losers) < len(state.groups) else ():
        group.left_out = True
    state.best = guarded(state)
