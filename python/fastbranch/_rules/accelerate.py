"""Gives a rule to every solve of a program."""

import os
import warnings
from functools import partial

from pyscipopt import Model

from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath
from fastbranch._base.interception import observe_everywhere, stop_observing
from fastbranch._base.native import core
from fastbranch._base.pyomo_call import once_audible
from fastbranch._base.text import without_figures
from fastbranch._rules.applied import Applied
from fastbranch._rules.record import SolveRecord
from fastbranch._rules.rule import Rule, native_rule

_RECORDS_KEPT = 1000  # a service may solve for months


class Acceleration:
    """What `accelerate` returns."""

    def __init__(self, observer: Applied) -> None:
        self._observer = observer

    @property
    def records(self) -> list[SolveRecord]:
        """Of the latest thousand solves, the oldest first."""
        return list(self._observer.records)

    def stop(self) -> None:
        """Solves that start from now on are plain SCIP's again."""
        stop_observing(self._observer)


def accelerate(rule: Rule | StrPath = "general", *, threads: int = 1) -> Acceleration:
    """Makes every SCIP solve of this program use a rule from now on. Your own parameters win.

    It sees PySCIPOpt, and PuLP, Pyomo, CVXPY, linopy and PyPSA where they solve through it. The
    kernel spreads each solve over `threads`. `Rule.attach` and `Rule.applied` go first, and a
    second call replaces the first.
    """
    if not isinstance(rule, Rule | str | os.PathLike):
        raise InputError(f"a rule is a Rule, a file or a name, not {type(rule).__name__}")
    chosen = rule if isinstance(rule, Rule) else Rule.load(rule)
    observer = _Everywhere(native_rule(chosen, threads=threads))
    observe_everywhere(observer)
    return Acceleration(observer)


class _Everywhere(Applied):
    """A block without an end, for which neither its warnings nor its records can wait."""

    def __init__(self, rule: core.Rule) -> None:
        super().__init__(rule)
        self._warned_of: set[str] = set()

    def after_solve(self, model: Model) -> None:
        super().after_solve(model)
        del self.records[:-_RECORDS_KEPT]
        for note in self.take_notes():
            if (kind := without_figures(note)) not in self._warned_of:
                self._warned_of.add(kind)
                once_audible(partial(warnings.warn, note))
