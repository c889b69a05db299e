"""From measurements to means, ratios, intervals and tests."""

from itertools import compress
from statistics import fmean

import numpy as np

from fastbranch._base.text import counted
from fastbranch._evaluation import statistics
from fastbranch._evaluation.measurements import METRICS, Measurements
from fastbranch._evaluation.outcome import (
    Comparison,
    Evaluation,
    Ratio,
    RivalComparison,
    Split,
    Summary,
)
from fastbranch._evaluation.plan import Plan
from fastbranch._evaluation.rows import Row
from fastbranch._evaluation.statistics import Sample
from fastbranch._evaluation.verdict import headline, reasons, setbacks, without_optimum
from fastbranch._rules import settings as _settings
from fastbranch._solving.jobs import bounded_gap, failed, finished, solved_at_root
from fastbranch._solving.strategy import settings_note


def analyse(measured: Measurements) -> Evaluation:
    """Needs at least one whole instance. One with differing answers counts against the rule."""
    analysis = _Analysis(measured)
    rules = range(1, 1 + len(measured.plan.rules))
    return Evaluation(
        format=2 if measured.rivals else 1,
        instances=measured.instances,
        seeds=measured.plan.seeds,
        metric=measured.plan.metric,
        shifts=analysis.shifts,
        baseline=analysis.summary(0),
        rules=[analysis.comparison(column) for column in rules],
        settings_alone=[analysis.summary(c) for c in range(rules.stop, measured.rivals.start)],
        rivals=[analysis.rival(column) for column in measured.rivals],
        warnings=training_overlaps(measured.plan) + _caveats(measured),
    )


def training_overlaps(plan: Plan) -> list[str]:
    return [
        f"{len(names)} of the {counted(len(plan.instances), 'test instance')} were used "
        f"in training {strategy.name}, such as {names[0]}; that flatters it"
        for strategy in (plan.baseline, *plan.rules)
        if (names := plan.known_to(strategy))
    ]


def _caveats(measured: Measurements) -> list[str]:
    caveats = []
    if measured.instances < len(measured.plan.instances):
        caveats.append(
            f"unfinished: only {measured.instances} of {len(measured.plan.instances)} instances"
        )
    if all(solved_at_root(row.result) for row in measured.rows_of(0)):
        caveats.append(
            f"{measured.labels[0]} solves every instance at the root: branching has nothing to gain"
        )
    caveats += without_optimum(measured)
    caveats += filter(None, map(settings_note, (measured.plan.baseline, *measured.plan.rules)))
    caveats += filter(None, measured.disagreements)
    caveats += measured.differences
    for column in range(len(measured.strategies)):
        caveats += [each.removesuffix(".") for each in setbacks(measured, column, most=None)]
        caveats += reasons(measured, column)
    return caveats


def _root_and_tree(rows: list[Row]) -> tuple[float, float] | None:
    roots = [row.root_seconds for row in rows if row.root_seconds is not None]
    if len(roots) < len(rows):
        return None
    return fmean(roots), max(fmean(row.seconds for row in rows) - fmean(roots), 0.0)


class _Analysis:
    def __init__(self, measured: Measurements) -> None:
        self._measured = measured
        self._samples = measured.samples
        self._rules = range(1, 1 + len(measured.plan.rules))
        self._contenders = [0, *self._rules, *measured.rivals]
        self.shifts = {
            metric: statistics.suitable_shift(samples[0], METRICS[metric])
            for metric, samples in self._samples.items()
        }

    def summary(self, column: int) -> Summary:
        strategy, rows = self._measured.strategies[column], self._measured.rows_of(column)
        unsolved = [row for row in rows if not finished(row.result)]
        lp_gaps = [
            100 * abs(row.lp_bound - row.objective) / abs(row.lp_bound)
            for row in unsolved
            if row.lp_bound and row.objective is not None
        ]
        samples = {metric: self._samples[metric][column] for metric in self._samples}
        without_limits = {k: v for k, v in strategy.settings.items() if not k.startswith("limits/")}
        timeouts = sum(row.status == "timelimit" for row in rows)
        errors = sum(failed(row.result) for row in rows)
        return Summary(
            name=strategy.name,
            label=self._measured.labels[column],
            settings=_settings.describe(without_limits),
            solves=len(rows),
            solved=self._measured.solved[:, column].sum(),
            timeouts=timeouts,
            errors=errors,
            other_limits=len(unsolved) - timeouts - errors,
            disputed=self._measured.disputed[:, column].sum(),
            wins=self._wins(column),
            solved_share=self._measured.solved[:, column].mean(),
            p90_seconds=np.percentile(samples["time"], 90, method="inverted_cdf"),
            slowest_seconds=samples["time"].max(),
            means={metric: sample.mean() for metric, sample in samples.items()},
            geometric_means={
                metric: statistics.shifted_geometric_mean(sample, self.shifts[metric])
                for metric, sample in samples.items()
            },
            unsolved_gap=np.mean([bounded_gap(row.result) for row in unsolved])
            if unsolved
            else None,
            unsolved_lp_percent=np.mean(lp_gaps) if lp_gaps else None,
            root_and_tree=_root_and_tree(rows),
        )

    def comparison(self, column: int) -> Comparison:
        rule = self._against(0, column, self._split(column))
        verdict = " ".join([rule.verdict, *setbacks(self._measured, column)])
        return rule.model_copy(update={"verdict": verdict})

    def rival(self, column: int) -> RivalComparison:
        rules = [self._against(column, rule) for rule in self._rules]
        verdict = " ".join([*(rule.verdict for rule in rules), *setbacks(self._measured, column)])
        return RivalComparison(
            **dict(self._against(0, column)) | {"verdict": verdict},
            rule_speedups={rule.name: rule.speedup for rule in rules},
            rule_speedup_cis={rule.name: rule.speedup_ci for rule in rules},
        )

    def _against(self, over: int, column: int, split: Split | None = None) -> Comparison:
        """Its verdict is only the headline."""
        measured = self._measured
        ratios = {metric: self._ratio(metric, column, over) for metric in self._samples}
        p_values = {metric: self._p_value(metric, column, over) for metric in self._samples}
        speedup, interval = self._speedup(over, column)
        rule = Comparison(
            **dict(self.summary(column)),
            speedup=speedup,
            speedup_ci=interval,
            nodes_ratio=ratios["nodes"].geometric,
            iterations_ratio=ratios["iterations"].geometric,
            ratios=ratios,
            p_values=p_values,
            split=split,
            lost=list(compress(measured.names, measured.lost(column, over))),
            faulty=list(compress(measured.names, measured.faulty(column, over))),
            trained_on=measured.plan.known_to(measured.strategies[column]),
            verdict="",
        )
        sample = counted(measured.instances, "instance")
        if gap := measured.plan.baseline.settings.get("limits/gap"):
            sample += f", to a gap of {100 * float(gap):g}%"
        first = headline(rule, rule.label, measured.labels[over], sample, measured.plan.metric)
        return rule.model_copy(update={"verdict": first})

    def _pair(self, metric: str, top: int, bottom: int) -> tuple[Sample, Sample]:
        first, second = self._measured.compared(metric, [top, bottom])
        return first, second

    def _p_value(self, metric: str, column: int, over: int) -> float:
        """With Bonferroni's correction for the number of rules."""
        alone = statistics.wilcoxon(*self._pair(metric, column, over), self.shifts[metric])
        return min(alone * len(self._rules), 1.0)

    def _wins(self, column: int) -> int:
        """Instances that it solved with every seed, and faster than any other contender."""
        if column not in self._contenders:
            return 0
        solved = self._measured.solved[:, self._contenders].all(axis=2).T
        times = [
            statistics.log_means(self._samples["time"][each], self.shifts["time"])
            for each in self._contenders
        ]
        ranked, own = np.where(solved, times, np.inf), self._contenders.index(column)
        return int((ranked[own] < np.delete(ranked, own, axis=0).min(axis=0)).sum())

    def _ratio(self, metric: str, column: int, over: int) -> Ratio:
        pair = self._pair(metric, column, over)
        geometric, geometric_ci = statistics.geometric_ratio(*pair, self.shifts[metric])
        arithmetic, arithmetic_ci = statistics.arithmetic_ratio(*pair)
        return Ratio(
            geometric=geometric,
            geometric_ci=geometric_ci,
            arithmetic=arithmetic,
            arithmetic_ci=arithmetic_ci,
        )

    def _speedup(self, over: int, column: int) -> tuple[float, statistics.Interval | None]:
        return statistics.geometric_ratio(*self._pair("time", over, column), self.shifts["time"])

    def _split(self, column: int) -> Split | None:
        strategies = self._measured.strategies
        alone = self._measured.plan.settings_alone(strategies[column])
        if alone is None:
            return None
        middle = [strategy.name for strategy in strategies].index(alone.name)
        settings, branching = self._speedup(0, middle), self._speedup(middle, column)
        return Split(
            settings_speedup=settings[0],
            settings_speedup_ci=settings[1],
            branching_speedup=branching[0],
            branching_speedup_ci=branching[1],
        )
