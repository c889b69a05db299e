"""The (1+1)-CMA-ES with Cholesky updates, as ask and tell. The symbols are the paper's."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

_P_TARGET = 2 / 11
_P_THRESHOLD = 0.44
_ETA = 1 / 12


@dataclass
class OnePlusOne:
    parent: NDArray[np.float64]
    sigma: float
    D: NDArray[np.float64]
    D_inverse: NDArray[np.float64]
    path: NDArray[np.float64]
    p_succ: float = _P_TARGET

    @classmethod
    def at(cls, start: NDArray[np.float64], sigma: float) -> Self:
        d = len(start)
        return cls(np.array(start, dtype=float), sigma, np.eye(d), np.eye(d), np.zeros(d))

    @classmethod
    def restored(cls, state: dict[str, Any]) -> Self:
        fields: dict[str, Any] = {
            key: np.array(value) if isinstance(value, list) else value
            for key, value in state.items()
        }
        return cls(**fields)

    def state(self) -> dict[str, Any]:
        return {key: np.asarray(value).tolist() for key, value in asdict(self).items()}

    def ask(self, rng: np.random.Generator) -> NDArray[np.float64]:
        return self.parent + self.sigma * (self.D @ rng.standard_normal(len(self.parent)))  # eq. 10

    def tell(self, child: NDArray[np.float64], success: bool) -> None:
        """`success` is v(child) <= v(parent)."""
        step = (child - self.parent) / self.sigma
        delta = 1 + len(self.parent) / 2
        self.p_succ = (1 - _ETA) * self.p_succ + _ETA * success  # eq. 11
        self.sigma *= math.exp((self.p_succ - _P_TARGET) / (delta * (1 - _P_TARGET)))  # eq. 12
        if success:
            self.parent = child
            self._update_factors(step, c_c=1 / delta)

    def _update_factors(self, step: NDArray[np.float64], c_c: float) -> None:
        c_cov = 2 / (len(step) ** 2 + 6)
        self.path = (1 - c_c) * self.path  # eq. 14a
        alpha = 1 - c_cov  # eq. 13b
        if self.p_succ < _P_THRESHOLD:
            self.path += math.sqrt(c_c * (2 - c_c)) * step  # eq. 13a
        else:
            alpha += c_cov * c_c * (2 - c_c)  # eq. 14b, as in Suttorp, Hansen and Igel (2009)
        gamma = self.D_inverse @ self.path  # eq. 15a
        beta = math.sqrt(1 + c_cov * float(gamma @ gamma) / alpha)  # eq. 15b
        # (beta - 1) / |gamma|^2, in a form that holds for a zero path too
        k = c_cov / (alpha * (beta + 1))
        self.D = math.sqrt(alpha) * (self.D + k * np.outer(self.path, gamma))  # eq. 16
        self.D_inverse = (  # eq. 17
            self.D_inverse - k / beta * np.outer(gamma, gamma @ self.D_inverse)
        ) / math.sqrt(alpha)
