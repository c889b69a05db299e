"""A branching rule, its file, and attaching it to a PySCIPOpt model."""

import json
from collections.abc import Collection
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pyscipopt
from pydantic import ConfigDict, Field, field_validator, model_validator

from fastbranch._base.documents import Document
from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import StrPath, require_writable, write_atomically
from fastbranch._base.folders import RULE_FILE
from fastbranch._base.native import core
from fastbranch._rules import settings as _settings
from fastbranch._rules.applied import applied, hand_over
from fastbranch._rules.attach import attach
from fastbranch._rules.features import MEANINGS
from fastbranch._rules.guard import Guard, GuardAction, native_guard
from fastbranch._rules.settings import Settings

_SHIPPED = Path(__file__).with_name("shipped")
_CHILD_SELECTION = {"up": "u", "down": "d"}
_ABOVE_RELPSCOST = 100_000  # and below the plugin

OF_BRANCHING = ("branching/", "nodeselection/childsel")  # how those parameters' names start
PLAIN_BRANCHING = "plain_branching"  # in `training`: the best of SCIP's own, as parameters

_Count = Annotated[int, Field(ge=0, lt=2**31, strict=True)]


class StrongBranching(Document):
    """Limits on strong branching. What is left out is as in SCIP's relpscost."""

    model_config = ConfigDict(frozen=True)

    candidates: _Count | None = None
    depth: _Count | None = None
    reliability: Annotated[float, Field(ge=0, le=1e6)] | None = None


class Rule(Document):
    """A weighted sum of branching features, with the SCIP settings that it was trained under."""

    model_config = ConfigDict(frozen=True)

    format: Literal[1, 2] = 1  # the oldest that can hold this rule
    weights: dict[str, Annotated[float, Field(strict=True)]]
    branching: Literal["weights", "scip"] = "weights"
    priorities: dict[str, Annotated[int, Field(gt=-(2**29), lt=2**29, strict=True)]] = Field(
        default_factory=dict
    )
    strong_branching: StrongBranching = StrongBranching()
    first_child: Literal["auto", "up", "down"] = "auto"
    settings: Settings = Field(default_factory=dict)
    guard: Guard | None = Field(default=None, repr=False)
    training: dict[str, Any] = Field(default_factory=dict, repr=False)

    @model_validator(mode="after")
    def _oldest_format(self) -> Self:
        if self.branching == "scip" and (
            self.weights or self.strong_branching != StrongBranching()
        ):
            raise InputError('"branching": "scip" goes with neither weights nor strong_branching')
        is_new = self.branching == "scip" or self.priorities or self.guard
        self.__dict__["format"] = 2 if is_new else 1
        return self

    @field_validator("priorities")
    @classmethod
    def _known_classes(cls, priorities: dict[str, int]) -> dict[str, int]:
        for name in priorities:
            if not name.endswith("*") and name not in core.all_kinds():
                raise InputError(
                    f"{name!r} is no class of variables: give the start of their names, as in "
                    f"'open_*', or a kind such as {core.all_kinds()[2]!r}"
                )
        return priorities

    @field_validator("weights")
    @classmethod
    def _known_features(cls, weights: dict[str, float]) -> dict[str, float]:
        for name in weights:
            if name not in MEANINGS:
                raise unknown("feature", name, MEANINGS)
        return weights

    @field_validator("settings", mode="before")
    @classmethod
    def _effort_settings(cls, given: Any) -> Settings:
        if isinstance(given, str) and given not in _settings.NAMED:
            raise unknown("settings", given, _settings.NAMED)
        settings = _settings.resolve(given)
        for key in filter(_settings.can_change_answer, settings):
            raise InputError(f"{key} could change the answer or a limit, so no rule may set it")
        return settings

    @classmethod
    def load(cls, source: StrPath) -> Self:
        """Reads a rule file, the rule of a run folder, or a shipped rule by its name."""
        path = Path(source)
        if means_shipped(str(source)):
            path = _SHIPPED / f"{source}.json"
        elif (path / RULE_FILE).is_file():
            path /= RULE_FILE
        return cls._from_json(path)

    def save(self, path: StrPath) -> None:
        """Writes the rule as JSON, atomically."""
        require_writable(Path(path))
        fields = {"format": self.format} | self.model_dump(exclude_defaults=True)
        write_atomically(Path(path), json.dumps(fields, indent=2) + "\n")

    def attach(self, model: pyscipopt.Model) -> None:
        """Makes the model branch by this rule, and gives it the rule's settings.

        Call it before `model.optimize()`. It replaces a rule that was attached before.
        """
        attach(model, native_rule(self), self.settings, branching_parameters(self))
        hand_over(model)

    def applied(self) -> AbstractContextManager[None]:
        """A `with` block in which each SCIP solve uses this rule. Your own parameters win.

        It sees PySCIPOpt, and PuLP, Pyomo, CVXPY and linopy where they solve through it.
        """
        branching = branching_parameters(self)
        attach_to = partial(
            attach,
            rule=native_rule(self),
            settings=self.settings,
            branching=branching,
            keep_users=True,
        )
        return applied(attach_to, _settings.expand(self.settings) | branching)

    def unguarded(self) -> "Rule":
        """The same rule, which applies to any model and never falls back to SCIP's defaults."""
        return with_guard(self, None)

    @staticmethod
    def guard_action(model: pyscipopt.Model) -> GuardAction:
        """What the guard did in the model's latest solve: "stood aside", "fell back" or ""."""
        if not isinstance(model, pyscipopt.Model):
            raise InputError(f"guard_action needs a pyscipopt.Model, not {type(model).__name__}")
        return core.guard_action(model.to_ptr(False))

    def parameters(self) -> Settings:
        """The nearest to this rule that SCIP's parameters reach without the plugin, or a guard."""
        if (plain := with_plain_branching(self, self.settings)) is not None:
            return _settings.changes(plain)
        return _settings.changes(self.settings | branching_parameters(self) | _stand_in(self))


def shipped_names() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("*.json"))


def means_shipped(name: str) -> bool:
    """A rule file or a run folder of that name goes first."""
    return name in shipped_names() and not (Path(name).is_file() or Path(name, RULE_FILE).is_file())


def with_guard(rule: Rule, guard: Guard | None) -> Rule:
    """Unlike `model_copy`, it keeps the format right."""
    return rule if guard == rule.guard else Rule(**dict(rule) | {"guard": guard})


def native_rule(rule: Rule, spared: Collection[str] = ()) -> core.Rule:
    """Its guard leaves the `spared` parameters alone."""
    native = core.Rule(rule.weights, rule.strong_branching.candidates, rule.strong_branching.depth)
    native.branches, native.priorities = rule.branching == "weights", rule.priorities
    native.guard = None if rule.guard is None else native_guard(rule.guard, spared)
    return native


def branching_parameters(rule: Rule) -> Settings:
    """The part of a rule that SCIP's own parameters carry out."""
    parameters: Settings = {}
    if (reliability := rule.strong_branching.reliability) is not None:
        parameters["branching/relpscost/minreliable"] = min(reliability, 1.0)
        parameters["branching/relpscost/maxreliable"] = reliability
    if rule.first_child != "auto":
        parameters["nodeselection/childsel"] = _CHILD_SELECTION[rule.first_child]
    return parameters


def with_plain_branching(rule: Rule, settings: Settings) -> Settings | None:
    """These settings with the best of SCIP's own branching, if training recorded which that is."""
    plain = rule.training.get(PLAIN_BRANCHING)
    if rule.branching == "scip" or not isinstance(plain, dict):
        return None
    others = {key: value for key, value in settings.items() if not key.startswith(OF_BRANCHING)}
    return others | _settings.effort_only(_settings.validate(plain))


def _stand_in(rule: Rule) -> Settings:
    """One of SCIP's rules in place of the weights, with as much strong branching."""
    if rule.branching == "scip":
        return {}
    if not native_rule(rule).strong_branches or rule.strong_branching.reliability == 0:
        return {"branching/pscost/priority": _ABOVE_RELPSCOST}
    most, name = rule.strong_branching.candidates, "branching/relpscost/initcand"
    limit = (_settings.defaults() | _settings.expand(rule.settings))[name]
    return {} if most is None else {name: min(most, int(limit))}


def normalised_weights(rule: Rule) -> dict[str, float]:
    """Eq. 21: scaled so that their mean magnitude is 1, largest first."""
    ranked = sorted(rule.weights.items(), key=lambda item: -abs(item[1]))
    if not any(rule.weights.values()):
        return dict(ranked)
    scaled = {name: weight / abs(ranked[0][1]) for name, weight in ranked}  # against overflow
    mean = sum(map(abs, scaled.values())) / len(scaled)
    return {name: weight / mean for name, weight in scaled.items()}
