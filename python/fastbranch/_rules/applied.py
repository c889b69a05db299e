"""Lends a rule to each solve that starts inside a block."""

import threading
from contextlib import AbstractContextManager, suppress
from weakref import WeakKeyDictionary, WeakSet

from pyscipopt import SCIP_STAGE, Model

from fastbranch._base.interception import Observer, observing
from fastbranch._base.native import core
from fastbranch._rules.ownership import named_in_blocks, watch, watch_all


def applied(rule: core.Rule) -> AbstractContextManager[None]:
    return observing(_Applied(rule))


_lock = threading.RLock()
_lenders: WeakKeyDictionary[Model, "_Applied"] = WeakKeyDictionary()
_solving: WeakSet[Model] = WeakSet()  # which no other thread may touch


class _Applied(Observer):
    rank = 1  # after capture, which must see the user's model
    innermost_only = True
    if_unused = "the rule was not used"

    def __init__(self, rule: core.Rule) -> None:
        super().__init__()
        self._rule = rule
        self._is_open = True

    def open(self) -> None:
        self._stop_watching = watch_all()

    def before_solve(self, model: Model) -> None:
        with _lock:
            _solving.add(model)
            if core.is_attached(model.to_ptr(False)):
                self.note("a model kept the rule that was attached to it")
            elif model.getStage() == SCIP_STAGE.PROBLEM:
                self._lend(model)
            elif _lenders.get(model) is not self and model.getStage() != SCIP_STAGE.SOLVED:
                self.note("the rule was not given to a model that SCIP had begun on earlier")

    def after_solve(self, model: Model) -> None:
        with _lock:
            _solving.discard(model)
            if told := core.end_loan(model.to_ptr(False)):
                self.note(told)
            if model in _lenders and not _lenders[model]._is_open:
                _leave(model)

    def close(self) -> None:
        with _lock:
            self._is_open = False
            for model in [model for model, lender in _lenders.items() if lender is self]:
                if model in _solving:
                    watch(model)
                else:
                    with suppress(ValueError):  # the user has freed it
                        _leave(model)
        self._stop_watching()

    def _lend(self, model: Model) -> None:
        try:
            settings = core.lend(model.to_ptr(False), self._rule)
        except core.ScipError as error:  # a rule is never worth the user's solve
            self.note(f"a model was solved without the rule: {error}")
            return
        for name in named_in_blocks(model):
            settings.spare(name)
        _lenders[model] = self


def _leave(model: Model) -> None:
    """A solve that is only paused keeps the rule."""
    del _lenders[model]
    if settings := core.settings_in(model.to_ptr(False)):
        if model.getStage() == SCIP_STAGE.SOLVED:
            settings.take_back(model.to_ptr(False))
        if settings.covered():
            watch(model)
