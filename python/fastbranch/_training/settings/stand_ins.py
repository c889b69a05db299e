"""Where hardly a solve finishes, smaller models stand in for the cheap instances that are lacking.

In the ledger they go by negative numbers. The real instances stay in play beside them.
"""

from collections.abc import Mapping

from fastbranch._instances import fixing
from fastbranch._instances.instance import Instance
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.memory import Memory, StandIn
from fastbranch._training.settings.schedule import MOSTLY

_LEAST_SOLVES = 5  # before the instances count as hard
_ENOUGH_CHEAP = 3
_MOST_SOURCES = 10
_SOLVES_EACH = 10
_FIRST_FREE = 0.5
_TOO_EASY = 0.08  # of the seconds that are aimed at
_CHEAP = 2.0  # times those
_STEERING, _LARGEST_STEP = 0.15, 1.35
_SPARE_TRIES = 8


class StandIns:
    def __init__(self, memory: Memory, ledger: list[Entry], seconds: float) -> None:
        """A stand-in should take about so many seconds."""
        self._memory, self._seconds = memory, seconds
        self._quickest: dict[int, float | None] = {}  # by real instance; None if it never finished
        self._solves = self._real_solves = 0
        self._solutions: dict[int, tuple[float, Instance, Mapping[str, float]]] = {}
        for entry in ledger:
            self._count(entry)

    @property
    def may_be_needed(self) -> bool:
        times = [each for each in self._quickest.values() if each is not None]
        return sum(each < _CHEAP * self._seconds for each in times) < _ENOUGH_CHEAP

    def note(self, entry: Entry, instance: Instance, solution: Mapping[str, float]) -> None:
        self._count(entry)
        if entry.instance < 0:
            self._judge(self._memory.stand_ins[~entry.instance], entry)
        elif solution and instance._problem.is_linear and entry.outcome == "stopped":
            gap = abs((entry.objective or 0.0) - (entry.dual_bound or 0.0))
            if entry.instance not in self._solutions or gap < self._solutions[entry.instance][0]:
                self._solutions[entry.instance] = gap, instance, solution
        if not self.may_be_needed:
            for each in self._memory.stand_ins:
                each.in_play = False
        elif self._is_due():
            self._add()

    def _count(self, entry: Entry) -> None:
        self._real_solves += entry.instance >= 0
        if entry.instance < 0:
            self._solves += 1
        elif entry.outcome == "finished":
            before = self._quickest.get(entry.instance) or entry.seconds
            self._quickest[entry.instance] = min(before, entry.seconds)
        else:
            self._quickest.setdefault(entry.instance, None)

    def _judge(self, stand_in: StandIn, entry: Entry) -> None:
        """By its first solve."""
        if stand_in.seconds is None:
            finished = entry.outcome == "finished"
            stand_in.seconds = entry.seconds * (1 if finished else 3)
            stand_in.in_play = finished and entry.seconds > _TOO_EASY * self._seconds

    def _is_due(self) -> bool:
        """One at a time, since each one's first solve sizes the next."""
        made, tried = self._memory.stand_ins, list(self._quickest.values())
        in_play = sum(each.in_play for each in made)
        is_hard = self._real_solves >= _LEAST_SOLVES and tried.count(None) >= MOSTLY * len(tried)
        return (
            (is_hard or in_play > 0)
            and all(each.seconds is not None for each in made)
            and in_play < _ENOUGH_CHEAP + self._solves // _SOLVES_EACH
            and len(made) < _SPARE_TRIES + 3 * in_play
        )

    def _add(self) -> None:
        made, sources = self._memory.stand_ins, self._memory.solutions
        unused = self._solutions.keys() - sources.keys()
        if unused and len(sources) < _MOST_SOURCES:
            source = min(unused)
            sources[source] = fixing.integer_values(*self._solutions[source][1:])
        elif sources:
            source = list(sources)[len(made) % len(sources)]
        else:
            return
        free = _FIRST_FREE
        if made:
            last = ([each for each in made if each.source == source] or made)[-1]
            step = (self._seconds / max(last.seconds or 0.0, 1e-3)) ** _STEERING
            free = min(last.free * min(max(step, 1 / _LARGEST_STEP), _LARGEST_STEP), 0.95)
        made.append(StandIn(source=source, free=round(free, 4)))
