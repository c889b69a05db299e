"""Capacitated facility location after Cornuéjols, Sridharan and Thizy (1991)."""

from typing import Any, ClassVar

import numpy as np
from pydantic import Field, PositiveInt
from scipy import sparse

from fastbranch._instances.families.family import Family, rounded
from fastbranch._instances.instance import Instance


class FacilityLocation(Family):
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        "easy": {},
        "medium": {"customers": 200},
        "hard": {"customers": 400},
    }

    customers: PositiveInt = 100
    facilities: PositiveInt = 100
    ratio: float = Field(default=5.0, ge=1, le=1e3)  # of capacity to demand

    @property
    def entries(self) -> int:
        return 4 * self.customers * self.facilities

    def make(self, rng: np.random.Generator, index: int) -> Instance:
        n, m = self.customers, self.facilities
        distances = np.linalg.norm(rng.random((n, 1, 2)) - rng.random((1, m, 2)), axis=2)
        demands = rng.integers(5, 36, n)
        sizes = rng.integers(10, 161, m)
        opening = rng.integers(100, 111, m) * np.sqrt(sizes) + rng.integers(0, 91, m)
        capacities = rounded(sizes * self.ratio * demands.sum() / sizes.sum())
        serving = 10 * distances * demands[:, None]

        # Columns: the m openings, then each customer's m shares.
        each = sparse.eye_array(m)
        blocks: Any = [
            [None, sparse.kron(sparse.eye_array(n), np.ones((1, m)))],  # everyone is served
            [sparse.coo_array(capacities[None]), None],  # enough capacity is open
            [sparse.diags_array(-capacities), sparse.kron(demands[None], each)],  # and suffices
            [sparse.kron(-np.ones((n, 1)), each), sparse.eye_array(n * m)],  # share <= opening
        ]
        return Instance.from_arrays(
            rounded(np.concatenate([opening, serving.ravel()])),
            sparse.block_array(blocks),
            lhs=np.concatenate([np.ones(n), [demands.sum()], np.full(m + n * m, -np.inf)]),
            rhs=np.concatenate([np.full(n + 1, np.inf), np.zeros(m + n * m)]),
            upper=1,
            integer=np.arange(m + n * m) < m,
        )
