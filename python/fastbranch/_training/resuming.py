"""Goes on with a stored run, also with a larger budget and more instances."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from fastbranch._base.documents import require_same
from fastbranch._base.errors import InputError
from fastbranch._base.files import exclusive
from fastbranch._training import run_folder
from fastbranch._training.checkpoint import Checkpoint

_BUDGETS = {"budget": "_seconds", "solves": "solves", "iterations": "iterations"}


@contextmanager
def opened(new: Checkpoint, folder: Path | None, *, resume: bool) -> Iterator[Checkpoint]:
    """Locks the folder, and gives the run in it, or else the new one."""
    with exclusive(folder) if folder else nullcontext():
        stored = folder and run_folder.stored_run(folder, resume=resume)
        yield _resumed(folder, stored, new) if folder and stored else new


def _resumed(folder: Path, state: Checkpoint, given: Checkpoint) -> Checkpoint:
    """Instances are compared by content, so files may move. The threads may change too."""
    larger = {
        option: getattr(given.config, option)
        for option, size in _BUDGETS.items()
        if (getattr(given.config, size) or 0) > (getattr(state.config, size) or math.inf)
    }
    state.config = state.config.model_copy(update=larger)
    known, now = ({entry.fingerprint for entry in each.instances} for each in (state, given))
    if has_more := known < now and not state.generators:
        if not larger and state.stage in ("test", "done"):
            raise InputError(
                f"{folder} has spent its budget; give a larger one for the new instances"
            )
        state.instances, state.trained, state.held_out = (
            given.instances,
            given.trained,
            given.held_out,
        )
    require_same(folder, _defining(state), _defining(given))
    if larger or not state.verdict:
        run_folder.reopen_ledger(folder, state)
    if larger or has_more:
        state.command, state.paths, state.guard = given.command, given.paths, None
        if state.evolution and (has_more or "budget" in larger):
            state.evolution.optimizer.pop("sample", None)  # its numbers now mean other cases
    if larger:
        _reopen(state)
    return state


def _reopen(state: Checkpoint) -> None:
    """The rule that was handed out stands until the new test is over."""
    if state.verdict:
        state.standing = run_folder.rule_of(state)
    if state.test_plan:
        state.tested = sorted({*state.tested, *(e.fingerprint for e in state.test_plan.instances)})
    if not state.generators:  # whose stream goes on to new instances
        state.test_drawn = 0
    state.test_plan, state.test_rows, state.test_profiles, state.verdict = None, [], {}, ""
    state.best = state.best.unguarded()
    if state.evolution and (state.stage == "evolution" or state.config._only_evolves):
        state.stage, state.evolution.until = "evolution", None
        state.evolution.entries = len(state.ledger)
        return
    state.stage, state.evolution = "search", None
    if not state.ledger and state.has_new_rule:  # all that it has learnt is in its rule
        state.start = state.best


def _defining(state: Checkpoint) -> dict[str, object]:
    instances = sorted(state.instances, key=lambda entry: entry.fingerprint)
    aside: dict[str, Any] = dict.fromkeys(("sources", "threads", "layout"), True)
    return state.config.model_dump(exclude=aside | {"start": {"training"}}) | {
        "settings": state.config.settings or {},
        "generators": [entry.model_dump() for entry in state.generators],
        "instances": [entry.model_dump() for entry in instances],
    }
