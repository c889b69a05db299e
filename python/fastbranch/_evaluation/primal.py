"""The primal integrals of one instance's solves."""

from collections.abc import Sequence

from fastbranch._evaluation.rows import Row
from fastbranch._solving.jobs import failed, finished
from fastbranch._solving.progress import primal_integral


def primal_integrals(
    rows: Sequence[Row], disputed: Sequence[bool], cpu_limit: float | None
) -> list[float]:
    """A solve that stops unfinished keeps its last gap until the limit, or the longest's end."""
    best = _best_objective([row for row, bad in zip(rows, disputed, strict=True) if not bad])
    horizon = max(row.seconds for row in rows) if cpu_limit is None else cpu_limit
    return [
        horizon
        if bad or (failed(row.result) and row.objective is None)
        else primal_integral(
            row.incumbents or [],
            row.objective if best is None else best,
            min(row.seconds, horizon) if finished(row.result) else horizon,
        )
        for row, bad in zip(rows, disputed, strict=True)
    ]


def _best_objective(rows: Sequence[Row]) -> float | None:
    """None if no solve shows whether the objective is minimised or maximised."""
    objectives = [row.objective for row in rows if row.objective is not None]
    for row in rows:
        if row.status == "optimal":
            return row.objective
    # Improving solutions move towards the optimum, and the dual bound lies beyond it.
    steps = [row.incumbents[-1][1] - row.incumbents[0][1] for row in rows if row.incumbents]
    steps += [
        row.dual_bound - objective
        for row in rows
        if row.dual_bound is not None
        for objective in objectives
    ]
    step = max(steps, key=abs, default=0.0)
    return None if not step or not objectives else max(objectives) if step > 0 else min(objectives)
