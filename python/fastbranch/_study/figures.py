"""The paper's Figures 1 to 3."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fastbranch._report.plots import colour
from fastbranch._rules import features as _features
from fastbranch._rules.rule import normalised_weights
from fastbranch._study.results import EASY, FIRST_RULE, HARD, HIB, LP_GAP, Results
from fastbranch._study.tables import TIMED_SETS

_WIDTH = 10.0  # inches


def paper_figures(results: Results) -> dict[str, Figure]:
    """By caption."""
    return {
        "Figure 1. The evolved weights, scaled by eq. 21, by type of rule": _weights(results),
        "Figure 2. Each rule's mean by test set, and the geometric mean of those. "
        "The dashed line is HIB": _by_set(results),
        "Figure 3. Mean seconds by type of rule, fitness and training instances. "
        "The dashed line is HIB": _by_kind(results),
    }


def _weights(results: Results) -> Figure:
    kinds = results.design.features
    weights = [normalised_weights(each.rule) for each in results.plan.rules if each.rule]
    figure = Figure(figsize=(_WIDTH, 3.6), layout="constrained")
    widths = [len(_features.SETS[kind]) for kind in kinds]
    (row,) = figure.subplots(1, len(kinds), squeeze=False, sharey=True, width_ratios=widths)
    for axes, kind in zip(row, kinds, strict=True):
        own = [w for w, run in zip(weights, results.runs, strict=True) if run.features == kind]
        _boxes(axes, {name: [each[name] for each in own] for name in _features.SETS[kind]}, 0.0)
        axes.tick_params(axis="x", labelrotation=90)
        axes.set_title(kind)
    row[0].set_ylabel("weight")
    return figure


def _by_set(results: Results) -> Figure:
    figure = Figure(figsize=(_WIDTH, 6.0), layout="constrained")
    measures = ("nodes", "iterations", "time")
    grid = figure.subplots(len(measures), len(results.parts) + 1)
    for row, measure in zip(grid, measures, strict=True):
        gap_instead = [HARD] if measure == "time" else []
        panels = {name: part.means(measure) for name, part in results.parts.items()}
        panels |= {name: results.parts[name].means(LP_GAP) for name in gap_instead}
        panels["mean"] = results.mean_over_sets(
            [n for n in panels if n not in gap_instead], measure
        )
        for axes, (name, means) in zip(row, panels.items(), strict=True):
            label = f"{name}, {LP_GAP}" if name in gap_instead else name
            _boxes(axes, {label: means[FIRST_RULE:]}, means[HIB])
        row[0].set_ylabel("seconds" if measure == "time" else measure)
    return figure


def _by_kind(results: Results) -> Figure:
    design = results.design
    times = {
        "sets 1, 2, 4": results.mean_over_sets(TIMED_SETS, "time"),
        EASY: results.parts[EASY].means("time"),
    }
    lines = [(where, metric) for where in times for metric in design.metrics]
    figure = Figure(figsize=(_WIDTH, 0.4 + 1.7 * len(lines)), layout="constrained")
    grid = figure.subplots(len(lines), len(design.features), squeeze=False, sharey="row")
    for row, (where, metric) in zip(grid, lines, strict=True):
        for axes, kind in zip(row, design.features, strict=True):
            groups = {
                f"{size:,}": times[where][_rows(results, kind, metric, size)]
                for size in design.sizes
            }
            _boxes(axes, groups, times[where][HIB])
        row[0].set_ylabel(f"{where}\nby {metric}")
    for axes, kind in zip(grid[0], design.features, strict=True):
        axes.set_title(kind)
    return figure


def _rows(results: Results, *cell: object) -> Sequence[int]:
    runs = enumerate(results.runs, start=FIRST_RULE)
    return [row for row, run in runs if (run.features, run.metric, run.size) == cell]


def _boxes(axes: Axes, groups: Mapping[str, ArrayLike], reference: float) -> None:
    """Each rule is a dot too, since a box says little about a few."""
    values = [np.asarray(group) for group in groups.values()]
    grey = {"color": colour(0), "linewidth": 0.8}
    lines = dict.fromkeys(("boxprops", "whiskerprops", "capprops", "medianprops"), grey)
    axes.boxplot(values, widths=0.6, showfliers=False, **lines)  # type: ignore[arg-type]
    for position, group in enumerate(values, start=1):
        axes.plot(np.full(len(group), position), group, ".", color=colour(1), alpha=0.7, mew=0)
    axes.axhline(reference, color=colour(6), linestyle="--", linewidth=0.9)
    axes.set_xticks(range(1, len(values) + 1), list(groups))
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
