"""A study's solves: training its rules, and testing them on a set."""

import time
from pathlib import Path

from threadpoolctl import threadpool_limits

from fastbranch._base.files import exclusive
from fastbranch._base.progress import ShowProgress
from fastbranch._evaluation.plan import InstanceEntry, Plan, environment
from fastbranch._evaluation.run import measure
from fastbranch._instances import sources
from fastbranch._solving import strategy
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy
from fastbranch._study import folder as study_folder
from fastbranch._study.design import TRAINING_SOURCE, Design, Run
from fastbranch._training import commands, resuming
from fastbranch._training import run as training
from fastbranch._training.arena import Arena
from fastbranch._training.splits import Splits


def train_all(design: Design, folder: Path, solver: Solver, show: ShowProgress) -> list[Strategy]:
    runs, rules, done = design.runs, [], 0
    total = sum(run.size for run in runs)
    for run in runs:

        def show_part(share: float, doing: str, run: Run = run, done: int = done) -> None:
            show((done + share * run.size) / total, f"{run.name}: {doing}")

        rules.append(_train(run, study_folder.run_folder(folder, run), solver, show_part))
        done += run.size
    return rules


def _train(run: Run, folder: Path, solver: Solver, show: ShowProgress) -> Strategy:
    """Stops before the run's own test: the sets take its place, and meet every rule, unguarded."""
    splits = Splits(sources.resolve(TRAINING_SOURCE, seed=run.config.seed), [])
    command = commands.to_repeat(run.config, [TRAINING_SOURCE], {})
    new = training.new_run(run.config, [TRAINING_SOURCE], splits, solver.threads, command)
    with threadpool_limits(1), resuming.opened(new, folder, resume=True) as state:
        arena = Arena(state, splits, solver, time.monotonic())
        training.advance(arena, folder, show, until="test")
    return strategy.resolve(state.best, run.config.settings or {}, name=run.name)


def solve_set(
    design: Design,
    name: str,
    rules: list[Strategy],
    folder: Path,
    solver: Solver,
    command: str,
    show: ShowProgress,
) -> None:
    """Goes on past a disagreement, which the report will name."""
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
        measure(plan, instances, solver, folder / name, show, strict=False)
