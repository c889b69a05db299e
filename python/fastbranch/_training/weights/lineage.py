"""An evolution strategy whose children differ from their parent in one weight. It runs no solve.

Changing all weights at once lets the idle ones drift, unless solves come by the ten thousand. Here
a child replaces its parent only on evidence, so rules stay short.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from fastbranch._training.settings.space import MOST_TERMS, scaled

Weights = dict[str, float]

# A child adds so many times the parent's largest influence to one feature's, or drops the feature.
_STEPS = (0.4, 1.3, -0.4, -1.3, None)
# The prior of each step's effect on log cost: its mean, and its shared and own deviations.
_MEANS = np.array([0.02, 0.08, 0.04, 0.12, 0.02])
_SHARED = np.array([0.06, 0.13, -0.06, -0.13, 0.0])
_OWN = np.array([0.03, 0.06, 0.03, 0.06, 0.08])
_INHERITED = 0.5  # of what is known of the other features' steps, when the parent changes
_LARGEST_DIFFERENCE = 0.9
_USUAL_NOISE = 0.25
_LEAST_TRIALS = 6
_PROOF = 1.7  # standard deviations
_WORTH_A_CHANGE = 0.015
_NEGLIGIBLE = 0.03  # of the largest influence


class Lineage:
    def __init__(self, parent: Weights, spreads: Mapping[str, float]) -> None:
        """`spreads` holds the features that may be weighed, the parent's too."""
        self.parent = parent
        self.gain = 0.0  # in log cost, over the first parent
        self._spreads = spreads
        self._steps = [(name, step) for name in spreads for step in _STEPS]
        self._prior_means = np.tile(_MEANS, len(spreads))
        self._prior = block_diag(*[np.outer(_SHARED, _SHARED) + np.diag(_OWN**2)] * len(spreads))
        self._means, self._covariance = self._prior_means.copy(), self._prior.copy()
        self._trials = np.zeros(len(self._steps), dtype=int)
        self._squares = [_USUAL_NOISE**2] * 10

    def ask(self, count: int) -> dict[int, Weights]:
        """The most promising children by their numbers, each of another feature."""
        chosen: dict[str, tuple[int, Weights]] = {}
        for number in np.argsort(self._means - self._doubts(), kind="stable").tolist():
            name = self._steps[number][0]
            if name not in chosen and len(chosen) < count and (child := self._child(number)):
                chosen[name] = number, child
        return dict(chosen.values())

    def tell(self, numbers: Sequence[int], costs: NDArray[np.float64]) -> bool:
        """Log costs by case, the parent's first. Returns whether there is a new parent."""
        asked = list(numbers)
        for parent, *children in costs:
            differences = np.subtract(children, parent).clip(
                -_LARGEST_DIFFERENCE, _LARGEST_DIFFERENCE
            )
            surprises = differences - self._means[asked]
            self._squares = [*self._squares[-99:], float(np.mean(surprises**2)) / 2]
            noise = np.mean(self._squares) * (1 + np.eye(len(asked)))  # all share the parent's
            known = self._covariance[:, asked]
            weights = np.linalg.solve(known[asked] + noise, known.T).T
            self._means += weights @ surprises
            self._covariance -= weights @ known.T
            self._trials[asked] += 1
        is_drop = np.array([step is None for _, step in self._steps])
        margins = self._means + _PROOF * self._doubts() + np.where(is_drop, -1, 1) * _WORTH_A_CHANGE
        best = int(np.argmin(np.where(self._trials >= _LEAST_TRIALS, margins, math.inf)))
        if self._trials[best] < _LEAST_TRIALS or margins[best] >= 0:
            return False
        self._succeed(best)
        return True

    def _doubts(self) -> NDArray[np.float64]:
        return np.asarray(np.sqrt(np.diag(self._covariance).clip(0)))

    def _child(self, number: int) -> Weights:
        """Empty if there is no such child."""
        name, step = self._steps[number]
        child = {other: weight for other, weight in self.parent.items() if other != name}
        if step is None:
            return child if name in self.parent else {}
        if not child or len(child) >= MOST_TERMS:
            return {}
        change = step * max(self._influences(self.parent).values()) / self._spreads[name]
        child[name] = self.parent.get(name, 0.0) + change
        influences = self._influences(child)
        least = _NEGLIGIBLE * max(influences.values())
        return scaled({other: child[other] for other in child if influences[other] > least})

    def _influences(self, weights: Weights) -> dict[str, float]:
        return {name: abs(weight) * self._spreads[name] for name, weight in weights.items()}

    def _succeed(self, number: int) -> None:
        self.parent, self.gain = self._child(number), self.gain - float(self._means[number])
        kept = _INHERITED * np.array([name != self._steps[number][0] for name, _ in self._steps])
        self._means = self._prior_means + kept * (self._means - self._prior_means)
        self._covariance = self._prior - np.outer(kept, kept) * (self._prior - self._covariance)
        self._trials[:] = 0
