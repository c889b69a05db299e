"""A training run's folder: its checkpoint and its rule."""

from pathlib import Path

from fastbranch._base.documents import require_same
from fastbranch._base.errors import InputError
from fastbranch._base.files import write_atomically
from fastbranch._base.folders import CHECKPOINT_FILE, ROWS_FILE, RULE_FILE, require_unused
from fastbranch._evaluation.rows import write_rows
from fastbranch._rules.rule import Rule
from fastbranch._training.checkpoint import Checkpoint


def stored_run(folder: Path, *, resume: bool) -> Checkpoint | None:
    """The run to go on with, if there is one. Never lets a new run overwrite anything."""
    if (folder / CHECKPOINT_FILE).exists():
        if not resume:
            raise InputError(f"{folder}: already holds a run; add --resume or choose another --out")
        return Checkpoint._from_json(folder / CHECKPOINT_FILE)
    require_unused(folder)
    return None


def require_same_run(folder: Path, stored: Checkpoint, given: Checkpoint) -> None:
    """Instances are compared by content, so files may move. The threads may change too."""
    require_same(folder, *(_defining(state) for state in (stored, given)))


def save(folder: Path, state: Checkpoint) -> None:
    write_atomically(folder / CHECKPOINT_FILE, state.model_dump_json())
    if state.verdict:
        write_rows(folder / ROWS_FILE, state.test_rows)
    rule_of(state).save(folder / RULE_FILE)


def rule_of(state: Checkpoint) -> Rule:
    """The best rule so far, with how it was made."""
    training = {
        "command": state.command,
        "verdict": state.verdict or "Untested: the run has not finished.",
        "solves": state.solves,
        "iterations": len(state.curve),
        "seconds": round(state.seconds, 1),
        "environment": state.environment,
    }
    seen = {"seen": " ".join(state.seen)} if state.seen else {}
    return state.best.model_copy(update={"training": training | seen})


def _defining(state: Checkpoint) -> dict[str, object]:
    config = state.config.model_dump(exclude={"sources", "threads", "layout"})
    return config | {
        "settings": state.config.settings or {},
        "generators": [entry.model_dump() for entry in state.generators],
        "instances": [
            entry.model_dump()
            for entry in sorted(state.instances, key=lambda entry: entry.fingerprint)
        ],
    }
