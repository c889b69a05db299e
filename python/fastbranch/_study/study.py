"""Runs a study, or goes on with it."""

import sys
import time
from dataclasses import dataclass
from pathlib import Path

from fastbranch._command import command_line
from fastbranch._errors import InputError
from fastbranch._evaluation.plan import InstanceEntry, Plan, environment
from fastbranch._evaluation.run import measure
from fastbranch._files import StrPath, exclusive
from fastbranch._instances import sources
from fastbranch._options import Options
from fastbranch._progress import ShowProgress, progress_display
from fastbranch._solving import strategy
from fastbranch._solving.connect import ClusterLike, connected
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy
from fastbranch._study import folder as study_folder
from fastbranch._study.cost import estimate
from fastbranch._study.design import SETS, TRAINING_SOURCE, Design, Run
from fastbranch._study.page import write_study_report
from fastbranch._training import run as training
from fastbranch._training.arena import Arena
from fastbranch._training.budget import Budget
from fastbranch._training.splits import Splits


@dataclass(frozen=True)
class StudyResult:
    summary: str  # the findings, or of a dry run the cost
    report: Path | None


def study(
    file: StrPath,
    *,
    out: StrPath | None = None,
    dry_run: bool = False,
    threads: int | None = None,
    cluster: "ClusterLike | None" = None,
    progress: bool = False,
) -> StudyResult:
    """Runs the paper's experiment as a TOML file describes it. "paper" and "reduced" are shipped.

    A second call goes on where the first stopped. A dry run estimates the cost, and writes nothing.
    """
    design, options = Design.load(file), Options(threads=threads)
    if dry_run:
        with connected(cluster, options.threads) as solver:
            return StudyResult(estimate(design, solver), None)
    if out is None:
        raise InputError("a study needs a folder: give --out, or ask for --dry-run")
    folder = Path(out)
    with connected(cluster, options.threads) as solver, exclusive(folder):
        if not study_folder.is_started(folder, design):
            if progress:
                print(estimate(design, solver), file=sys.stderr, flush=True)
            study_folder.start(folder, design)
        with progress_display(progress) as show:
            rules = _train_all(design, folder, solver, show)
        command = command_line("study", [file], {"out": out})
        for name in SETS:
            with progress_display(progress, f"{name}: ") as show:
                _test(design, name, rules, folder, solver, command, show)
        return StudyResult(*write_study_report(folder))


def _train_all(design: Design, folder: Path, solver: Solver, show: ShowProgress) -> list[Strategy]:
    runs, rules, done = design.runs, [], 0
    total = sum(run.size for run in runs)
    for run in runs:

        def show_part(share: float, doing: str, run: Run = run, done: int = done) -> None:
            show((done + share * run.size) / total, f"{run.name}: {doing}")

        rules.append(_train(run, study_folder.run_folder(folder, run), solver, show_part))
        done += run.size
    return rules


def _train(run: Run, folder: Path, solver: Solver, show: ShowProgress) -> Strategy:
    """Stops before the run's own test: the sets take its place."""
    splits = Splits(sources.resolve(TRAINING_SOURCE, seed=run.config.seed))
    new = training.new_run(run.config, [TRAINING_SOURCE], splits, solver)
    with training.opened(new, folder, resume=True) as state:
        arena = Arena(state, splits, solver, Budget(state, time.monotonic()))
        training.advance(arena, folder, show, until="test")
    return strategy.resolve(state.best, run.config.settings or {}, name=run.name)


def _test(
    design: Design,
    name: str,
    rules: list[Strategy],
    folder: Path,
    solver: Solver,
    command: str,
    show: ShowProgress,
) -> None:
    instances = design.instances(name)
    plan = Plan(
        baseline=strategy.resolve("hib", design.settings),
        rules=[strategy.resolve("rb", design.settings), *rules],
        instances=[InstanceEntry.of(instance) for instance in instances],
        time_limit=design.time_limit,
        command=command,
        environment=environment(solver.threads),
    )
    with exclusive(folder / name):
        measure(plan, instances, solver, folder / name, show)
