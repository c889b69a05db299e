"""Wraps methods of `pyscipopt.Model`, for as long as anyone needs that.

Replacing the class would miss subclasses, models that exist already, and modules that have
imported the name.
"""

import ctypes
import functools
import gc
import threading
from collections.abc import Callable, Iterable
from typing import Any

from pyscipopt.scip import Model

Method = Callable[..., Any]


class Patch:
    """In force while it has been held more often than released."""

    def __init__(self, wrappers: Iterable[tuple[str, Callable[[Method], Method]]]) -> None:
        self._wrappers = dict(wrappers)
        self._originals: dict[str, Method] = {}
        self._holders = 0
        self._lock = threading.RLock()  # a finaliser may release it in the midst of a call

    def hold(self) -> None:
        with self._lock:
            self._holders += 1
            if self._holders == 1:
                self._originals = {name: vars(Model)[name] for name in self._wrappers}
                _replace(
                    {
                        name: functools.wraps(method)(self._wrappers[name](method))
                        for name, method in self._originals.items()
                    }
                )

    def release(self) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                _replace(self._originals)


def _replace(methods: dict[str, Method]) -> None:
    """`setattr` refuses a compiled class, so this writes to the dict behind its `__dict__`."""
    (namespace,) = gc.get_referents(vars(Model))
    replaced = [namespace[name] for name in methods]  # Python's caches still point at these
    namespace.update(methods)
    ctypes.pythonapi.PyType_Modified(ctypes.py_object(Model))
    del replaced
