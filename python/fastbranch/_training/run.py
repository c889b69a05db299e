"""A run from start to end: search, evolution, the search again as its judge, and the test.

Only this module moves a run from stage to stage, records its outcome and saves its checkpoint.
"""

import math
import os
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from fastbranch._base.progress import ShowProgress
from fastbranch._evaluation.plan import InstanceEntry, environment
from fastbranch._instances import sources
from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule
from fastbranch._training import (
    commands,
    contenders,
    evolving,
    final_test,
    guarding,
    run_folder,
    verdict,
)
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint, Evolution, Stage
from fastbranch._training.choice import choose
from fastbranch._training.claim import Test
from fastbranch._training.config import TrainConfig
from fastbranch._training.paper.protocol import starting_rule
from fastbranch._training.searching import Search
from fastbranch._training.splits import Splits


def _stages(arena: Arena) -> Generator[None]:
    """Yields whenever the state may be saved."""
    state, config = arena.state, arena.config
    if state.stage == "search":
        search = Search(arena)
        yield from search.steps()
        state.stage = "test" if search.next_use == "test" else "evolution"
        in_kernel = bool(config.kernel) if config._only_evolves else search.next_use == "kernel"
        origin = (
            starting_rule(config) if config._only_evolves else search.origin(in_kernel=in_kernel)
        )
        first, entries = len(state.curve), len(state.ledger)
        # Whole solves show the kernel as a user meets it: in its opening, and beside SCIP.
        is_quick = (
            arena.objective.in_seconds and arena.easy_seconds < arena.allowance.quick < math.inf
        )
        on_roots = in_kernel and (config._is_elitist or not is_quick)
        state.evolution = Evolution(
            origin=origin, in_kernel=in_kernel, on_roots=on_roots, first=first, entries=entries
        )
        state.best = origin if config._only_evolves else state.best
        yield
    if state.stage == "evolution" and state.evolution:
        yield from evolving.steps(arena, state.evolution)
        state.stage = "selection" if config.select else "test"
        yield
    if state.stage == "selection":
        yield from Search(arena).steps()
        state.stage = "test"
        yield
    if state.stage == "test":
        if state.test_plan is None:
            if state.has_new_rule:
                state.best = guarding.guarded(state, state.best)
            state.test_plan = contenders.plan_of(arena)
        yield from final_test.steps(arena)
        state.stage = "done"


def advance(arena: Arena, folder: Path | None, show: ShowProgress, until: Stage = "done") -> None:
    """Saves only between steps, so that nothing of an interrupted step is ever stored."""
    state = arena.state
    if not state.verdict:
        state.kept = until != "done"  # whoever stops before the test has one of their own
        state.guard = state.guard or guarding.guard_of(arena.splits)
        if not state.floor and not state.test_plan:
            state.floor = contenders.floor_of(arena)
    with closing(_stages(arena)) as steps:
        while state.stage not in (until, "done"):
            if folder:
                run_folder.save(folder, state)
            by_iterations = 0.9 * len(state.curve) / (state.config.iterations or math.inf)
            show(max(arena.budget.share_spent, by_iterations), _doing(state))
            next(steps, None)
            state.seconds = arena.budget.elapsed
    if folder and not state.verdict:
        run_folder.save(folder, state)


def conclude(arena: Arena, folder: Path | None, named: Sequence[sources.Source]) -> Test | None:
    """Chooses the rule to hand out, unless that is done, and gives what the test showed."""
    state = arena.state
    test = final_test.analysed_test(state)
    if not state.verdict:
        if test:
            found = zip(test.measured.names, test.measured.disagreements, strict=True)
            state.disputed += [name for name, why in found if why and name not in state.disputed]
        plan = state.test_plan or contenders.plan_of(arena)
        rules, horizon = contenders.by_safety(state, plan), plan.time_limit or math.inf
        chosen = (
            0 if state.disputed else choose(state.test_rows, [*rules], arena.objective, horizon)
        )
        state.kept = chosen == 1
        state.standing = None if state.kept else rules[chosen]
        state.verdict = verdict.in_words(arena, test, chosen)
        if verdict.is_open(state, test, chosen):
            state.verdict += f"\n{commands.to_settle(state, named, folder, arena.time_limit)}"
    if folder:
        run_folder.save(folder, state)
    return test


def _doing(state: Checkpoint) -> str:
    """Names only a gain that finished solves support."""
    doing, memory = f"{state.stage}, {state.solves:,} solves", state.memory
    if state.stage == "evolution":
        return f"{doing}, iteration {len(state.curve)}"
    if state.stage == "test":
        return f"{doing}, {len(state.test_plan.instances) if state.test_plan else 0:,} cases"
    is_known = memory.milestones and memory.is_measured and state.stage == "search"
    gain = memory.milestones[-1].speedup if is_known and not state.found_nothing else None
    return f"{doing}, a gain of about {gain:.1f} so far" if gain else doing


def new_run(
    config: TrainConfig, named: Sequence[sources.Source], splits: Splits, threads: int, command: str
) -> Checkpoint:
    paths = [
        sources.anchored(each, Path.cwd()) if isinstance(each, str) else str(Path(each).absolute())
        for each in named
        if isinstance(each, str | os.PathLike)
    ]
    firsts = [each.instance(config.seed, Purpose.TRAINING, 0) for each in splits.generators]
    start = config.start if isinstance(config.start, Rule) else None
    return Checkpoint(
        config=config,
        instances=[InstanceEntry.of(instance) for instance in splits.instances],
        generators=[InstanceEntry.of(instance) for instance in firsts],
        trained=[instance._fingerprint for instance in splits.trained],
        held_out=[instance._fingerprint for instance in splits.held_out],
        paths=paths if len(paths) == len(named) else None,
        seen=config._seen_by_start,
        command=command,
        environment=environment(threads),
        best=start or Rule(weights={}, branching="scip"),
        start=start,
    )
