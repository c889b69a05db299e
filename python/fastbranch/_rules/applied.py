"""Lends a rule to each solve that starts inside a block."""

import threading
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary, WeakSet, finalize

from pyscipopt import SCIP_STAGE, Model

from fastbranch._base.interception import observing
from fastbranch._base.native import core
from fastbranch._base.pyomo_call import once_audible
from fastbranch._rules.ownership import named_in_blocks, watch, watch_all
from fastbranch._rules.record import Recorder, SolveRecord, log


def applied(rule: core.Rule) -> AbstractContextManager[list[SolveRecord]]:
    block = Applied(rule)
    return observing(block, block.records)


_lock = threading.RLock()
_lenders: WeakKeyDictionary[Model, "Applied"] = WeakKeyDictionary()
_solving: WeakSet[Model] = WeakSet()  # which no other thread may touch


class Applied(Recorder):
    rank = 1  # after capture, which must see the user's model
    innermost_only = True
    if_unused = "the rule was not used"

    def __init__(self, rule: core.Rule) -> None:
        super().__init__()
        self._rule = rule
        self._is_open = True
        self.records: list[SolveRecord] = []
        self._unlogged: list[finalize[[], Any]] = []

    def open(self) -> None:
        self._stop_watching = watch_all()

    def before_solve(self, model: Model) -> None:
        with _lock:
            _solving.add(model)
            remark = ""
            if core.is_attached(model.to_ptr(False)):
                remark = "a model kept the rule that was attached to it"
            elif model.getStage() == SCIP_STAGE.PROBLEM:
                remark = self._lend(model)
            elif _lenders.get(model) is not self and model.getStage() != SCIP_STAGE.SOLVED:
                remark = "the rule was not given to a model that SCIP had begun on earlier"
            if remark:
                self.note(remark)
        self.begin(model, remark)

    def after_solve(self, model: Model) -> None:
        with _lock:
            _solving.discard(model)
            if told := core.end_loan(model.to_ptr(False)):
                self.note(told)
            if model in _lenders and not _lenders[model]._is_open:
                _leave(model)
        super().after_solve(model)

    def publish(self, record: SolveRecord) -> None:
        self.records.append(record)
        if (waiting := once_audible(partial(log, record))).alive:
            self._unlogged = [*(each for each in self._unlogged if each.alive), waiting]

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
        for log_now in self._unlogged:
            log_now()

    def _lend(self, model: Model) -> str:
        """Returns why not, if it cannot."""
        try:
            settings = core.lend(model.to_ptr(False), self._rule)
        except core.ScipError as error:  # a rule is never worth the user's solve
            return f"a model was solved without the rule: {error}"
        for name in named_in_blocks(model):
            settings.spare(name)
        _lenders[model] = self
        return ""


def _leave(model: Model) -> None:
    """A solve that is only paused keeps the rule."""
    _lenders.pop(model, None)  # `free` changes a model's hash, and its entry goes when it does
    if settings := core.settings_in(model.to_ptr(False)):
        if model.getStage() == SCIP_STAGE.SOLVED:
            settings.take_back(model.to_ptr(False))
        if settings.covered():
            watch(model)
