"""Puts a rule into a PySCIPOpt model."""

import pyscipopt

from fastbranch._base.errors import InputError
from fastbranch._base.native import core


def attach(
    model: pyscipopt.Model,
    rule: core.Rule,
    *,
    keep_users: bool = False,
) -> None:
    """With `keep_users`, parameters that differ from SCIP's defaults stay as they are."""
    if not isinstance(model, pyscipopt.Model):
        raise InputError(f"attach needs a pyscipopt.Model, not {type(model).__name__}")
    try:
        core.attach_rule(model.to_ptr(False), rule)
        core.attach_settings(model.to_ptr(False), rule.parameters, keep_users)
    except (core.ScipError, ValueError) as error:
        raise InputError(str(error)) from None
