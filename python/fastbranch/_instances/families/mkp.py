"""The paper's multidimensional knapsacks: eq. 19, Tables II and III."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field, PositiveInt

from fastbranch._instances.families.family import Family, rounded
from fastbranch._instances.instance import Instance

# One value, or a grid of them that the instances cycle through.
_AsGrid = BeforeValidator(lambda value: (value,) if isinstance(value, str) else tuple(value))


class Knapsacks(Family):
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        "set1": {"repeats": 1},
        "set2": {"repeats": 1, "amax": 999},
        "set3": {"repeats": 1, "n": range(40, 60, 2), "integer": True},
        "set4": {"repeats": 1, "n": range(90, 110, 2), "m": range(7, 11)},
        "set5": {
            "repeats": 10,
            "n": (100, 250, 500),
            "m": range(5, 35, 5),
            "tau": (0.25, 0.5, 0.75),
            "rho": (0.5,),
        },
    }

    n: Annotated[tuple[PositiveInt, ...], _AsGrid] = tuple(range(30, 50, 2))
    m: Annotated[tuple[PositiveInt, ...], _AsGrid] = (5, 6, 7, 8)
    tau: Annotated[tuple[Annotated[float, Field(gt=0, le=1)], ...], _AsGrid] = (
        0.65,
        0.7,
        0.75,
        0.8,
        0.85,
    )
    rho: Annotated[tuple[Annotated[float, Field(ge=0, le=1e3)], ...], _AsGrid] = (
        0.4,
        0.45,
        0.5,
        0.55,
        0.6,
    )
    amax: int = Field(default=9, ge=1, le=10**6)
    integer: bool = False
    repeats: PositiveInt | None = None  # of each combination in a test set

    @property
    def entries(self) -> int:
        return max(self.n) * max(self.m)

    @property
    def size(self) -> int | None:
        return self.repeats and self.repeats * math.prod(self._shape)

    @property
    def _shape(self) -> tuple[int, ...]:
        return (len(self.n), len(self.m), len(self.tau), len(self.rho))

    def combination(self, index: int) -> tuple[int, int, float, float]:
        """Visits the whole grid in golden-ratio steps, so that any stretch is a fair sample."""
        cells = math.prod(self._shape)
        step = round(cells * 0.618)
        while math.gcd(step, cells) != 1:
            step += 1
        n, m, tau, rho = np.unravel_index(index * step % cells, self._shape)
        return self.n[n], self.m[m], self.tau[tau], self.rho[rho]

    def make(self, rng: np.random.Generator, index: int) -> Instance:
        n, m, tau, rho = self.combination(index)
        weights = rng.integers(0, self.amax + 1, (m, n))  # eq. 19a
        while self.integer and (free := ~weights.any(axis=0)).any():  # would be unbounded
            weights[:, free] = rng.integers(0, self.amax + 1, (m, free.sum()))
        capacities = np.floor(rounded(tau * weights.sum(axis=1)))  # eq. 19b
        profits = weights.mean(axis=0) + rho * rng.random(n) * self.amax  # eq. 19c
        upper = np.inf if self.integer else 1
        return Instance.from_arrays(
            rounded(profits), weights, rhs=capacities, upper=upper, maximize=True
        )
