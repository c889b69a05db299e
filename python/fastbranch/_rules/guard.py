"""What a rule records of its family, so that it can stand aside or fall back. See cpp/guard."""

from collections.abc import Collection
from typing import Annotated, Literal

from pydantic import AfterValidator, ConfigDict, Field

from fastbranch._base.documents import Document
from fastbranch._base.errors import InputError
from fastbranch._base.native import core

GuardAction = Literal["", "stood aside", "fell back"]


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise InputError("the least share comes before the most")
    return ends


_Share = Annotated[float, Field(ge=0, le=1, strict=True)]
_Count = Annotated[int, Field(ge=0, lt=2**53, strict=True)]
Ranges = dict[str, Annotated[tuple[_Share, _Share], AfterValidator(_ordered)]]


class Family(Document):
    """The least and the most share that each kind of variable and of row had in training."""

    model_config = ConfigDict(frozen=True)

    variables: Ranges
    rows: Ranges
    tolerance: _Share


class Guard(Document):
    """Without `families` a rule never stands aside. Without `patience` it never falls back."""

    model_config = ConfigDict(frozen=True)

    families: list[Family] = Field(default_factory=list)
    patience: _Count = 0  # work, on a model of up to so many nonzeros
    nonzeros: _Count = 0


def native_family(family: Family) -> core.Family:
    return core.Family(family.variables, family.rows, family.tolerance)


def native_guard(guard: Guard, spared: Collection[str] = ()) -> core.Guard:
    """The `spared` parameters are the user's, and stay whatever the guard does."""
    families = [native_family(family) for family in guard.families]
    return core.Guard(families, guard.patience, guard.nonzeros, set(spared))
