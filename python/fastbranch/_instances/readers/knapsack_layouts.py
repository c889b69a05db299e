"""The token orders of knapsack files, and which reading makes sense as a knapsack."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Knapsack:
    profits: Numbers
    weights: Numbers  # one row a constraint
    capacities: Numbers
    optimum: float  # 0 where it is not known

    @property
    def fits(self) -> NDArray[np.bool_]:
        return self.weights <= self.capacities[:, None]

    def makes_sense(self) -> bool:
        """A wrong token order puts weights where capacities belong, and the reverse."""
        fits = self.fits
        best_single = self.profits[fits.all(axis=0)].max(initial=0)
        return bool(
            min(self.profits.min(), self.weights.min()) >= 0
            and (fits.mean(axis=1) >= 0.9).all()
            and (self.weights.sum(axis=1) > self.capacities).any()
            and (self.optimum == 0 or best_single <= self.optimum <= self.profits.sum())
        )

    def same_problem(self, other: "Knapsack") -> bool:
        return (
            np.array_equal(self.profits, other.profits)
            and np.array_equal(self.weights, other.weights)
            and np.array_equal(self.capacities, other.capacities)
        )


def _orlib(first: int, second: int, rest: Numbers) -> Knapsack:
    """n m [optimum], profits, weights by constraint, capacities"""
    n, m = first, second
    optimum, profits, weights, capacities = np.split(rest, [-(n + n * m + m), -(n * m + m), -m])
    return Knapsack(profits, weights.reshape(m, n), capacities, optimum.sum())


def _sac94(first: int, second: int, rest: Numbers) -> Knapsack:
    """m n, profits, capacities, weights by constraint, [optimum]"""
    m, n = first, second
    profits, capacities, weights, optimum = np.split(rest, [n, n + m, n + m + n * m])
    return Knapsack(profits, weights.reshape(m, n), capacities, optimum.sum())


def _by_item(first: int, second: int, rest: Numbers) -> Knapsack | None:
    """n m optimum, capacities, then each item's profit and weights"""
    n, m = first, second
    if len(rest) == n + n * m + m:
        return None
    table = rest[1 + m :].reshape(n, m + 1)
    return Knapsack(table[:, 0], table[:, 1:].T, rest[1 : 1 + m], rest[0])


# Each takes the two sizes and the other numbers, of which there is one more with an optimum.
LAYOUTS: dict[str, Callable[[int, int, Numbers], Knapsack | None]] = {
    "orlib": _orlib,
    "sac94": _sac94,
    "by-item": _by_item,
}
