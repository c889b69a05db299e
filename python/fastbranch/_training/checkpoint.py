"""All that a run must remember to go on after a crash."""

from typing import Any, Literal

from pydantic import Field

from fastbranch._base.documents import Document
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import Row
from fastbranch._instances.instance import INFINITY
from fastbranch._rules.rule import Rule, with_guard
from fastbranch._rules.settings import effort_only
from fastbranch._training.config import TrainConfig
from fastbranch._training.groups import Group
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.memory import Memory

Stage = Literal["search", "probe", "evolution", "selection", "test", "done"]


class Point(Document):
    """One iteration of the evolution."""

    solves: int
    fitness: float
    sigma: float
    position: list[float]


class Race(Document):
    rules: list[Rule]
    alive: list[int]
    costs: list[list[float]]  # for each rule, on each case until it dropped out


class Checkpoint(Document):
    format: Literal[3] = 3
    config: TrainConfig
    instances: list[InstanceEntry]
    generators: list[InstanceEntry]  # each by its first instance
    files_read: int | None = None  # if the budget allowed only a sample
    paths: list[str] | None  # the sources as absolute paths, unless some were Python objects
    command: str
    environment: dict[str, str]

    stage: Stage
    solves: int = 0
    seconds: float = 0.0
    drawn: dict[str, int] = Field(default_factory=dict)  # cases, by purpose
    seen: list[str] = Field(default_factory=list)  # fingerprints
    useless: dict[str, str] = Field(default_factory=dict)  # why, by fingerprint
    troubles: dict[str, str] = Field(default_factory=dict)  # by the instance's name
    disputed: list[str] = Field(default_factory=list)  # instances on which answers disagreed
    cases_without_branching: int = 0  # in a row

    baseline_seconds: float = 0.0  # the wall time that one more solve adds to a batch
    candidate_seconds: float = 0.0
    largest_cost: float = 0.0

    best: Rule
    kept: bool = True  # whether the best rule is handed out, and not only a candidate

    start: Rule | None = None  # of the search
    memory: Memory = Field(default_factory=Memory)
    ledger: list[Entry] = Field(default_factory=list, exclude=True)  # has a file of its own

    origin: Rule  # of the evolution
    evolved: Rule | None = None
    kernel_genes: list[str] = Field(default_factory=list)  # the knobs and features that evolve
    search: dict[str, Any] = Field(default_factory=dict)  # the optimiser's state
    curve: list[Point] = Field(default_factory=list)
    curve_start: int = 0  # earlier points are from another origin
    race: Race | None = None

    most_work: float = 0.0  # usual on the hardest instance, late in the search
    groups: list[Group] = Field(default_factory=list)

    test_plan: Plan | None = None
    test_groups: list[int | None] = Field(default_factory=list)  # by case, if there are several
    test_rows: list[Row] = Field(default_factory=list)
    # Seconds of the baseline and of the rule in the test, by the parts of their profiles.
    test_profiles: dict[str, list[float]] = Field(default_factory=dict)
    verdict: str = ""

    @property
    def default(self) -> Rule:
        """SCIP's, under the user's settings."""
        return Rule(weights={}, branching="scip", settings=effort_only(self.config.settings or {}))

    @property
    def users_limit(self) -> float | None:
        """On the seconds of one solve."""
        limit = self.config.time_limit or float((self.config.settings or {}).get("limits/time", 0))
        return limit if 0 < limit < INFINITY else None

    @property
    def found_nothing(self) -> bool:
        return with_guard(self.best, None) == self.default
