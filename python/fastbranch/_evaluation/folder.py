"""An evaluation's folder: the plan, and a CSV file that grows by one row a solve."""

from pathlib import Path

from fastbranch._base.documents import require_same
from fastbranch._base.files import write_atomically
from fastbranch._base.folders import PLAN_FILE, ROWS_FILE, require_unused
from fastbranch._evaluation.plan import Plan
from fastbranch._evaluation.rows import Row, read_rows, write_rows


def start_or_continue(folder: Path, plan: Plan) -> list[Row]:
    """The rows that are already there."""
    rows: list[Row] = []
    if (folder / PLAN_FILE).exists():
        stored, rows = load(folder)
        incidental = {"command", "environment"}
        require_same(folder, *(each.model_dump(exclude=incidental) for each in (stored, plan)))
    else:
        require_unused(folder)
        write_atomically(folder / PLAN_FILE, plan.model_dump_json(indent=1))
    write_rows(folder / ROWS_FILE, rows)  # without a torn last line
    return rows


def load(folder: Path) -> tuple[Plan, list[Row]]:
    path = folder / ROWS_FILE
    return Plan._from_json(folder / PLAN_FILE), read_rows(path) if path.exists() else []
