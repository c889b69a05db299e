"""Fits weights that foretell strong branching's choice, for the search to start from.

A solve tells the search one noisy number, but tells this fit about hundreds of candidates.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Array = NDArray[np.float64]

_LEAST_NODES = 8
_LEAST_GAIN = 1e-6  # as in rel_score
_SHARPNESS = 2.0  # a candidate with twice the product of gains is four times as good a choice
_RIDGE = 0.01
_MOST_FEATURES = 8
_WORTH_A_FEATURE = 0.01  # of what the features so far explain


@dataclass(frozen=True)
class Lessons:
    """A row for each candidate that was strong branched on. A node's rows follow each other."""

    features: dict[str, Array]
    scores: Array  # the product of both gains
    nodes: NDArray[np.intp]  # counted from 0

    @classmethod
    def of(cls, solves: Iterable[Mapping[str, list[float]]], names: Sequence[str]) -> "Lessons":
        tables = [table for table in solves if table]

        def column(name: str) -> Array:
            return np.array([value for table in tables for value in table[name]], dtype=float)

        firsts = [step for table in tables for step in np.diff(table["node"], prepend=-1) > 0]
        return cls(
            features={name: column(name) for name in names},
            scores=np.maximum(column("down"), _LEAST_GAIN) * np.maximum(column("up"), _LEAST_GAIN),
            nodes=np.cumsum(firsts, dtype=np.intp) - 1,
        )

    @property
    def node_count(self) -> int:
        return len(np.unique(self.nodes))

    def log_shares(self, logits: Array) -> Array:
        """The log of the softmax within each node."""
        starts = np.flatnonzero(np.diff(self.nodes, prepend=-1))
        return np.asarray(logits - np.logaddexp.reduceat(logits, starts)[self.nodes])


def fit(lessons: Lessons) -> dict[str, float]:
    """Adds features one by one, while they pay. Gives none if there is too little to learn from."""
    if lessons.node_count < _LEAST_NODES:
        return {}
    weights: dict[str, float] = {}
    loss = chance = _fit_only([], lessons)[0]
    while len(weights) < min(_MOST_FEATURES, len(lessons.features)):
        fits = [_fit_only([*weights, n], lessons) for n in lessons.features if n not in weights]
        # Rounded, so that of two equal features the first wins.
        lower, longer = min(fits, key=lambda found: round(found[0], 6))
        if loss - lower <= max(_WORTH_A_FEATURE * (chance - loss), 1e-6):
            break
        loss, weights = lower, longer
    return weights


def _fit_only(names: list[str], lessons: Lessons) -> tuple[float, dict[str, float]]:
    """Multinomial logistic regression. Gives the cross-entropy too."""
    wanted = np.exp(lessons.log_shares(_SHARPNESS * np.log(lessons.scores)))
    table = np.array([lessons.features[name] for name in names]).reshape(len(names), len(wanted))

    def loss_and_gradient(weights: Array) -> tuple[float, Array]:
        predicted = lessons.log_shares(weights @ table)
        loss = _RIDGE * (weights @ weights) / 2 - wanted @ predicted
        return float(loss), _RIDGE * weights + table @ (np.exp(predicted) - wanted)

    best = np.zeros(len(names))
    if names:
        best = minimize(loss_and_gradient, best, jac=True, method="L-BFGS-B").x
    return loss_and_gradient(best)[0], dict(zip(names, best.tolist(), strict=True))
