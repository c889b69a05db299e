"""Attaches a rule to each model that is solved inside a block, and takes it off afterwards."""

import threading
import warnings
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import pyscipopt
from pyscipopt import SCIP_STAGE

from fastbranch._base.interception import Observer, observing, set_by_user
from fastbranch._base.native import core
from fastbranch._rules.settings import Settings, defaults, expand

Attach = Callable[[pyscipopt.Model], None]

# SCIP cannot remove a plugin, but never calls one that comes after its own rules.
_PRIORITY, _LAST = "branching/fastbranch/priority", -(2**29)
_FIXED_ONCE_PRESOLVED = "misc/usesymmetry"


def applied(attach: Attach, parameters: Collection[str]) -> AbstractContextManager[None]:
    """`parameters` are those that `attach` may set."""
    return observing(_Applied(attach, parameters))


def hand_over(model: pyscipopt.Model) -> None:
    """The user has attached a rule, which no block may take off or hold back."""
    with _lock:
        _loans.pop(model, None)
        _wake_plugin(model)


@dataclass
class _Loan:
    """What a block has done to one model."""

    block: "_Applied"
    before: Settings
    after: Settings
    running_solves: int = 0


_lock = threading.RLock()
_loans: WeakKeyDictionary[pyscipopt.Model, _Loan] = WeakKeyDictionary()


class _Applied(Observer):
    rank = 1  # after capture, which must see the user's model
    innermost_only = True
    if_unused = "the rule was not used"

    def __init__(self, attach: Attach, parameters: Collection[str]) -> None:
        super().__init__()
        self._attach, self._parameters = attach, parameters
        self._is_open = True

    def before_solve(self, model: pyscipopt.Model) -> None:
        with _lock:
            if model.getStage() == SCIP_STAGE.PROBLEM:
                _take_back(model)
                self._lend(model)
            elif model not in _loans and model.getStage() != SCIP_STAGE.SOLVED:
                self.note("the rule was not given to a model that SCIP had begun on earlier")
            if model in _loans:
                _loans[model].running_solves += 1

    def after_solve(self, model: pyscipopt.Model) -> None:
        with _lock:
            if loan := _loans.get(model):
                loan.running_solves -= 1
                if not loan.block._is_open and not loan.running_solves:
                    _take_back(model)

    def close(self) -> None:
        with _lock:
            self._is_open = False
            for model, loan in list(_loans.items()):
                if loan.block is self and not loan.running_solves:
                    _take_back(model)

    def _lend(self, model: pyscipopt.Model) -> None:
        if _values(model, [_PRIORITY]).get(_PRIORITY, _LAST) != _LAST:
            self.note("a model kept the rule that was attached to it")
            return
        before, user_chose_a_rule = _values(model, self._parameters), _has_chosen_a_rule(model)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                self._attach(model)
            except Exception as error:  # a rule is never worth the user's solve
                self.note(f"a model was solved without the rule: {error}")
                model.setParams(_differing(before, _values(model, before)))
                return
        for warning in caught:
            self.note(str(warning.message))
        model.setParams({name: before[name] for name in set_by_user(model) & before.keys()})
        if user_chose_a_rule:
            model.setParam(_PRIORITY, _LAST)
        else:
            _wake_plugin(model)
        _loans[model] = _Loan(self, before, _differing(_values(model, before), before))


def _take_back(model: pyscipopt.Model) -> None:
    """Leaves what the user has changed since."""
    loan = _loans.pop(model, None)
    if loan is None:
        return
    core.dismiss_guard(model.to_ptr(False))
    if model.getStage() > SCIP_STAGE.TRANSFORMED:
        loan.after.pop(_FIXED_ONCE_PRESOLVED, None)
    for name, value in _values(model, loan.after).items():
        if value == loan.after[name] and name not in set_by_user(model):
            with suppress(ValueError):  # SCIP refuses some changes once it has begun
                model.setParam(name, loan.before[name])
    if _values(model, [_PRIORITY]):
        model.setParam(_PRIORITY, _LAST)


def _wake_plugin(model: pyscipopt.Model) -> None:
    if _values(model, [_PRIORITY]).get(_PRIORITY) == _LAST:
        model.resetParam(_PRIORITY)


def _has_chosen_a_rule(model: pyscipopt.Model) -> bool:
    """Whether the user has put another of SCIP's branching rules first."""
    priorities = _values(model, expand({"branching/*/priority": 0}))
    first = max(priorities, key=lambda name: int(priorities[name]), default=None)
    return first != max(priorities, key=lambda name: int(defaults()[name]), default=None)


def _values(model: pyscipopt.Model, names: Collection[str]) -> Settings:
    """A model may lack some of SCIP's plugins, and with them their parameters."""
    values = {}
    for name in names:
        with suppress(KeyError):
            values[name] = model.getParam(name)
    return values


def _differing(values: Settings, others: Settings) -> Settings:
    return {name: value for name, value in values.items() if value != others[name]}
