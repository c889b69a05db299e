"""An evaluation's rows, arranged by strategy, instance and seed."""

import itertools
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from fastbranch._evaluation.plan import Plan
from fastbranch._evaluation.primal import primal_integrals
from fastbranch._evaluation.rows import Row
from fastbranch._evaluation.statistics import Sample
from fastbranch._solving.answers import disagreement
from fastbranch._solving.jobs import bounded_gap, failed, finished

# Each metric, and its smallest shift.
METRICS = {
    "time": 1e-3,
    "nodes": 1.0,
    "iterations": 1.0,
    "strong_iterations": 1.0,
    "gap": 1e-4,
    "primal": 1e-4,
}


class Measurements:
    """Holds only the instances on which every strategy has run with every seed.

    `solved` and `failed` are by instance, strategy and seed, and `disputed` by the first two.
    """

    def __init__(self, plan: Plan, rows: Iterable[Row]) -> None:
        self.plan = plan
        self.strategies = plan.strategies
        self.labels = [plan.label(strategy) for strategy in self.strategies]
        found = {(row.case, row.strategy): row for row in rows}
        shape = (len(plan.instances), len(self.strategies), plan.seeds)
        grid = np.full(shape, None, dtype=object)
        for instance, column, seed in np.ndindex(shape):
            grid[instance, column, seed] = found.get((instance * plan.seeds + seed, column))
        self._rows = grid[np.vectorize(bool, otypes=[bool])(grid).all(axis=(1, 2))]
        self.instances = len(self._rows)
        self.names: list[str] = [row.instance for row in self._rows[:, 0, 0]]
        first_rival = len(self.strategies) - len(plan.rivals)
        self.rivals = range(first_rival, len(self.strategies))  # their columns
        scips = self._rows[:, :first_rival]
        self.disagreements = [_disagreement(rows.flat, self.labels) for rows in scips]  # or None
        self.disputed = np.zeros(self._rows.shape[:2], dtype=bool)
        for instance in np.flatnonzero([bool(each) for each in self.disagreements]):
            self.disputed[instance, :first_rival] = _disputed(scips[instance], self.labels)
        # A rival has tolerances of its own, so its word never counts against a rule.
        self.differences = []
        for instance, column in itertools.product(range(self.instances), self.rivals):
            trusted = scips[instance][~self.disputed[instance, :first_rival]]
            if text := _disagreement([*trusted.flat, *self._rows[instance, column]], self.labels):
                self.disputed[instance, column] = True
                self.differences.append(text.replace("rules disagree", "answers differ", 1))
        self.failed = self._each(lambda row: failed(row.result)) > 0
        self.solved = (self._each(lambda row: finished(row.result)) > 0) & ~self.disputed[..., None]
        self._time_limit = plan.time_limit or _limit_in_settings(plan)
        recorded = all(row.incumbents is not None for row in self._rows.flat)
        self._values = {m: self._measure(m) for m in METRICS if recorded or m != "primal"}
        everyone = range(len(self.strategies))
        self.samples = {metric: self.compared(metric, everyone) for metric in self._values}

    def rows_of(self, column: int) -> list[Row]:
        return list(self._rows[:, column].flat)

    def compared(self, metric: str, columns: Sequence[int]) -> list[Sample]:
        """A solve that ended early must not pass for a cheap one: it costs as much as the worst.

        That is the worst among `columns`, so that a third rule cannot sway a comparison of two.
        """
        values = self._values[metric][:, columns]
        void = self.failed | self.disputed[..., None]
        cut_short = void if metric in ("gap", "primal") else ~self.solved
        values = np.where(cut_short[:, columns], values.max(axis=1, keepdims=True), values)
        return list(values.transpose(1, 0, 2))

    def lost(self, column: int, over: int = 0) -> NDArray[np.bool_]:
        """For each instance, whether `over` (0 is the baseline) solved it under more seeds."""
        counts = self.solved.sum(axis=2)
        return np.asarray(counts[:, column] < counts[:, over])

    def faulty(self, column: int, over: int = 0) -> NDArray[np.bool_]:
        """For each instance, whether the answer is disputed or it failed more often than `over`."""
        counts = self.failed.sum(axis=2)
        return np.asarray(self.disputed[:, column] | (counts[:, column] > counts[:, over]))

    def _each(self, measure: Callable[[Row], float]) -> Sample:
        return np.asarray(np.vectorize(measure, otypes=[float])(self._rows))

    def _measure(self, metric: str) -> Sample:
        if metric == "time":
            charges = np.array([self._cpu_limit(rows.flat) or 0.0 for rows in self._rows])
            seconds = self._each(lambda row: row.seconds)
            return np.asarray(np.maximum(seconds, self.failed * charges.reshape(-1, 1, 1)))
        if metric == "gap":
            return self._each(lambda row: bounded_gap(row.result))
        if metric == "primal":
            integrals = [
                primal_integrals(
                    list(rows.flat), list(bad.repeat(rows.shape[1])), self._cpu_limit(rows.flat)
                )
                for rows, bad in zip(self._rows, self.disputed, strict=True)
            ]
            return np.array(integrals, dtype=float).reshape(self._rows.shape)
        return self._each(lambda row: float(getattr(row, metric)))

    def _cpu_limit(self, rows_of_one_instance: Iterable[Row]) -> float | None:
        """The CPU seconds that the time limit was worth. On a busy machine they are far fewer."""
        rows = list(rows_of_one_instance)
        if timeouts := [row.seconds for row in rows if row.status == "timelimit"]:
            return min(timeouts)
        cpu, wall = sum(row.seconds for row in rows), sum(row.wall_seconds for row in rows)
        return self._time_limit and self._time_limit * (cpu / wall if cpu < wall else 1.0)


def _limit_in_settings(plan: Plan) -> float | None:
    limit = float(plan.baseline.settings.get("limits/time", 1e20))
    return limit if limit < 1e20 else None


def _disagreement(rows_of_one_instance: Iterable[Row], labels: Sequence[str]) -> str | None:
    return disagreement(
        {
            labels[row.strategy] + (f" (seed {row.seed})" if row.seed else ""): row.result
            for row in rows_of_one_instance
        }
    )


def _disputed(rows: NDArray[np.object_], labels: Sequence[str]) -> list[bool]:
    """By strategy: those that contradict the baseline or, where it cannot tell, each other."""
    disputed = [bool(k and _disagreement([*rows[0], *rows[k]], labels)) for k in range(len(rows))]
    others = [k for k in range(1, len(rows)) if not disputed[k]]
    for first, second in itertools.combinations(others, 2):
        if _disagreement([*rows[first], *rows[second]], labels):
            disputed[first] = disputed[second] = True
    return disputed
