"""Paired comparisons. A sample has one row for each instance and one column for each seed."""

import math

import numpy as np
from scipy import stats

from fastbranch._evaluation import intervals
from fastbranch._evaluation.intervals import CONFIDENCE as CONFIDENCE
from fastbranch._evaluation.intervals import Interval as Interval
from fastbranch._evaluation.intervals import Sample as Sample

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
    """The ratio of the shifted geometric means, and its interval."""
    pair = np.array([log_means(top, shift), log_means(bottom, shift)])
    return _ratio(pair, _log_of_geometric_mean, len(top), skewness=1.5)


def arithmetic_ratio(top: Sample, bottom: Sample) -> tuple[float, Interval | None]:
    """A few costly instances can make up most of a mean. The interval rests on those alone."""
    pair = np.array([top.mean(axis=1), bottom.mean(axis=1)])
    # Kish's effective size of the sample, with each instance's cost as its weight.
    effective = min(costs.sum() ** 2 / (costs**2).sum() for costs in pair + _TINY)
    return _ratio(pair, _log_of_mean, round(effective), skewness=3.0)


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


def _log_of_geometric_mean(logs: Sample) -> tuple[Sample, Sample]:
    """With each instance's first-order effect on it."""
    mean = logs.mean(axis=-1, keepdims=True)
    value = np.expm1(mean) + _TINY
    return np.log(value[..., 0]), (logs - mean) * np.exp(mean) / value


def _log_of_mean(costs: Sample) -> tuple[Sample, Sample]:
    """With the effect of leaving each instance out, which for a costly one is far from linear."""
    count = costs.shape[-1]
    total = costs.sum(axis=-1, keepdims=True) + count * _TINY
    return np.log(total[..., 0]), -(count - 1) * np.log(np.maximum(1 - costs / total, _TINY))


def _ratio(
    pair: Sample, log_of_mean: intervals.Estimator, effective: int, skewness: float
) -> tuple[float, Interval | None]:
    def log_ratio(pairs: Sample) -> tuple[Sample, Sample]:
        logs, effects = log_of_mean(pairs)
        return logs[0] - logs[1], effects[0] - effects[1]

    value, interval = intervals.estimate(pair, log_ratio, effective, skewness)
    if interval is None or max(map(abs, interval)) > 100:  # it would say nothing, or overflow
        return math.exp(value), None
    return math.exp(value), (math.exp(interval[0]), math.exp(interval[1]))
