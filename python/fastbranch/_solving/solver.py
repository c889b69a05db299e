"""Runs jobs on the native thread pool."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import joblib

from fastbranch._base.native import core
from fastbranch._solving.jobs import Cap, Job, Result
from fastbranch._solving.roots import RootRun, run_natively

PATIENCE = 0.05  # seconds between chances for Python to handle a signal


class Solver:
    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or joblib.cpu_count()  # it knows of affinity and containers' quotas

    @property
    def machines(self) -> int:
        """How many timed cases it takes to keep all of them busy."""
        return 1

    @contextmanager
    def stream(
        self, jobs: Sequence[Job], deadline: float = math.inf, *, timed: bool = True
    ) -> Iterator[Iterator[tuple[int, Result]]]:
        """Positions and results as they arrive, until the deadline on the monotonic clock.

        Leaving the block stops the jobs that are left. A stopped job gives no result. If the jobs
        are `timed`, those on one case run on one machine.
        """
        with natively(jobs, self.threads, lambda: time.monotonic() < deadline) as arrivals:
            yield arrivals

    @contextmanager
    def in_order(
        self, jobs: Sequence[Job], deadline: float = math.inf, *, timed: bool = True
    ) -> Iterator[Iterator[Result]]:
        """Like `stream`, in the order of the jobs, which no timing can change."""
        with self.stream(jobs, deadline, timed=timed) as arrivals:
            yield _ordered(arrivals)

    def solve(self, jobs: Sequence[Job]) -> list[Result]:
        with self.in_order(jobs) as results:
            return list(results)

    def run_roots(self, runs: Sequence[RootRun]) -> list[dict[str, Any]]:
        """The kernel's outcomes, in the order of the runs."""
        return run_natively(runs, self.threads)


@contextmanager
def natively(
    jobs: Sequence[Job], threads: int, go_on: Callable[[], bool]
) -> Iterator[Iterator[tuple[int, Result]]]:
    batch = core.Batch(native_jobs(jobs), threads)
    try:
        yield _arrivals(batch, jobs, go_on)
    finally:
        batch.cancel()


def native_jobs(jobs: Sequence[Job]) -> list[core.Job]:
    caps: dict[Cap | None, core.Cap] = {
        cap: core.Cap(getattr(core.Cost, cap.cost), cap.ceiling, cap.factor, cap.slack)
        for cap in {job.cap for job in jobs}
        if cap is not None
    }
    return [
        core.Job(
            job.case.instance._problem,
            *job.strategy.native,
            job.case.seed,
            job.time_limit,
            caps.get(job.cap),
            job.keep_solution,
            job.keep_profile,
            job.keep_root,
            job.threads,
        )
        for job in jobs
    ]


def _arrivals(
    batch: core.Batch, jobs: Sequence[Job], go_on: Callable[[], bool]
) -> Iterator[tuple[int, Result]]:
    waiting = len(jobs)
    while waiting and go_on():
        for position, record in batch.take(PATIENCE):
            waiting -= 1
            yield position, result_of(jobs[position], record)


def result_of(job: Job, record: dict[str, Any]) -> Result:
    del record["scoring_calls"], record["scoring_seconds"]  # only benchmarks read these
    return Result(name=job.case.instance.name, **record)


def _ordered(arrivals: Iterator[tuple[int, Result]]) -> Iterator[Result]:
    early: dict[int, Result] = {}
    turn = 0
    for position, result in arrivals:
        early[position] = result
        while turn in early:
            yield early.pop(turn)
            turn += 1
