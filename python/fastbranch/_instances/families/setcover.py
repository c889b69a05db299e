"""Set covering after Balas and Ho (1980)."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, PositiveInt, model_validator

from fastbranch._base.errors import InputError
from fastbranch._instances.families.family import Family
from fastbranch._instances.instance import Instance


class SetCover(Family):
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        "easy": {},
        "medium": {"rows": 1000},
        "hard": {"rows": 2000},
    }

    rows: int = Field(default=500, ge=2)
    columns: PositiveInt = 1000
    density: float = Field(default=0.05, gt=0, le=1)
    max_cost: int = Field(default=100, ge=1, le=10**9)

    @property
    def entries(self) -> int:
        return self.rows * self.columns

    @model_validator(mode="after")
    def _dense_enough(self) -> Self:
        least = max(2 * self.columns, self.rows)
        if int(self.entries * self.density) < least:
            raise InputError(f"density must be at least {least / self.entries:.3g} at this size")
        return self

    def make(self, rng: np.random.Generator, index: int) -> Instance:
        covers = np.zeros((self.rows, self.columns), dtype=bool)
        # Dealing the shuffled rows out in turn covers each row, and each column twice.
        turns = np.arange(max(2 * self.columns, self.rows))
        rows = rng.permutation(self.rows)[turns % self.rows]
        covers[rows, turns // 2 % self.columns] = True
        missing = int(self.entries * self.density) - int(covers.sum())
        covers.flat[rng.choice(np.flatnonzero(~covers), missing, replace=False)] = True
        costs = rng.integers(1, self.max_cost + 1, self.columns)
        return Instance.from_arrays(costs, covers, lhs=1, upper=1)
