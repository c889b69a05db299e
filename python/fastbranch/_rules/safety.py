"""What of a rule would apply to a problem, by the plan that each of its solves would get."""

from functools import cache
from weakref import WeakKeyDictionary

from fastbranch._base.native import core
from fastbranch._rules.rule import Rule, native_rule
from fastbranch._rules.settings import Settings, expand

_PARTS = ("weights", "priorities", "kernel")
_known: WeakKeyDictionary[core.Problem, core.Facts] = WeakKeyDictionary()


def held_back(problem: core.Problem, settings: Settings) -> set[str]:
    """The full names of the parameters that would stay at SCIP's default."""
    return set(_facts(problem).held_of(list(expand(settings))))


def limiting_classes(problem: core.Problem) -> list[str]:
    """The classes of constraint, in a user's words, for which any of a rule is held back."""
    return sorted(set(_facts(problem).classes))


def admits(problem: core.Problem) -> frozenset[str]:
    """Which of a rule's "weights", "priorities" and "kernel" would apply."""
    plan = _facts(problem).plan(_with_every_part())
    return frozenset(part for part in _PARTS if getattr(plan, part))


@cache
def _with_every_part() -> core.Rule:
    return native_rule(Rule(weights={"rel_score": 1}, priorities={"*": 1}, kernel={}))


def _facts(problem: core.Problem) -> core.Facts:
    if problem not in _known:
        _known[problem] = core.Facts(problem)
    return _known[problem]
