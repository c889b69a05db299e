"""What an evaluation solves: every strategy on every case."""

import platform
import re
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from fastbranch._base.documents import Document
from fastbranch._base.errors import InputError
from fastbranch._base.native import core
from fastbranch._base.version import VERSION
from fastbranch._instances.instance import Instance
from fastbranch._instances.limits import LIMITS
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import StrongBranching, trained_on, with_plain_branching
from fastbranch._solving.jobs import Case, Job
from fastbranch._solving.options import RIVALS, Metric, Rival
from fastbranch._solving.strategy import Strategy

_WITHOUT_WEIGHTS = {
    "weights": {},
    "branching": "scip",
    "strong_branching": StrongBranching(),
    "first_child": "auto",
    "training": {},
}


class InstanceEntry(Document):
    name: str
    fingerprint: str

    @classmethod
    def of(cls, instance: Instance) -> Self:
        return cls(name=instance.name, fingerprint=instance._fingerprint)


class Plan(Document):
    """Case `k` is instance `k // seeds` under its seed number `k % seeds`."""

    format: Literal[1, 2, 3] = 3  # 2 adds incumbents; 3 rivals, reasons and the root's time
    baseline: Strategy
    rules: list[Strategy] = Field(min_length=1)
    rivals: list[Rival] = Field(default_factory=list)
    instances: list[InstanceEntry] = Field(default_factory=list)
    seed: int = 0
    seeds: int = Field(default=1, ge=1)
    time_limit: float | None = None
    split: bool = True  # whether each rule's settings also run alone
    metric: Metric = "time"
    command: str = ""
    environment: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [strategy.name for strategy in (self.baseline, *self.rules)]
        names += [RIVALS[rival] for rival in self.rivals]
        if len(set(names)) < len(names):
            raise InputError("the rules' names must differ")
        return self

    @property
    def strategies(self) -> list[Strategy]:
        """The baseline, the rules, what it takes to split their gains, and the rivals."""
        alone = {
            strategy.name: strategy for strategy in map(self.settings_alone, self.rules) if strategy
        }
        limits = {name: value for name, value in self.baseline.settings.items() if name in LIMITS}
        rivals = [Strategy(name=RIVALS[rival], settings=limits) for rival in self.rivals]
        return [self.baseline, *self.rules, *alone.values(), *rivals]

    def label(self, strategy: Strategy) -> str:
        """Its name in sentences, tables and plots, which say "SCIP's default" as training does."""
        baseline = self.baseline
        if baseline.rule or baseline.name != "relpscost" or strategy in self.rules:
            return strategy.name
        is_plain = all(name.startswith("limits/") for name in _settings.changes(baseline.settings))
        default = "SCIP's default" if is_plain else "SCIP's default rule"
        return re.sub("^relpscost", default, strategy.name)

    def known_to(self, strategy: Strategy) -> list[str]:
        """The names of the instances that its rule was trained on."""
        seen = trained_on(strategy.rule)
        return [entry.name for entry in self.instances if entry.fingerprint in seen]

    def settings_alone(self, rule: Strategy) -> Strategy | None:
        """This rule's settings without its weights, if that is not the baseline.

        It branches as SCIP did best in the rule's training, or else as the baseline does. The
        kernel stays, since the settings may be of no use without it.
        """
        if not self.split or (rule.rule and rule.rule.branching == "scip"):
            return None
        plain = with_plain_branching(rule.rule, rule.settings) if rule.rule else None
        if rule.rule and plain is not None:
            return Strategy(
                name=f"SCIP's best branching with the settings of {rule.name}",
                rule=rule.rule.model_copy(update=_WITHOUT_WEIGHTS),
                settings=plain,
            )
        if rule.rule and (rule.rule.kernel is not None or rule.rule.lazy_rows):
            extra = "lazy rows" if rule.rule.kernel is None else "kernel"
            return Strategy(
                name=f"SCIP's branching with the settings and the {extra} of {rule.name}",
                rule=rule.rule.model_copy(update=_WITHOUT_WEIGHTS),
                settings=rule.settings,
            )
        changes = _settings.changes(rule.settings)
        if changes == _settings.changes(self.baseline.settings):
            return None
        first = next(other for other in self.rules if _settings.changes(other.settings) == changes)
        return Strategy(
            name=f"{self.baseline.name} with the settings of {first.name}",
            rule=self.baseline.rule,
            scip_rule=self.baseline.scip_rule,
            settings=first.settings,
        )

    def jobs(self, cases: Sequence[Case], first: int = 0) -> dict[tuple[int, int], Job]:
        """By case and strategy. Each case starts with another strategy, so drift hits all alike."""
        strategies = self.strategies
        rivals = dict(enumerate(self.rivals, start=len(strategies) - len(self.rivals)))
        return {
            (number, column): Job(
                case, strategies[column], self.time_limit, rival=rivals.get(column)
            )
            for number, case in enumerate(cases, start=first)
            for column in ((number + turn) % len(strategies) for turn in range(len(strategies)))
        }


def environment(threads: int) -> dict[str, str]:
    return {
        "fastbranch": VERSION,
        "SCIP": core.scip_version(),
        "Python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "threads": str(threads),
    }
