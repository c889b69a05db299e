"""What runs on a worker."""

import dataclasses
import pickle
from collections.abc import Sequence
from typing import Any

from distributed import Status, get_worker

from fastbranch._base.native import core
from fastbranch._base.version import VERSION
from fastbranch._instances.instance import Instance
from fastbranch._solving.jobs import Case, Job, Result
from fastbranch._solving.roots import Root, RootRun, run_natively
from fastbranch._solving.solver import natively


def versions() -> str:
    return f"fastbranch {VERSION} with SCIP {core.scip_version()}"


def packed(jobs: Sequence[Job], instances: Sequence[Instance]) -> bytes:
    """The jobs, with a position in `instances` in place of each instance."""
    places = {instance: place for place, instance in enumerate(instances)}
    names = [field.name for field in dataclasses.fields(Job) if field.name != "case"]
    return pickle.dumps(
        [
            (places[job.case.instance], job.case.seed, {name: getattr(job, name) for name in names})
            for job in jobs
        ]
    )


def solve_chunk(order: bytes, *instances: Instance) -> list[Result]:
    """Solves on one thread: Dask runs as many chunks at once as the worker has threads."""
    jobs = [Job(Case(instances[k], seed), **rest) for k, seed, rest in pickle.loads(order)]
    worker = get_worker()
    key = worker.get_current_task()
    with natively(jobs, 1, lambda: _is_wanted(worker, key)) as arrivals:
        return [result for _, result in arrivals]


def run_chunk(order: bytes, *roots: Root) -> list[dict[str, Any]]:
    """The order holds runs, with a position in `roots` in place of each root."""
    runs = [RootRun(roots[k], *rest) for k, *rest in pickle.loads(order)]
    worker = get_worker()
    key = worker.get_current_task()
    return run_natively(runs, 1, lambda: _is_wanted(worker, key))


def _is_wanted(worker: Any, key: object) -> bool:
    """Dask only marks a task that its client has dropped; the task has to stop itself."""
    task = worker.state.tasks.get(key)
    closing = worker.status in (Status.closing, Status.closed)
    return task is not None and task.state != "cancelled" and not closing
