"""What each solve says about the log cost of its choice, also if it was stopped."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from fastbranch._training.ledger import Entry
from fastbranch._training.objective import Objective, best_objective

Array = NDArray[np.float64]

_STOPPED_PENALTY = 0.25  # costs have a longer tail than the model's normal one
_FAILED_PENALTY = 1.0
_COLLAPSE_FACTORS = (8, 2)  # times the default's cost on that instance, and on a usual one
_MOSTLY = 2 / 3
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
    bearable: dict[int, float]  # the most that a solve may cost, where SCIP's default finished
    lost: set[int]  # instances on which solves were stopped beyond that, time and again


def costs_of(entries: Sequence[Entry], objective: Objective, horizon: float) -> Costs:
    """`horizon` is the time limit at which the gap and the primal integral are taken."""
    groups: defaultdict[int, list[int]] = defaultdict(list)
    for row, entry in enumerate(entries):
        groups[entry.instance].append(row)
    stopped = np.array([entry.outcome == "stopped" for entry in entries]) & bool(objective.cost)
    failed = np.array([entry.outcome == "failed" for entry in entries])
    values, beyond = np.zeros((2, len(entries)))
    foretold = np.zeros(len(entries), dtype=bool)
    usual = {e.instance: objective.spent(e) for e in entries if e.is_finished and not e.choice}
    bearable = {
        k: max(np.multiply(_COLLAPSE_FACTORS, (cost, median(usual.values())))) + objective.slack
        for k, cost in usual.items()
    }
    for instance, rows in groups.items():
        own = [entries[row] for row in rows]
        values[rows] = objective.costs(own, horizon)
        is_unending = instance not in usual and np.mean(stopped[rows]) > _MOSTLY
        if is_unending and (left := _logs_left(own)):
            beyond[rows], foretold[rows] = np.add(left, _logs_behind(own)), stopped[rows]
        values[rows] = np.where(failed[rows], values[rows].max(), values[rows])
    shift = objective.shift(median(values[rows].min() for rows in groups.values()))
    logs = np.log(values + shift) + beyond + _STOPPED_PENALTY * stopped + _FAILED_PENALTY * failed
    is_late = stopped & (values > [bearable.get(entry.instance, math.inf) for entry in entries])
    lost = {instance for instance, rows in groups.items() if is_late[rows].sum() > 1}
    logs += _WORST * (stopped & [entry.instance in lost for entry in entries])
    censored = stopped & ~foretold
    for rows in groups.values():
        exact = logs[rows][~censored[rows]]
        worst = np.sort(exact)[len(exact) // 4] + _WORST if len(exact) else math.inf
        censored[rows] |= logs[rows] > worst
        logs[rows] = np.minimum(logs[rows], worst)
    return Costs(logs, censored, foretold & ~censored, shift, bearable, lost)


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
    stopped = [e for e in entries if pace and e.outcome == "stopped"]
    reached = [e.dual_bound / pace for e in stopped if e.dual_bound is not None] or [0.0]

    def lag(entry: Entry) -> float:
        return max(reached) - (
            min(reached) if entry.dual_bound is None else entry.dual_bound / pace
        )

    return [
        math.log1p(lag(e) / _LAG_TRUST) if pace and e.outcome == "stopped" else 0.0 for e in entries
    ]


def _paces(entries: Sequence[Entry]) -> list[float]:
    """How far each tree moved its bound, over the log of its size."""
    return [
        (e.dual_bound - e.root_bound) / math.log(e.nodes)
        for e in entries
        if e.nodes > 10 and e.dual_bound is not None and e.root_bound is not None
    ]
