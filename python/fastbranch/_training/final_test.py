"""Solves the test's cases with the new rule, and then with its rivals."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import make_row
from fastbranch._solving.feed import feeding
from fastbranch._solving.jobs import Job, Result, finished
from fastbranch._training.arena import Arena, capped
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.claim import LEAST_TEST_CASES, Test, analysed

_RULE = 1  # its strategy in the plan
_GRACE = 0.1  # of the budget, by which the first cases may outlast it
_SAVE_INTERVAL = 1.0  # seconds


class _Case(NamedTuple):
    place: int  # in the stream
    jobs: dict[int, Job]  # by strategy
    results: dict[int, Result]


def steps(arena: Arena) -> Iterator[None]:
    """The budget decides only whether a case starts. To drop a slow one would flatter the rule."""
    state, plan = arena.state, arena.state.test_plan
    if plan is None or not state.solves:
        return
    first, width, stops = len(plan.instances), len(plan.strategies), arena.stops_rivals
    taken = [entry.fingerprint for entry in plan.instances]
    cases = arena.splits.test_cases(state.test_drawn, state.used, taken)
    running: dict[int, _Case] = {}  # by their numbers
    sent: list[tuple[_Case, int]] = []  # with the strategy
    began = saved = time.monotonic()

    def send(case: _Case, columns: Sequence[int]) -> None:
        sent.extend((case, column) for column in columns)
        feed.add([replace(case.jobs[column], keep_profile=True) for column in columns])

    with feeding(arena.solver, timed=True) as feed:
        while True:
            done = len(plan.instances)
            each = (
                (time.monotonic() - began) / (done - first) if done > first else arena.case_seconds
            )
            while feed.room(0) and _fits(arena, done, len(running), width, each):
                number, (place, drawn) = done + len(running), next(cases)
                jobs = {column: job for (_, column), job in plan.jobs([drawn], number).items()}
                running[number] = _Case(place, jobs, {})
                send(running[number], [_RULE] if stops else list(jobs))
            if not running:
                return
            for position, result in feed.take(math.inf):
                case, column = sent[position]
                case.results[column] = result
                if stops and column == _RULE:
                    rivals = [k for k in case.jobs if k != _RULE]
                    most = arena.patience(result.seconds) if finished(result) else math.inf
                    case.jobs.update({k: capped(case.jobs[k], "time", most) for k in rivals})
                    send(case, rivals)
            while (done := len(plan.instances)) in running and len(running[done].results) == width:
                _record(state, plan, running.pop(done))
            if time.monotonic() > saved + _SAVE_INTERVAL:
                yield
                saved = time.monotonic()


def _fits(arena: Arena, done: int, running: int, width: int, seconds_each: float) -> bool:
    """Whether one more case may start."""
    budget, number = arena.budget, done + running
    is_idle = arena.state.found_nothing and width == 2  # the default against itself
    if number >= (2 * LEAST_TEST_CASES if is_idle else arena.test_cases):
        return False
    if budget.seconds is None:
        return budget.solves_left(1.0) >= (running + 1) * width
    grace = _GRACE * budget.seconds * (number < LEAST_TEST_CASES)
    left = budget.deadline(1.0) + grace - time.monotonic()
    return left > (running + 1) * seconds_each * bool(number)


def _record(state: Checkpoint, plan: Plan, case: _Case) -> None:
    for column, job in case.jobs.items():
        result = case.results[column]
        if job.cap and result.status == "timelimit" and job.time_limit != plan.time_limit:
            result = replace(result, status="capped")  # by the limit that backs its cap up
        state.test_rows.append(make_row((len(plan.instances), column), job, result))
        scale = result.seconds / max(result.wall_seconds, 1e-9)  # SCIP profiles by the wall clock
        for part, (seconds, _) in result._profile.items() if column <= _RULE else ():
            state.test_profiles.setdefault(part, [0.0, 0.0])[column] += scale * seconds
    plan.instances.append(InstanceEntry.of(case.jobs[_RULE].case.instance))
    state.solves, state.test_drawn = state.solves + len(case.jobs), case.place + 1


def analysed_test(state: Checkpoint) -> Test | None:
    if state.test_plan is None or not state.test_rows:
        return None
    return analysed(state.test_plan, state.test_rows, state.used)
