"""What goes into a solve, and what comes out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from fastbranch._instances.instance import Instance
from fastbranch._rules.guard import GuardAction
from fastbranch._rules.settings import Settings
from fastbranch._solving.options import Rival
from fastbranch._solving.strategy import Strategy

Cost = Literal["time", "nodes", "iterations"]

_FINISHED = frozenset({"optimal", "infeasible", "unbounded", "inforunbd", "gaplimit"})


@dataclass(frozen=True)
class Case:
    """An instance with a seed for SCIP. Seed 0 is SCIP's default; others also permute it."""

    instance: Instance
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Cap:
    """Stops the jobs that share it at `ceiling`, or at `factor * best + slack` if that is less."""

    cost: Cost
    ceiling: float = math.inf
    factor: float = 1.0
    slack: float = math.inf

    def after(self, result: "Result") -> "Cap":
        """With the ceiling that this result leaves."""
        limit = self.factor * spent(result, self.cost) + self.slack
        return replace(self, ceiling=min(self.ceiling, limit)) if finished(result) else self


@dataclass(frozen=True)
class Job:
    case: Case
    strategy: Strategy
    time_limit: float | None = None
    cap: Cap | None = None
    keep_solution: bool = False
    keep_profile: bool = False
    keep_root: bool = False  # ends the solve where the kernel would take over
    threads: int = 1  # of the kernel, or of the rival
    rival: Rival | None = None  # solves in SCIP's place, under the strategy's limits

    def __post_init__(self) -> None:
        """A captured instance brings its limits, wherever the settings name none."""
        own = self.case.instance._limits
        if own.keys() <= self.strategy.settings.keys():
            return
        if self.time_limit and "limits/time" in own.keys() - self.strategy.settings.keys():
            object.__setattr__(self, "time_limit", min(self.time_limit, float(own["limits/time"])))
        object.__setattr__(self, "strategy", under_limits(self.strategy, own))


def under_limits(strategy: Strategy, limits: Settings) -> Strategy:
    """Its own settings win. `model_copy` would keep what it has cached."""
    given = {name: getattr(strategy, name) for name in Strategy.model_fields}
    return Strategy(**given | {"settings": limits | strategy.settings})


@dataclass(frozen=True)
class Result:
    """The outcome of one solve. `seconds` is the CPU time of its threads."""

    name: str
    status: str
    objective: float | None
    dual_bound: float | None
    gap: float | None
    nodes: int
    iterations: int
    strong_iterations: int
    restarts: int
    seconds: float
    wall_seconds: float
    message: str = ""
    guard: GuardAction = ""
    reason: str = ""  # why a part of the rule was held back, or the kernel stayed out
    solution: dict[str, float] = field(default_factory=dict, repr=False)
    _incumbents: Sequence[tuple[float, float]] = field(default=(), repr=False)  # seconds, objective
    _root_seconds: float = field(default=0.0, repr=False)
    _profile: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    _root: Mapping[str, Any] | None = field(default=None, repr=False)  # for `core.Root`


def as_record(result: Result) -> dict[str, Any]:
    """The fields that go into JSON and CSV."""
    return {each.name: getattr(result, each.name) for each in fields(result) if each.repr}


def finished(result: Result) -> bool:
    return result.status in _FINISHED


def failed(result: Result) -> bool:
    return result.status in ("error", "memlimit")


def solved_at_root(result: Result) -> bool:
    """Whether the branching rule had no say. Each restart has a root of its own."""
    return finished(result) and result.nodes <= result.restarts + 1 and not result.strong_iterations


def spent(result: Result, cost: Cost) -> float:
    return result.seconds if cost == "time" else float(getattr(result, cost))


def bounded_gap(result: Result) -> float:
    """The gap over the larger bound: 0 when solved, 1 without a solution or a common sign."""
    if finished(result):
        return 0.0
    if result.objective is None or result.dual_bound is None:
        return 1.0
    scale = max(abs(result.objective), abs(result.dual_bound), 1e-9)
    return min(abs(result.objective - result.dual_bound) / scale, 1.0)
