"""Paired comparisons. A sample has one row for each instance and one column for each seed."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Sample = NDArray[np.float64]
Interval = tuple[float, float]

CONFIDENCE = 0.95
_RESAMPLES = 2000
_TINY = 1e-12  # makes 0 / 0 a ratio of 1


def suitable_shift(baseline: Sample, least: float) -> float:
    """The power of ten nearest to a tenth of the baseline's median."""
    return float(10.0 ** round(math.log10(max(float(np.median(baseline)) / 10, least))))


def log_means(sample: Sample, shift: float) -> Sample:
    """One number for each instance, since its seeds are not independent evidence."""
    return np.asarray(np.log1p(sample / shift).mean(axis=1))


def shifted_geometric_mean(sample: Sample, shift: float) -> float:
    return shift * math.expm1(log_means(sample, shift).mean())


def geometric_ratio(top: Sample, bottom: Sample, shift: float) -> tuple[float, Interval | None]:
    """The ratio of the shifted geometric means, and its paired bootstrap interval."""
    return _ratio(log_means(top, shift), log_means(bottom, shift), np.expm1)


def arithmetic_ratio(top: Sample, bottom: Sample) -> tuple[float, Interval | None]:
    return _ratio(top.mean(axis=1), bottom.mean(axis=1), np.asarray)


def wilcoxon(first: Sample, second: Sample, shift: float) -> float:
    """The two-sided signed-rank p-value on log ratios. Pairs that tie carry no evidence."""
    differences = np.round(log_means(first, shift) - log_means(second, shift), 12)
    differences = differences[differences != 0]
    return float(stats.wilcoxon(differences).pvalue) if len(differences) > 1 else 1.0


def is_significantly_less(first: Sample, second: Sample) -> bool:
    """By the two-sided signed-rank test on plain differences, one number for each instance."""
    differences = np.round(first - second, 12)
    differences = differences[differences != 0]
    if len(differences) < 2:
        return False
    return bool(stats.wilcoxon(differences, alternative="less").pvalue < (1 - CONFIDENCE) / 2)


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return [min(float(p), 1.0) for p in adjusted]


def _ratio(
    top: Sample, bottom: Sample, from_mean: Callable[[Any], Any]
) -> tuple[float, Interval | None]:
    def statistic(top: Sample, bottom: Sample, axis: int = -1) -> Any:
        return (from_mean(top.mean(axis)) + _TINY) / (from_mean(bottom.mean(axis)) + _TINY)

    value, count = float(statistic(top, bottom)), len(top)
    if count < 2:
        return value, None
    # Plain percentiles are too narrow on few instances. Hesterberg's expansion corrects them.
    reach = math.sqrt(count / (count - 1)) * stats.t.ppf((1 + CONFIDENCE) / 2, count - 1)
    interval = stats.bootstrap(
        (top, bottom),
        statistic,
        paired=True,
        vectorized=True,
        method="percentile",
        confidence_level=min(float(1 - 2 * stats.norm.sf(reach)), 1 - 1e-9),
        n_resamples=_RESAMPLES,
        batch=max(1, 10**6 // count),
        rng=np.random.default_rng(0),
    ).confidence_interval
    return value, (float(interval.low), float(interval.high))
