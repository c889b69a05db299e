"""What every built-in family has in common."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from fastbranch._base.documents import Document
from fastbranch._base.errors import InputError
from fastbranch._instances.instance import Instance

MOST_ENTRIES = 10**8


class Family(Document):
    """A distribution of instances. The fields are its free parameters."""

    VARIANTS: ClassVar[dict[str, dict[str, Any]]]

    @abstractmethod
    def make(self, rng: np.random.Generator, index: int) -> Instance: ...

    @property
    @abstractmethod
    def entries(self) -> int:
        """About how many numbers making one instance takes."""

    @property
    def size(self) -> int | None:
        """How many instances it has as a test set, if that is defined."""
        return None

    @property
    def identity(self) -> str:
        """Equal for two spellings of one distribution."""
        return f"{type(self).__name__}{sorted(self.model_dump(exclude_defaults=True).items())}"

    def model_post_init(self, context: Any, /) -> None:
        if self.entries > MOST_ENTRIES:
            raise InputError(f"needs {self.entries:,} entries; the limit is {MOST_ENTRIES:,}")


def rounded(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """To nine decimals, so that a written instance reads back exactly."""
    return np.round(values, 9)


def incidence(rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int]) -> Any:
    positions = (np.asarray(rows, dtype=int), np.asarray(columns, dtype=int))
    return scipy.sparse.coo_array((np.ones(len(positions[0])), positions), shape=shape)
