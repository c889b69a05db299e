"""Where the next second of the budget goes. It knows nothing of SCIP."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, pvariance
from typing import Literal

LEAST_TEST_CASES = 6  # the fewest on which the signed-rank test can reach p < 0.05
SELECTION_SHARE = 0.08
MOST_TERMS = 8  # of a rule that is easy to read

_WANTED_TEST_CASES = 30
_TEST_SHARES = (0.04, 0.1, 0.2)  # the least, the usual most, and the most for the fewest cases
_LONGEST_TEST_SOLVE = 1 / 15  # of the budget
_SURPRISE = 20  # how much longer than expected some test instance may well take
# Solves for each level that could matter: with which the search has mostly settled, and after
# which it has little more to learn.
_SETTLED, _EXHAUSTED = 7, 20
_SEARCH_SHARE = 0.35  # that the search keeps until it is exhausted
_BRANCHING_MATTERS = 0.3  # the tree's share of the time
_UNBUDGETED_SOLVES = 400
_PESSIMISM = 1.5  # the mean of skewed times lies above what a model of their logs expects
_KEPT_OF_ESTIMATE = 0.7  # in logs: the search chose its rule for looking good
_LARGEST_ESTIMATE = 3.0  # beyond it, growing distrust would make a larger one count for less
_USUAL_SPREAD = 0.5  # of log gains over instances
_PROXY_ERROR = 0.5  # a lean rule may trail in gap for a while, and still finish first


@dataclass(frozen=True)
class Situation:
    spent: float  # the share of the budget
    ends: float  # the share at which the test must start
    solves_left: float  # before then, at today's pace
    entries: int  # in the ledger
    live_levels: int
    tree_share: float
    must_evolve: bool = False  # the user asked for iterations, or for the paper's optimiser
    can_evolve: bool = True
    is_hopeless: bool = False  # nothing that the run may change has a say


def next_use(now: Situation) -> Literal["search", "evolution", "test"]:
    """Evolution needs thousands of solves, so it must get more than the search has had."""
    if now.solves_left <= 0 or now.is_hopeless:
        return "test"
    levels = max(now.live_levels, 5)
    exhausted = now.entries >= _EXHAUSTED * levels
    if now.must_evolve:
        unbudgeted = math.isinf(now.solves_left) and now.entries >= _UNBUDGETED_SOLVES
        return "evolution" if exhausted or unbudgeted or now.spent >= _SEARCH_SHARE else "search"
    if not now.can_evolve or now.tree_share < _BRANCHING_MATTERS:
        return "test" if now.entries >= 5 * _EXHAUSTED * levels else "search"
    settled = now.entries >= _SETTLED * levels and now.spent >= _SEARCH_SHARE
    return "evolution" if (settled or exhausted) and now.solves_left >= now.entries else "search"


def studies_features(now: Situation) -> bool:
    """Once the settings are roughly known, since weights do not carry over between settings."""
    is_ripe = now.entries >= 80 or (now.entries >= 16 and now.spent >= 0.15)
    return is_ripe and now.tree_share >= _BRANCHING_MATTERS and now.solves_left >= 40


def test_size(
    costs: Sequence[tuple[float, float]], cases: int, threads: int, seconds: float, limit: float
) -> tuple[float, float]:
    """The test's share of a budget of `seconds`, and the time limit of its solves.

    `costs` are the expected seconds of the baseline and the rule on some instances. The limit
    falls until the fewest cases fit, since a test drops no case for being slow.
    """
    least, usual, most = _TEST_SHARES
    limit = min(limit, max(_LONGEST_TEST_SOLVE * seconds, 1.0))

    def share(count: int, limit: float) -> float:
        each = fmean(sum(min(_PESSIMISM * c, limit) for c in pair) for pair in costs or [(0, 0)])
        return min(count, cases) * each / threads / seconds

    while share(LEAST_TEST_CASES, limit) > most and limit > 1.0:
        limit = max(limit / 1.25, 1.0)
    surprise = min(_SURPRISE * max((default for default, _ in costs), default=0), limit) / seconds
    wanted = min(max(share(_WANTED_TEST_CASES, limit) + surprise, least), usual)
    needed = share(LEAST_TEST_CASES, limit) + surprise
    return min(max(wanted, needed), most), float(f"{limit:.3g}")


def expected_gain(
    estimate: float, doubt: float, tested: Sequence[float], *, by_proxy: bool = False
) -> float:
    """The search's estimate and the test's log gains, each weighed by its precision.

    `doubt` is the standard deviation of the estimate's log. The larger an estimate, the less it is
    trusted, so that no estimate outweighs a test that is clear. `by_proxy`, the test has only
    gaps in place of times.
    """
    before = math.log(min(estimate, _LARGEST_ESTIMATE))
    before_variance = doubt**2 + (0.1 + abs(before) / 2) ** 2
    variance = (len(tested) * pvariance(tested) + 2 * _USUAL_SPREAD**2) / (len(tested) + 1)
    test_variance = variance / len(tested) + by_proxy * _PROXY_ERROR**2
    of_test = before_variance / (before_variance + test_variance)
    return math.exp(of_test * fmean(tested) + (1 - of_test) * _KEPT_OF_ESTIMATE * before)
