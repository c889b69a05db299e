"""Where the next second of the budget goes. It knows nothing of SCIP."""

import math
from dataclasses import dataclass
from typing import Literal

# Solves for each level that could matter: with which the search has mostly settled, after which
# it has little more to learn, and after which it ends.
_SETTLED, _EXHAUSTED, _ENDED = 7, 20, 100
_SEARCH_SHARE = 0.35  # that the search keeps until it is exhausted
_MATTERS = 0.25  # a tree's share of the time
_EVOLUTIONS_DUE = 0.8  # of the budget before the test, if all the time is the kernel's
_LEAST_KERNEL_RUNS, _LEAST_SOLVES = 1000, 300  # for an evolution
_ASIDE = 400  # solves before an evolution that the user asked for, and half as many after it


@dataclass(frozen=True)
class Situation:
    spent: float  # the share of the budget
    ends: float  # the share at which the test must start
    solves_left: float  # before then, at today's pace
    entries: int  # in the ledger
    live_levels: int
    tree_share: float  # of the time, if weights can evolve
    kernel_share: float = 0.0  # likewise
    runs_left: float = math.inf  # of the kernel alone, which only a budget of solves counts
    must_evolve: bool = False  # the user asked for iterations, or for the paper's optimiser
    evolved_at: int | None = None  # entries


def next_use(now: Situation) -> Literal["search", "kernel", "weights", "test"]:
    """Evolution needs many cases. The kernel's are cheap, however hard the instances are."""
    each = now.entries / max(now.live_levels, 5)
    is_ripe = each >= _EXHAUSTED or (each >= _SETTLED and now.spent >= _SEARCH_SHARE)
    in_kernel = now.kernel_share >= _MATTERS
    share = now.kernel_share if in_kernel else now.tree_share
    needed = min(_LEAST_SOLVES, _EXHAUSTED * max(now.live_levels, 5))  # less if little else is left
    can_pay = now.runs_left >= _LEAST_KERNEL_RUNS if in_kernel else now.solves_left >= needed
    turn = now.ends * (1 - _EVOLUTIONS_DUE * share) if in_kernel else _SEARCH_SHARE
    if now.solves_left <= 0:
        return "test"
    if now.evolved_at is not None:
        if now.must_evolve and now.entries >= now.evolved_at + _ASIDE / 2:
            return "test"
    elif now.must_evolve:
        unbudgeted = math.isinf(now.solves_left) and now.entries >= _ASIDE
        if is_ripe or unbudgeted or now.spent >= _SEARCH_SHARE:
            return "kernel" if in_kernel else "weights"
    elif (is_ripe or now.spent >= turn) and can_pay and share >= _MATTERS:
        return "kernel" if in_kernel else "weights"
    return "test" if each >= _ENDED else "search"
