"""The paper's claims, each put to a test that picks no rule by its results."""

import itertools
from dataclasses import dataclass

import numpy as np

from fastbranch._base.text import counted
from fastbranch._evaluation import intervals, statistics
from fastbranch._evaluation.statistics import CONFIDENCE, Interval
from fastbranch._report.tables import Table, with_interval
from fastbranch._rules.rule import normalised_weights
from fastbranch._study.results import FIRST_RULE, HIB, Results
from fastbranch._study.tables import TIMED_SETS

_HARDLY = 0.02  # the paper's best gain in nodes
_LEAST_INSTANCES = 6  # as for any other verdict


@dataclass(frozen=True)
class Finding:
    claim: str
    figure: str
    sample: str
    value: float
    interval: Interval | None
    holds_below: float = 1.0
    reverse: bool = False  # holds above instead

    @property
    def verdict(self) -> str:
        if self.interval is None or self.interval[0] <= self.holds_below <= self.interval[1]:
            return "undecided"
        return "holds" if (self.interval[1] < self.holds_below) != self.reverse else "does not hold"


def findings_table(results: Results) -> Table:
    found = [
        _against_hib(results, "Iterations improve", "iterations", "set1"),
        _against_hib(results, "Nodes hardly improve", "nodes", "set1"),
        _ncon(results),
        *(
            _more_instances(results, sizes, timed=timed)
            for sizes in itertools.pairwise(sorted(results.design.sizes))
            for timed in (False, True)
        ),
        _against_hib(results, "Gains carry over to set 4", "iterations", "set4"),
        _against_hib(results, "Gains carry over to set 5", "iterations", "set5"),
    ]
    return Table(
        f"The paper's findings ({CONFIDENCE:.0%} intervals)",
        ["finding", "verdict", "figure", "value", "sample"],
        [
            [f.claim, f.verdict, f.figure, with_interval(f.value, f.interval), f.sample]
            for f in found
            if f
        ],
    )


def _against_hib(results: Results, claim: str, metric: str, name: str) -> Finding | None:
    """Of all rules trained for this metric."""
    rows = [FIRST_RULE + k for k, run in enumerate(results.runs) if run.metric == metric]
    if not rows:
        return None
    # Not set 5's easy half, which would be the instances on which HIB was lucky.
    part = (results.set5 if name == "set5" else results.parts[name]).solved_by_all()
    grid = part.values[metric]
    value, interval = (
        statistics.arithmetic_ratio(grid[rows].T, grid[[HIB]].T)
        if part.instances
        else (np.nan, None)
    )
    interval = interval if part.instances >= _LEAST_INSTANCES else None
    sample = f"{counted(len(rows), 'rule')}, {counted(part.instances, 'solved instance')}"
    bar = (1 - _HARDLY, True) if metric == "nodes" else (1.0, False)
    return Finding(claim, f"mean {metric} over HIB's, {name}", sample, value, interval, *bar)


def _ncon(results: Results) -> Finding | None:
    rules = [each.rule for each in results.plan.rules if each.rule]
    weights = [normalised_weights(rule)["ncon"] for rule in rules if "ncon" in rule.weights]
    if not weights:
        return None
    sample = f"{counted(len(weights), 'rule')}, {sum(w < 0 for w in weights)} negative"
    return Finding(
        "ncon is negative", "mean weight, by eq. 21", sample, *intervals.mean(weights), 0.0
    )


def _more_instances(results: Results, sizes: tuple[int, int], *, timed: bool) -> Finding:
    """Pairs of rules that differ in their training size: by time as in Figure 3, or by fitness."""

    def score(row: int, metric: str) -> float:
        if timed:
            return float(results.mean_over_sets(TIMED_SETS, "time")[row])
        return float(results.parts["set1"].means(metric)[row])

    runs = list(enumerate(results.runs, start=FIRST_RULE))
    fewer, more = (
        np.log([score(row, run.metric) for row, run in runs if run.size == size]) for size in sizes
    )
    value, interval = intervals.mean(list(more - fewer))
    return Finding(
        f"More training instances help {'time' if timed else 'fitness'}",
        f"{sizes[1]:,} over {sizes[0]:,}, {'sets 1, 2, 4' if timed else 'set1'}",
        f"{counted(len(more), 'pair')} of rules",
        float(np.exp(value)),
        interval and (float(np.exp(interval[0])), float(np.exp(interval[1]))),
    )
