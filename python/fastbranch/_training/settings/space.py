"""All that a run may choose, and the rule that a choice stands for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fastbranch._base.native import core
from fastbranch._rules.features import MEANINGS
from fastbranch._rules.rule import OF_BRANCHING, Rule, StrongBranching, branching_parameters
from fastbranch._rules.settings import Settings, changes, effort_only, expand
from fastbranch._training.settings.factors import Choice, Factor, Level
from fastbranch._training.settings.kernel import KERNEL, SIZE, kernel_factors, own_kernel
from fastbranch._training.settings.plugins import EMPHASIS, plugin_factors
from fastbranch._training.settings.strategies import CHILD, SCORE, STRONG, strategy_factors

TERM = "term/"

_PRIORITY = "priority/"
_GIVEN = "given"  # what a starting rule holds beyond the other factors
_BY_WEIGHTS = (None, "fitted", "start")  # the scores to which terms can be added
_STRENGTHS = {"+": 0.6, "++": 2.5, "-": -0.6, "--": -2.5}  # beside the gains' product
_LEAST_SPREAD = 0.02
_CHILDREN = {"u": "up", "d": "down"}


@dataclass(frozen=True)
class Family:
    """What is known of the instances, as far as it shapes the space."""

    features: Sequence[str] = tuple(MEANINGS)  # that a rule may weigh
    classes: Sequence[str] = ()
    spreads: Mapping[str, float] = field(default_factory=dict)  # of each feature at a node
    fitted: Mapping[str, float] = field(default_factory=dict)  # weights


class Space:
    def __init__(
        self,
        family: Family = Family(),
        *,
        fixed: Settings | None = None,
        unsafe: frozenset[str] = frozenset(),
        tune_settings: bool = True,
        timed: bool = True,
        with_kernel: bool = True,
        start: Rule | None = None,
    ) -> None:
        """Counts get strong branching for free and can do without LPs, so only time sets those."""
        self._family = family
        self._fixed = fixed or {}
        self._carried = effort_only(self._fixed)
        self._start = start
        factors = plugin_factors() | strategy_factors()
        if not tune_settings:
            factors = {name: factors[name] for name in (STRONG, SCORE, CHILD)}
        if with_kernel and (tune_settings or (start and start.kernel is not None)):
            factors |= kernel_factors(start, timed=timed)
        scores = dict(factors[SCORE].levels) if timed else {}
        if not tune_settings:
            scores.pop("propagation", None)
        if not timed:
            del factors[STRONG]
        if family.fitted:
            scores["fitted"] = Level("weights fitted to strong branching", mean=-0.02, spread=0.2)
        if start and start.branching == "weights":
            scores["start"] = Level("the starting rule's weights", spread=0.3)
        factors[SCORE] = replace(factors[SCORE], levels=scores)
        factors |= dict([*self._priorities(), *self._terms()])
        self.factors = _without(factors, expand(self._fixed).keys() | unsafe)
        self.start = self._decomposed(start) if start else {}

    def known(self, choice: Choice) -> bool:
        return all(
            name in self.factors and level in self.factors[name].levels
            for name, level in choice.items()
        )

    def within(self, choice: Choice) -> Choice:
        return {name: level for name, level in choice.items() if self.known({name: level})}

    def level(self, name: str, choice: Choice) -> Level:
        return self.factors[name].levels[choice[name]]

    def moved(self, choice: Choice, move: Mapping[str, str | None]) -> Choice:
        """The choice after a move, without what then has no effect. None is SCIP's default."""
        new = {name: level for name, level in {**choice, **move}.items() if level is not None}
        if new.get(SCORE) not in _BY_WEIGHTS:
            if SCORE not in move and any(name == STRONG or name.startswith(TERM) for name in move):
                del new[SCORE]
            else:
                new = {name: level for name, level in new.items() if not name.startswith(TERM)}
                if STRONG in self.factors and "none" in self.factors[STRONG].levels:
                    new[STRONG] = "none"
        if KERNEL not in new:
            new.pop(SIZE, None)
        if EMPHASIS in new:  # it sets every heuristic
            new = {n: new[n] for n in new if n == EMPHASIS or self.factors[n].group != "heuristics"}
        return {
            name: level
            for name, level in new.items()
            if new.get(self.factors[name].needs or "") != "off"
        }

    def rule(self, choice: Choice) -> Rule:
        return self._rule(choice, self._weights(choice))

    def _rule(self, choice: Choice, weights: dict[str, float]) -> Rule:
        settings: Settings = {}
        for name in filter(choice.__contains__, self.factors):
            settings |= self.level(name, choice).settings
        effort = StrongBranching()
        if choice.get(STRONG) == "none" and (weights or SCORE in choice):
            effort = StrongBranching(candidates=0) if weights else effort
            for key in self.level(STRONG, choice).settings:
                del settings[key]
        elif self._start and choice.get(SCORE) == "start" and STRONG not in choice:
            effort = self._start.strong_branching
        child = _CHILDREN.get(str(settings.get("nodeselection/childsel")), "auto")
        if child != "auto":
            del settings["nodeselection/childsel"]
        priorities = dict(self._start.priorities) if self._start and _GIVEN in choice else {}
        priorities |= {
            name.removeprefix(_PRIORITY): 1 if level == "first" else -1
            for name, level in choice.items()
            if name.startswith(_PRIORITY)
        }
        kernel = self.level(KERNEL, choice).kernel if KERNEL in choice else None
        if kernel is not None and SIZE in choice:
            kernel = kernel | (self.level(SIZE, choice).kernel or {})
        if kernel is not None and weights:  # those that suit SCIP's tree may not suit the kernel
            kernel = {"weights": core.kernel_weights()} | kernel
        rule = Rule(
            weights=weights,
            branching="weights" if weights or choice.get(SCORE) == "start" else "scip",
            priorities=priorities,
            strong_branching=effort,
            first_child=child,
            kernel=kernel,
        )
        # Not validated: SCIP takes longer to check settings than to solve a small instance.
        return rule.model_copy(update={"settings": settings | self._carried})

    def with_weights(self, choice: Choice) -> Rule:
        """The nearest rule that branches by weights."""
        if choice.get(SCORE) not in _BY_WEIGHTS:
            choice = self.moved(choice, {SCORE: None})
        return self._rule(choice, self._weights(choice) or {self._gains: 1.0})

    def branching_parameters(self, choice: Choice) -> Settings:
        """Those that the choice of SCIP's score, effort and child stands for."""
        own = {name: choice[name] for name in (STRONG, CHILD, SCORE) if name in choice}
        parameters = self.rule(own).parameters()
        return {key: value for key, value in parameters.items() if key.startswith(OF_BRANCHING)}

    def term_count(self, choice: Choice) -> int:
        return len(self._weights(choice))

    def _weights(self, choice: Choice) -> dict[str, float]:
        terms = {n.removeprefix(TERM): level for n, level in choice.items() if n.startswith(TERM)}
        weights: dict[str, float] = {}
        if choice.get(SCORE) == "start" and self._start:
            weights = scaled(self._start.weights)
        elif choice.get(SCORE) == "fitted":
            weights = scaled(self._family.fitted)
            if choice.get(STRONG) != "none" and "rel_score" in self._family.features:
                weights["rel_score"] = 1.0  # so that strong branching's findings count
        elif terms:
            weights = {self._gains: 1.0}
        spreads = self._family.spreads
        for name, level in terms.items():
            scale = max(spreads.get(self._gains, 0.0), 0.3) / spreads[name]
            weights[name] = weights.get(name, 0.0) + float(f"{_STRENGTHS[level] * scale:.2g}")
        return weights

    @property
    def _gains(self) -> str:
        """The feature that terms are added to: SCIP's own score, if the run may use it."""
        features = self._family.features
        return next(name for name in ("rel_score", "psc_score", *features) if name in features)

    def _terms(self) -> Iterator[tuple[str, Factor]]:
        spreads = self._family.spreads
        for name, spread in spreads.items():
            is_twin = name.replace("psc_", "rel_") in spreads.keys() - {name}
            if spread >= _LEAST_SPREAD and name != self._gains and not is_twin:
                levels = {
                    sign: Level(
                        f"branch on {'high' if strength > 0 else 'low'} {name}",
                        mean=0.05 if len(sign) == 1 else 0.08,
                        spread=0.11,
                        beyond=sign[1:] or None,
                    )
                    for sign, strength in _STRENGTHS.items()
                }
                yield TERM + name, Factor("weights", "tree", levels)

    def _priorities(self) -> Iterator[tuple[str, Factor]]:
        classes = self._family.classes
        for name in classes:
            levels = {
                place: Level(f"branch {place} on {name}", mean=0.1, spread=0.3)
                for place in (("first", "last") if len(classes) > 2 else ("first",))
            }
            yield _PRIORITY + name, Factor("priorities", "tree", levels)

    def _decomposed(self, rule: Rule) -> Choice:
        """The rule as a choice, so that each of its parts can be changed or dropped."""
        left = changes(rule.settings)
        if rule.first_child != "auto":
            left["nodeselection/childsel"] = branching_parameters(rule)["nodeselection/childsel"]
        left = {key: value for key, value in left.items() if key not in expand(self._fixed)}
        choice = {SCORE: "start"} if rule.branching == "weights" else {}
        if choice and rule.strong_branching.candidates == 0 and STRONG in self.factors:
            choice[STRONG] = "none"
        for name, factor in self.factors.items():
            for label, level in reversed(factor.levels.items()):
                settings = changes(level.settings)
                is_its_kernel = name == KERNEL and level.kernel == own_kernel(rule)
                if is_its_kernel or (settings and settings.items() <= left.items()):
                    choice.setdefault(name, label)
        choice = self.moved({}, self.within(choice))
        for name in choice:
            left = {k: v for k, v in left.items() if k not in self.level(name, choice).settings}
        if left or rule.priorities:
            level = Level("the starting rule's other settings", left, spread=0.2)
            self.factors = {_GIVEN: Factor("start", "always", {"on": level})} | self.factors
            choice[_GIVEN] = "on"
        return choice


def scaled(weights: Mapping[str, float]) -> dict[str, float]:
    largest = max(map(abs, weights.values()), default=0.0)
    return {name: float(f"{weight / largest:.4g}") for name, weight in weights.items() if weight}


def _without(factors: dict[str, Factor], parameters: set[str]) -> dict[str, Factor]:
    kept = {
        name: replace(
            factor,
            levels={
                label: level
                for label, level in factor.levels.items()
                if parameters.isdisjoint(level.settings)
            },
        )
        for name, factor in factors.items()
    }
    return {name: factor for name, factor in kept.items() if factor.levels}
