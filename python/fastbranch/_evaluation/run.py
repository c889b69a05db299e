"""Carries out an evaluation's solves."""

from collections.abc import Sequence
from pathlib import Path

from fastbranch._base.errors import DisagreementError
from fastbranch._base.folders import ROWS_FILE
from fastbranch._base.progress import ShowProgress
from fastbranch._evaluation import folder
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._evaluation.plan import Plan
from fastbranch._evaluation.rows import append_row, as_stored, make_row
from fastbranch._instances.instance import Instance
from fastbranch._solving.jobs import Case
from fastbranch._solving.solver import Solver


class DisputedEvaluationError(DisagreementError):
    """A disagreement, with what the evaluation found all the same."""

    evaluation: Evaluation


def measure(
    plan: Plan,
    instances: Sequence[Instance],
    solver: Solver,
    out: Path | None,
    show: ShowProgress,
    *,
    strict: bool = True,
) -> Measurements:
    """Solves what `out` does not hold yet. If `strict`, a disagreement is raised at the end."""
    seeds = range(plan.seed, plan.seed + plan.seeds)
    jobs = plan.jobs([Case(instance, seed) for instance in instances for seed in seeds])
    total = len(jobs)
    version, rows = folder.start_or_continue(out, plan) if out else (plan.format, [])
    for row in rows:
        jobs.pop((row.case, row.strategy), None)

    keys = list(jobs)
    with solver.stream(list(jobs.values())) as arrivals:
        for done, (position, result) in enumerate(arrivals, start=total - len(keys) + 1):
            row = make_row(keys[position], jobs[keys[position]], result)
            if out:
                append_row(out / ROWS_FILE, row, version)
            rows.append(as_stored(row, version))
            show(done / total, f"{done:,} of {total:,} solves")
    measured = Measurements(plan, rows)
    if strict and any(measured.disagreements):
        raise DisagreementError(_summary(measured))
    return measured


def require_agreement(measured: Measurements, evaluation: Evaluation) -> None:
    if any(measured.disagreements):
        error = DisputedEvaluationError(_summary(measured))
        error.evaluation = evaluation
        raise error


def _summary(measured: Measurements) -> str:
    first, *others = filter(None, measured.disagreements)
    return f"{first}; and on {len(others):,} more" if others else first
