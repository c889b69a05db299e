"""Lets a `with` block see each PySCIPOpt model just before SCIP starts on it."""

import atexit
import itertools
import multiprocessing
import os
import threading
import warnings
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ClassVar, TypeVar

from pyscipopt.scip import Model

from fastbranch._base.native import core
from fastbranch._base.noticeboard import Noticeboard
from fastbranch._base.patching import Method, Patch

_PRESOLVING = ("presolve", "solveConcurrent")  # of the model itself; its copies do the rest
_SOLVING = ("optimize", "optimizeNogil", *_PRESOLVING)

_Yielded = TypeVar("_Yielded")

_A_SOLVE = "a solve"
_NO_SOLVE = (
    "no SCIP solve was seen in this process or a fork of it, so {}. Choose SCIP through PySCIPOpt: "
    "in PuLP solve(pulp.SCIP_PY()), in Pyomo SolverFactory('scip_direct'), in CVXPY "
    "solve(solver='SCIP'), in linopy solve(solver_name='scip'), in PyPSA "
    "optimize(solver_name='scip'). A worker process that was spawned, or started earlier, must "
    "call fastbranch itself"
)


class Observer:
    """What one block does to the solves inside it."""

    rank: ClassVar[int]  # observers of a lower rank see a model first
    innermost_only: ClassVar[bool]  # among those of its class
    if_unused: ClassVar[str]

    def __init__(self) -> None:
        self.thread = threading.current_thread()
        # Warnings wait for the end of the block: Pyomo swallows what is printed during a solve,
        # and a warning that is made an error would break it.
        self.notes: dict[str, None] = {}
        self.from_forks: Noticeboard | None = None  # made as the process forks
        self._process = os.getpid()

    @property
    def is_at_home(self) -> bool:
        """Whether this is the thread that opened the block."""
        return os.getpid() == self._process and threading.current_thread() is self.thread

    def note(self, message: str) -> None:
        self.notes[message] = None
        if self.from_forks is not None and os.getpid() != self._process:
            self.from_forks.post(message)

    def take_notes(self) -> list[str]:
        """Those of this process since the last call."""
        taken = [note for note in list(self.notes) if note != _A_SOLVE]
        for note in taken:
            self.notes.pop(note, None)
        return taken

    def open(self) -> None:
        """The block has begun."""

    def before_solve(self, model: Model) -> None:
        raise NotImplementedError

    def ends_block(self) -> bool:
        """Asked after `before_solve`: whether to leave the block in place of solving."""
        return False

    def after_solve(self, model: Model) -> None:
        """Also after a solve that failed, and if the block has ended meanwhile."""

    def close(self) -> None:
        """The block has ended."""


class _BlockEnded(BaseException):
    """Not an Exception, which the program or its modelling layer might catch."""


_lock = threading.Lock()
_open: tuple[Observer, ...] = ()
_entered: ContextVar[tuple[Observer, ...]] = ContextVar("entered", default=())
_standing: set[Observer] = set()
_everywhere: Observer | None = None


@contextmanager
def observing(observer: Observer, yielded: _Yielded) -> Iterator[_Yielded]:
    global _open
    earlier_workers = set(multiprocessing.active_children())
    _solves.hold()
    observer.open()
    with _lock:
        _open = (*_open, observer)
    _entered.set((*_entered.get(), observer))
    is_complete = False
    try:
        yield yielded
        # Forks that are still at work may yet solve.
        workers = set(multiprocessing.active_children()) - earlier_workers
        is_complete = observer.from_forks is None or not workers
    except _BlockEnded as ended:
        if observer not in ended.args:
            raise
    finally:
        _entered.set(tuple(each for each in _entered.get() if each is not observer))
        with _lock:
            _open = tuple(each for each in _open if each is not observer)
        _solves.release()
        observer.close()
        _warn(observer, is_complete)


def stand_by(observer: Observer, model: Model) -> None:
    """While the model lives, the observer sees each solve that no block of its class sees."""
    _standing.add(observer)
    _solves.hold()
    weakref.finalize(model, _solves.release)


def observe_everywhere(observer: Observer) -> None:
    """From now on it sees each solve, in any thread or task, that no block of its class sees.

    It replaces the one before it.
    """
    global _everywhere
    _solves.hold()
    observer.open()
    with _lock:
        earlier, _everywhere = _everywhere, observer
    if earlier:
        _solves.release()
        earlier.close()


def stop_observing(observer: Observer) -> None:
    """Ends `observe_everywhere`, unless another has replaced it."""
    global _everywhere
    with _lock:
        if _everywhere is not observer:
            return
        _everywhere = None
    _solves.release()
    observer.close()


@atexit.register
def _warn_if_in_vain() -> None:
    """A worker that got no work is no mistake."""
    if _everywhere and multiprocessing.parent_process() is None:
        posted = _everywhere.from_forks.texts() if _everywhere.from_forks else []
        if _A_SOLVE not in [*_everywhere.notes, *posted]:
            warnings.warn(_NO_SOLVE.format(_everywhere.if_unused), stacklevel=1)


def _warn(observer: Observer, is_complete: bool) -> None:
    posted = observer.from_forks.texts() if observer.from_forks else []
    notes = list(observer.notes | dict.fromkeys(posted))
    if _A_SOLVE in notes:
        notes.remove(_A_SOLVE)
    elif is_complete:
        notes.append(_NO_SOLVE.format(observer.if_unused))
    for message in notes:
        warnings.warn(message, stacklevel=4)


def _before_fork() -> None:
    for observer in filter(None, (*_open, _everywhere)):
        observer.from_forks = observer.from_forks or Noticeboard()


os.register_at_fork(before=_before_fork)


def _observed(solve: Method) -> Method:
    def observed(model: Model, *arguments: Any, **keywords: Any) -> Any:
        observers = _observers_here()
        try:
            for _, alike in itertools.groupby(observers, type):
                _prepare(list(alike), model)
            core.announce(model.to_ptr(False), solve.__name__ in _PRESOLVING)
            try:
                return solve(model, *arguments, **keywords)
            finally:
                core.pause(model.to_ptr(False))
        finally:
            for observer in observers:
                observer.after_solve(model)

    return observed


def _prepare(observers: list[Observer], model: Model) -> None:
    for observer in observers:
        observer.before_solve(model)
    if ending := [observer for observer in observers if observer.ends_block()]:
        raise _BlockEnded(ending[-1])


_solves = Patch((name, _observed) for name in _SOLVING)


def _observers_here() -> list[Observer]:
    """Of each class: those that this thread or task is inside, or else those of other threads."""
    everyone, entered, chosen = _open, _entered.get(), []
    for kind in sorted({type(each) for each in everyone}, key=lambda kind: kind.rank):
        alike = [each for each in everyone if type(each) is kind]
        elsewhere = [each for each in alike if each.thread is not threading.current_thread()]
        alike = [each for each in alike if each in entered] or elsewhere
        for observer in alike:
            observer.note(_A_SOLVE)
        chosen += alike[-1:] if kind.innermost_only else alike
    if general := _everywhere:
        general.note(_A_SOLVE)
        if not any(isinstance(general, type(each)) for each in chosen):
            chosen.append(general)
    for observer in tuple(_standing):
        if not any(isinstance(each, type(observer)) for each in chosen):
            chosen.append(observer)
    return chosen
