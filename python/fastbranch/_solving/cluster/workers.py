"""A cluster's workers: who is there, whether they fit, and which instances they hold."""

import math
import time
import warnings
from collections.abc import Sequence
from weakref import WeakKeyDictionary

from distributed import Client, Future

from fastbranch._errors import InputError
from fastbranch._instances.instance import Instance, require_portable
from fastbranch._solving.cluster import task
from fastbranch._solving.jobs import Job, Result

_ROLL_CALL_INTERVAL = 1.0  # seconds


class Workers:
    def __init__(self, client: Client) -> None:
        self.threads: dict[str, int] = {}  # by address
        self._client = client
        self._address = client.scheduler.address
        self._copies: dict[str, WeakKeyDictionary[Instance, Future[Instance]]] = {}
        self._next_roll_call = -math.inf
        self._deserted = False
        self._submitted = 0

    def roll_call(self) -> set[str]:
        """Admits new workers, and returns those that have left. Asks once a second at most."""
        if self._client.status != "running":
            raise self._lost_scheduler()
        if time.monotonic() < self._next_roll_call:
            return set()
        try:
            present = self._client.nthreads()
            absent = self._admit(present.keys() - self.threads.keys())
        except OSError:
            raise self._lost_scheduler() from None
        before = self.threads
        self.threads = {worker: count for worker, count in present.items() if worker not in absent}
        self._copies = {w: self._copies.get(w, WeakKeyDictionary()) for w in self.threads}
        was_deserted, self._deserted = self._deserted, not self.threads
        if self._deserted and not was_deserted:
            warnings.warn(f"the scheduler at {self._address} has no workers; waiting", stacklevel=1)
        self._next_roll_call = time.monotonic() + _ROLL_CALL_INTERVAL
        return before.keys() - self.threads.keys()

    def dismiss(self, worker: str) -> None:
        """Until the next roll call, which finds it gone or checks it like a new one."""
        self.threads.pop(worker, None)
        self._copies.pop(worker, None)

    def submit(self, worker: str, jobs: Sequence[Job]) -> "Future[list[Result]]":
        """Sends the instances that the worker lacks. It holds each for as long as we do."""
        copies = self._copies[worker]
        instances = list(dict.fromkeys(job.case.instance for job in jobs))
        if lacking := [require_portable(each) for each in instances if each not in copies]:
            sent = self._client.scatter(lacking, workers=[worker], hash=False)
            copies.update(zip(lacking, sent, strict=True))
        self._submitted += 1
        future: Future[list[Result]] = self._client.submit(
            task.solve_chunk,
            task.packed(jobs, instances),
            *(copies[instance] for instance in instances),
            workers=[worker],
            priority=-self._submitted,
            pure=False,
        )
        return future

    def _admit(self, workers: set[str]) -> set[str]:
        """Returns those that did not answer."""
        if not workers:
            return set()
        ours = task.versions()
        answers = self._client.run(task.versions, workers=sorted(workers), on_error="return")
        silent = {worker for worker, answer in answers.items() if isinstance(answer, OSError)}
        for worker in sorted(workers - silent):
            if (theirs := answers[worker]) != ours:
                has = f"has {theirs}" if isinstance(theirs, str) else f"fails with {theirs!r}"
                raise InputError(f"the worker {worker} {has}; it needs {ours}")
        return silent

    def _lost_scheduler(self) -> ConnectionError:
        return ConnectionError(f"lost the Dask scheduler at {self._address}")
