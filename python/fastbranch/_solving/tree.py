"""The recorded tree of a solve, and one of its nodes as a problem of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fastbranch._base.native import core
from fastbranch._instances.instance import Instance

BoundChange = tuple[int, bool, float]  # variable, whether it is the upper bound, value
History = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Tree:
    """As in tree.h."""

    root: Instance
    cuts: int
    nodes: Sequence[tuple[int, float, bool, Sequence[BoundChange]]]  # parent, bound, is open
    histories: Mapping[int, History]
    cutoff: float


@dataclass(frozen=True, eq=False)
class Piece:
    path: Sequence[BoundChange]
    cutoff: float
    cuts: int
    history: History

    def native(self) -> core.Piece:
        return core.Piece(self.path, self.cutoff, self.cuts, self.history)
