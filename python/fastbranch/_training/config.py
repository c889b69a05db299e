"""Everything that a training run can be told, validated in one place."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from fastbranch._base.documents import Document, naming, read_toml
from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import StrPath
from fastbranch._instances.sources import anchored, listed
from fastbranch._rules import features as _features
from fastbranch._rules.rule import Rule, shipped_names
from fastbranch._solving.options import (
    Count,
    Duration,
    Gap,
    ResolvedSettings,
    Seconds,
    Seed,
    Threads,
    anchor_settings,
)
from fastbranch._training.objective import OBJECTIVES, Objective

_PAPER = {
    "optimizer": "one-plus-one",
    "metric": "iterations",
    "tune": "rule",
    "features": "EB3",
    "start": "zero",
    "sigma": 0.1,
    "iterations": 1000,
    "instances": 1000,
    "racing": False,
    "select": False,
}
_DEFAULT_SECONDS = 600.0
_STARTS = ("relpscost", "zero")


class TrainConfig(Document):
    """The options of `fastbranch train`. A preset fills in those that are not given."""

    model_config = ConfigDict(frozen=True)

    format: Literal[1] = 1
    sources: list[str] = Field(default_factory=list)
    preset: Literal["paper"] | None = None
    budget: Duration | None = None
    solves: Annotated[int, Field(ge=50)] | None = None
    iterations: Count | None = None
    metric: Literal["time", "slowest", "nodes", "iterations", "gap", "primal"] = "time"
    gap: Gap | None = None
    tune: Literal["rule", "all"] = "all"
    features: list[str] = Field(default_factory=lambda: _features.resolve("all"))
    settings: ResolvedSettings = None
    optimizer: Literal["one-plus-one", "cma"] = "cma"
    start: Literal["relpscost", "zero"] | Rule = "relpscost"
    sigma: Annotated[float, Field(gt=0, le=1e6)] = 0.3
    sigma_min: Annotated[float, Field(ge=0)] = 1e-8
    instances: Count | None = None
    kernel: bool | None = None  # whether it may be used; by default under cma
    racing: bool = True
    select: bool = True
    seed: Seed = 0
    time_limit: Seconds | None = None
    layout: str | None = None
    threads: Threads | None = None

    @property
    def _objective(self) -> Objective:
        return OBJECTIVES[self.metric]

    @property
    def _is_elitist(self) -> bool:
        return self.optimizer == "one-plus-one"

    @property
    def _only_evolves(self) -> bool:
        return self._is_elitist and self.tune == "rule"

    @property
    def _parts(self) -> set[str]:
        """Of a rule, that the search may change."""
        parts = {"weights"} if self._only_evolves else {"weights", "branching", "priorities"}
        starts_with_it = isinstance(self.start, Rule) and self.start.kernel is not None
        unasked = not self._is_elitist and (self.tune == "all" or starts_with_it)
        parts |= {"kernel"} if (unasked if self.kernel is None else self.kernel) else set()
        return parts | ({"settings"} if self.tune == "all" else set())

    @property
    def _seen_by_start(self) -> list[str]:
        training = self.start.training if isinstance(self.start, Rule) else {}
        return str(training.get("seen", "")).split()

    @property
    def _seconds(self) -> float | None:
        return self.budget or (None if self.solves or self.iterations else _DEFAULT_SECONDS)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Reads a TOML file. Paths in it are relative to the file."""
        fields, folder = read_toml(Path(path)), Path(path).parent
        if isinstance(sources := fields.get("sources"), str | list):
            fields["sources"] = [anchored(str(source), folder) for source in listed(sources)]
        if isinstance(start := fields.get("start"), str) and (folder / start).exists():
            fields["start"] = start if start in _STARTS else folder / start
        with naming(path):
            return cls._from_fields(anchor_settings(fields, folder))

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, fields: Any) -> Any:
        if isinstance(fields, Mapping) and fields.get("preset") == "paper":
            return {**_PAPER, **fields}
        if isinstance(fields, Mapping) and fields.get("optimizer") == "one-plus-one":
            return {"tune": "rule", **fields}
        return fields

    @field_validator("sources", mode="before")
    @classmethod
    def _one_or_many(cls, sources: Any) -> Any:
        return [sources] if isinstance(sources, str) else sources

    @field_validator("features", mode="before")
    @classmethod
    def _feature_names(cls, features: Any) -> Any:
        return _features.resolve(features) if isinstance(features, str | list | tuple) else features

    @field_validator("start", mode="before")
    @classmethod
    def _rule_or_name(cls, start: Any) -> Any:
        if isinstance(start, str | os.PathLike) and start not in _STARTS:
            name = str(start)
            if name.isidentifier() and name not in shipped_names() and not Path(name).exists():
                raise unknown("start", name, [*_STARTS, *shipped_names()])
            start = Rule.load(start)
        if isinstance(start, Rule):  # of its history, only what it was trained on still holds
            seen = {key: value for key, value in start.training.items() if key == "seen"}
            return start.model_copy(update={"training": seen})
        return start

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.budget is not None and self.solves is not None:
            raise InputError("give either a budget or a number of solves, not both")
        if self.start == "zero" and self.optimizer == "cma":
            raise InputError("start = zero needs optimizer = one-plus-one; cma searches directions")
        if not self._objective.needs_proof and self.optimizer != "cma":
            raise InputError(f"metric = {self.metric} needs optimizer = cma")
        return self
