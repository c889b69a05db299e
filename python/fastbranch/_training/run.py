"""Starts or reopens a run, and steps it along."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

from fastbranch._base.files import exclusive
from fastbranch._base.progress import ShowProgress
from fastbranch._evaluation.plan import InstanceEntry, environment
from fastbranch._instances import sources
from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule
from fastbranch._solving.solver import Solver
from fastbranch._training import final_test, run_folder
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint, Stage
from fastbranch._training.config import TrainConfig
from fastbranch._training.paper import protocol
from fastbranch._training.splits import Splits
from fastbranch._training.stages import stages


@contextmanager
def opened(new: Checkpoint, folder: Path | None, *, resume: bool) -> Iterator[Checkpoint]:
    """Locks the folder, and gives the run in it, or else the new one."""
    with exclusive(folder) if folder else nullcontext():
        if folder and (stored := run_folder.stored_run(folder, resume=resume)):
            run_folder.require_same_run(folder, stored, new)
            run_folder.reopen_ledger(folder, stored)
            yield stored
        else:
            yield new


def advance(arena: Arena, folder: Path | None, show: ShowProgress, until: Stage = "done") -> None:
    """Saves only between steps, so that nothing of an interrupted step is ever stored."""
    state = arena.state
    with closing(stages(arena)) as steps:
        while state.stage not in (until, "done"):
            if folder:
                run_folder.save(folder, state)
            show(arena.budget.share_spent, _doing(state))
            next(steps, None)
            state.seconds = arena.budget.elapsed
    if folder and not state.verdict:
        run_folder.save(folder, state)


def _doing(state: Checkpoint) -> str:
    """Names only a gain that real instances support."""
    doing = f"{state.stage}, {state.solves:,} solves"
    if state.stage == "evolution":
        return f"{doing}, iteration {len(state.curve)}"
    gain = state.memory.shown if state.stage == "search" and state.memory.convinced else None
    if state.stage == "test":
        gain = final_test.gain_so_far(state)
    return f"{doing}, a gain of about {gain:.1f} so far" if gain else doing


def new_run(
    config: TrainConfig, named: list[sources.Source], splits: Splits, solver: Solver, command: str
) -> Checkpoint:
    paths = [
        sources.anchored(each, Path.cwd()) if isinstance(each, str) else str(Path(each).absolute())
        for each in named
        if isinstance(each, str | os.PathLike)
    ]
    firsts = [each.instance(config.seed, Purpose.TRAINING, 0) for each in splits.generators]
    origin = protocol.starting_rule(config)
    start = config.start if isinstance(config.start, Rule) else None
    is_paper = config.optimizer == "one-plus-one" and config.tune == "rule"
    return Checkpoint(
        config=config,
        instances=[InstanceEntry.of(instance) for instance in splits.instances],
        generators=[InstanceEntry.of(instance) for instance in firsts],
        paths=paths if len(paths) == len(named) else None,
        command=command,
        environment=environment(solver.threads),
        stage="probe" if is_paper else "search",
        best=start or origin,
        start=start,
        origin=origin,
    )
