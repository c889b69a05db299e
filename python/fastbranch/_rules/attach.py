"""Puts a rule into a PySCIPOpt model."""

from weakref import WeakKeyDictionary

import pyscipopt

from fastbranch._base.errors import InputError
from fastbranch._base.native import core
from fastbranch._rules.settings import Settings, defaults, expand

# For each model, the parameters that attach() changed: their values before and after.
_changed: WeakKeyDictionary[pyscipopt.Model, tuple[Settings, Settings]] = WeakKeyDictionary()


def attach(
    model: pyscipopt.Model,
    rule: core.Rule,
    settings: Settings,
    branching: Settings,
    *,
    keep_users: bool = False,
) -> None:
    """With `keep_users`, parameters that differ from SCIP's defaults stay as they are."""
    if not isinstance(model, pyscipopt.Model):
        raise InputError(f"attach needs a pyscipopt.Model, not {type(model).__name__}")
    try:
        rule.attach(model.to_ptr(False))
    except (core.ScipError, ValueError) as error:
        raise InputError(str(error)) from None
    before, after = _changed.pop(model, ({}, {}))
    model.setParams({key: before[key] for key in after if model.getParam(key) == after[key]})
    after = expand(settings) | branching
    if keep_users:
        after = {name: after[name] for name in after if model.getParam(name) == defaults()[name]}
    _changed[model] = ({name: model.getParam(name) for name in after}, after)
    model.setParams(after)
