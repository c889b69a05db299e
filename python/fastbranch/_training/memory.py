"""What the search keeps in a checkpoint, beside its ledger."""

from pydantic import Field

from fastbranch._base.documents import Document
from fastbranch._training.space.factors import Choice
from fastbranch._training.space.family import Family


class Change(Document):
    """A kept change, and the speed-up that the rule would lose without it."""

    words: str
    worth: float | None  # if it was measured
    parameters: list[str] = Field(default_factory=list)


class Milestone(Document):
    solves: int
    seconds: float
    choice: Choice  # the best so far
    speedup: float = 1.0  # over SCIP's default, as the latest model has it


class Memory(Family):
    entries: int = 0  # in the ledger
    saved_entries: int = 0
    saved_bytes: int = 0
    left_out: list[str] = Field(default_factory=list)  # groups of changes that are not safe
    scales: dict[str, float] = Field(default_factory=dict)  # logs, of the model's prior
    centre: Choice = Field(default_factory=dict)  # where it explores
    best: Choice = Field(default_factory=dict)
    changes: list[Change] = Field(default_factory=list)  # the largest worth first
    milestones: list[Milestone] = Field(default_factory=list)
    is_measured: bool = True  # the milestones' gain, and not guessed from unfinished solves
    tree_share: float = 1.0  # of the centre's time, in SCIP's own tree
    kernel_share: float = 0.0
    # Expected on some of the instances, under SCIP's default and the best so far.
    costs: list[tuple[float, float]] = Field(default_factory=list)
