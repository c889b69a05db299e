"""The paper's Tables IV to VI."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from fastbranch._evaluation import statistics
from fastbranch._report.tables import Table, number
from fastbranch._study.design import SETS, SUBSETS
from fastbranch._study.results import EASY, FIRST_RULE, HIB, LP_GAP, RB, Part, Results

TIMED_SETS = ("set1", "set2", "set4")

_MARKS = "* beats both HIB and RB, ** significantly (Wilcoxon, p < 0.05, uncorrected)"
_RULE_COLUMNS = ["rule", "training instances", "fitness"]


def paper_tables(results: Results) -> list[Table]:
    return [_counts(results, "IV", "nodes"), _counts(results, "V", "iterations"), _set5(results)]


def marked_mean(part: Part, measure: str, row: int) -> str:
    """The paper's bold type is one star, and its overline two."""
    grid, means = part.values[measure], part.means(measure)
    if not part.instances:
        return "-"
    if row < FIRST_RULE or means[row] >= min(means[HIB], means[RB]):
        return number(means[row])
    significant = all(
        statistics.is_significantly_less(grid[row], grid[baseline]) for baseline in (HIB, RB)
    )
    return number(means[row]) + ("**" if significant else "*")


def _counts(results: Results, numeral: str, measure: str) -> Table:
    parts = {name: results.parts[name].solved_by_all() for name in (*SETS[:4], EASY)}
    leaders = _leaders([parts[name] for name in SETS[:4]], measure, 5)
    rows = [
        [
            *_described(results, row),
            *(marked_mean(part, measure, row) for part in parts.values()),
            marked_mean(parts[EASY], "time", row),
        ]
        for row in (HIB, RB, *leaders)
    ]
    return Table(
        f"Table {numeral}. Mean {measure} of the {len(leaders)} rules that rank best in them "
        f"over sets 1 to 4, on the instances that all solved. {_MARKS}",
        [*_RULE_COLUMNS, *parts, f"{EASY} (s)"],
        rows + _sample_sizes([results.parts[name] for name in (*parts, EASY)]),
    )


def _set5(results: Results) -> Table:
    measures = ["time"] * (SUBSETS // 2) + [LP_GAP] * (SUBSETS // 2)
    columns = list(zip(results.subsets, measures, strict=True))
    leaders = _leaders([results.parts[name] for name in TIMED_SETS], "time", 10)
    rows = [
        [*_described(results, row), *(marked_mean(*column, row) for column in columns)]
        for row in (HIB, RB, *leaders)
    ]
    names = [f"{k} ({'s' if m == 'time' else m})" for k, m in enumerate(measures, start=1)]
    return Table(
        f"Table VI. Set 5 in sixths by HIB's hardness, for the {len(leaders)} rules that rank best "
        f"in time over sets 1, 2 and 4. {_MARKS}",
        [*_RULE_COLUMNS, *names],
        rows + _sample_sizes(results.subsets),
    )


def _leaders(parts: Sequence[Part], measure: str, count: int) -> list[int]:
    ranks = [rankdata(np.nan_to_num(part.means(measure)[FIRST_RULE:])) for part in parts]
    order = np.argsort(np.mean(ranks, axis=0), kind="stable")
    return [FIRST_RULE + int(k) for k in order[:count]]


def _described(results: Results, row: int) -> list[str]:
    if row < FIRST_RULE:
        return ["HIB" if row == HIB else "RB", "-", "-"]
    run = results.runs[row - FIRST_RULE]
    repeat = f" ({run.repeat})" if results.design.repeats > 1 else ""
    return [run.features + repeat, f"{run.size:,}", run.metric]


def _sample_sizes(parts: Sequence[Part]) -> list[list[str]]:
    return [
        ["instances", "", "", *(f"{part.instances:,}" for part in parts)],
        ["solved by all", "", "", *(f"{part.solved.all(axis=0).sum():,}" for part in parts)],
    ]
