"""A branching rule, its file, and attaching it to a PySCIPOpt model.

What a rule may hold is defined and checked in cpp/rules/parser.cpp. Here its members get types.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Literal, Self

import pyscipopt
from pydantic import (
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from fastbranch._base.documents import Document
from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath, require_writable, write_atomically
from fastbranch._base.folders import RULE_FILE
from fastbranch._base.native import core
from fastbranch._rules import settings as _settings
from fastbranch._rules.applied import applied
from fastbranch._rules.attach import attach
from fastbranch._rules.guard import Guard, GuardAction
from fastbranch._rules.record import SolveRecord
from fastbranch._rules.settings import Settings

_SHIPPED = Path(__file__).with_name("shipped")
_ABOVE_RELPSCOST = 100_000  # and below the plugin

OF_BRANCHING = ("branching/", "nodeselection/childsel")  # how those parameters' names start
PLAIN_BRANCHING = "plain_branching"  # in `training`: the best of SCIP's own, as parameters
_STAMP = "rule_digest"  # in `training`: of the rule that the rest is about
_FINDINGS = ("verdict", "changes", "changes_measured", "export")  # which hold for no other rule


class StrongBranching(Document):
    """Limits on strong branching. What is left out is as in SCIP's relpscost."""

    model_config = ConfigDict(frozen=True)

    candidates: int | None = None
    depth: int | None = None
    reliability: float | None = None


class Rule(Document):
    """A weighted sum of branching features, with the SCIP settings that it was trained under."""

    model_config = ConfigDict(frozen=True)

    format: int = 1  # the oldest that can hold this rule
    weights: dict[str, float]
    branching: Literal["weights", "scip"] = "weights"
    priorities: dict[str, int] = Field(default_factory=dict)
    strong_branching: StrongBranching = StrongBranching()
    first_child: Literal["auto", "up", "down"] = "auto"
    settings: Settings = Field(default_factory=dict)
    lazy_rows: int = 0  # rows of at most so many terms enter the LP only when violated
    kernel: dict[str, Any] | None = None  # its knobs and weights; empty: its defaults
    guard: Guard | None = Field(default=None, repr=False)
    training: dict[str, Any] = Field(default_factory=dict, repr=False)

    @model_validator(mode="before")
    @classmethod
    def _parsed(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        content = {"format": 1, **given}
        if isinstance(content.get("settings"), os.PathLike):
            content["settings"] = _settings.resolve(content["settings"])
        training = content.pop("training", {})  # free in form, and of no use to a solve
        return core.checked_rule(content) | {"training": training}

    @model_validator(mode="after")
    def _without_stale_findings(self) -> Self:
        self.__dict__["training"] = valid_training(self)
        return self

    @model_serializer(mode="wrap")
    def _stored_without_stale_findings(self, as_usual: SerializerFunctionWrapHandler) -> Any:
        stored = as_usual(self)
        if "training" in stored and is_edited(self):
            stored["training"] = _without_findings(stored["training"])
        return stored

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy that differs from the tested rule loses the verdict."""
        copy = super().model_copy(update=update, deep=deep)
        copy.__dict__["training"] = valid_training(copy)
        return copy

    @classmethod
    def _from_fields(cls, fields: Mapping[str, Any]) -> Self:
        return cls(**fields)  # the parser knows the newest format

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

    def attach(self, model: pyscipopt.Model, *, threads: int = 1) -> None:
        """Makes the model solve with this rule. Your own parameters win.

        Call it before `presolve()` or `optimize()`, or after `freeTransform()`. It replaces a rule
        that was attached before. The kernel spreads each solve over `threads`.

        A copy made before the solve or after `presolve()` has the rule too. A copy of a paused
        solve takes the rule's values for its own. SCIP cannot change `lp/scaling` or
        `misc/usesymmetry` during a solve, so where the rule wrote them, your new value waits for
        `freeTransform()`. To see what you set, fastbranch wraps methods of `pyscipopt.Model` while
        a model with a rule exists.
        """
        attach(model, native_rule(self, threads=threads))

    def applied(self, *, threads: int = 1) -> AbstractContextManager[list[SolveRecord]]:
        """A `with` block in which each SCIP solve uses this rule. Your own parameters win.

        It sees PySCIPOpt, and PuLP, Pyomo, CVXPY and linopy where they solve through it. It
        yields a list, which gets a `SolveRecord` as each solve ends. The logger `fastbranch` gets
        each as the attribute `solve`: at INFO if the whole rule applied, and else at WARNING.

        When the block ends, each model gets its parameters back, but a paused solve keeps the rule
        until `freeTransform()`. Warnings come then too, since Pyomo swallows output in a solve.

        In nested blocks every `capture` saves, and the innermost `applied` gives the rule. A thread
        or `asyncio` task that opens blocks uses only those, and that thread's other tasks use none.
        Any other thread uses all open blocks, and the latest rule. A forked process stays inside
        the block. Blocks wrap methods of `pyscipopt.Model`, so they miss one that was stored
        before, as in `solve = model.optimize`.
        """
        return applied(native_rule(self, threads=threads))

    def unguarded(self) -> "Rule":
        """The same rule, which applies to any model and never falls back to SCIP's defaults.

        Training tested it with its guard, so it loses the verdict.
        """
        return with_guard(self, None)

    @staticmethod
    def guard_action(model: pyscipopt.Model) -> GuardAction:
        """What became of the rule in the model's latest solve. "" if it applied throughout."""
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


def with_training(rule: Rule, training: dict[str, Any]) -> Rule:
    """Ties training's findings to the rule as it is now. Any later edit drops them."""
    as_loaded = Rule(**dict(rule) | {"training": {}})
    return as_loaded.model_copy(update={"training": training | {_STAMP: _digest(as_loaded)}})


def is_edited(rule: Rule) -> bool:
    """Since `with_training`. Without a stamp, nobody can tell."""
    return _STAMP in rule.training and rule.training[_STAMP] != _digest(rule)


def valid_training(rule: Rule) -> dict[str, Any]:
    """Read findings from here: a rule's dictionaries may have been changed in place."""
    return _without_findings(rule.training) if is_edited(rule) else rule.training


def trained_on(rule: Rule | None) -> set[str]:
    """The fingerprints of the instances that its training solved."""
    return set(str(rule.training.get("seen", "")).split()) if rule else set()


def _without_findings(training: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in training.items() if key not in _FINDINGS}


def _digest(rule: Rule) -> str:
    """Defaults are left out, so that a new member of the format changes no digest."""
    content = rule.model_dump(exclude={"format", "training"}, exclude_defaults=True, warnings=False)
    in_floats = json.loads(json.dumps(content, default=str), parse_int=float)
    return hashlib.sha256(json.dumps(in_floats, sort_keys=True).encode()).hexdigest()[:16]


def native_rule(rule: Rule, settings: Settings | None = None, threads: int = 1) -> core.Rule:
    """With these settings in place of its own, if any are given."""
    used = rule.settings if settings is None else settings
    native = core.Rule(dict(rule) | {"settings": used, "training": {}})
    try:
        native.use_threads(threads)
    except TypeError:
        raise InputError(f"threads must be a whole number, not {threads!r:.60}") from None
    except ValueError as error:
        raise InputError(str(error)) from None
    return native


def branching_parameters(rule: Rule) -> Settings:
    """The part of a rule, beside its settings, that SCIP's own parameters carry out."""
    return dict(native_rule(rule, {}).parameters)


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
