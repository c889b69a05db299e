"""A Gaussian process of log cost over choices and instances, with censored solves.

    log cost = prior mean + the instance's effect + f(choice) * (1 + growth * hardness)
               + g(choice) * hardness + h(choice, instance) + noise

f, g and h share a Gaussian kernel, so effects add up among near choices, if not among far ones.
Hardness is the instance's effect, standardised. Effects and noise both tend to grow with it.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.special import log_ndtr, ndtri

from fastbranch._training.search.costs import Array, Costs

_REACH = 0.75  # in log cost: the distance over which effects stay much the same
_INSTANCE_VARIANCE = 2.0
_FIRST_GUESS = 0.35  # of how far a censored cost lies beyond its bound
_FEW_ROWS = 300  # up to which a second pass over the censored ones costs next to nothing
_AIMED_HARDNESS = 0.4  # above the average: costly instances are where a user's time goes

Shape = Mapping[str, float]
# Prior medians: the variances of the noise, and of g and h over f's; the growths with hardness.
SHAPE = {"noise": 0.08, "hardness": 0.1, "instance": 0.25, "growth": 0.2, "noise growth": 0.4}


class Model:
    def __init__(
        self,
        points: Array,
        means: Array,
        instances: list[int],
        costs: Costs,
        shape: Shape,
        quantile: float | None,
    ) -> None:
        """Effects are those on an instance at this `quantile` of hardness."""
        self._points, self._shape = points, shape
        self.instances, self._owner = np.unique(instances, return_inverse=True)
        self._members = np.eye(len(self.instances))[self._owner]
        self._kernel = _kernel(points, points)
        self._level = float(np.mean(costs.logs - means))
        bounds, censored = costs.logs - means - self._level, costs.censored

        usual = bounds @ self._members / self._members.sum(axis=0)
        targets = np.where(censored, np.maximum(bounds + _FIRST_GUESS, usual[self._owner]), bounds)
        extra = np.where(censored, 2 * _FIRST_GUESS**2, 0.0)
        self._set_hardness(usual)
        self._solve(targets, extra)
        for _ in range(censored.any() * (1 + (len(bounds) < _FEW_ROWS))):
            targets, extra = self._censored_sites(targets, extra, bounds, censored)
            self._solve(targets, extra)

        aimed = float(ndtri(quantile)) if quantile else _AIMED_HARDNESS
        gain, hardness = 1 + shape["growth"] * aimed, shape["hardness"] * aimed
        # Instances that near choices have lost count as much again as all others.
        lost = np.isin(self.instances, list(costs.lost)) / max(len(costs.lost), 1)
        aim = gain * self._gains + hardness * self._hardness + shape["instance"] * lost
        self._aim = aim[self._owner]
        self._aim_variance = gain**2 + hardness * aimed + shape["instance"] * lost @ lost

    def effects(self, points: Array, means: Array) -> Array:
        """Each point's expected log cost over the first one's, on a new instance."""
        costs = means + _kernel(points, self._points) @ (self._aim * self._weights)
        return np.asarray(costs[1:] - costs[0])

    def covariance(self, points: Array) -> Array:
        """Of those effects."""
        across = _kernel(points, self._points) * self._aim
        across = across[1:] - across[0]
        own = self._aim_variance * _kernel(points, points)
        before = own[1:, 1:] - own[:1, 1:] - own[1:, :1] + own[0, 0]
        return np.asarray(before - across @ self._inverse @ across.T)

    def on_instances(self, point: Array, mean: float) -> Array:
        """One point's expected log cost on each of `instances`."""
        weighted = _kernel(point[None], self._points)[0] * self._weights
        effects = _INSTANCE_VARIANCE * self._weights @ self._members + self._weights.sum()
        return np.asarray(mean + self._level + effects + weighted @ self._members @ self._sharing)

    def gradients(self) -> tuple[Array, dict[str, float]]:
        """Of the log likelihood, by the logs of each column's scale and of the shape's entries."""
        shape, hardness = self._shape, self._hardness
        surprise = np.outer(self._weights, self._weights) - self._inverse
        by_noise = np.diag(surprise) * self._noise
        surprise *= self._kernel
        blocks = self._members.T @ surprise @ self._members
        by_shape = {
            "noise": by_noise.sum(),
            "noise growth": shape["noise growth"] * by_noise @ hardness[self._owner],
            "hardness": shape["hardness"] * hardness @ blocks @ hardness,
            "instance": shape["instance"] * np.trace(blocks),
            "growth": 2 * shape["growth"] * hardness @ blocks @ self._gains,
        }
        surprise *= self._shared
        points = self._points / _REACH
        columns = (points * (surprise @ points)).sum(axis=0) - surprise.sum(axis=1) @ points**2
        return columns, {name: float(twice / 2) for name, twice in by_shape.items()}

    def _set_hardness(self, effects: Array) -> None:
        shape = self._shape
        hardness = np.clip((effects - effects.mean()) / math.hypot(effects.std(), 0.3), -2, 2)
        self._hardness: Array = hardness
        self._gains: Array = 1 + shape["growth"] * hardness
        self._sharing: Array = (
            np.outer(self._gains, self._gains)
            + shape["hardness"] * np.outer(hardness, hardness)
            + shape["instance"] * np.eye(len(effects))
        )
        self._noise: Array = shape["noise"] * np.exp(shape["noise growth"] * hardness)[self._owner]
        self._shared = self._sharing[self._owner][:, self._owner]
        self._covariance = self._kernel * self._shared + 1
        self._covariance[self._owner[:, None] == self._owner] += _INSTANCE_VARIANCE

    def _solve(self, targets: Array, extra_noise: Array) -> None:
        covariance = self._covariance.copy()
        covariance[np.diag_indices_from(covariance)] += self._noise + extra_noise
        half, _ = lapack.dpotri(root_of(covariance, 1e-4), lower=True, overwrite_c=True)
        self._inverse: Array = half + half.T
        self._inverse[np.diag_indices_from(half)] /= 2
        self._weights: Array = self._inverse @ targets

    def _censored_sites(
        self, targets: Array, extra: Array, bounds: Array, censored: NDArray[np.bool_]
    ) -> tuple[Array, Array]:
        """A step of expectation propagation: the noisy value that says as much as each bound."""
        precision = np.diag(self._inverse)
        mean, variance = targets - self._weights / precision, 1 / precision - extra
        z = np.clip((mean - bounds) / np.sqrt(variance), -8, 3)
        lift = np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
        shrink = lift * (lift + z)
        sites = mean + np.sqrt(variance) * lift / shrink
        return np.where(censored, sites, bounds), np.where(censored, variance * (1 / shrink - 1), 0)


def root_of(covariance: Array, jitter: float) -> Array:
    """Cholesky's lower factor. Rounding can leave a matrix indefinite: then the jitter grows."""
    if not np.isfinite(covariance).all():
        raise ArithmeticError("the search's model has a covariance that is not finite")
    while True:
        padded = np.array(covariance.T, order="F")
        padded[np.diag_indices_from(padded)] += jitter
        lower, failure = lapack.dpotrf(padded, lower=True, overwrite_a=True)
        if not failure:
            return np.asarray(lower)
        jitter *= 10


def _kernel(first: Array, second: Array) -> Array:
    exponent = first @ second.T
    exponent -= (first**2).sum(axis=1)[:, None] / 2
    exponent -= (second**2).sum(axis=1) / 2
    return np.asarray(_REACH**2 * np.exp(exponent / _REACH**2))
