"""All that a run may choose, and the rule that a choice stands for."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from fastbranch._base.native import core
from fastbranch._rules.features import MEANINGS
from fastbranch._rules.rule import OF_BRANCHING, Rule, StrongBranching, branching_parameters
from fastbranch._rules.settings import Settings, changes, effort_only, expand
from fastbranch._training.space import family as learnt
from fastbranch._training.space.factors import (
    CHILD,
    KERNEL,
    SCORE,
    STRONG,
    Choice,
    Factor,
    Level,
    Move,
    strategy_factors,
)
from fastbranch._training.space.plugins import plugin_factors

PARTS = frozenset({"settings", "branching", "weights", "priorities", KERNEL})

_GIVEN = "given"  # what a starting rule holds beyond the other factors
_CHILD_KEY, _CHILDREN = "nodeselection/childsel", {"u": "up", "d": "down"}


class Space:
    def __init__(
        self,
        family: learnt.Family | None = None,
        *,
        parts: Collection[str] = PARTS,
        features: Sequence[str] = tuple(MEANINGS),
        fixed: Settings | None = None,
        unsafe: Collection[str] = (),
        timed: bool = True,
        start: Rule | None = None,
        floor: Rule | None = None,
    ) -> None:
        """Counts get strong branching for free and can do without LPs, so only time sets those."""
        start = start or floor
        family, self._fixed = family or learnt.Family(), fixed or {}
        self._carried = effort_only(self._fixed)
        # The feature from which weights evolve: SCIP's own score, if the run may use it.
        self._gains = next(n for n in ("rel_score", "psc_score", *features) if n in features)
        factors = strategy_factors()
        score = factors[SCORE]
        if "settings" in parts:
            factors = plugin_factors() | factors | learnt.lazy_rows(family)
        else:
            factors = {name: factors[name] for name in (STRONG, CHILD) if "branching" in parts}
            del score.levels["propagation"]
        if not timed or "branching" not in parts:
            factors.pop(STRONG, None)
            score.levels.clear()
        factors[SCORE] = score
        if "weights" in parts:
            score.levels.update(learnt.scores(family, start))
        if "priorities" in parts:
            factors.update(learnt.priorities(family))
        if KERNEL in parts:
            origin = start if start and start.kernel is not None else floor
            factors |= learnt.kernels(family, origin, timed=timed)
        free = _without(factors, set(expand(self._fixed)))
        self.factors = _without(free, set(unsafe))
        self.left_out = {free[name].group for name in free.keys() - self.factors.keys()}
        self.start = self._decomposed(start) if start else {}

    def within(self, choice: Choice) -> Choice:
        known = (name for name in choice if name in self.factors)
        return {name: choice[name] for name in known if choice[name] in self.factors[name].levels}

    def level(self, name: str, choice: Choice) -> Level:
        return self.factors[name].levels[choice[name]]

    def moved(self, choice: Choice, move: Move) -> Choice:
        """The choice after a move, without what then has no effect."""
        new = {name: level for name, level in {**choice, **move}.items() if level is not None}
        if SCORE in new and not self.level(SCORE, new).members:  # one of SCIP's own
            if SCORE not in move and STRONG in move:
                del new[SCORE]
            else:
                new |= self.within({STRONG: "none"})
        if KERNEL not in new:
            new = {name: level for name, level in new.items() if self.factors[name].group != KERNEL}
        return {
            n: level for n, level in new.items() if new.get(self.factors[n].needs or "") != "off"
        }

    def rule(self, choice: Choice, *, by_weights: bool = False) -> Rule:
        """If `by_weights`, the nearest one that has weights."""
        if by_weights and SCORE in choice and not self.level(SCORE, choice).members:
            choice = self.moved(choice, {SCORE: None})
        settings: Settings = {}
        members: dict[str, Any] = {}
        for name in filter(choice.__contains__, self.factors):
            settings |= self.level(name, choice).settings
            for key, value in self.level(name, choice).members.items():
                members[key] = members.get(key, {}) | value if isinstance(value, dict) else value
        weights = members.get("weights") or ({self._gains: 1.0} if by_weights else {})
        if STRONG in choice:
            members.pop("strong_branching", None)
        if choice.get(STRONG) == "none" and (weights or SCORE in choice):
            members |= {"strong_branching": StrongBranching(candidates=0)} if weights else {}
            settings = {
                k: v for k, v in settings.items() if k not in self.level(STRONG, choice).settings
            }
        if settings.get(_CHILD_KEY) in _CHILDREN:
            members["first_child"] = _CHILDREN[str(settings.pop(_CHILD_KEY))]
        if KERNEL in members and weights:  # those that suit SCIP's tree may not suit the kernel
            members[KERNEL] = {"weights": core.kernel_weights()} | members[KERNEL]
        branching = "weights" if weights or "weights" in members else "scip"
        rule = Rule(**members | {"weights": weights, "branching": branching})
        # Not validated: SCIP takes longer to check settings than to solve a small instance.
        return rule.model_copy(update={"settings": settings | self._carried})

    def has_weights(self, choice: Choice) -> bool:
        return SCORE in choice and bool(self.level(SCORE, choice).members.get("weights"))

    def branching_parameters(self, choice: Choice) -> Settings:
        """Those that the choice of SCIP's score, effort and child stands for."""
        own = {name: choice[name] for name in (STRONG, CHILD, SCORE) if name in choice}
        parameters = self.rule(own).parameters()
        return {key: value for key, value in parameters.items() if key.startswith(OF_BRANCHING)}

    def _decomposed(self, rule: Rule) -> Choice:
        """The rule as a choice, so that each of its parts can be changed or dropped."""
        left = changes(rule.settings)
        if rule.first_child != "auto":
            left[_CHILD_KEY] = branching_parameters(rule)[_CHILD_KEY]
        left = {key: value for key, value in left.items() if key not in expand(self._fixed)}
        choice = {SCORE: "start"} if rule.branching == "weights" else {}
        if choice and rule.strong_branching.candidates == 0:
            choice[STRONG] = "none"
        members = dict(rule) | {KERNEL: learnt.own_kernel(rule)}
        for name, factor in self.factors.items():
            for label, level in reversed(factor.levels.items()):
                own = [*changes(level.settings).items(), *level.members.items()]
                if own and all(item in (left | members).items() for item in own):
                    choice.setdefault(name, label)
        choice = self.moved({}, self.within(choice))
        for name in choice:
            left = {k: v for k, v in left.items() if k not in self.level(name, choice).settings}
        found, others = dict(self.rule(choice)), ("priorities", "lazy_rows")
        members = {key: members[key] for key in others if members[key] != found[key]}
        if left or members:
            level = Level("the starting rule's other settings", left, spread=0.2, members=members)
            self.factors = {_GIVEN: Factor("start", {"on": level})} | self.factors
            choice[_GIVEN] = "on"
        return choice


def _without(factors: dict[str, Factor], parameters: set[str]) -> dict[str, Factor]:
    kept: dict[str, Factor] = {}
    for name, factor in factors.items():
        levels = {k: lv for k, lv in factor.levels.items() if parameters.isdisjoint(lv.settings)}
        kept |= {name: replace(factor, levels=levels)} if levels else {}
    return kept
