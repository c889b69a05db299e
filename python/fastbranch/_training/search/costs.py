"""What each solve says about the log cost of its choice, also if it was stopped."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from fastbranch._training.ledger import Entry
from fastbranch._training.objective import Objective
from fastbranch._training.space.factors import Choice

Array = NDArray[np.float64]

_STOPPED_PENALTY = 0.25  # costs have a longer tail than the model's normal one
_FAILED_PENALTY = 1.0
_COLLAPSE_FACTORS = (8, 2)  # times the start's cost on that instance, and on a usual one
_WORST = 2.0  # over an instance's good solves: beyond it, a collapse would drown all other effects


@dataclass(frozen=True)
class Costs:
    logs: Array  # of the shifted cost
    censored: NDArray[np.bool_]  # the log is only a lower bound
    shift: float
    bearable: dict[int, float]  # the most that a solve may cost, where the start finished
    lost: set[int]  # instances on which solves were stopped beyond that, time and again


def costs_of(
    entries: Sequence[Entry], objective: Objective, horizon: float, start: Choice
) -> Costs:
    """`horizon` is the time limit at which the gap and the primal integral are taken."""
    instances = np.array([entry.instance for entry in entries])
    groups = {int(k): np.flatnonzero(instances == k).tolist() for k in np.unique(instances)}
    stopped = np.array([entry.outcome == "stopped" for entry in entries]) & bool(objective.cost)
    failed = np.array([entry.outcome == "failed" for entry in entries])
    values, usual = np.zeros(len(entries)), dict[int, float]()
    for entry in (e for e in entries if e.is_finished and e.choice in ({}, start)):
        usual[entry.instance] = min(objective.spent(entry), usual.get(entry.instance, math.inf))
    bearable = {
        k: max(np.multiply(_COLLAPSE_FACTORS, (cost, median(usual.values())))) + objective.slack
        for k, cost in usual.items()
    }
    for rows in groups.values():
        values[rows] = objective.costs([entries[row] for row in rows], horizon)
        values[rows] = np.where(failed[rows], values[rows].max(), values[rows])
    shift = objective.shift(median(values[rows].min() for rows in groups.values()))
    logs = np.log(values + shift) + _STOPPED_PENALTY * stopped + _FAILED_PENALTY * failed
    is_late = stopped & (values > [bearable.get(entry.instance, math.inf) for entry in entries])
    lost = {instance for instance, rows in groups.items() if is_late[rows].sum() > 1}
    logs += _WORST * (stopped & np.isin(instances, [*lost]))
    censored = stopped.copy()
    for rows in groups.values():
        exact = logs[rows][~censored[rows]]
        worst = np.sort(exact)[len(exact) // 4] + _WORST if len(exact) else math.inf
        censored[rows] |= logs[rows] > worst
        logs[rows] = np.minimum(logs[rows], worst)
    return Costs(logs, censored, shift, bearable, lost)
