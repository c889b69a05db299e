"""Runs jobs on a cluster's workers, in chunks."""

import math
import queue
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from distributed import Client

from fastbranch._solving.cluster.backlog import Backlog, Homes
from fastbranch._solving.cluster.link import Pending
from fastbranch._solving.cluster.roots import spread
from fastbranch._solving.cluster.workers import MOST_TRIES, Workers
from fastbranch._solving.jobs import Job, Result
from fastbranch._solving.roots import RootRun
from fastbranch._solving.solver import PATIENCE, Solver

_CHUNK_SECONDS = 2.0  # long beside Dask's cost for a task
_QUICK_SECONDS = 0.05  # of a solve, below which the wait for the next task matters
_SETUP_SECONDS = 0.003  # of a solve
_MUSTER_SECONDS = 30.0  # that the start waits for the checks of further workers


@dataclass(frozen=True)
class _Chunk:
    positions: list[int]
    sent: float = field(default_factory=time.monotonic)


@dataclass
class _Experience:
    """What one batch passes on to the next."""

    homes: Homes = field(default_factory=Homes)
    seconds_each: float = math.inf

    def note(self, results: list[Result]) -> None:
        seconds = _SETUP_SECONDS + sum(each.wall_seconds for each in results) / len(results)
        known = math.isfinite(self.seconds_each)
        self.seconds_each = 0.7 * self.seconds_each + 0.3 * seconds if known else seconds


class ClusterSolver(Solver):
    def __init__(self, client: Client) -> None:
        workers = self._workers = Workers(client)
        self._experience = _Experience()
        muster = time.monotonic() + _MUSTER_SECONDS
        while not workers.threads or (
            len(workers.threads) < len(workers.links) and time.monotonic() < muster
        ):
            time.sleep(PATIENCE / 5)
            workers.roll_call()
        super().__init__(sum(self._workers.threads.values()))

    @property
    def machines(self) -> int:
        return max(len(self._workers.threads), 1)

    @contextmanager
    def stream(
        self, jobs: Sequence[Job], deadline: float = math.inf, *, timed: bool = True
    ) -> Iterator[Iterator[tuple[int, Result]]]:
        batch = _Batch(jobs, deadline, self._workers, self._experience, timed=timed)
        try:
            yield batch.arrivals()
        finally:
            batch.cancel()
            self.threads = sum(self._workers.threads.values()) or self.threads

    def run_roots(self, runs: Sequence[RootRun]) -> list[dict[str, Any]]:
        self.threads = sum(self._workers.threads.values()) or self.threads
        return spread(runs, self._workers, self.threads)


class _Batch:
    def __init__(
        self,
        jobs: Sequence[Job],
        deadline: float,
        workers: Workers,
        experience: _Experience,
        *,
        timed: bool,
    ) -> None:
        self._jobs = jobs
        self._deadline = deadline
        self._workers = workers
        self._experience = experience
        self._backlog = Backlog(jobs, experience.homes, workers.threads, timed=timed)
        self._chunks: defaultdict[str, dict[Pending[list[Result]], _Chunk]] = defaultdict(dict)
        self._done: queue.SimpleQueue[tuple[str, Pending[list[Result]]]] = queue.SimpleQueue()
        self._failures: Counter[int] = Counter()
        self._caps = {job.cap: job.cap for job in jobs if job.cap}

    def arrivals(self) -> Iterator[tuple[int, Result]]:
        while self._backlog.unfinished and time.monotonic() < self._deadline:
            for worker in self._workers.roll_call(self._at_stake):
                self._lose(worker)
            self._keep_workers_busy()
            try:
                worker, future = self._done.get(timeout=PATIENCE)
            except queue.Empty:
                continue
            if future in self._chunks[worker]:
                yield from self._collect(worker, future)

    def cancel(self) -> None:
        for chunks in self._chunks.values():
            for future in chunks:
                future.cancel()

    def _at_stake(self) -> dict[str, float]:
        return {
            worker: time.monotonic() - min(chunk.sent for chunk in chunks.values())
            for worker, chunks in self._chunks.items()
            if chunks
        }

    def _keep_workers_busy(self) -> None:
        """Fills every thread before any worker gets a chunk in reserve."""
        # A chunk in reserve can wait behind a hard instance while another worker is idle.
        reserves = (0, 1) if self._experience.seconds_each < _QUICK_SECONDS else (0,)
        for reserve in reserves:
            for worker, threads in list(self._workers.threads.items()):
                while len(self._chunks[worker]) < threads + reserve and self._send(worker):
                    pass

    def _chunk_size(self) -> int:
        """Chunks shrink towards the end of the batch, so that all threads finish together."""
        share = self._backlog.waiting / (2 * sum(self._workers.threads.values()))
        # A chunk that the deadline cuts short is lost whole.
        seconds = min(_CHUNK_SECONDS, (self._deadline - time.monotonic()) / 8)
        return max(min(int(seconds / self._experience.seconds_each), math.ceil(share)), 1)

    def _send(self, worker: str) -> bool:
        if not self._backlog.waiting:
            return False
        positions = self._backlog.take(worker, self._chunk_size())
        if not positions:
            return False
        future = self._workers.links[worker].solve(self._with_latest_caps(positions))
        self._chunks[worker][future] = _Chunk(positions)
        future.add_done_callback(lambda done: self._done.put((worker, done)))
        return True

    def _collect(self, worker: str, future: Pending[list[Result]]) -> list[tuple[int, Result]]:
        results = self._workers.results(worker, future)
        if results is None:
            del self._chunks[worker][future]  # its jobs never started, so they are not to blame
            self._lose(worker)
            return []
        if len(results) < len(self._chunks[worker][future].positions):
            self._lose(worker)
            return []
        positions = self._chunks[worker].pop(future).positions
        self._experience.note(results)
        released = []
        for position, result in zip(positions, results, strict=True):
            if cap := self._jobs[position].cap:
                self._caps[cap] = self._caps[cap].after(result)
            released += self._backlog.finish(worker, position, result)
        return released

    def _lose(self, worker: str) -> None:
        self._workers.dismiss(worker)
        self._backlog.give_back(worker)
        chunks = self._chunks.pop(worker, {})
        for future in chunks:
            future.cancel()
        self._failures.update(position for each in chunks.values() for position in each.positions)
        for position, failures in self._failures.most_common(1):
            if failures >= MOST_TRIES:
                raise ConnectionError(
                    f"a worker died, fell silent or ran short of memory {failures} times while it "
                    f"had {self._jobs[position].case.instance.name}; the last was {worker}"
                )

    def _with_latest_caps(self, positions: list[int]) -> list[Job]:
        """Chunks cannot share a cap, but each starts from what earlier ones have found."""
        jobs = [self._jobs[position] for position in positions]
        return [replace(job, cap=job.cap and self._caps[job.cap]) for job in jobs]
