"""What the test will cost, which goes by how long SCIP's default usually takes.

A test that stopped the default short of that would compare gaps, which say little of times. So
where the budget cannot pay for whole solves there is no test, and the user hears that early. Only
a rule that finishes well within the limit is tested even so: its gain is then a lower bound.
"""

import math
from statistics import fmean, median

from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.claim import LEAST_TEST_CASES

TIMINGS = 2  # solves in which the default gets all the time that the test could pay for

_LEAST_SHARE, _MOST_SHARE = 0.04, 0.45  # of the budget
_WANTED = ((30, 0.1), (12, 0.25), (LEAST_TEST_CASES, _MOST_SHARE))  # cases, and what they are worth
_CASE = 1.5  # times the default's solve: a rule that is worth testing takes about half
_PESSIMISM = 1.5  # the mean of skewed times lies above what a model of their logs expects
_SURPRISE = 20  # how much longer than expected some test instance may well take
_HEADROOM, _LEAST_LIMIT = 3, 1 / 15  # the time limit: times the usual solve, and of the budget


class Pricing:
    def __init__(self, state: Checkpoint, threads: int) -> None:
        """A budget that is not of seconds can pay for any solve."""
        self._state, self._memory, self._threads = state, state.memory, threads
        self._objective, self._seconds = state.config._objective, state.config._seconds
        horizon = None if self._objective.cost else self._objective.time_limit(self._seconds)
        self.given_limit = state.users_limit or horizon
        # However many threads there are, the default's solve is as long.
        self._budget_a_second = max(LEAST_TEST_CASES * _CASE / threads, 2.0) / _MOST_SHARE
        self.longest = (self._seconds or math.inf) / self._budget_a_second  # usual solve

    @property
    def is_out_of_reach(self) -> bool:
        cut = sum(seconds >= 0.9 * self.longest for seconds in self._memory.timings)
        return cut >= TIMINGS and (self.given_limit or math.inf) > self.longest

    @property
    def has_test(self) -> bool:
        if not self.is_out_of_reach:
            return True
        finishes = self._objective.in_seconds and self._memory.mostly_finishes
        return finishes and 2 * median(own for _, own in self._costs) <= (self.time_limit or 0)

    @property
    def shortfall(self) -> str:
        """Nobody knows when a solve that was cut would end: twice as late is a guess."""
        usual = min(2 * self.longest, self.given_limit or math.inf)
        return (
            f"this budget cannot pay for a full test, since SCIP's default takes more than "
            f"{self.longest:.3g} s on these instances; --budget {self.budget_for(usual)} would pay "
            f"for solves of {usual:.3g} s"
        )

    def budget_for(self, usual: float) -> str:
        seconds = usual * self._budget_a_second - 1e-6
        return f"{math.ceil(seconds / 60)}m" if seconds >= 120 else f"{math.ceil(seconds)}s"

    @property
    def time_limit(self) -> float | None:
        """Of the test's solves."""
        if self.is_out_of_reach:
            return float(f"{self.longest / _CASE:.3g}")
        if self._state.config.time_limit or not self._objective.cost or not self._seconds:
            return self.given_limit
        usual = median([*self._memory.timings, median(default for default, _ in self._costs)])
        roomy = min(_HEADROOM * usual, _CASE * max(self.longest, usual))
        limit = float(f"{max(roomy, _LEAST_LIMIT * self._seconds, 1.0):.3g}")
        return min(limit, self.given_limit or math.inf)

    @property
    def case_seconds(self) -> float:
        """The wall time that one more case adds to the test."""
        limit, state = self.time_limit or math.inf, self._state
        rules = 2 if state.standing or state.start else 1
        return (
            fmean(
                min(math.inf if self.is_out_of_reach else _PESSIMISM * default, limit)
                + rules * min(_PESSIMISM * own, limit)
                for default, own in self._costs
            )
            / self._threads
        )

    def share(self, cases: int) -> float:
        """Of the budget, if there are so many test cases at most."""
        if not self._seconds:
            return min(max(90 / (self._state.config.solves or math.inf), 0.08), 0.3)
        if not self.has_test:
            return 0.0
        surprise = min(_SURPRISE * max(map(max, self._costs)), self.time_limit or math.inf) + 0.5
        shares = (
            min((min(count, cases) * self.case_seconds + surprise) / self._seconds, most)
            for count, most in _WANTED
        )
        return max(_LEAST_SHARE, *shares)

    @property
    def _costs(self) -> list[tuple[float, float]]:
        """The expected wall seconds of the default and the rule, on some instances."""
        memory = self._memory
        if self._objective.in_seconds and memory.costs:
            # The model sees little of the default, and only guesses at its stopped solves.
            guess = median(default for default, _ in memory.costs)
            scale = max(min(memory.timings or [0.0]) / guess, memory.busy)
            return [(scale * default, memory.busy * own) for default, own in memory.costs]
        return [(seconds, seconds) for seconds in memory.timings or [0.0]]
