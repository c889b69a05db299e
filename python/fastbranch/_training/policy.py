"""Where the next second of the budget goes. It knows nothing of SCIP."""

import math
from dataclasses import dataclass
from typing import Literal

# Solves for each level that could matter: with which the search has mostly settled, after which
# it has little more to learn, and after which it ends.
_SETTLED, _EXHAUSTED, _ENDED = 7, 20, 100
_SEARCH_SHARE = 0.35  # that the search keeps until it is exhausted
_BRANCHING_MATTERS, _KERNEL_MATTERS = 0.3, 0.25  # the shares of the time in each one's tree
_KERNELS_DUE = 0.65  # of the budget before the test, if all the time is the kernel's
_LEAST_KERNEL_RUNS = 1000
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
    """Weights need thousands of whole solves, so they must get more than the search has had.

    The kernel's runs are cheap however hard the instances are, so it need not wait for the search.
    """
    each = now.entries / max(now.live_levels, 5)
    is_ripe = each >= _EXHAUSTED or (each >= _SETTLED and now.spent >= _SEARCH_SHARE)
    in_kernel = now.kernel_share >= _KERNEL_MATTERS
    if now.solves_left <= 0:
        return "test"
    if now.evolved_at is not None:
        if now.must_evolve and now.entries >= now.evolved_at + _ASIDE / 2:
            return "test"
    elif now.must_evolve:
        unbudgeted = math.isinf(now.solves_left) and now.entries >= _ASIDE
        if is_ripe or unbudgeted or now.spent >= _SEARCH_SHARE:
            return "kernel" if in_kernel else "weights"
    elif in_kernel and now.runs_left >= _LEAST_KERNEL_RUNS:
        if is_ripe or now.spent >= now.ends * (1 - _KERNELS_DUE * now.kernel_share):
            return "kernel"
    elif is_ripe and now.tree_share >= _BRANCHING_MATTERS and now.solves_left >= now.entries:
        return "weights"
    return "test" if each >= _ENDED else "search"


def studies_features(now: Situation) -> bool:
    """Once the settings are roughly known, since weights do not carry over between settings."""
    is_ripe = now.entries >= 80 or (now.entries >= 16 and now.spent >= 0.15)
    return is_ripe and now.tree_share >= _BRANCHING_MATTERS and now.solves_left >= 40
