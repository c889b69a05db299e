"""The chosen rule against the baseline, on cases that training never saw."""

import dataclasses
import math
import time
from collections.abc import Iterator

import numpy as np

from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import make_row
from fastbranch._evaluation.statistics import shifted_geometric_mean, suitable_shift
from fastbranch._solving.feed import feeding
from fastbranch._solving.jobs import Job, Result, spent
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.claim import LEAST_TEST_CASES, Test, analysed
from fastbranch._training.guarding import guarded

_GRACE = 0.03  # of the budget, by which the last solves may outlast it
_GRACE_OF_FEWEST = 0.1  # with fewer cases no rule can be handed out, and the run was in vain
_SAVE_INTERVAL = 1.0  # seconds


def steps(arena: Arena) -> Iterator[None]:
    """The budget decides only whether a case starts. One that has started runs to its end."""
    state = arena.state
    if state.test_plan is None:
        state.best = guarded(state, state.best)
        if not arena.pricing.has_test or not state.solves:
            return
        state.test_plan = _plan(arena)
    plan, width = state.test_plan, len(state.test_plan.strategies)
    started = first = len(plan.instances)
    cases = arena.splits.test_cases(
        state.test_drawn, state.used, [entry.fingerprint for entry in plan.instances]
    )
    places: list[int] = []
    jobs: list[tuple[tuple[int, int], Job]] = []
    results: dict[int, Result] = {}
    began = saved = time.monotonic()
    wanted = True
    with feeding(arena.solver, timed=True) as feed:
        while wanted or started > len(plan.instances):
            while wanted and feed.room(0):
                done = len(plan.instances) - first
                each = (time.monotonic() - began) / done if done else arena.pricing.case_seconds
                if wanted := _fits(arena, plan, started, each):
                    place, case = next(cases)
                    places.append(place)
                    new = plan.jobs([case], first=started)
                    jobs += new.items()
                    feed.add([dataclasses.replace(job, keep_profile=True) for job in new.values()])
                    started += 1
            results.update(feed.take(math.inf))
            while results.keys() >= {*(whole := _numbers(len(plan.instances) - first, width))}:
                for k in whole:
                    _record(state, *jobs[k], results.pop(k))
                plan.instances.append(InstanceEntry.of(jobs[whole[0]][1].case.instance))
                state.test_drawn = places.pop(0) + 1
            if time.monotonic() > saved + _SAVE_INTERVAL:
                yield
                saved = time.monotonic()


def _plan(arena: Arena) -> Plan:
    """The rule that was there before the run comes last."""
    state = arena.state
    rules = [arena.strategy(state.best)]
    if (rival := state.standing or state.start) and not state.is_best(rival):
        name = "the earlier rule" if state.standing else "the starting rule"
        rules.append(arena.strategy(guarded(state, rival)).model_copy(update={"name": name}))
    facts = {"command": state.command, "environment": state.environment}
    limit = arena.pricing.time_limit
    return Plan(baseline=arena.baseline, rules=rules, time_limit=limit, split=False, **facts)


def _numbers(case: int, width: int) -> range:
    return range(case * width, (case + 1) * width)


def _fits(arena: Arena, plan: Plan, number: int, seconds_each: float) -> bool:
    """Held-out instances come round again with new seeds, but only all of them or none."""
    lap, budget = len(arena.splits.held_out), arena.budget
    if number >= (2 * LEAST_TEST_CASES if arena.state.found_nothing else arena.test_cases):
        return False
    cases = lap if 0 < lap <= number else 1
    if number % cases:
        return True
    unpaid = cases + number - len(plan.instances)
    if budget.seconds is None:
        return budget.solves_left(1.0) >= unpaid * len(plan.strategies)
    left = budget.deadline(1.0) - time.monotonic()
    if number < LEAST_TEST_CASES:
        return left > -_GRACE_OF_FEWEST * budget.seconds
    longest = min(plan.time_limit or math.inf, 10 * seconds_each)
    if number < min(lap or math.inf, 2 * LEAST_TEST_CASES):  # one loss would undo so short a test
        return left > max(longest - _GRACE_OF_FEWEST * budget.seconds, 0)
    return left > max((unpaid + cases / 2) * seconds_each, longest - _GRACE * budget.seconds)


def _record(state: Checkpoint, key: tuple[int, int], job: Job, result: Result) -> None:
    state.test_rows.append(make_row(key, job, result))
    state.solves += 1
    scale = result.seconds / max(result.wall_seconds, 1e-9)  # SCIP profiles by the wall clock
    for part, (seconds, _) in result._profile.items() if key[1] < 2 else ():
        state.test_profiles.setdefault(part, [0.0, 0.0])[key[1]] += scale * seconds


def gain_so_far(state: Checkpoint) -> float | None:
    """For the progress line, once a few cases are in."""
    objective, plan, rows = state.config._objective, state.test_plan, state.test_rows
    if not objective.cost or not plan or len(plan.instances) < LEAST_TEST_CASES // 2:
        return None
    theirs, own = (
        np.array([[spent(row.result, objective.cost)] for row in rows if row.strategy == k])
        for k in (0, 1)
    )
    shift = suitable_shift(theirs, objective.least_shift)
    return shifted_geometric_mean(theirs, shift) / (shifted_geometric_mean(own, shift) or math.inf)


def analysed_test(state: Checkpoint) -> Test | None:
    if state.test_plan is None or not state.test_rows:
        return None
    return analysed(state.test_plan, state.test_rows, state.used)
