"""Carries out an evaluation's solves."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from fastbranch._base.folders import ROWS_FILE
from fastbranch._base.progress import ShowProgress
from fastbranch._evaluation import folder
from fastbranch._evaluation.measurements import Measurements, require_agreement
from fastbranch._evaluation.plan import Plan
from fastbranch._evaluation.rows import Row, append_row, make_row
from fastbranch._instances.instance import Instance
from fastbranch._solving.jobs import Case
from fastbranch._solving.solver import Solver


def measure(
    plan: Plan,
    instances: Sequence[Instance],
    solver: Solver,
    out: Path | None,
    show: ShowProgress,
    *,
    strict: bool = True,
) -> Measurements:
    """Solves what `out` does not hold yet. If `strict`, stops at the first disagreement."""
    seeds = range(plan.seed, plan.seed + plan.seeds)
    jobs = plan.jobs([Case(instance, seed) for instance in instances for seed in seeds])
    total = len(jobs)
    by_instance: defaultdict[int, list[Row]] = defaultdict(list)
    for row in folder.start_or_continue(out, plan) if out else []:
        jobs.pop((row.case, row.strategy), None)
        by_instance[row.case // plan.seeds].append(row)
    for rows in by_instance.values() if strict else ():
        require_agreement(rows)

    keys = list(jobs)
    with solver.stream(list(jobs.values())) as arrivals:
        for done, (position, result) in enumerate(arrivals, start=total - len(keys) + 1):
            row = make_row(keys[position], jobs[keys[position]], result)
            if out:
                append_row(out / ROWS_FILE, row)
            siblings = by_instance[row.case // plan.seeds]
            for sibling in siblings if strict else ():
                require_agreement([sibling, row])
            siblings.append(row)
            show(done / total, f"{done:,} of {total:,} solves")
    return Measurements(plan, (row for rows in by_instance.values() for row in rows))
