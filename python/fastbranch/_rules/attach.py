"""Puts a rule into a PySCIPOpt model. What applies of it is decided in cpp/plan."""

import pyscipopt

from fastbranch._base.errors import InputError
from fastbranch._base.interception import stand_by
from fastbranch._base.native import core
from fastbranch._rules.ownership import watch
from fastbranch._rules.record import Recorder

_recorder = Recorder()


def attach(model: pyscipopt.Model, rule: core.Rule) -> None:
    if not isinstance(model, pyscipopt.Model):
        raise InputError(f"attach needs a pyscipopt.Model, not {type(model).__name__}")
    try:
        core.attach(model.to_ptr(False), rule)
    except (core.ScipError, ValueError) as error:
        raise InputError(str(error)) from None
    watch(model)
    stand_by(_recorder, model)
