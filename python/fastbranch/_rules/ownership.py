"""Tells a model's rule which parameters the user has set.

Values cannot show that: the user may set SCIP's default, or just what the rule has written.
"""

import weakref
from collections.abc import Callable
from typing import Any

from pyscipopt.scip import Model

from fastbranch._base.native import core
from fastbranch._base.patching import Method, Patch

_KINDS = ("", "Bool", "Int", "Longint", "Real", "Char", "String")
_BY_NAME = ["resetParam", *(f"set{kind}Param" for kind in _KINDS)]  # `setParams` calls one of them
_IN_BULK = [
    *("setEmphasis", "setHeuristics", "setSeparating", "setPresolve"),
    *("setParamsCountsols", "readParams", "resetParams"),
]

_watched: weakref.WeakSet[Model] = weakref.WeakSet()
_blocks: list[None] = []  # one for each that is open
_named_in_blocks: weakref.WeakKeyDictionary[Model, set[str]] = weakref.WeakKeyDictionary()


def watch(model: Model) -> None:
    """For as long as the model lives."""
    if model not in _watched:
        _watched.add(model)
        _setters.hold()
        weakref.finalize(model, _setters.release)


def watch_all() -> Callable[[], None]:
    """For a block, which cannot know its models beforehand. Returns what ends that."""
    _setters.hold()
    _blocks.append(None)

    def stop() -> None:
        _blocks.pop()
        _setters.release()

    return stop


def named_in_blocks(model: Model) -> set[str]:
    return _named_in_blocks.get(model, set())


def _by_name(setter: Method) -> Method:
    def watched(model: Model, name: str, *arguments: Any, **keywords: Any) -> None:
        settings = core.settings_in(model.to_ptr(False))
        # The user's value for a locked parameter waits until the solve is over.
        target = _scratch() if settings and settings.is_locked(name) else model
        setter(target, name, *arguments, **keywords)
        if _blocks:
            _named_in_blocks.setdefault(model, set()).add(name)
        if settings:
            settings.keep(name, target.getParam(name))
            if core.is_attached(model.to_ptr(False)):
                settings.spare(name)

    return watched


def _in_bulk(setter: Method) -> Method:
    def watched(model: Model, *arguments: Any, **keywords: Any) -> None:
        setter(model, *arguments, **keywords)
        settings = core.settings_in(model.to_ptr(False))
        if settings and (covered := settings.covered()):
            plain = _scratch()  # shows what the call would have done without the rule
            known = [(name, value) for name, value in covered if core.matching(name)]
            plain.setParams(dict(known))
            setter(plain, *arguments, **keywords)
            for name, _ in known:
                settings.keep(name, plain.getParam(name))

    return watched


def _scratch() -> Model:
    model = Model()
    model.hideOutput()
    return model


_setters = Patch(
    [*((name, _by_name) for name in _BY_NAME), *((name, _in_bulk) for name in _IN_BULK)]
)
