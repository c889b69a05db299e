"""Lets a `with` block see each PySCIPOpt model just before SCIP starts on it.

Replacing the class `Model` would miss subclasses, models that exist already, and modules that
have imported the name. So its methods are replaced, for as long as any block is open.
"""

import ctypes
import functools
import gc
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

from pyscipopt.scip import Model

_SOLVING = ("optimize", "optimizeNogil", "solveConcurrent", "presolve")
# `setParams` calls the first.
_SETTING = [f"set{kind}Param" for kind in ("", "Bool", "Int", "Longint", "Real", "Char", "String")]

_NO_SOLVE = (
    "no SCIP solve was seen in this process, so {}. Choose SCIP through PySCIPOpt: in PuLP "
    "solve(pulp.SCIP_PY()), in Pyomo SolverFactory('scip_direct'), in CVXPY solve(solver='SCIP'), "
    "in linopy solve(solver_name='scip')"
)


class Observer:
    """What one block does to the solves inside it."""

    rank: ClassVar[int]  # observers of a lower rank see a model first
    innermost_only: ClassVar[bool]  # among those of its class
    if_unused: ClassVar[str]

    def __init__(self) -> None:
        self.thread = threading.current_thread()
        self.saw_a_solve = False
        # Warnings wait for the end of the block: Pyomo swallows what is printed during a solve,
        # and a warning that is made an error would break it.
        self.notes: dict[str, None] = {}

    def note(self, message: str) -> None:
        self.notes[message] = None

    def before_solve(self, model: Model) -> None:
        raise NotImplementedError

    def after_solve(self, model: Model) -> None:
        """Also after a solve that failed, and if the block has ended meanwhile."""

    def close(self) -> None:
        """The block has ended."""


_lock = threading.RLock()
_open: tuple[Observer, ...] = ()
_originals: dict[str, Any] = {}
_set_by_user: WeakKeyDictionary[Model, set[str]] = WeakKeyDictionary()
_observer_at_work = threading.local()


@contextmanager
def observing(observer: Observer) -> Iterator[None]:
    global _open
    with _lock:
        if not _open:
            _set_by_user.clear()
            _intercept()
        _open = (*_open, observer)
    try:
        yield
        if not observer.saw_a_solve:
            observer.note(_NO_SOLVE.format(observer.if_unused))
    finally:
        with _lock:
            _open = tuple(each for each in _open if each is not observer)
            if not _open:
                _replace_methods(_originals)
        with _at_work():
            observer.close()
        for message in list(observer.notes):
            warnings.warn(message, stacklevel=3)


def set_by_user(model: Model) -> set[str]:
    """The parameters that were set by name while a block was open, even to their defaults."""
    return _set_by_user.get(model, set())


def _intercept() -> None:
    _originals.update({name: vars(Model)[name] for name in (*_SOLVING, *_SETTING)})
    _replace_methods({name: _observed_solve(_originals[name]) for name in _SOLVING})
    _replace_methods({name: _observed_setter(_originals[name]) for name in _SETTING})


def _replace_methods(methods: dict[str, Any]) -> None:
    """`setattr` refuses a compiled class, so this writes to the dict behind its `__dict__`."""
    (namespace,) = gc.get_referents(vars(Model))
    replaced = [namespace[name] for name in methods]  # Python's caches still point at these
    namespace.update(methods)
    ctypes.pythonapi.PyType_Modified(ctypes.py_object(Model))
    del replaced


def _observed_solve(solve: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(solve)
    def observed(model: Model, *arguments: Any, **keywords: Any) -> Any:
        observers = _observers_of_this_thread()
        try:
            with _at_work():
                for observer in observers:
                    observer.before_solve(model)
            return solve(model, *arguments, **keywords)
        finally:
            with _at_work():
                for observer in observers:
                    observer.after_solve(model)

    return observed


def _observed_setter(setter: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(setter)
    def observed(model: Model, name: str, value: Any) -> None:
        setter(model, name, value)
        if not getattr(_observer_at_work, "now", False):
            _set_by_user.setdefault(model, set()).add(name)

    return observed


def _observers_of_this_thread() -> list[Observer]:
    """Of each class: those that this thread opened, or all if it opened none."""
    everyone, chosen = _open, []
    for kind in sorted({type(each) for each in everyone}, key=lambda kind: kind.rank):
        alike = [each for each in everyone if type(each) is kind]
        alike = [each for each in alike if each.thread is threading.current_thread()] or alike
        for observer in alike:
            observer.saw_a_solve = True
        chosen += alike[-1:] if kind.innermost_only else alike
    return chosen


@contextmanager
def _at_work() -> Iterator[None]:
    _observer_at_work.now = True
    try:
        yield
    finally:
        _observer_at_work.now = False
