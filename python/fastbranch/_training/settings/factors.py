"""What the search can change, and what it expects of a change before any solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from fastbranch._rules.settings import Settings

# A level for each factor that is not at SCIP's default. Ledgers store these names, so a name
# keeps its meaning for good. One that the space no longer has is passed over.
Choice = dict[str, str]

# What must be going on in a solve for a factor to matter.
Scope = Literal["always", "tree", "kernel", "cuts", "plugin", "no solution"]

OFF = 1e-4


@dataclass(frozen=True)
class Level:
    words: str
    settings: Settings = field(default_factory=dict)
    # The prior for its effect on log cost, apart from the time that it saves.
    mean: float = 0.0
    spread: float = 0.1
    # The share of time that it leaves to the parts of a profile, by pattern.
    keeps: Mapping[str, float] = field(default_factory=dict)
    # A milder level of the same factor, whose effect is part of this one's.
    beyond: str | None = None
    kernel: dict[str, Any] | None = None  # as in a rule


@dataclass(frozen=True)
class Factor:
    group: str
    scope: Scope
    levels: dict[str, Level]
    plugin: str | None = None  # its name in a profile
    needs: str | None = None  # the factor whose level "off" leaves this one without effect
