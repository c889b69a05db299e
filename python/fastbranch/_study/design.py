"""A study's file, and the runs that it asks for."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, ConfigDict, Field, field_validator

from fastbranch._base.documents import Document, naming, read_toml
from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import StrPath
from fastbranch._instances import sources
from fastbranch._instances.instance import Instance
from fastbranch._rules import features as _features
from fastbranch._solving.options import Count, ResolvedSettings, Seconds, Seed, anchor_settings
from fastbranch._training.config import TrainConfig

SUBSETS = 6  # of set 5, by hardness
TRAINING_SOURCE = "mkp"

_SHIPPED = Path(__file__).with_name("shipped")
_MOST_RUNS = 10_000

_Item = TypeVar("_Item")


def _without_repeats(items: list[_Item]) -> list[_Item]:
    if len(set(items)) < len(items):
        raise InputError("a value is given twice")
    return items


_Axis = Annotated[list[_Item], Field(min_length=1), AfterValidator(_without_repeats)]
_Tested = Annotated[int, Field(ge=2, le=100_000)]


class Counts(Document):
    """How many instances of each set are solved. The defaults are the paper's."""

    set1: _Tested = 1000
    set2: _Tested = 1000
    set3: _Tested = 1000
    set4: _Tested = 1000
    set5: Annotated[_Tested, Field(ge=SUBSETS)] = 540


SETS = list(Counts.model_fields)


@dataclass(frozen=True)
class Run:
    """One cell of the grid, and so one rule."""

    features: str
    metric: str
    size: int
    repeat: int
    config: TrainConfig

    @property
    def name(self) -> str:
        return f"{self.features}-{self.metric}-{self.size}-{self.repeat}"


class Design(Document):
    model_config = ConfigDict(frozen=True)

    format: Literal[1] = 1
    features: _Axis[str]
    metrics: _Axis[Literal["nodes", "iterations"]]
    sizes: _Axis[Count]
    repeats: Count = 1
    iterations: Count = 1000
    test: Counts = Counts()
    time_limit: Seconds = 500.0
    settings: ResolvedSettings = None
    seed: Seed = 0

    @classmethod
    def load(cls, source: StrPath) -> Self:
        """Reads a TOML file, or a shipped one by its name."""
        path, shipped = Path(source), {each.stem: each for each in sorted(_SHIPPED.glob("*.toml"))}
        if str(source) in shipped and not path.is_file():
            path = shipped[str(source)]
        elif str(source).isidentifier() and not path.exists():
            raise unknown("file or study", str(source), shipped)
        fields = read_toml(path)
        with naming(path):
            return cls._from_fields(anchor_settings(fields, path.parent))

    @field_validator("features")
    @classmethod
    def _named_sets(cls, features: list[str]) -> list[str]:
        for name in features:
            if name not in _features.SETS:
                raise unknown("feature set", name, _features.SETS)
        return features

    def model_post_init(self, context: object, /) -> None:
        count = len(self.features) * len(self.metrics) * len(self.sizes) * self.repeats
        if count > _MOST_RUNS:
            raise InputError(f"asks for {count:,} rules; the limit is {_MOST_RUNS:,}")

    @property
    def runs(self) -> list[Run]:
        """Each has a seed, and so a training set, of its own."""
        grid = itertools.product(
            range(1, self.repeats + 1), self.sizes, self.metrics, self.features
        )
        return [
            Run(features, metric, size, repeat, self._config(number, features, metric, size))
            for number, (repeat, size, metric, features) in enumerate(grid)
        ]

    def instances(self, name: str, most: int | None = None) -> list[Instance]:
        count = getattr(self.test, name)
        resolved = sources.resolve(f"mkp:{name}", seed=self.seed)
        return resolved.take(min(count, most or count), otherwise=count)

    def _config(self, number: int, features: str, metric: str, size: int) -> TrainConfig:
        return TrainConfig(
            preset="paper",
            features=features,
            metric=metric,
            instances=size,
            iterations=self.iterations,
            settings=self.settings,
            seed=(self.seed * _MOST_RUNS + number) % 2**30,
        )
