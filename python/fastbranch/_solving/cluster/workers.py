"""A cluster's workers: who is there, who answers, and whether they fit."""

import math
import time
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from distributed import Client

from fastbranch._base.errors import InputError
from fastbranch._solving.cluster import task
from fastbranch._solving.cluster.link import Link, Pending, T, UnreachableError, in_background
from fastbranch._solving.cluster.pulse import Pulse

MOST_TRIES = 4  # of one job, which may be what kills its workers

_ROLL_CALL_INTERVAL = 1.0  # seconds
_MOST_UNANSWERED = 60  # intervals, after which the scheduler counts as lost
_SHUNNED_SECONDS = 600.0

AtStake = Callable[[], Mapping[str, float]]  # the seconds of unfinished work on each worker


class Workers:
    def __init__(self, client: Client) -> None:
        self.threads: dict[str, int] = {}  # of the admitted ones, by address
        self.links: dict[str, Link] = {}  # also to those that are still being checked
        self._client = client
        self._address = client.scheduler.address
        self._pulse = Pulse()
        self._present: dict[str, int] = {}
        self._roll: Pending[dict[str, Any]] | None = None
        self._next_roll_call = -math.inf
        self._unanswered = 0
        self._misses: Counter[str] = Counter()
        self._shunned_until: dict[str, float] = {}
        self._deserted = False

    def roll_call(self, at_stake: AtStake = dict) -> set[str]:
        """Admits new workers, and returns those that have left or fallen silent. Never waits."""
        if self._client.status != "running":
            raise self._lost_scheduler()
        before = set(self.threads)
        if self._roll and self._roll.done():
            if self._roll.cancelled() or self._roll.exception():
                raise self._lost_scheduler()
            self._note_roll(self._roll.result(), at_stake())
            self._roll, self._unanswered = None, 0
        if time.monotonic() >= self._next_roll_call:
            self._roll = self._roll or in_background(self._client, self._ask_scheduler())
            self._next_roll_call = time.monotonic() + _ROLL_CALL_INTERVAL
            self._unanswered += 1
            if self._unanswered > _MOST_UNANSWERED:
                raise self._lost_scheduler(": it has stopped answering")
        for worker in sorted(self.links.keys() - self.threads.keys()):
            self._admit(worker)
        return before - self.threads.keys()

    def dismiss(self, worker: str) -> None:
        """The next roll call finds it gone, or checks it like a new one."""
        self.threads.pop(worker, None)
        if link := self.links.pop(worker, None):
            link.versions.cancel()

    def results(self, worker: str, future: Pending[list[T]]) -> list[T] | None:
        """Of a call that has ended. Too few if the worker was lost, None if it never began."""
        try:
            return [] if future.cancelled() else future.result()
        except UnreachableError as error:
            self.note_unreachable(worker, error)
            return None
        except Exception as error:
            raise ConnectionError(f"Dask could not run a task on {worker}: {error}") from None

    def note_unreachable(self, worker: str, error: BaseException) -> None:
        """Each try can hold up its jobs for half a minute, so a second keeps it out for a while."""
        self._misses[worker] += 1
        if self._misses[worker] > 1:
            self._shunned_until[worker] = time.monotonic() + _SHUNNED_SECONDS
            warnings.warn(f"working without {worker}: {error}", stacklevel=1)

    async def _ask_scheduler(self) -> dict[str, Any]:
        return dict((await self._client.scheduler.identity())["workers"])

    def _note_roll(self, roll: dict[str, Any], at_stake: Mapping[str, float]) -> None:
        self._pulse.note({worker: each["last_seen"] for worker, each in roll.items()}, at_stake)
        for worker in sorted(self._pulse.silent & self.links.keys()):
            warnings.warn(f"working without {worker} until it answers again", stacklevel=1)
        self._present = {
            worker: each["nthreads"]
            for worker, each in roll.items()
            if each["status"] == "running"  # not paused or closing
            and worker not in self._pulse.silent
            and self._shunned_until.get(worker, -math.inf) < time.monotonic()
        }
        for worker in self.links.keys() - self._present.keys():
            self.dismiss(worker)
        for worker in self._present.keys() - self.links.keys():
            self.links[worker] = Link(self._client, worker)
        was_deserted, self._deserted = self._deserted, not self.links
        if self._deserted and not was_deserted:
            warnings.warn(
                f"the scheduler at {self._address} has no workers ready; waiting for one. "
                "Dask does not replace workers whose batch jobs have ended",
                stacklevel=1,
            )

    def _admit(self, worker: str) -> None:
        answer = self.links[worker].versions
        if not answer.done():
            return
        if answer.cancelled() or answer.exception():
            raise self._lost_scheduler()
        ours, theirs = task.versions(), answer.result()
        if isinstance(theirs, OSError):
            self.note_unreachable(worker, theirs)
            self.dismiss(worker)
        elif theirs == ours:
            self.threads[worker] = self._present[worker]
        else:
            has = f"has {theirs}" if isinstance(theirs, str) else f"fails with {theirs!r}"
            raise InputError(f"the worker {worker} {has}; it needs {ours}")

    def _lost_scheduler(self, why: str = "") -> ConnectionError:
        return ConnectionError(f"lost the Dask scheduler at {self._address}{why}")
