"""What the test will cost, which goes by how long SCIP's default usually takes.

A test that stopped the default short of that would compare gaps, which say little of times. So
where the budget cannot pay for whole solves there is no test, and the user hears that early. Only
a rule that finishes well within the limit is tested even so: its gain is then a lower bound.
"""

import math
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from statistics import fmean, median

from fastbranch._solving.jobs import Result
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.settings.memory import Timing

LEAST_TEST_CASES = 6  # the fewest on which the signed-rank test can reach p < 0.05

_LEAST_SHARE, _MOST_SHARE = 0.04, 0.45  # of the budget
_WANTED = ((30, 0.1), (12, 0.25), (LEAST_TEST_CASES, _MOST_SHARE))  # cases, and what they are worth
_CASE = 1.5  # times the default's solve: a rule that is worth testing takes about half
_PESSIMISM = 1.5  # the mean of skewed times lies above what a model of their logs expects
_SURPRISE = 20  # how much longer than expected some test instance may well take
_HEADROOM = 3  # times the usual solve, as the least time limit
_LONGEST_SOLVE = 1 / 15  # of the budget, as the time limit where that is more
_HANDOVER = 0.5  # seconds, for the search's last fit and the guard
_PROBES = 2
_BOUNDING_CASES = 9  # since one that neither side finishes says nothing
_BOUNDING_LIMITS = (2, 20)  # times the rule's usual solve
_FIRST_MINUTE = 55.0


class Pricing:
    def __init__(
        self, state: Checkpoint, seconds: float | None, threads: int, training_limit: float | None
    ) -> None:
        """A budget that is not of `seconds` can pay for any solve."""
        self._state, self._timings = state, state.memory.timings
        self._objective = state.config._objective
        self._seconds, self._threads, self._training_limit = seconds, threads, training_limit
        self._has_warned = False

    @property
    def probe_limit(self) -> float:
        """The longest usual solve that the budget can pay for, or else the user's own limit."""
        affordable = (self._seconds or math.inf) / self._budget_for(1.0)
        return min(affordable, self._state.users_limit or math.inf)

    def to_probe(self, instances: int) -> list[int]:
        """Those of the first instances that the default must solve again, with more time."""
        if not self._seconds or not self._objective.cost:
            return []
        unknown = [k for k in range(instances) if k not in self._timings or self._timings[k].is_cut]
        probed = [k for k, timing in self._timings.items() if timing.is_probe]
        due = [k for k in unknown if k not in probed][: max(_PROBES - len(probed), 0)]
        return due if 2 * len(unknown) > instances else []

    def note(self, instance: int, result: Result, *, is_probe: bool) -> None:
        # At the user's limit a solve has taken its usual time.
        limit = (self._objective.cost and self._state.users_limit) or math.inf
        is_cut = result.status in ("timelimit", "capped") and result.wall_seconds < 0.95 * limit
        self._timings[instance] = Timing(
            seconds=result.wall_seconds,
            cpu_seconds=max(result.seconds, 1e-6),
            is_cut=is_cut,
            is_probe=is_probe,
        )
        self._warn()

    @property
    def needed_budget(self) -> float | None:
        """None if the run's own will do. Nobody knows when a cut solve ends: twice is a guess."""
        if not self._seconds or self._bounding_limit:
            return None
        timings = self._timings.values()
        probes = sum(timing.is_probe for timing in timings)
        if not self._objective.cost:
            usual = self.time_limit or 0.0
            is_short = self._budget_for(usual) > self._seconds and self._mostly_cut
        else:
            usual = min(2 * max(self._usual, self.probe_limit), self._state.users_limit or math.inf)
            is_known = probes >= min(_PROBES, len(timings)) or self._state.stage != "search"
            is_short = is_known and bool(timings) and all(timing.is_cut for timing in timings)
        return max(self._budget_for(usual), 1.1 * self._seconds) if is_short else None

    @property
    def shortfall(self) -> str:
        """Why there is no test, and what would pay for one. Empty if there is one."""
        if (needed := self.needed_budget) is None:
            return ""
        if not self._objective.cost:
            why = f"a test solve may take {self.time_limit:g} s"
        else:
            why = f"SCIP's default takes more than {self._usual:.3g} s on these instances"
        return (
            f"this budget cannot pay for a test, since {why}; --budget {_duration(needed)} would "
            f"pay for solves of {needed / self._budget_for(1.0):.3g} s"
        )

    @property
    def time_limit(self) -> float | None:
        """Of the test's solves."""
        if limit := self._state.users_limit or self._bounding_limit:
            return limit
        if not self._seconds or not self._objective.cost:
            return self._training_limit
        usual = max(self._usual, self._threads * self._state.baseline_seconds)
        return float(f"{max(_LONGEST_SOLVE * self._seconds, _HEADROOM * usual, 1.0):.3g}")

    @property
    def costs(self) -> list[tuple[float, float]]:
        """The expected seconds of the default and the rule, on some instances."""
        memory, each = self._state.memory, self._state.candidate_seconds * self._threads
        if not self._objective.cost and (self._mostly_cut or not self._objective.needs_proof):
            # The search's solves may end with a good solution, the test's only with its proof.
            return [(self.time_limit or 0.0,) * 2]
        if limit := self._bounding_limit:
            return [(limit, memory.finishes_in or 0.0)]
        if not self._objective.in_seconds:
            return [(max(3 * each, self._usual), each)]
        # The model's are CPU seconds. On a busy machine the budget pays for more than those.
        busy = median([t.seconds / t.cpu_seconds for t in self._timings.values()] or [1.0])
        # It sees little of the default, and only guesses how far stopped solves had to go.
        guessed = median([default for default, _ in memory.costs] or [1.0])
        scale = max(self._usual / max(guessed, 1e-4), busy)
        own_scale = busy if memory.is_measured else scale
        return [(scale * default, own_scale * own) for default, own in memory.costs]

    def share(self, cases: int) -> float:
        """Of the budget, if there are so many test cases at most."""
        if not self._seconds or self.needed_budget:
            return 0.0
        if self._bounding_limit:
            rounds = max(_BOUNDING_CASES / self._threads, 1.0)
            return min(max(rounds * sum(self.costs[0]) / self._seconds, _LEAST_SHARE), _MOST_SHARE)
        return share_of_test(
            self.costs, cases, self._threads, self._seconds, self.time_limit or math.inf
        )

    @contextmanager
    def watching(self, elapsed: float) -> Iterator[None]:
        """A large budget allows probes of minutes, and the user should not wait for those."""
        timer = threading.Timer(max(_FIRST_MINUTE - elapsed, 0.0), self._warn_of_doubt)
        timer.daemon = True
        self._warn()
        if elapsed < _FIRST_MINUTE:
            timer.start()
        try:
            yield
        finally:
            timer.cancel()

    @property
    def _bounding_limit(self) -> float | None:
        """One that stops the default, which is out of reach, and that the rule usually meets."""
        own = self._state.memory.finishes_in
        is_out_of_reach = self._mostly_cut and not self.to_probe(len(self._timings))
        if not (own and self._seconds and self._objective.in_seconds and is_out_of_reach):
            return None
        least, most = (factor * own for factor in _BOUNDING_LIMITS)
        limit = min(max(most, 1.0), self.probe_limit * LEAST_TEST_CASES / _BOUNDING_CASES)
        return float(f"{limit:.3g}") if limit >= least and not self._state.users_limit else None

    @property
    def _usual(self) -> float:
        """A solve that was cut counts as the longest."""
        timings = self._timings.values()
        longest = max((timing.seconds for timing in timings), default=0.0)
        return median([longest if t.is_cut else t.seconds for t in timings] or [0.0])

    @property
    def _mostly_cut(self) -> bool:
        return 2 * sum(timing.is_cut for timing in self._timings.values()) > len(self._timings)

    def _budget_for(self, usual: float) -> float:
        """However many threads there are, the default's solve is as long, and so is its probe."""
        return usual * max(LEAST_TEST_CASES * _CASE / self._threads, 2.0) / _MOST_SHARE

    def _warn(self) -> None:
        if not self._has_warned and (shortfall := self.shortfall):
            self._has_warned = True
            ending = "This run will end with an untested candidate"
            if self._objective.in_seconds and not self._state.users_limit:
                ending += ", unless it finds a rule that finishes far sooner"
            warnings.warn(f"{shortfall}. {ending}", stacklevel=1)

    def _warn_of_doubt(self) -> None:
        is_open = all(timing.is_cut for timing in list(self._timings.values()))
        is_open &= not self._has_warned and self.probe_limit != self._state.users_limit
        if self._seconds and self._objective.cost and is_open:
            warnings.warn(
                "SCIP's default has finished no instance yet. This budget pays for a full test "
                f"only if it usually takes under {self.probe_limit:.3g} s; each minute that "
                f"it takes needs {_duration(self._budget_for(60.0))} of budget",
                stacklevel=1,
            )


def share_of_test(
    costs: Sequence[tuple[float, float]], cases: int, threads: int, seconds: float, limit: float
) -> float:
    """Of a budget of `seconds`. `costs` are as in `Pricing`."""
    each = fmean(sum(min(_PESSIMISM * c, limit) for c in pair) for pair in costs or [(0, 0)])
    surprise = min(_SURPRISE * max((default for default, _ in costs), default=0), limit)
    surprise += _HANDOVER
    shares = (
        min((min(count, cases) * each / threads + surprise) / seconds, most)
        for count, most in _WANTED
    )
    return max(_LEAST_SHARE, *shares)


def _duration(seconds: float) -> str:
    return f"{math.ceil(seconds / 60 - 1e-9)}m" if seconds >= 120 else f"{math.ceil(seconds)}s"
