"""The chosen rule against the baseline, on cases that neither training nor selection saw."""

import dataclasses
import math
import time
from collections.abc import Iterator
from statistics import fmean

import numpy as np

from fastbranch._evaluation.analysis import analyse
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import make_row
from fastbranch._evaluation.statistics import shifted_geometric_mean, suitable_shift
from fastbranch._instances.generators import Purpose
from fastbranch._solving.feed import feeding
from fastbranch._solving.jobs import Job, Result, spent
from fastbranch._training import guarding
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.pricing import LEAST_TEST_CASES
from fastbranch._training.splits import LEAST_TO_SPLIT

Test = tuple[Measurements, Evaluation]

_GRACE = 0.03  # of the budget, by which the last solves may outlast it
_GRACE_OF_FEWEST = 0.1  # with fewer cases no rule can be handed out, and the run was in vain
_SAVE_INTERVAL = 1.0  # seconds


def steps(arena: Arena) -> Iterator[None]:
    """The budget decides only whether a case starts. One that has started runs to its end."""
    state = arena.state
    if state.test_plan is None:
        guarding.note_groups(arena)
        state.best = guarding.guarded(state)
        if arena.pricing.needed_budget or state.memory.is_held_back:
            return
        state.test_plan = _plan(arena)
    yield from _solve(arena, state.test_plan)
    if guarding.is_mixed(state):
        measured = _measurements(state, state.test_plan) if state.test_rows else None
        guarding.leave_out_losers(state, measured)


def _solve(arena: Arena, plan: Plan) -> Iterator[None]:
    state, order = arena.state, guarding.order_of_test(arena)
    width = len(plan.strategies)
    started = first = len(plan.instances)
    jobs: list[tuple[tuple[int, int], Job]] = []
    results: dict[int, Result] = {}
    began = saved = time.monotonic()
    wanted = True
    with feeding(arena.solver, timed=True) as feed:
        while True:
            while wanted and feed.room(0):
                each = (time.monotonic() - began) / max(started - first, 1)
                unpaid = (started - len(plan.instances)) * width
                if wanted := _fits(arena, plan, started, each, unpaid):
                    case = arena.splits.case(Purpose.TEST, _place(started, order))
                    new = plan.jobs([case], first=started)
                    jobs += new.items()
                    feed.add([dataclasses.replace(job, keep_profile=True) for job in new.values()])
                    started += 1
            if started == len(plan.instances) and not wanted:
                return
            results.update(feed.take(math.inf))
            while (whole := _numbers(len(plan.instances) - first, width)) <= results.keys():
                _record(state, plan, [(*jobs[k], results.pop(k)) for k in sorted(whole)])
            if time.monotonic() > saved + _SAVE_INTERVAL:
                yield
                saved = time.monotonic()


def _plan(arena: Arena) -> Plan:
    state = arena.state
    return Plan(
        baseline=arena.baseline,
        rules=[arena.strategy(state.best)],
        time_limit=arena.pricing.time_limit,
        split=state.best.branching == "weights" and _has_room_to_split(arena),
        command=state.command,
        environment=state.environment,
    )


def _has_room_to_split(arena: Arena) -> bool:
    """A third column tells the weights' share, but must not cost the verdict its cases."""
    costs, limit = arena.pricing.costs, arena.pricing.time_limit or math.inf
    if not arena.budget.seconds or not costs:
        return True
    each = fmean(min(default, limit) + 2 * min(2 * own, limit) for default, own in costs)
    left = (arena.budget.deadline(1.0) - time.monotonic()) * arena.solver.threads
    return left > 3 * LEAST_TEST_CASES * each


def _place(number: int, order: list[int]) -> int:
    return number - number % len(order) + order[number % len(order)] if order else number


def _numbers(case: int, width: int) -> set[int]:
    return set(range(case * width, (case + 1) * width))


def _fits(arena: Arena, plan: Plan, number: int, seconds_each: float, unpaid: int) -> bool:
    """Held-out instances come round again with new seeds, but only all of them or none."""
    lap = None if arena.splits.by_seed_only else arena.splits.test_instances
    cases = 1
    if number >= arena.most_test_cases:
        return False
    if lap and number >= lap:
        if number % lap:
            return True
        cases = lap
    budget = arena.budget
    if budget.seconds is None:
        return arena.solves_left(1.0) - unpaid >= cases * len(plan.strategies)
    left = budget.deadline(1.0) - time.monotonic()
    if number < LEAST_TEST_CASES:
        return left > -_GRACE_OF_FEWEST * budget.seconds
    longest = min(plan.time_limit or math.inf, 10 * seconds_each)
    return left > max(1.5 * cases * seconds_each, longest - _GRACE * budget.seconds)


def _record(
    state: Checkpoint, plan: Plan, solves: list[tuple[tuple[int, int], Job, Result]]
) -> None:
    for key, job, result in solves:
        state.test_rows.append(make_row(key, job, result))
        if (column := key[1]) < 2:
            # SCIP profiles by the wall clock.
            scale = result.seconds / max(result.wall_seconds, 1e-9)
            for part, (seconds, _) in result._profile.items():
                state.test_profiles.setdefault(part, [0.0, 0.0])[column] += scale * seconds
    state.solves += len(solves)
    instance = solves[0][1].case.instance
    plan.instances.append(InstanceEntry.of(instance))
    guarding.note_tested(state, instance)


def gain_so_far(state: Checkpoint) -> float | None:
    """For the progress line, once a few cases are in."""
    objective, plan = state.config._objective, state.test_plan
    if not objective.cost or not plan or len(plan.instances) < LEAST_TEST_CASES // 2:
        return None
    theirs, own = (
        np.array(
            [[spent(row.result, objective.cost)] for row in state.test_rows if row.strategy == k]
        )
        for k in (0, 1)
    )
    shift = suitable_shift(theirs, objective.least_shift)
    means = [shifted_geometric_mean(each, shift) for each in (theirs, own)]
    return means[0] / means[1] if all(means) and not state.found_nothing else None


def analysed_test(state: Checkpoint) -> Test | None:
    if state.test_plan is None or not state.test_rows:
        return None
    measured = _measurements(state, state.test_plan)
    return measured, analyse(measured)


def _measurements(state: Checkpoint, plan: Plan) -> Measurements:
    """Cases that repeat an instance become its seeds, unless seeds are all that there is."""
    rows = state.test_rows
    distinct = len({entry.fingerprint for entry in plan.instances})
    if state.generators or len(state.instances) < LEAST_TO_SPLIT:
        return Measurements(plan, rows)
    seeds = len(plan.instances) // distinct
    regrouped = [
        row.model_copy(update={"case": row.case % distinct * seeds + row.case // distinct})
        for row in rows
        if row.case < distinct * seeds
    ]
    update = {"instances": plan.instances[:distinct], "seeds": seeds}
    return Measurements(plan.model_copy(update=update), regrouped)
