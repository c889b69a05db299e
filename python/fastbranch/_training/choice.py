"""Which rule to hand out: a decision that needs no proof, and a pure function of a test's rows."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fastbranch._evaluation.rows import Row
from fastbranch._solving.answers import disagreement
from fastbranch._solving.jobs import failed, finished
from fastbranch._training.ledger import Entry
from fastbranch._training.objective import Objective

_MARGIN = 0.12  # in log cost on one case, and less on more, by which a safer rule must be beaten
_UNFINISHED = 10  # times the case's highest cost


def choose(rows: Sequence[Row], order: Sequence[int], objective: Objective, horizon: float) -> int:
    """One of the strategies in `order`, which has the safest first. Strategy 0 is the baseline.

    `horizon` is the solves' time limit.
    """
    by_case: defaultdict[int, list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.strategy):
        by_case[row.case].append(row)
    cases = list(by_case.values())
    # Nobody knows which answer was wrong, or which change to SCIP would repeat it.
    if any(disagreement({row.rule: row.result for row in case}) for case in cases):
        return 0
    sound = [case for case in cases if not failed(case[0].result)]
    chosen, *others = (k for k in order if not any(failed(case[k].result) for case in sound))
    # Where every solve was cut short, a narrow gap is no evidence that one would end sooner.
    telling = [c for c in cases if not objective.cost or any(finished(row.result) for row in c)]
    if not telling:
        return chosen
    costs = np.array([_costs(case, objective, horizon) for case in telling])
    logs = np.log(costs + objective.shift(float(np.median(costs.min(axis=1)))))
    scores = objective.summary(logs)
    for other in others:
        if scores[other] < scores[chosen] - _MARGIN / math.sqrt(len(telling)):
            chosen = other
    return chosen


def _costs(case: Sequence[Row], objective: Objective, horizon: float) -> list[float]:
    """A rival that was capped for being far behind is charged no more than it took."""
    entries = [
        Entry.of(row.result, 0, {}).model_copy(update={"incumbents": row.incumbents or []})
        for row in case
    ]
    costs = objective.costs(entries, horizon)
    return [
        cost
        if not objective.cost or finished(row.result) or row.status == "capped"
        else _UNFINISHED * max(costs)
        for cost, row in zip(costs, case, strict=True)
    ]
