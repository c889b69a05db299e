"""What an evaluation found. These are the objects behind `evaluate --json`."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, SerializerFunctionWrapHandler, model_serializer

from fastbranch._evaluation.statistics import Interval


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True)


class Summary(_Frozen):
    """One strategy's solves. The means are by metric."""

    name: str
    label: str = Field(default="", exclude=True)  # see `Plan.label`
    settings: str
    solves: int
    solved: int
    timeouts: int
    errors: int
    other_limits: int = 0  # on nodes, solutions and the like
    disputed: int = 0  # instances on which another solve contradicts its answer
    wins: int
    solved_share: float
    p90_seconds: float  # that nine solves in ten do not exceed
    slowest_seconds: float
    means: dict[str, float]
    geometric_means: dict[str, float]
    unsolved_gap: float | None
    unsolved_lp_percent: float | None
    # The mean seconds before SCIP first branches, and after. solves.csv has each solve's.
    root_and_tree: tuple[float, float] | None = Field(default=None, exclude=True)


class Ratio(_Frozen):
    """A rule's mean over the baseline's."""

    geometric: float
    geometric_ci: Interval | None
    arithmetic: float
    arithmetic_ci: Interval | None


class Split(_Frozen):
    """A speed-up as the product of two: the settings alone, and the branching rule on top."""

    settings_speedup: float
    settings_speedup_ci: Interval | None
    branching_speedup: float
    branching_speedup_ci: Interval | None


class Comparison(Summary):
    speedup: float
    speedup_ci: Interval | None
    nodes_ratio: float
    iterations_ratio: float
    ratios: dict[str, Ratio]
    p_values: dict[str, float]
    split: Split | None
    lost: list[str] = []  # instances that the baseline solved, and the rule did not
    faulty: list[str] = []  # instances on which it alone failed, or its answer is disputed
    trained_on: list[str] = Field(default=[], exclude=True)  # instances; the warnings name them
    verdict: str


class RivalComparison(Comparison):
    """Another solver against the baseline. The verdict compares each rule with it."""

    rule_speedups: dict[str, float]  # over this solver, by the rule's name
    rule_speedup_cis: dict[str, Interval | None]


class Gate(_Frozen):
    """Whether every rule is shown to gain so much."""

    min_speedup: float
    passed: bool
    reason: str


class Evaluation(_Frozen):
    format: Literal[1, 2] = 1  # the oldest that can hold it: 2 has rivals
    instances: int
    seeds: int
    metric: str = "time"  # that the verdicts speak of
    shifts: dict[str, float]
    baseline: Summary
    rules: list[Comparison]
    settings_alone: list[Summary]
    rivals: list[RivalComparison] = []
    warnings: list[str]
    gate: Gate | None = None  # if one was asked for

    @model_serializer(mode="wrap")
    def _in_its_format(self, as_usual: SerializerFunctionWrapHandler) -> Any:
        return {key: value for key, value in as_usual(self).items() if key != "rivals" or value}
