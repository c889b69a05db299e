"""What each solve says about the log cost of its choice, also if it was stopped."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from fastbranch._training.objective import Objective, best_objective
from fastbranch._training.settings.ledger import Entry

Array = NDArray[np.float64]

_STOPPED_PENALTY = 0.25  # costs have a longer tail than the model's normal one
_FAILED_PENALTY = 1.0
_COLLAPSE_PENALTY = 0.7
_MOSTLY_STOPPED = 1 / 3
_PRIMAL_WEIGHT = 0.5  # a late solution holds a solve up less than a weak bound does
_FARTHEST = 1.5  # in log cost, that a typical stopped solve is taken to be from its end
_LAG_TRUST = 4.0  # how far a bound's pace is trusted to carry, in log nodes
_WORST = 2.0  # over an instance's good solves: beyond it, a collapse would drown all other effects


@dataclass(frozen=True)
class Costs:
    logs: Array  # of the shifted cost
    censored: NDArray[np.bool_]  # the log is only a lower bound
    foretold: NDArray[np.bool_]  # the log is extrapolated from the gap
    shift: float


def costs_of(
    entries: Sequence[Entry], objective: Objective, horizon: float, fragile: Collection[int] = ()
) -> Costs:
    """`horizon` is the time limit at which the gap and the primal integral are taken.

    A solve that was stopped on a `fragile` instance is presumed to have collapsed.
    """
    groups: defaultdict[int, list[int]] = defaultdict(list)
    for row, entry in enumerate(entries):
        groups[entry.instance].append(row)
    values = np.array([objective.spent(entry) for entry in entries])
    stopped = np.array([entry.outcome == "stopped" for entry in entries])
    failed = np.array([entry.outcome == "failed" for entry in entries])
    beyond, foretold = np.zeros(len(entries)), np.zeros(len(entries), dtype=bool)
    for rows in groups.values():
        own = [entries[row] for row in rows]
        if left_over := objective.at_horizon(own, horizon):
            values[rows], stopped[rows] = left_over, False
        elif np.mean(stopped[rows]) > 1 - _MOSTLY_STOPPED and (left := _logs_left(own)):
            beyond[rows], foretold[rows] = np.add(left, _logs_behind(own)), stopped[rows]
        values[rows] = np.where(failed[rows], values[rows].max(), values[rows])
    shift = objective.shift(median(values[rows].min() for rows in groups.values()))
    logs = np.log(values + shift) + beyond + _STOPPED_PENALTY * stopped + _FAILED_PENALTY * failed
    logs += _COLLAPSE_PENALTY * (stopped & [entry.instance in fragile for entry in entries])
    censored = stopped & ~foretold
    for rows in groups.values():
        exact = logs[rows][~censored[rows]]
        worst = np.sort(exact)[len(exact) // 4] + _WORST if len(exact) else math.inf
        censored[rows] |= logs[rows] > worst
        logs[rows] = np.minimum(logs[rows], worst)
    return Costs(logs, censored, foretold & ~censored, shift)


def _logs_left(entries: Sequence[Entry]) -> list[float] | None:
    """How much log cost each solve of one instance had still to go.

    A tree closes about the same part of the gap each time that it doubles. Dividing by that pace
    keeps a setting that is quick for a while, but leaves a wide gap, from looking good.
    """
    best = best_objective(entries)
    if best is None:
        return [_FARTHEST] * len(entries) if any(_paces(entries)) else None
    duals = [None if e.dual_bound is None else abs(best - e.dual_bound) for e in entries]
    primals = [None if e.objective is None else abs(best - e.objective) for e in entries]
    widest_dual = max((gap for gap in duals if gap is not None), default=0.0)
    widest_primal = max(gap for gap in primals if gap is not None) + widest_dual
    gaps = [
        0.0
        if entry.outcome != "stopped"
        else (2 * widest_dual if dual is None else dual)
        + _PRIMAL_WEIGHT * (widest_primal if primal is None else primal)
        for entry, dual, primal in zip(entries, duals, primals, strict=True)
    ]
    typical = median([gap for gap in gaps if gap > 0] or [0.0])
    if not typical:
        return None
    pace = median(map(abs, _paces(entries) or [0.0]))
    left = typical / max(pace, typical / _FARTHEST)
    return [max(left, 0.5) * math.log2(1 + gap / typical) for gap in gaps]


def _logs_behind(entries: Sequence[Entry]) -> list[float]:
    """What each stopped solve would need to reach the best one's bound, at the best pace.

    Where all solutions are poor, all gaps look alike, even that of a bound that is hopeless.
    """
    pace = max(_paces(entries), key=abs, default=0.0)
    reached = [
        e.dual_bound / pace
        if pace and e.outcome == "stopped" and e.dual_bound is not None
        else None
        for e in entries
    ]
    known = [each for each in reached if each is not None] or [0.0]
    lags = [max(known) - (min(known) if each is None else each) for each in reached]
    return [
        math.log1p(lag / _LAG_TRUST) * (entry.outcome == "stopped")
        for entry, lag in zip(entries, lags, strict=True)
    ]


def _paces(entries: Sequence[Entry]) -> list[float]:
    """How far each tree moved its bound, over the log of its size."""
    return [
        (e.dual_bound - e.root_bound) / math.log(e.nodes)
        for e in entries
        if e.nodes > 10 and e.dual_bound is not None and e.root_bound is not None
    ]
