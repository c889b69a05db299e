"""What `check` found, as the fields of its JSON and in words."""

import math
from collections import defaultdict
from statistics import median
from typing import Literal

from pydantic import BaseModel

from fastbranch._base.text import aligned, counted, printable
from fastbranch._evaluation.analysis import analyse
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.probe import Probed
from fastbranch._evaluation.rows import make_row
from fastbranch._evaluation.statistics import Interval
from fastbranch._evaluation.verdict import reasons, setbacks, without_optimum
from fastbranch._instances.size import size_of
from fastbranch._report.tables import number
from fastbranch._solving.jobs import Job, Result, bounded_gap, finished

_PARTS = {
    "presolving": "presolving",
    "separating": "cuts",
    "heuristics": "heuristics",
    "branching": "strong branching",
    "propagating": "propagation",
    "conflicts": "conflict analysis",
}
_REST = "LPs and the rest"
_FEWEST_FOR_A_CLAIM = 6  # on which the signed-rank test can reach p < 0.05
# Training gets this many of the default's usual solves, on so many threads at most.
_BUDGET_SOLVES, _BUDGET_THREADS = 40, 4


class Solved(BaseModel):
    status: str
    seconds: float
    gap: float  # from 0 to 1, as in an evaluation
    reason: str


class CheckedInstance(BaseModel):
    name: str
    rows: int
    columns: int
    integers: int
    nonzeros: int | None
    default: Solved
    general: Solved


class Checkup(BaseModel):
    """`print` gives it in words."""

    format: Literal[1] = 1
    instances: list[CheckedInstance]
    time_shares: dict[str, float]  # of the default's time, the largest first
    root_share: float
    speedup: float | None  # None if no solve finished
    speedup_ci: Interval | None
    verdict: str
    notes: list[str]
    budget: str  # as `train` takes it
    budget_is_least: bool  # since the default's usual solve was stopped
    sound: bool  # no solve failed, and the answers agree

    def __str__(self) -> str:
        shares = (f"{part} {share:.0%}" for part, share in self.time_shares.items() if share > 0.01)
        usual = median(each.default.seconds for each in self.instances)
        least, more = ("at least ", "more than ") if self.budget_is_least else ("", "")
        lines = [
            self.verdict,
            *(f"Note: {note}" for note in self.notes),
            f"SCIP's default spends {self.root_share:.0%} of its time at the root. "
            f"In all: {', '.join(shares)}.",
            f"To train, give {least}--budget {self.budget}, since a usual solve takes "
            f"{more}{number(usual)} s.",
        ]
        header = ["instance", "rows", "columns", "integer", "nonzeros"]
        rows = [
            [
                each.name,
                *map(_count, (each.rows, each.columns, each.integers, each.nonzeros)),
                *map(_outcome, (each.default, each.general)),
            ]
            for each in self.instances
        ]
        table = aligned([[*header, "SCIP's default", "general"], *rows])
        return "\n".join([table, "", *map(printable, lines)])


def checkup(probed: Probed, threads: int) -> Checkup:
    measured = _measurements(probed)
    evaluation = analyse(measured)
    (rule,) = evaluation.rules
    defaults = sorted((default for (_, default), _ in probed), key=lambda each: each.seconds)
    usual = defaults[len(defaults) // 2]
    minutes = _BUDGET_SOLVES * usual.seconds / min(threads, _BUDGET_THREADS) / 60
    root, tree = evaluation.baseline.root_and_tree or (0.0, 0.0)
    any_finished = rule.solved or evaluation.baseline.solved
    troubles = [each.removesuffix(".") for each in setbacks(measured, 0, most=3)]
    return Checkup(
        instances=[_checked(*solves) for solves in probed],
        time_shares=_time_shares(defaults),
        root_share=root / ((root + tree) or 1),
        speedup=rule.speedup if any_finished else None,
        speedup_ci=rule.speedup_ci if any_finished else None,
        verdict=_verdict(measured, evaluation),
        notes=troubles + without_optimum(measured, most=3) + reasons(measured, 1),
        budget=f"{max(math.ceil(minutes), 1)}m",
        budget_is_least=not finished(usual),
        sound=not (measured.failed.any() or measured.disputed.any()),
    )


def _measurements(probed: Probed) -> Measurements:
    baseline, general = (job.strategy for job, _ in probed[0])
    entries = [InstanceEntry.of(job.case.instance) for (job, _), _ in probed]
    rows = [
        make_row((case, column), job, result, with_lp=False)  # which can take seconds
        for case, solves in enumerate(probed)
        for column, (job, result) in enumerate(solves)
    ]
    return Measurements(
        Plan(baseline=baseline, rules=[general], instances=entries, split=False), rows
    )


def _verdict(measured: Measurements, evaluation: Evaluation) -> str:
    baseline, (rule,) = evaluation.baseline, evaluation.rules
    sample = counted(evaluation.instances, "instance")
    if not (baseline.solved or rule.solved):
        first = (
            f"Neither finished on {sample}: general left a mean gap of {rule.means['gap']:.2%}, "
            f"and {baseline.label} one of {baseline.means['gap']:.2%}. "
            "Give the --gap that you need, or more --seconds."
        )
    elif evaluation.instances < _FEWEST_FOR_A_CLAIM:
        least = "at least " if baseline.timeouts and rule.solved == rule.solves else ""
        first = (
            f"general has a speed-up of {least}{rule.speedup:.2f} over {baseline.label} on "
            f"{sample}; to call it faster or slower takes {_FEWEST_FOR_A_CLAIM}."
        )
    else:
        return rule.verdict
    return " ".join([first, *setbacks(measured, 1, most=3)])


def _time_shares(results: list[Result]) -> dict[str, float]:
    """SCIP's profile goes by the wall clock."""
    seconds: defaultdict[str, float] = defaultdict(float)
    for result in results:
        for name, (spent, _) in result._profile.items():
            seconds[_PARTS.get(name.partition("/")[0], _REST)] += spent
    seconds[_REST] += max(sum(each.wall_seconds for each in results) - sum(seconds.values()), 0.0)
    whole = sum(seconds.values()) or 1
    return {part: seconds[part] / whole for part in sorted(seconds, key=lambda k: -seconds[k])}


def _checked(*solves: tuple[Job, Result]) -> CheckedInstance:
    instance = solves[0][0].case.instance
    default, general = (
        Solved(status=each.status, seconds=each.seconds, gap=bounded_gap(each), reason=each.reason)
        for _, each in solves
    )
    return CheckedInstance(
        name=instance.name, **size_of(instance)._asdict(), default=default, general=general
    )


def _count(value: int | None) -> str:
    return "-" if value is None else f"{value:,}"


def _outcome(solved: Solved) -> str:
    if solved.status == "timelimit":
        return f"gap {solved.gap:.2%} at {number(solved.seconds)} s"
    ending = "" if solved.status in ("optimal", "gaplimit") else f"{solved.status} in "
    return f"{ending}{number(solved.seconds)} s"
