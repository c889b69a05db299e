"""Solving jobs that are chosen as earlier ones finish."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import Protocol

from fastbranch._base.native import core
from fastbranch._solving.jobs import Job, Result
from fastbranch._solving.solver import PATIENCE, Solver, native_jobs, result_of

_WAVE = 4  # jobs for each thread


class Feed(Protocol):
    def room(self, reserve: int) -> int:
        """How many more jobs it wants, with so many waiting for a free thread."""

    def add(self, jobs: Sequence[Job]) -> None: ...

    def take(self, deadline: float) -> list[tuple[int, Result]]:
        """Results by the number of their job. Waits for one, until the deadline at most."""


@contextmanager
def feeding(solver: Solver, *, timed: bool) -> Iterator[Feed]:
    """Leaving the block stops what is left. On a cluster, `timed` is as in `Solver.stream`."""
    feed = _PoolFeed(solver.threads) if type(solver) is Solver else _WaveFeed(solver, timed)
    with closing(feed):
        yield feed


class _PoolFeed:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._batch = core.Batch([], threads)
        self._open: dict[int, Job] = {}
        self._added = 0

    def room(self, reserve: int) -> int:
        return max(self._threads + reserve - len(self._open), 0)

    def add(self, jobs: Sequence[Job]) -> None:
        self._batch.extend(native_jobs(jobs))
        self._open.update(enumerate(jobs, start=self._added))
        self._added += len(jobs)

    def take(self, deadline: float) -> list[tuple[int, Result]]:
        while self._open and time.monotonic() < deadline:
            if records := self._batch.take(PATIENCE):
                return [(k, result_of(self._open.pop(k), record)) for k, record in records]
        return []

    def close(self) -> None:
        self._batch.cancel()


class _WaveFeed:
    """A cluster takes its jobs in batches. One that is under way runs to its end."""

    def __init__(self, solver: Solver, timed: bool) -> None:
        self._solver, self._timed = solver, timed
        self._waiting: list[Job] = []
        self._wave = ExitStack()
        self._arrivals: Iterator[tuple[int, Result]] = iter(())
        self._first = self._sent = self._running = 0

    def room(self, reserve: int) -> int:
        wanted = _WAVE * self._solver.threads + reserve
        return 0 if self._running else max(wanted - len(self._waiting), 0)

    def add(self, jobs: Sequence[Job]) -> None:
        self._waiting += jobs

    def take(self, deadline: float) -> list[tuple[int, Result]]:
        if not self._running:
            self._wave.close()
            jobs, self._waiting = self._waiting, []
            stream = self._solver.stream(jobs, deadline, timed=self._timed)
            self._arrivals = self._wave.enter_context(stream)
            self._first, self._sent, self._running = self._sent, self._sent + len(jobs), len(jobs)
        for position, result in self._arrivals:
            self._running -= 1
            return [(self._first + position, result)]
        self._running = 0
        return []

    def close(self) -> None:
        self._wave.close()
