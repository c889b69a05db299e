"""Spreads runs of the kernel over a cluster's workers. They are too short to travel singly."""

import concurrent.futures
import math
import time
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from fastbranch._solving.cluster.link import Pending
from fastbranch._solving.cluster.workers import MOST_TRIES, Workers
from fastbranch._solving.roots import Root, RootRun
from fastbranch._solving.solver import PATIENCE

_CHUNKS_A_THREAD = 3  # so that a slow one does not hold up the batch


class _Chunk(NamedTuple):
    positions: list[int]
    failures: int = 0


def spread(runs: Sequence[RootRun], workers: Workers, threads: int) -> list[dict[str, Any]]:
    waiting = _chunks(runs, _CHUNKS_A_THREAD * threads)
    running: dict[Pending[list[dict[str, Any]]], tuple[str, _Chunk]] = {}
    outcomes: dict[int, dict[str, Any]] = {}
    try:
        while waiting or running:
            workers.roll_call()
            for future, (worker, chunk) in list(running.items()):
                if worker in workers.threads and not future.done():
                    continue
                del running[future]
                future.cancel()
                found = workers.results(worker, future)
                if found:
                    outcomes.update(zip(chunk.positions, found, strict=True))
                else:
                    workers.dismiss(worker)
                    waiting.appendleft(chunk if found is None else _failed(chunk, worker))
            busy = Counter(worker for worker, _ in running.values())
            for worker, room in workers.threads.items():
                for _ in range(min(room - busy[worker], len(waiting))):
                    chunk = waiting.popleft()
                    future = workers.links[worker].run_roots([runs[k] for k in chunk.positions])
                    running[future] = worker, chunk
            if running:
                concurrent.futures.wait(running, PATIENCE, concurrent.futures.FIRST_COMPLETED)
            elif waiting:
                time.sleep(PATIENCE)
    finally:
        for future in running:
            future.cancel()
    return [outcomes[k] for k in range(len(runs))]


def _chunks(runs: Sequence[RootRun], most: int) -> deque[_Chunk]:
    """A root's runs stay together, so that few workers need it."""
    by_root: defaultdict[Root, list[int]] = defaultdict(list)
    for position, run in enumerate(runs):
        by_root[run.root].append(position)
    order = [position for positions in by_root.values() for position in positions]
    size = math.ceil(len(order) / most) or 1
    return deque(_Chunk(order[k : k + size]) for k in range(0, len(order), size))


def _failed(chunk: _Chunk, worker: str) -> _Chunk:
    if chunk.failures + 1 >= MOST_TRIES:
        raise ConnectionError(
            f"a worker died, fell silent or ran short of memory {MOST_TRIES} times on the same "
            f"runs of the kernel; the last was {worker}"
        )
    return chunk._replace(failures=chunk.failures + 1)
