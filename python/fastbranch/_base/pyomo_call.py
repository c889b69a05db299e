"""Two things that Pyomo keeps from a solve: its model's name, and the terminal."""

import inspect
import weakref
from collections.abc import Callable
from types import FrameType


def problem_name(scips: str) -> str:
    """Pyomo calls every problem "model" in SCIP."""
    frame = _pyomo_solve()
    return str(getattr(frame.f_locals.get("model"), "local_name", scips)) if frame else scips


class _Token:
    pass


def once_audible(speak: Callable[[], None]) -> "weakref.finalize[[], _Token]":
    """Calls it now, or as Pyomo's `solve` returns, which swallows all output until then.

    An exception's traceback delays that. Calling the result ends the wait.
    """
    token = _Token()
    waiting = weakref.finalize(token, speak)
    if frame := _pyomo_solve():
        frame.f_locals.setdefault("_fastbranch_tokens", []).append(token)
    else:
        waiting()
    return waiting


def _pyomo_solve() -> FrameType | None:
    frame = inspect.currentframe()
    while frame and not str(frame.f_globals.get("__name__")).startswith(
        "pyomo.contrib.solver.solvers.scip"
    ):
        frame = frame.f_back
    return frame
