"""Evolves a rule, and tests it."""

import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath
from fastbranch._base.progress import progress_display
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._instances import sources
from fastbranch._instances.sampling import read_within
from fastbranch._report.training import write_training_report
from fastbranch._rules.rule import Rule
from fastbranch._solving.connect import ClusterLike, connected
from fastbranch._training import commands, resuming, run, run_folder
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.config import TrainConfig
from fastbranch._training.splits import Splits


@dataclass(frozen=True)
class TrainingResult:
    rule: Rule  # the best in the test, of the new rule, an earlier one, general and SCIP's default
    verdict: str
    evaluation: Evaluation | None  # of the final test, unless the budget left no room for one
    candidate: Rule | None = None  # the best rule that was found, if it is not handed out


def train(
    source: sources.SourceLike | None = None,
    *,
    out: StrPath | None = None,
    resume: bool = False,
    config: TrainConfig | StrPath | None = None,
    cluster: "ClusterLike | None" = None,
    progress: bool = False,
    **options: Any,
) -> TrainingResult:
    """Evolves a rule for these instances, by default the paper's knapsacks.

    `options` are the fields of TrainConfig, and win over `config`. With `out`, the run is saved
    after each iteration, and `resume` goes on with it, also with more budget and instances.
    """
    started = time.monotonic()
    folder = None if out is None else Path(out)
    if resume and folder is None:
        raise InputError("resume needs the folder of the run: give out")
    stored = run_folder.stored_run(folder, resume=resume) if folder else None
    chosen = _configuration(stored, config, options)
    named = _sources(source, chosen, stored)
    resolved = sources.resolve(named, layout=chosen.layout, seed=chosen.seed)
    given, chosen = chosen, _with_captured_limits(chosen, resolved, stored)
    if stored:
        known = [entry.fingerprint for entry in stored.instances]
        more = 0.0 if chosen._seconds == stored.config._seconds else chosen._seconds
        sample, files_read = read_within(resolved, more if stored.files_read else None, known)
    else:
        sample, files_read = read_within(resolved, chosen._seconds)
    splits = Splits(resolved, sample, stored, set(chosen._seen_by_start))
    command = commands.to_repeat(given, named, _named_files(options))
    connecting = time.monotonic()
    with (
        threadpool_limits(1),  # linear algebra's own threads would take cores from the solves
        connected(cluster, chosen.threads) as solver,
        resuming.opened(
            run.new_run(chosen, named, splits, solver.threads, command), folder, resume=resume
        ) as state,
    ):
        if cluster is not None:  # the wait for a first worker is not part of the budget
            started += time.monotonic() - connecting
        if folder and (not stored or state.command != stored.command):
            files = commands.keep_inputs(given, folder) | _named_files(options)
            state.command = commands.to_repeat(given, named, files)
        state.files_read = files_read
        arena = Arena(state, splits, solver, started)
        with progress_display(progress) as show:
            run.advance(arena, folder, show)
        test = run.conclude(arena, folder, named)
        if folder:
            write_training_report(folder, state, test)
    rule, candidate = run_folder.rule_of(state), run_folder.candidate_of(state)
    return TrainingResult(rule, state.verdict, test.evaluation if test else None, candidate)


def _named_files(options: dict[str, Any]) -> dict[str, object]:
    given = {key: options.get(key) for key in ("settings", "start")}
    return {key: value for key, value in given.items() if isinstance(value, str | os.PathLike)}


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
    chosen = TrainConfig(**fields)
    if isinstance(chosen.start, Rule):  # the search is unguarded, and records its own family
        chosen = chosen.model_copy(update={"start": chosen.start.unguarded()})
    return chosen


def _with_captured_limits(
    config: TrainConfig, resolved: sources.Sources, stored: Checkpoint | None
) -> TrainConfig:
    """`capture` leaves the user's gap and time limits beside the models. Given ones win."""
    limits = resolved.shared_limits
    if not limits or (stored and stored.config.settings == config.settings):
        return config
    settings = limits | (config.settings or {})
    return config.model_copy(update={"settings": settings})


def _sources(
    source: sources.SourceLike | None, config: TrainConfig, stored: Checkpoint | None
) -> list[sources.Source]:
    if source is not None or config.sources or stored is None:
        return sources.listed((config.sources or "mkp") if source is None else source)
    if stored.paths is None:
        raise InputError("this run was started on Python objects; pass them again to resume it")
    return list(stored.paths)
