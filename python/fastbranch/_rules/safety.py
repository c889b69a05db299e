"""What of a rule a solve would hold back on a problem. The decision is made in cpp/safety."""

from weakref import WeakKeyDictionary

from fastbranch._base.native import core
from fastbranch._rules.settings import Settings, expand

_known: WeakKeyDictionary[core.Problem, core.Hazards] = WeakKeyDictionary()


def held_back(problem: core.Problem, settings: Settings) -> set[str]:
    """The full names of the parameters that would stay at SCIP's default."""
    return set(filter(_hazards(problem).hold, expand(settings)))


def branching_held_back(problem: core.Problem) -> bool:
    """Whether weights and priorities would have no effect."""
    return _hazards(problem).hold_branching


def _hazards(problem: core.Problem) -> core.Hazards:
    if problem not in _known:
        _known[problem] = core.Hazards(problem)
    return _known[problem]
