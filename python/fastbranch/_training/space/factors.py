"""What the search can change, and what it expects of a change before any solve."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from fastbranch._rules.settings import Settings

# A level for each factor that is not at SCIP's default. Ledgers store these names, so a name
# keeps its meaning for good. One that the space no longer has is passed over.
Choice = dict[str, str]
Move = Mapping[str, str | None]  # None is SCIP's default

STRONG, SCORE, CHILD = "strong branching", "score", "first child"
KERNEL, WHOLE = "kernel", "whole"


@dataclass(frozen=True)
class Level:
    words: str
    settings: Settings = field(default_factory=dict)
    # The prior for its effect on log cost, apart from the time that it saves.
    mean: float = 0.0
    spread: float = 0.1
    # The share of time that it leaves to the parts of a profile, by pattern.
    keeps: Mapping[str, float] = field(default_factory=dict)
    beyond: str | None = None  # a milder level of the same factor, whose effect is part of this
    members: Mapping[str, Any] = field(default_factory=dict)  # of a rule, other than settings


@dataclass(frozen=True)
class Factor:
    group: str
    levels: dict[str, Level]
    # What must be going on in a solve for it to matter.
    scope: Literal["always", "tree", "kernel", "cuts"] = "always"
    plugin: str | None = None  # its name in a profile
    needs: str | None = None  # the factor whose level "off" leaves this one without effect


def strategy_factors() -> dict[str, Factor]:
    tables = tomllib.loads(Path(__file__).with_name("strategies.toml").read_text("utf-8"))
    return {
        name: Factor(**table | {"levels": {k: Level(**v) for k, v in table["levels"].items()}})
        for name, table in tables.items()
    }
