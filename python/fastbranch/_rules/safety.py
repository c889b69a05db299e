"""What of a rule a solve would hold back on a problem. The decision is made in cpp/safety."""

from weakref import WeakKeyDictionary

from fastbranch._base.native import core
from fastbranch._rules.settings import Settings, expand

_known: WeakKeyDictionary[core.Problem, core.Hazards] = WeakKeyDictionary()


def held_back(problem: core.Problem, settings: Settings) -> set[str]:
    """The full names of the parameters that would stay at SCIP's default."""
    return set(filter(_hazards(problem).hold, expand(settings)))


def limiting_classes(problem: core.Problem) -> list[str]:
    """The classes of constraint, in a user's words, for which any of a rule is held back."""
    return sorted(set(_hazards(problem).classes))


def admits(problem: core.Problem) -> frozenset[str]:
    """Which of a rule's "weights", "priorities" and "kernel" would apply."""
    hazards = _hazards(problem)
    held = {
        "weights": hazards.hold_branching,
        "priorities": hazards.hold_priorities,
        "kernel": hazards.hold_kernel,
    }
    return frozenset(part for part, is_held in held.items() if not is_held)


def _hazards(problem: core.Problem) -> core.Hazards:
    if problem not in _known:
        _known[problem] = core.Hazards(problem)
    return _known[problem]
