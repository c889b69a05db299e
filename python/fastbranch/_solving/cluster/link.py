"""The calls to one worker. They run on the client's event loop, so none of them can block us."""

import asyncio
import concurrent.futures
import pickle
from collections.abc import Callable, Coroutine, Sequence
from itertools import count
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from distributed import Client, Future, KilledWorker

from fastbranch._instances.instance import Instance, require_portable
from fastbranch._solving.cluster import task
from fastbranch._solving.jobs import Job, Result
from fastbranch._solving.roots import Root, RootRun

T = TypeVar("T")
Pending = concurrent.futures.Future
Kept = Instance | Root  # by a worker, from one call to the next


class UnreachableError(Exception):
    """The worker could not be given its instances."""


def in_background(client: Client, call: Coroutine[Any, Any, T]) -> Pending[T]:
    return asyncio.run_coroutine_threadsafe(call, client.loop.asyncio_loop)


class Link:
    def __init__(self, client: Client, worker: str) -> None:
        self._client = client
        self._worker = worker
        self._copies: WeakKeyDictionary[Kept, Future[Kept]] = WeakKeyDictionary()
        self._delivering = asyncio.Lock()
        self._priorities = count(step=-1)
        self.versions = in_background(client, self._versions())  # or what went wrong

    def solve(self, jobs: Sequence[Job]) -> Pending[list[Result]]:
        """Results are missing if the worker is lost. Cancelling stops its solves."""
        instances = [*map(require_portable, dict.fromkeys(job.case.instance for job in jobs))]
        order = task.packed(jobs, instances)
        return in_background(self._client, self._call(task.solve_chunk, order, instances))

    def run_roots(self, runs: Sequence[RootRun]) -> Pending[list[dict[str, Any]]]:
        """Like `solve`."""
        places = {root: k for k, root in enumerate(dict.fromkeys(run.root for run in runs))}
        order = pickle.dumps([(places[run.root], *run[1:]) for run in runs])
        return in_background(self._client, self._call(task.run_chunk, order, list(places)))

    async def _versions(self) -> object:
        answers = await self._client.run(task.versions, workers=[self._worker], on_error="return")
        return answers[self._worker]

    async def _call(
        self, function: Callable[..., list[T]], order: bytes, needs: Sequence[Kept]
    ) -> list[T]:
        # It goes on if we are cancelled, so that the next batch need not send the same again.
        # Nobody then wants its error, which asyncio would print.
        delivery = asyncio.gather(self._deliver(needs), return_exceptions=True)
        (problem,) = await asyncio.shield(delivery)
        try:
            if problem:
                raise problem
            future = self._client.submit(
                function,
                order,
                *(self._copies[each] for each in needs),
                workers=[self._worker],
                priority=next(self._priorities),
                pure=False,
            )
        except Exception as error:  # Dask reports a vanished worker in many ways
            raise UnreachableError(repr(error)) from None
        try:
            return await self._fetch(future)
        except (concurrent.futures.CancelledError, KilledWorker, OSError):
            return []
        finally:
            future.release()

    async def _deliver(self, needs: Sequence[Kept]) -> None:
        """Sends what the worker lacks. It holds each for as long as we do."""
        async with self._delivering:
            if lacking := [each for each in needs if each not in self._copies]:
                sent = await self._client.scatter(lacking, workers=[self._worker], hash=False)
                self._copies.update(zip(lacking, sent, strict=True))

    async def _fetch(self, future: "Future[list[T]]") -> list[T]:
        ended, loop = asyncio.Event(), asyncio.get_running_loop()
        future.add_done_callback(lambda _: loop.is_closed() or loop.call_soon_threadsafe(ended.set))
        await ended.wait()
        if future.status == "error":
            await future  # raises the task's exception
        if future.status != "finished":
            return []
        # Not Client.gather: it bundles requests, so one silent worker would hold up the others'.
        answer = await self._client.scheduler.gather(keys=[future.key])
        return list(answer["data"][future.key]) if answer["status"] == "OK" else []
