"""Where the next second of the budget goes. It knows nothing of SCIP."""

import math
from dataclasses import dataclass
from typing import Literal

SELECTION_SHARE = 0.08
MOST_TERMS = 8  # of a rule that is easy to read

# Solves for each level that could matter: with which the search has mostly settled, and after
# which it has little more to learn.
_SETTLED, _EXHAUSTED = 7, 20
_SEARCH_SHARE = 0.35  # that the search keeps until it is exhausted
_BRANCHING_MATTERS = 0.3  # the tree's share of the time
_KERNEL_MATTERS = 0.25  # its share of the time
_KERNELS_DUE = 0.65  # of the budget before the test, if all the time is the kernel's
_LEAST_KERNEL_RUNS = 1000
_UNBUDGETED_SOLVES = 400


@dataclass(frozen=True)
class Situation:
    spent: float  # the share of the budget
    ends: float  # the share at which the test must start
    solves_left: float  # before then, at today's pace
    entries: int  # in the ledger
    live_levels: int
    tree_share: float
    kernel_share: float = 0.0  # of the time, if the kernel can evolve
    runs_left: float = math.inf  # of the kernel alone, which only a budget of solves counts
    must_evolve: bool = False  # the user asked for iterations, or for the paper's optimiser
    can_evolve: bool = True
    is_hopeless: bool = False  # nothing that the run may change has a say


def next_use(now: Situation) -> Literal["search", "kernel", "evolution", "test"]:
    """Evolution needs thousands of solves, so it must get more than the search has had.

    The kernel's runs are cheap however hard the instances are, so it need not wait for the search.
    """
    if now.solves_left <= 0 or now.is_hopeless:
        return "test"
    levels = max(now.live_levels, 5)
    exhausted = now.entries >= _EXHAUSTED * levels
    settled = now.entries >= _SETTLED * levels and now.spent >= _SEARCH_SHARE
    in_kernel = now.kernel_share >= _KERNEL_MATTERS
    if now.must_evolve:
        unbudgeted = math.isinf(now.solves_left) and now.entries >= _UNBUDGETED_SOLVES
        is_due = exhausted or unbudgeted or now.spent >= _SEARCH_SHARE
        return "search" if not is_due else "kernel" if in_kernel else "evolution"
    if in_kernel and now.runs_left >= _LEAST_KERNEL_RUNS:
        is_due = now.spent >= now.ends * (1 - _KERNELS_DUE * now.kernel_share)
        return "kernel" if is_due or settled or exhausted else "search"
    if not now.can_evolve or now.tree_share < _BRANCHING_MATTERS:
        return "test" if now.entries >= 5 * _EXHAUSTED * levels else "search"
    return "evolution" if (settled or exhausted) and now.solves_left >= now.entries else "search"


def studies_features(now: Situation) -> bool:
    """Once the settings are roughly known, since weights do not carry over between settings."""
    is_ripe = now.entries >= 80 or (now.entries >= 16 and now.spent >= 0.15)
    return is_ripe and now.tree_share >= _BRANCHING_MATTERS and now.solves_left >= 40
