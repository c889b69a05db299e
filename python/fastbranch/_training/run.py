"""Starts or reopens a run, and steps it along."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from fastbranch._base.command import command_line
from fastbranch._base.files import exclusive
from fastbranch._base.progress import ShowProgress
from fastbranch._evaluation.plan import InstanceEntry, environment
from fastbranch._instances import sources
from fastbranch._instances.generators import Purpose
from fastbranch._rules import features as _features
from fastbranch._rules import settings as _settings
from fastbranch._solving.solver import Solver
from fastbranch._training import run_folder, switches
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint, Stage
from fastbranch._training.config import TrainConfig
from fastbranch._training.splits import Splits
from fastbranch._training.stages import Stages


@contextmanager
def opened(new: Checkpoint, folder: Path | None, *, resume: bool) -> Iterator[Checkpoint]:
    """Locks the folder, and gives the run in it, or else the new one."""
    with exclusive(folder) if folder else nullcontext():
        if folder and (stored := run_folder.stored_run(folder, resume=resume)):
            run_folder.require_same_run(folder, stored, new)
            yield stored
        else:
            yield new


def advance(arena: Arena, folder: Path | None, show: ShowProgress, until: Stage = "done") -> None:
    """Saves only between steps, so that nothing of an interrupted step is ever stored."""
    state, stages = arena.state, Stages(arena)
    while state.stage not in (until, "done"):
        if folder:
            run_folder.save(folder, state)
        doing = f"{state.stage}, iteration {len(state.curve)}, {state.solves:,} solves"
        show(arena.budget.share_spent, doing)
        stages.step()
        state.seconds = arena.budget.elapsed
    if folder:
        run_folder.save(folder, state)


def new_run(
    config: TrainConfig, named: list[sources.Source], splits: Splits, solver: Solver
) -> Checkpoint:
    paths = [
        sources.anchored(each, Path.cwd()) if isinstance(each, str) else str(Path(each).absolute())
        for each in named
        if isinstance(each, str | os.PathLike)
    ]
    firsts = [each.instance(config.seed, Purpose.TRAINING, 0) for each in splits.generators]
    return Checkpoint(
        config=config,
        instances=[InstanceEntry.of(instance) for instance in splits.instances],
        generators=[InstanceEntry.of(instance) for instance in firsts],
        paths=paths if len(paths) == len(named) else None,
        command=_command(config, named),
        environment=environment(solver.threads),
        best=switches.rule_for({}, config),
    )


def _command(config: TrainConfig, named: list[sources.Source]) -> str:
    implied = TrainConfig(preset=config.preset).model_dump() | {"preset": None}
    flags = {
        key: value
        for key, value in config.model_dump(exclude={"sources", "threads"}).items()
        if value != implied[key]
    }
    if "features" in flags:
        sets = [name for name, members in _features.SETS.items() if members == config.features]
        flags["features"] = ",".join(sets or config.features)
    if "settings" in flags and (name := _settings.describe(flags["settings"])) in _settings.NAMED:
        flags["settings"] = name
    if "budget" in flags:
        flags["budget"] = f"{flags['budget']:g}s"
    return command_line("train", named, flags)
