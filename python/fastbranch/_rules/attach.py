"""Puts a rule into a PySCIPOpt model."""

import pyscipopt

from fastbranch._base.errors import InputError
from fastbranch._base.native import core
from fastbranch._rules.settings import Settings, expand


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
    parameters = list((expand(settings) | branching).items())
    try:
        rule.attach(model.to_ptr(False))
        core.attach_settings(model.to_ptr(False), parameters, keep_users)
    except (core.ScipError, ValueError) as error:
        raise InputError(str(error)) from None
