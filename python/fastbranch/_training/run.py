"""Starts or reopens a run, and steps it along."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

from fastbranch._base.command import command_line
from fastbranch._base.files import exclusive
from fastbranch._base.progress import ShowProgress
from fastbranch._evaluation.plan import InstanceEntry, environment
from fastbranch._instances import sources
from fastbranch._instances.generators import Purpose
from fastbranch._rules import features as _features
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import Rule
from fastbranch._solving.solver import Solver
from fastbranch._training import run_folder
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
    doing = f"{state.stage}, {state.solves:,} solves"
    if state.stage == "search" and state.memory.convinced:
        return f"{doing}, a gain of about {state.memory.speedup:.1f} so far"
    return f"{doing}, iteration {len(state.curve)}" if state.stage == "evolution" else doing


def new_run(
    config: TrainConfig, named: list[sources.Source], splits: Splits, solver: Solver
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
        command=_command(config, named),
        environment=environment(solver.threads),
        stage="probe" if is_paper else "search",
        best=start or origin,
        kept=is_paper or start is not None,
        start=start,
        origin=origin,
    )


def _command(config: TrainConfig, named: list[sources.Source]) -> str:
    implied = TrainConfig(preset=config.preset).model_dump() | {"preset": None}
    if config.optimizer == "one-plus-one":
        implied["tune"] = "rule"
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
    if isinstance(config.start, Rule):
        flags["start"] = config.start
    if "budget" in flags:
        flags["budget"] = f"{flags['budget']:g}s"
    return command_line("train", named, flags)
