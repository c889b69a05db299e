"""The report's plots, as SVG. The page's captions and legends spell out who is who."""

import base64
import io
import re
from collections.abc import Sequence

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from fastbranch._evaluation.measurements import Measurements
from fastbranch._rules.rule import Rule, normalised_weights
from fastbranch._training.checkpoint import Point
from fastbranch._training.memory import Milestone

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
_COLOURS = ("#666666", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_LEAST_SECONDS = 1e-4
_LONGEST_NAME = 24


def colour(column: int) -> str:
    return _COLOURS[column % len(_COLOURS)]


def best_so_far(milestones: Sequence[Milestone]) -> str:
    axes = _axes("seconds of training", "gain")
    seconds, gains = zip(*((each.seconds, each.speedup) for each in milestones), strict=True)
    axes.step([0, *seconds], [1, *gains], where="post", color=colour(1))
    axes.set_ylim(bottom=0)
    return _as_image(axes)


def learning_curve(curve: Sequence[Point], label: str) -> str:
    axes = _axes("solves", label)
    axes.plot([p.solves for p in curve], [p.fitness for p in curve], ".-", color=colour(1), ms=3)
    return _as_image(axes)


def step_size(curve: Sequence[Point]) -> str:
    axes = _axes("solves", "σ")
    axes.plot([p.solves for p in curve], [p.sigma for p in curve], ".-", color=colour(1), ms=3)
    axes.set_ylim(bottom=0)
    return _as_image(axes)


def weights(rule: Rule) -> str:
    values = dict(reversed(normalised_weights(rule).items()))
    axes = _axes("weight", "", height=max(3.2, 0.8 + 0.19 * len(values)), left=0.32)
    colours = [colour(1 if weight > 0 else 2) for weight in values.values()]
    axes.barh(list(values), list(values.values()), color=colours, height=0.6)
    axes.axvline(0, color=colour(0), linewidth=0.8)
    return _as_image(axes)


def scatter(measured: Measurements, column: int, over: int) -> str:
    baseline, rule = _times(measured)[[over, column]]
    across, up = (f"{_short(measured.labels[k])}, seconds" for k in (over, column))
    axes = _axes(across, up)
    span = [min(baseline.min(), rule.min()) / 1.3, max(baseline.max(), rule.max()) * 1.3]
    axes.loglog(span, span, color=colour(0), linewidth=0.8)
    size = 6 if len(rule) <= 100 else 3
    axes.loglog(baseline, rule, "o", color=colour(column), alpha=0.7, ms=size, markeredgewidth=0)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if span[1] < 100 * span[0] else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    return _as_image(axes)


def performance_profile(measured: Measurements) -> str:
    times = np.where(measured.solved.all(axis=2).T, _times(measured), np.inf)
    fastest = times.min(axis=0)
    factors = np.sort(times / np.where(np.isfinite(fastest), fastest, 1.0), axis=1)
    widest = 1.1 * factors[np.isfinite(factors)].max(initial=2.0)
    axes = _axes("within this factor of the fastest", "share of instances")
    for column, row in enumerate(factors):
        steps = np.array([1.0, *row[np.isfinite(row)], widest])
        shares = np.searchsorted(row, steps, side="right") / len(row)
        axes.step(steps, shares, where="post", color=colour(column))
    axes.set_xscale("log", base=2)
    axes.set(xlim=(1, widest), ylim=(0, 1.03))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    return _as_image(axes)


def _short(name: str) -> str:
    """What fits an axis, in letters that the font has. A dollar would start a formula."""
    plain = re.sub(r"[^ -~]|\$", "?", name)
    return plain if len(plain) <= _LONGEST_NAME else f"...{plain[-_LONGEST_NAME:]}"


def _times(measured: Measurements) -> np.typing.NDArray[np.float64]:
    """By strategy and instance."""
    logs = np.log(np.maximum(measured.samples["time"], _LEAST_SECONDS))
    return np.asarray(np.exp(logs.mean(axis=2)))


def _axes(x_label: str, y_label: str, height: float = 3.2, left: float = 0.17) -> Axes:
    bottom = 0.55 / height
    axes = Figure(figsize=(4.6, height)).add_axes((left, bottom, 0.96 - left, 0.97 - bottom))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def as_svg(figure: Figure) -> bytes:
    file = io.BytesIO()
    with rc_context({"svg.hashsalt": "fastbranch"}):  # the same run gives the same page
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return file.getvalue()


def embedded(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _as_image(axes: Axes) -> str:
    figure = axes.get_figure(root=True)
    assert figure is not None
    return embedded(as_svg(figure))
