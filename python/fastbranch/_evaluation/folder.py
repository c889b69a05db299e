"""An evaluation's folder: the plan, and a CSV file that grows by one row a solve."""

from pathlib import Path

from fastbranch._base.documents import require_same
from fastbranch._base.errors import InputError
from fastbranch._base.files import write_atomically
from fastbranch._base.folders import PLAN_FILE, ROWS_FILE, require_unused
from fastbranch._evaluation.plan import Plan
from fastbranch._evaluation.rows import Row, read_rows, write_rows
from fastbranch._rules.rule import Rule, means_shipped


def format_of(folder: Path) -> int | None:
    return Plan._from_json(folder / PLAN_FILE).format if (folder / PLAN_FILE).exists() else None


def shipped_rules_in(folder: Path) -> dict[str, Rule]:
    """As they were when the folder was started: a release may ship others under their names."""
    if not (folder / PLAN_FILE).exists():
        return {}
    stored = Plan._from_json(folder / PLAN_FILE)
    return {
        each.name: each.rule
        for each in (stored.baseline, *stored.rules)
        if each.rule and means_shipped(each.name)
    }


def start_or_continue(folder: Path, plan: Plan) -> tuple[int, list[Row]]:
    """The folder's format, which it keeps, and the rows that are already there."""
    if (folder / PLAN_FILE).exists():
        stored, rows = load(folder)
        incidental = {"format", "metric", "command", "environment"}
        require_same(folder, *(each.model_dump(exclude=incidental) for each in (stored, plan)))
        if stored.metric != plan.metric:
            if stored.format == 1:
                raise InputError(
                    f"{folder}: its solves do not record when solutions were found, which "
                    "the primal integral needs; choose another --out"
                )
            _save(
                folder, stored.model_copy(update={"metric": plan.metric, "command": plan.command})
            )
    else:
        require_unused(folder)
        stored, rows = plan, []
        _save(folder, plan)
    write_rows(folder / ROWS_FILE, rows, stored.format)  # without a torn last line
    return stored.format, rows


def _save(folder: Path, plan: Plan) -> None:
    write_atomically(folder / PLAN_FILE, plan.model_dump_json(indent=1))


def load(folder: Path) -> tuple[Plan, list[Row]]:
    path = folder / ROWS_FILE
    return Plan._from_json(folder / PLAN_FILE), read_rows(path) if path.exists() else []


def instances_in(folder: Path) -> set[str]:
    """The fingerprints of those that it was started with."""
    if not (folder / PLAN_FILE).exists():
        return set()
    return {entry.fingerprint for entry in Plan._from_json(folder / PLAN_FILE).instances}
