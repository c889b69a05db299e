"""All that a run must remember to go on after a crash."""

from typing import Any, Literal

from pydantic import Field

from fastbranch._base.documents import Document
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import Row
from fastbranch._instances.instance import INFINITY
from fastbranch._rules.guard import Guard
from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import effort_only
from fastbranch._training.config import TrainConfig
from fastbranch._training.ledger import Entry
from fastbranch._training.memory import Memory

Stage = Literal["search", "evolution", "selection", "test", "done"]


class Point(Document):
    """One iteration of the evolution."""

    solves: int
    fitness: float
    sigma: float
    position: list[float]


class Evolution(Document):
    origin: Rule
    in_kernel: bool = False
    on_roots: bool = False  # the kernel runs alone; or else the cases are whole solves
    until: float | None = None  # a share of the budget
    first: int = 0  # of the curve's points; earlier ones are from another origin
    entries: int = 0  # that the ledger had then
    drawn: int = 0  # training cases
    genes: dict[str, float] = Field(default_factory=dict)  # with what one unit adds to each
    optimizer: dict[str, Any] = Field(default_factory=dict)


class Checkpoint(Document):
    format: Literal[4] = 4
    config: TrainConfig
    instances: list[InstanceEntry]
    generators: list[InstanceEntry]  # each by its first instance
    trained: list[str]  # fingerprints of `instances`, in the order of their stream
    held_out: list[str]
    files_read: int | None = None  # if the budget allowed only a sample
    paths: list[str] | None  # the sources as absolute paths, unless some were Python objects
    command: str
    environment: dict[str, str]

    stage: Stage = "search"
    solves: int = 0
    seconds: float = 0.0
    candidate_seconds: float = 0.0  # the wall time that one more solve adds to a batch
    seen: list[str] = Field(default_factory=list)  # fingerprints
    troubles: dict[str, str] = Field(default_factory=dict)  # by the instance's name
    disputed: list[str] = Field(default_factory=list)  # instances on which answers disagreed

    floor: Rule | None = None  # `general`, as it was when the run began
    start: Rule | None = None  # of the search, or else the floor is
    best: Rule
    kept: bool = True  # whether the best rule is handed out, and not only a candidate
    standing: Rule | None = None  # what the latest test chose otherwise
    guard: Guard | None = None  # without its patience
    memory: Memory = Field(default_factory=Memory)
    ledger: list[Entry] = Field(default_factory=list, exclude=True)  # has a file of its own
    evolution: Evolution | None = None
    curve: list[Point] = Field(default_factory=list)

    tested: list[str] = Field(default_factory=list)  # fingerprints, from earlier tests
    test_drawn: int = 0  # from the test's stream
    test_plan: Plan | None = None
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
    def used(self) -> set[str]:
        """The fingerprints of the instances on which no claim may rest."""
        return {*self.trained, *self.seen, *self.tested}

    @property
    def handed_out(self) -> Rule:
        return self.best if self.kept else self.standing or self.floor or self.default

    @property
    def found_nothing(self) -> bool:
        return self.is_default(self.best)

    @property
    def has_new_rule(self) -> bool:
        return not self.found_nothing and not self.is_floor(self.best)

    def is_best(self, rule: Rule) -> bool:
        return is_same(rule, self.best)

    def is_default(self, rule: Rule) -> bool:
        return is_same(rule, self.default)

    def is_floor(self, rule: Rule) -> bool:
        return self.floor is not None and is_same(rule, self.floor)


def is_same(rule: Rule, other: Rule) -> bool:
    """Guards and histories aside."""
    aside = {"format", "guard", "training"}
    return rule.model_dump(exclude=aside) == other.model_dump(exclude=aside)
