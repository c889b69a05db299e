"""Confidence intervals that keep their promise on few, skewed values."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Sample = NDArray[np.float64]
Interval = tuple[float, float]
# Along the last axis: an estimate, and each value's effect on it, whose spread is its error.
Estimator = Callable[[Sample], tuple[Sample, Sample]]

CONFIDENCE = 0.95
_FEW = 6  # below so many values, resampling tells nothing about their skew
_CONFIDENCE_IF_FEW = 0.99  # of Student's interval, which then covers about 95% under skew
_RESAMPLES = 2000
_ROUNDING = 1e-12


def mean(values: Sequence[float]) -> tuple[float, Interval | None]:
    return estimate(np.array(values), lambda some: (some.mean(axis=-1), some), len(values))


def estimate(
    values: Sample, estimator: Estimator, effective: int, skewness: float = 1.5
) -> tuple[float, Interval | None]:
    """Each end is the farther of Student's, widened for skew, and the studentised bootstrap's.

    `effective` is the number of values that the estimate really rests on. A small sample often
    misses its long tail, so the interval allows for this `skewness` even where it sees none.
    """
    if effective < 2:
        return float(estimator(values)[0]), None
    value, error = map(float, _with_error(values, estimator))
    if error < _ROUNDING:
        return value, (value, value)
    confidence = _CONFIDENCE_IF_FEW if effective < _FEW else CONFIDENCE
    # The second term is what Edgeworth's expansion adds to the two-sided 95% quantile.
    reach = float(stats.t.ppf((1 + confidence) / 2, effective - 1)) + 2.1 * skewness**2 / effective
    if values.shape[-1] < _FEW:
        return value, (value - error * reach, value + error * reach)
    tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    low, high = np.quantile(_studentised(values, estimator, value), tails, method="nearest")
    if not math.isfinite(high - low):  # nearly all values are the same
        return value, None
    # Resamples that miss an odd value have a tiny error, and would put an end far beyond them all.
    singly = estimator(values[..., None])[0]
    lower = min(value - error * reach, max(value - error * high, singly.min() - error))
    upper = max(value + error * reach, min(value - error * low, singly.max() + error))
    return value, (float(lower), float(upper))


def _with_error(values: Sample, estimator: Estimator) -> tuple[Sample, Sample]:
    value, effects = estimator(values)
    return value, effects.std(axis=-1, ddof=1) / math.sqrt(values.shape[-1])


def _studentised(values: Sample, estimator: Estimator, value: float) -> Sample:
    rng, count = np.random.default_rng(0), values.shape[-1]
    batch = min(_RESAMPLES, max(1, 10**6 // count))
    ratios = []
    for _ in range(math.ceil(_RESAMPLES / batch)):
        drawn, errors = _with_error(
            values[..., rng.integers(count, size=(batch, count))], estimator
        )
        without_spread = np.copysign(np.inf, drawn - value)
        ratios.append(
            np.divide(drawn - value, errors, out=without_spread, where=errors > _ROUNDING)
        )
    return np.concatenate(ratios)
