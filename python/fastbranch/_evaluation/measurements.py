"""An evaluation's rows, arranged by strategy, instance and seed."""

from collections.abc import Callable, Iterable

import numpy as np

from fastbranch._base.errors import DisagreementError
from fastbranch._evaluation.plan import Plan
from fastbranch._evaluation.rows import Row
from fastbranch._evaluation.statistics import Sample
from fastbranch._solving.answers import disagreement
from fastbranch._solving.jobs import bounded_gap, failed, finished

# Each metric, and its smallest shift.
METRICS = {"time": 1e-3, "nodes": 1.0, "iterations": 1.0, "strong_iterations": 1.0, "gap": 1e-4}


class Measurements:
    """Holds only the instances on which every strategy has run with every seed."""

    def __init__(self, plan: Plan, rows: Iterable[Row]) -> None:
        self.plan = plan
        self.strategies = plan.strategies
        found = {(row.case, row.strategy): row for row in rows}
        shape = (len(plan.instances), len(self.strategies), plan.seeds)
        grid = np.full(shape, None, dtype=object)
        for instance, column, seed in np.ndindex(shape):
            grid[instance, column, seed] = found.get((instance * plan.seeds + seed, column))
        self._rows = grid[np.vectorize(bool, otypes=[bool])(grid).all(axis=(1, 2))]
        self.instances = len(self._rows)
        self.solved = self._each(lambda row: finished(row.result)) > 0
        self.samples = {metric: self._samples(metric) for metric in METRICS}

    def rows_of(self, column: int) -> list[Row]:
        return list(self._rows[:, column].flat)

    def require_agreement(self) -> None:
        for rows in self._rows:
            require_agreement(rows.flat)

    def _each(self, measure: Callable[[Row], float]) -> Sample:
        return np.asarray(np.vectorize(measure, otypes=[float])(self._rows))

    def _samples(self, metric: str) -> list[Sample]:
        values = self._each(lambda row: self._value(row, metric))
        # A solve that failed early must not pass for a fast one: it costs as much as the worst.
        worst = values.max(axis=(1, 2), keepdims=True)
        values = np.where(self._each(lambda row: failed(row.result)) > 0, worst, values)
        return list(values.transpose(1, 0, 2))

    def _value(self, row: Row, metric: str) -> float:
        if metric == "gap":
            return bounded_gap(row.result)
        if metric != "time":
            return float(getattr(row, metric))
        stopped = row.status == "timelimit" or failed(row.result)
        return self.plan.time_limit if stopped and self.plan.time_limit else row.seconds


def require_agreement(rows_of_one_instance: Iterable[Row]) -> None:
    results = {
        f"{row.rule} (seed {row.seed})" if row.seed else row.rule: row.result
        for row in rows_of_one_instance
    }
    if contradiction := disagreement(results):
        raise DisagreementError(contradiction)
