"""What the search keeps in a checkpoint, beside its ledger."""

from pydantic import Field

from fastbranch._base.documents import Document
from fastbranch._rules.settings import Settings
from fastbranch._training.settings.factors import Choice


class Change(Document):
    """A kept change, and the speed-up that the rule would lose without it."""

    group: str
    words: str
    worth: float


class Milestone(Document):
    solves: int
    seconds: float
    choice: Choice  # the best so far
    speedup: float = 1.0  # over SCIP's default, as the latest model has it


class StandIn(Document):
    source: int  # the instance
    draw: int = 0  # under one draw, a larger share frees the same variables and more
    free: float  # the share of its integer variables
    seconds: float | None = None  # of its latest solves, with credit for a large tree
    admitted: bool = False  # by its first solve
    in_play: bool = True


class Timing(Document):
    """A solve by SCIP's default."""

    seconds: float  # by the wall clock, as the budget is
    cpu_seconds: float
    is_cut: bool  # by a limit of ours
    is_probe: bool = False  # it had all the time that the test could pay for


class Memory(Document):
    entries: int = 0  # in the ledger
    saved_entries: int = 0
    saved_bytes: int = 0
    own_seconds: float = 0.0  # in fitting
    is_held_back: bool = False  # any rule, on these models
    timings: dict[int, Timing] = Field(default_factory=dict)  # by instance
    classes: list[str] | None = None
    spreads: dict[str, float] | None = None
    fitted: dict[str, float] = Field(default_factory=dict)
    scales: dict[str, float] = Field(default_factory=dict)  # logs, of the model's prior
    fragile: list[int] = Field(default_factory=list)  # instances
    stand_ins: list[StandIn] = Field(default_factory=list)
    solutions: dict[int, dict[int, int]] = Field(default_factory=dict)  # of their sources
    centre: Choice = Field(default_factory=dict)  # where it explores
    live_levels: int = 0  # the moves from there
    best: Choice = Field(default_factory=dict)
    convinced: bool = False  # that it beats SCIP's default
    milestones: list[Milestone] = Field(default_factory=list)
    changes: list[Change] = Field(default_factory=list)
    speedup: float = 1.0  # of the best so far
    shown: float | None = None  # what real instances support of it
    is_measured: bool = True  # and not guessed from stand-ins and gaps
    plain: Settings | None = None  # SCIP's best own branching under its settings
    tree_share: float = 1.0  # of its time, in SCIP's own tree
    kernel_share: float = 0.0
    evolves_kernel: bool | None = None  # once that is decided
    finishes_in: float | None = None  # seconds, once late solves finish most real instances
    # Expected on some of the instances, under SCIP's default and the best so far.
    costs: list[tuple[float, float]] = Field(default_factory=list)
