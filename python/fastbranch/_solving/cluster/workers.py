"""A cluster's workers: who is there, whether they fit, and which instances they hold."""

import math
import time
import warnings
from collections import Counter
from collections.abc import Sequence
from weakref import WeakKeyDictionary

from distributed import Client, Future

from fastbranch._base.errors import InputError
from fastbranch._instances.instance import Instance, require_portable
from fastbranch._solving.cluster import task
from fastbranch._solving.jobs import Job, Result

_ROLL_CALL_INTERVAL = 1.0  # seconds
_SHUNNED_SECONDS = 600.0


class Workers:
    def __init__(self, client: Client) -> None:
        self.threads: dict[str, int] = {}  # by address
        self._client = client
        self._address = client.scheduler.address
        self._copies: dict[str, WeakKeyDictionary[Instance, Future[Instance]]] = {}
        self._next_roll_call = -math.inf
        self._misses: Counter[str] = Counter()
        self._shunned_until: dict[str, float] = {}
        self._deserted = False
        self._submitted = 0

    def roll_call(self) -> set[str]:
        """Admits new workers, and returns those that have left. Asks once a second at most."""
        if self._client.status != "running":
            raise self._lost_scheduler()
        if time.monotonic() < self._next_roll_call:
            return set()
        try:
            # Not nthreads(): it also lists workers that have paused or are closing.
            present = self._client.sync(self._client.scheduler.ncores_running)
            willing = present.keys() - self._shunned()
            willing -= self._admit(willing - self.threads.keys())
        except OSError:
            raise self._lost_scheduler() from None
        before = self.threads
        self.threads = {worker: present[worker] for worker in sorted(willing)}
        self._copies = {w: self._copies.get(w, WeakKeyDictionary()) for w in self.threads}
        was_deserted, self._deserted = self._deserted, not self.threads
        if self._deserted and not was_deserted:
            warnings.warn(
                f"the scheduler at {self._address} has no workers ready; waiting", stacklevel=1
            )
        self._next_roll_call = time.monotonic() + _ROLL_CALL_INTERVAL
        return before.keys() - self.threads.keys()

    def dismiss(self, worker: str) -> None:
        """Calls the roll next, which finds it gone or checks it like a new one."""
        self.threads.pop(worker, None)
        self._copies.pop(worker, None)
        self._next_roll_call = -math.inf

    def note_unreachable(self, worker: str, error: BaseException) -> None:
        """Each try can block for half a minute, so a second failure keeps it out for a while."""
        self._misses[worker] += 1
        if self._misses[worker] > 1:
            self._shunned_until[worker] = time.monotonic() + _SHUNNED_SECONDS
            warnings.warn(f"working without {worker}: {error!r}", stacklevel=1)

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
        for worker, theirs in sorted(answers.items()):
            if isinstance(theirs, OSError):
                self.note_unreachable(worker, theirs)
            elif theirs != ours:
                has = f"has {theirs}" if isinstance(theirs, str) else f"fails with {theirs!r}"
                raise InputError(f"the worker {worker} {has}; it needs {ours}")
        return {worker for worker, answer in answers.items() if isinstance(answer, OSError)}

    def _shunned(self) -> set[str]:
        return {w for w, until in self._shunned_until.items() if time.monotonic() < until}

    def _lost_scheduler(self) -> ConnectionError:
        return ConnectionError(f"lost the Dask scheduler at {self._address}")
