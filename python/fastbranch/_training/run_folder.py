"""A training run's folder: its checkpoint, its ledger and its rule."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from fastbranch._base.errors import InputError
from fastbranch._base.files import write_atomically
from fastbranch._base.folders import (
    CANDIDATE_FILE,
    CHECKPOINT_FILE,
    LEDGER_FILE,
    ROWS_FILE,
    RULE_FILE,
    require_unused,
)
from fastbranch._evaluation.rows import write_rows
from fastbranch._rules.rule import Rule, with_training
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.guarding import guarded
from fastbranch._training.ledger import Entry
from fastbranch._training.migration import migrated


class _Stored(Checkpoint):
    @classmethod
    def _from_fields(cls, fields: Mapping[str, Any]) -> Self:
        return super()._from_fields(migrated(fields))


def load(folder: Path) -> Checkpoint:
    """Without its ledger, which only the search needs."""
    return _Stored._from_json(folder / CHECKPOINT_FILE)


def stored_run(folder: Path, *, resume: bool) -> Checkpoint | None:
    """The run to go on with, if there is one. Never lets a new run overwrite anything."""
    if (folder / CHECKPOINT_FILE).exists():
        if not resume:
            raise InputError(f"{folder}: already holds a run; add --resume or choose another --out")
        return load(folder)
    require_unused(folder)
    return None


def reopen_ledger(folder: Path, state: Checkpoint) -> None:
    """Lines that were written after the last checkpoint are dropped."""
    path, count = folder / LEDGER_FILE, state.memory.entries
    lines = path.read_bytes().split(b"\n")[:-1] if path.is_file() else []
    try:
        state.ledger = [Entry.model_validate_json(line) for line in lines[:count]]
    except ValidationError:
        raise InputError(f"{path}: the file is damaged, so this run cannot go on") from None
    if len(state.ledger) < count:
        raise InputError(f"{path}: holds {len(lines)} of the run's {count} solves")


def save(folder: Path, state: Checkpoint) -> None:
    _extend_ledger(folder / LEDGER_FILE, state)
    write_atomically(folder / CHECKPOINT_FILE, state.model_dump_json())
    if state.verdict:
        write_rows(folder / ROWS_FILE, state.test_rows)
    if candidate := candidate_of(state):
        candidate.save(folder / CANDIDATE_FILE)
    rule_of(state).save(folder / RULE_FILE)
    if not candidate:
        (folder / CANDIDATE_FILE).unlink(missing_ok=True)


def rule_of(state: Checkpoint) -> Rule:
    """What is handed out, with how it was made."""
    return _with_training(state.handed_out, state)


def candidate_of(state: Checkpoint) -> Rule | None:
    """The best rule so far, if it is not handed out."""
    if state.kept or not state.has_new_rule:
        return None
    return _with_training(
        state.best if state.test_plan or state.verdict else guarded(state, state.best), state
    )


def _extend_ledger(path: Path, state: Checkpoint) -> None:
    memory = state.memory
    new = state.ledger[memory.saved_entries :]
    if not new:
        return
    lines = b"".join(e.model_dump_json(exclude_defaults=True).encode() + b"\n" for e in new)
    try:
        with path.open("ab") as file:
            file.truncate(memory.saved_bytes)
            file.write(lines)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    memory.saved_entries += len(new)
    memory.saved_bytes += len(lines)


def _with_training(rule: Rule, state: Checkpoint) -> Rule:
    training: dict[str, object] = {
        "command": state.command,
        "verdict": state.verdict or "Untested: the run has not finished.",
        "solves": state.solves,
        "iterations": len(state.curve),
        "seconds": round(state.seconds, 1),
        "environment": state.environment,
    }
    if state.is_best(rule) and state.memory.changes:
        training["changes"] = [change.model_dump() for change in state.memory.changes]
        training["changes_measured"] = any(change.worth for change in state.memory.changes)
    seen = {"seen": " ".join(state.seen)} if state.seen else {}
    return with_training(rule, training | rule.training | seen)
