"""Runs rivals' jobs among SCIP's, so that all meet the same load on the machine."""

import math
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing, contextmanager
from queue import SimpleQueue

from fastbranch._base.errors import InputError
from fastbranch._instances.instance import CONTINUOUS, Instance
from fastbranch._instances.limits import LIMITS
from fastbranch._rules.settings import Settings, changes
from fastbranch._solving.jobs import Job, Result
from fastbranch._solving.options import RIVALS, Rival
from fastbranch._solving.rivals.process import RivalProcess, arrays_for
from fastbranch._solving.solver import Solver, natively


class SolverWithRivals(Solver):
    """It keeps a process of each rival for each thread, until it is closed."""

    def __init__(self, rivals: Sequence[Rival], threads: int | None) -> None:
        super().__init__(threads)
        self.versions: dict[str, str] = {}
        self._idle: dict[Rival, SimpleQueue[RivalProcess]] = {}
        with ExitStack() as started:
            for rival in rivals:
                self._idle[rival] = SimpleQueue()
                for _ in range(self.threads):
                    process = started.enter_context(closing(RivalProcess(rival)))
                    self._idle[rival].put(process)
                    self.versions[RIVALS[rival]] = process.version
            self.close = started.pop_all().close

    @contextmanager
    def stream(
        self, jobs: Sequence[Job], deadline: float = math.inf, *, timed: bool = True
    ) -> Iterator[Iterator[tuple[int, Result]]]:
        left = threading.Event()

        def go_on() -> bool:
            return not left.is_set() and time.monotonic() < deadline

        pool = ThreadPoolExecutor(self.threads)
        try:
            places = {pool.submit(self._solve, job, go_on): k for k, job in enumerate(jobs)}
            yield ((places[f], result) for f in as_completed(places) if (result := f.result()))
        finally:
            left.set()
            pool.shutdown(cancel_futures=True)

    def _solve(self, job: Job, go_on: Callable[[], bool]) -> Result | None:
        if job.rival is None:
            with natively([job], 1, go_on) as arrivals:
                return next((result for _, result in arrivals), None)
        process = self._idle[job.rival].get()
        try:
            return process.solve(job, go_on)
        finally:
            self._idle[job.rival].put(process)


def require_comparable(
    rivals: Sequence[Rival], instances: Sequence[Instance], settings: Settings
) -> None:
    """Before anything is solved."""
    for rival in rivals:
        for name in changes(settings):
            if name.startswith("limits/") and name not in LIMITS:
                raise InputError(f"{name} cannot be given to {RIVALS[rival]}; only a time or a gap")
        mixed = [
            instance.name
            for instance in instances
            if (arrays_for(rival, instance)["types"] == CONTINUOUS).any()
        ]
        if mixed and rival == "cpsat":
            warnings.warn(
                f"{mixed[0]} has continuous variables, which CP-SAT rounds to a grid; "
                "its answers may differ",
                stacklevel=3,
            )
