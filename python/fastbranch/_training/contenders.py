"""The rules that a run may hand out."""

from fastbranch._evaluation.plan import Plan
from fastbranch._rules import safety
from fastbranch._rules.rule import Rule
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint, is_same
from fastbranch._training.guarding import guarded
from fastbranch._training.space.factors import KERNEL

GENERAL = "the rule general"


def floor_of(arena: Arena) -> Rule | None:
    """What the user has without training, if the run may use the kernel."""
    parts = arena.config._parts
    if KERNEL not in parts or not any(KERNEL in safety.admits(e._problem) for e in arena.examples):
        return None
    general = Rule.load("general")
    settings = (general.settings if "settings" in parts else {}) | arena.state.default.settings
    return Rule(**dict(general) | {"settings": settings, "training": {}})


def plan_of(arena: Arena) -> Plan:
    """The new rule comes first, and no rule twice."""
    state = arena.state
    rules, met = [arena.strategy(state.best)], [state.best, state.default]
    earlier = "the earlier rule" if state.standing else "the starting rule"
    for name, rule in ((GENERAL, state.floor), (earlier, state.standing or state.start)):
        if rule and not any(is_same(rule, other) for other in met):
            met.append(rule)
            tested = guarded(state, rule) if rule is state.start else rule
            rules.append(arena.strategy(tested).model_copy(update={"name": name}))
    facts = {"command": state.command, "environment": state.environment}
    limit = arena.test_limit
    return Plan(baseline=arena.baseline, rules=rules, time_limit=limit, split=False, **facts)


def by_safety(state: Checkpoint, plan: Plan) -> dict[int, Rule]:
    """By their strategies. What has passed a test is safest, and what is new is least safe."""
    rules = [each.rule or state.default for each in plan.strategies]
    standing = state.standing if state.standing and not state.is_default(state.standing) else None
    order = [
        next((k for k, rule in enumerate(rules) if is_same(rule, wanted)), None)
        for wanted in (standing, state.floor, state.default, state.start, state.best)
        if wanted
    ]
    return {k: rules[k] for k in order if k is not None}
