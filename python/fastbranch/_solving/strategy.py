"""A way to solve: one of our rules or one of SCIP's, under some settings."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ConfigDict

from fastbranch._base.documents import Document
from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import StrPath
from fastbranch._base.native import core
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import Rule, native_rule, shipped_names
from fastbranch._rules.settings import Settings

RuleLike = Rule | StrPath

_SIDE_SCORES = ("conflict", "conflictlength", "inference", "cutoff", "gmiavgeff", "gmilasteff")

SCIP_RULES: dict[str, Settings] = {
    "relpscost": {},
    "hib": {},
    "rb": {f"branching/relpscost/{score}weight": 0.0 for score in (*_SIDE_SCORES, "nlscore")},
    **{
        name: {f"branching/{name}/priority": 1_000_000}
        for name in ("pscost", "fullstrong", "mostinf", "random")
    },
}


class Strategy(Document):
    model_config = ConfigDict(frozen=True)

    name: str
    rule: Rule | None = None
    scip_rule: str = "relpscost"  # branches where there is no rule of ours
    settings: Settings

    @cached_property
    def native(self) -> tuple[core.Rule | None, core.Parameters]:
        """The rule with the settings that count as its own, and the user's parameters."""
        values = _settings.expand(self.settings)
        if self.rule is None:
            return None, core.Parameters(list((values | SCIP_RULES[self.scip_rule]).items()))
        ruled = _settings.effort_only(values)
        if self.rule.guard:  # which must leave what was given beside the rule, or in its place
            own = _settings.expand(self.rule.settings)
            ruled = own if own.items() <= ruled.items() else {}
        users = [(name, value) for name, value in values.items() if name not in ruled]
        return native_rule(self.rule, ruled), core.Parameters(users)

    def __getstate__(self) -> dict[Any, Any]:
        """Leaves `native` behind."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return super().__getstate__() | {"__dict__": fields}


def resolve(rule: RuleLike, settings: Settings | None, *, name: str = "rule") -> Strategy:
    """Limits and tolerances alone add to a rule's own settings. Any others replace them."""
    if isinstance(rule, str) and rule in SCIP_RULES:
        return Strategy(name=rule, scip_rule=rule, settings=settings or {})
    if isinstance(rule, str | os.PathLike):
        name = str(rule)
        if name not in shipped_names() and name.isidentifier() and not Path(name).exists():
            raise unknown("rule", name, [*SCIP_RULES, *shipped_names()])
        rule = Rule.load(rule)
    if not isinstance(rule, Rule):
        raise InputError(f"a rule is a Rule, a file or a name, not {type(rule).__name__}")
    if settings is None or _only_limits(settings):
        settings = rule.settings | (settings or {})
    return Strategy(name=name, rule=rule, settings=settings)


def to_gap(strategy: Strategy, gap: float | None) -> Strategy:
    """The same, but done once this gap is reached."""
    if gap is None:
        return strategy
    fields = {name: getattr(strategy, name) for name in Strategy.model_fields}
    # `model_copy` would keep `native`.
    return Strategy(**fields | {"settings": strategy.settings | {"limits/gap": gap}})


def settings_note(strategy: Strategy) -> str | None:
    """What became of a rule's own settings, if others were given."""
    own = _settings.changes(strategy.rule.settings) if strategy.rule else {}
    used = _settings.changes(strategy.settings)
    if not own or own == used:
        return None
    if own.items() <= used.items():
        return f"the given settings were added to those of {strategy.name}"
    return f"the given settings replaced those of {strategy.name}"


def _only_limits(settings: Settings) -> bool:
    """No settings at all are the preset "default". What SCIP prints has no say either way."""
    telling = {key: value for key, value in settings.items() if not key.startswith("display/")}
    return bool(telling) and not _settings.effort_only(telling)
