"""A rival solver in a process of its own, which takes one job after another."""

import math
import pickle
import select
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from fastbranch._base.errors import InputError
from fastbranch._instances.instance import CONTINUOUS, INFINITY, Instance
from fastbranch._solving.jobs import Job, Result
from fastbranch._solving.options import RIVALS, Rival
from fastbranch._solving.solver import PATIENCE

_SAME = 1e-9  # SCIP's epsilon, as a share of the objective
_NO_ANSWER: dict[str, Any] = dict.fromkeys(("objective", "dual_bound", "gap"))
_NO_ANSWER |= dict.fromkeys(("nodes", "iterations", "strong_iterations", "restarts"), 0)
_NO_ANSWER |= {"seconds": 0.0, "wall_seconds": 0.0}


class RivalProcess:
    def __init__(self, rival: Rival) -> None:
        self._rival = rival
        self._start()

    def solve(self, job: Job, go_on: Callable[[], bool] = lambda: True) -> Result | None:
        """None if it is stopped. A crash has the status "error", and costs only this job."""
        if self._process.poll() is not None:
            self.close()
            self._start()
        task = _task(job)
        try:
            pickle.dump(task, self._requests)
            self._requests.flush()
            while not select.select([self._answers], [], [], PATIENCE)[0]:
                if not go_on():
                    self.close()
                    return None
            answer = pickle.load(self._answers)
        except (BrokenPipeError, EOFError):
            message = f"its process ended with the status {self._process.wait()}"
            answer = {"status": "error", "message": message}
        return _result(job.case.instance.name, task, answer)

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._answers.close()
        with suppress(BrokenPipeError):
            self._requests.close()

    def _start(self) -> None:
        # -P keeps this folder's modules from hiding others of their names.
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), self._rival]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        assert self._process.stdin
        assert self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout
        try:
            self.version: str = pickle.load(self._answers)
        except EOFError:
            self.close()
            raise InputError(
                f"{RIVALS[self._rival]} is not installed: "
                f"install fastbranch with its extra [{self._rival}]"
            ) from None


def arrays_for(rival: Rival, instance: Instance) -> dict[str, Any]:
    arrays = instance._problem.arrays()
    if arrays is None:
        raise InputError(
            f"{instance.name}: {RIVALS[rival]} can be given only a plain linear model, "
            "without an objective limit or constraints such as indicators and SOS"
        )
    return arrays


def _task(job: Job) -> SimpleNamespace:
    assert job.rival
    instance, limits = job.case.instance, job.strategy.settings
    task = SimpleNamespace(
        **arrays_for(job.rival, instance),
        seed=job.case.seed,
        threads=job.threads,
        time_limit=float(job.time_limit or limits.get("limits/time", math.inf)),
        gap=float(limits.get("limits/gap", 0)),
        absolute_gap=float(limits.get("limits/absgap", 0)),
    )
    task.integer = task.types != CONTINUOUS
    for name in ("lower", "upper", "lhs", "rhs"):
        sides = getattr(task, name)
        setattr(task, name, np.where(abs(sides) < INFINITY, sides, np.copysign(np.inf, sides)))
    return task


def _result(name: str, task: SimpleNamespace, answer: dict[str, Any]) -> Result:
    """In SCIP's terms, where a solve that stops at a gap is not optimal."""
    fields = _NO_ANSWER | answer
    for key in ("objective", "dual_bound"):
        if fields["status"] not in ("optimal", "timelimit") or not _is_finite(fields[key]):
            fields[key] = None
    primal, dual = fields["objective"], fields["dual_bound"]
    if primal is not None and dual is not None:
        if math.isclose(primal, dual, rel_tol=_SAME, abs_tol=_SAME):
            fields["gap"] = 0.0
        elif primal * dual > 0:
            fields["gap"] = abs(primal - dual) / min(abs(primal), abs(dual))
    if fields["status"] == "optimal" and fields["gap"] != 0 and (task.gap or task.absolute_gap):
        fields["status"] = "gaplimit"
    return Result(name=name, **fields)


def _is_finite(value: float | None) -> bool:
    return value is not None and abs(value) < INFINITY
