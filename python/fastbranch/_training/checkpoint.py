"""All that a run must remember to go on after a crash."""

from typing import Any, Literal

from pydantic import Field

from fastbranch._base.documents import Document
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import Row
from fastbranch._rules.rule import Rule
from fastbranch._training.config import TrainConfig

Stage = Literal["probe", "imitation", "switches", "evolution", "selection", "test", "done"]


class Point(Document):
    """One iteration of the search."""

    solves: int
    fitness: float
    sigma: float
    position: list[float]


class Race(Document):
    rules: list[Rule]
    alive: list[int]
    costs: list[list[float]]  # for each rule, on each case until it dropped out


class Checkpoint(Document):
    format: Literal[1] = 1
    config: TrainConfig
    instances: list[InstanceEntry]
    generators: list[InstanceEntry]  # each by its first instance
    paths: list[str] | None  # the sources as absolute paths, unless some were Python objects
    command: str
    environment: dict[str, str]

    stage: Stage = "probe"
    solves: int = 0
    seconds: float = 0.0
    drawn: dict[str, int] = Field(default_factory=dict)  # cases, by purpose
    seen: list[str] = Field(default_factory=list)  # fingerprints
    useless: dict[str, str] = Field(default_factory=dict)  # why, by fingerprint
    cases_without_branching: int = 0  # in a row

    baseline_seconds: float = 0.0  # the wall time that one more solve adds to a batch
    candidate_seconds: float = 0.0
    largest_cost: float = 0.0

    best: Rule
    imitated: dict[str, float] = Field(default_factory=dict)  # weights
    switches: dict[str, str] = Field(default_factory=dict)
    races_run: int = 0
    race: Race | None = None
    search: dict[str, Any] = Field(default_factory=dict)
    curve: list[Point] = Field(default_factory=list)
    test_plan: Plan | None = None
    test_rows: list[Row] = Field(default_factory=list)
    verdict: str = ""
