"""Evolves a rule, and tests it."""

import os
import time
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fastbranch import _features, _settings
from fastbranch._command import command_line
from fastbranch._errors import InputError
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._evaluation.plan import InstanceEntry, environment
from fastbranch._files import StrPath, exclusive
from fastbranch._instances import sources
from fastbranch._instances.generators import Purpose
from fastbranch._progress import progress_display
from fastbranch._report.page import write_training_report
from fastbranch._rule import Rule
from fastbranch._solving.solver import Solver
from fastbranch._training import final_test, run_folder, switches
from fastbranch._training.arena import Arena
from fastbranch._training.budget import Budget
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.config import TrainConfig
from fastbranch._training.splits import Splits
from fastbranch._training.stages import Stages


@dataclass(frozen=True)
class TrainingResult:
    rule: Rule
    verdict: str
    evaluation: Evaluation | None  # of the final test, unless the budget left no room for one


def train(
    source: sources.SourceLike | None = None,
    *,
    out: StrPath | None = None,
    resume: bool = False,
    config: TrainConfig | StrPath | None = None,
    progress: bool = False,
    **options: Any,
) -> TrainingResult:
    """Evolves a rule for these instances, by default the paper's knapsacks.

    `options` are the fields of TrainConfig, and win over `config`. With `out`, the run is saved
    after each iteration, and `resume` goes on with it.
    """
    started = time.monotonic()
    folder = None if out is None else Path(out)
    if resume and folder is None:
        raise InputError("resume needs the folder of the run: give out")
    stored = run_folder.stored_run(folder, resume=resume) if folder else None
    chosen = _configuration(stored, config, options)
    named = _sources(source, chosen, stored)
    splits = Splits(sources.resolve(named, layout=chosen.layout, seed=chosen.seed))
    solver = Solver(chosen.threads)
    state = _new_run(chosen, named, splits, solver)

    with exclusive(folder) if folder else nullcontext():
        # Read again: another process may have written between the first look and the lock.
        if folder and (stored := run_folder.stored_run(folder, resume=resume)):
            run_folder.require_same_run(folder, stored, state)
            state = stored
        _run(Arena(state, splits, solver, Budget(state, started)), folder, progress)
        test = final_test.analysed_test(state)
        state.verdict = final_test.verdict(state, splits, test)
        if folder:
            run_folder.save(folder, state)
            write_training_report(folder, state, test)
    return TrainingResult(run_folder.rule_of(state), state.verdict, test[1] if test else None)


def _run(arena: Arena, folder: Path | None, progress: bool) -> None:
    """Saves only between steps, so that nothing of an interrupted step is ever stored."""
    state, stages = arena.state, Stages(arena)
    with progress_display(progress) as show:
        while state.stage != "done":
            if folder:
                run_folder.save(folder, state)
            doing = f"{state.stage}, iteration {len(state.curve)}, {state.solves:,} solves"
            show(arena.budget.share_spent, doing)
            stages.step()
            state.seconds = arena.budget.elapsed
    if folder:
        run_folder.save(folder, state)


def _configuration(
    stored: Checkpoint | None, config: TrainConfig | StrPath | None, options: dict[str, Any]
) -> TrainConfig:
    if config is not None and not isinstance(config, TrainConfig):
        config = TrainConfig.load(config)
    fields = config.model_dump(exclude_unset=True) if config else {}
    given = {key: value for key, value in options.items() if value is not None}
    if given.keys() & {"budget", "solves"}:  # one kind of budget replaces the other
        fields = {key: fields[key] for key in fields.keys() - {"budget", "solves"}}
    fields |= given
    if stored:
        replaced = {"budget", "solves"} if fields.keys() & {"budget", "solves"} else set()
        fields = stored.config.model_dump(exclude={"sources", "threads", *replaced}) | fields
    return TrainConfig(**fields)


def _sources(
    source: sources.SourceLike | None, config: TrainConfig, stored: Checkpoint | None
) -> list[sources.Source]:
    if source is not None or config.sources or stored is None:
        return sources.listed((config.sources or "mkp") if source is None else source)
    if stored.paths is None:
        raise InputError("this run was started on Python objects; pass them again to resume it")
    return list(stored.paths)


def _new_run(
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
