"""What a rule records of its family, so that it can stand aside or fall back. See cpp/guard."""

from typing import Literal

from pydantic import ConfigDict, Field

from fastbranch._base.documents import Document
from fastbranch._base.native import core

GuardAction = Literal["", "held back", "stood aside", "fell back", "not used"]
Ranges = dict[str, tuple[float, float]]


class Family(Document):
    """The least and the most share that each kind of variable and of row had in training."""

    model_config = ConfigDict(frozen=True)

    variables: Ranges
    rows: Ranges
    tolerance: float


class Guard(Document):
    """Without `families` a rule never stands aside. Without `patience` it never falls back."""

    model_config = ConfigDict(frozen=True)

    families: list[Family] = Field(default_factory=list)
    patience: int = 0  # work, on a model of up to so many nonzeros
    nonzeros: int = 0


def native_family(family: Family) -> core.Family:
    return core.Family(family.variables, family.rows, family.tolerance)
