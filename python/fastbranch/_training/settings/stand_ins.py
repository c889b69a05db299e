"""Where hardly a solve finishes, smaller models stand in for the cheap instances that are lacking.

In the ledger they go by negative numbers. The real instances stay in play beside them.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import expit, logit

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
_FREE_SHARES = (0.01, 0.99)
# Times the seconds that are aimed at: for a new stand-in, for one in play, and for a real instance.
_ADMITTED, _OUTGROWN, _CHEAP = (0.3, 4.0), 0.2, 2.0
# Beyond such a tree more solves teach more than larger ones, so seconds count up to so many times.
_ENOUGH_NODES, _MOST_CREDIT = 500, 4.0
_STEERING, _LARGEST_STEP = 0.35, 1.0
_TRIES_A_DRAW = 4
_IN_VAIN = 12  # tries in a row, after which no more are made


class StandIns:
    def __init__(self, memory: Memory, ledger: list[Entry], seconds: float) -> None:
        """A stand-in should take about so many seconds, or fewer if its tree is large."""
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
        """One that the search has made trivial would only teach it about the root."""
        finished = entry.outcome == "finished"
        by_tree = self._seconds * entry.nodes / _ENOUGH_NODES
        seconds = float(np.clip(by_tree, entry.seconds, _MOST_CREDIT * entry.seconds))
        if stand_in.seconds is None:
            stand_in.seconds = seconds * (1 if finished else 3)
            stand_in.admitted = finished and _ADMITTED[0] < seconds / self._seconds < _ADMITTED[1]
            stand_in.in_play = stand_in.admitted
        elif finished:
            stand_in.seconds = math.sqrt(stand_in.seconds * seconds)
            stand_in.in_play &= stand_in.seconds > _OUTGROWN * self._seconds

    def _is_due(self) -> bool:
        """One at a time, since each one's first solve sizes the next."""
        made, tried = self._memory.stand_ins, list(self._quickest.values())
        in_play = sum(each.in_play for each in made)
        is_hard = self._real_solves >= _LEAST_SOLVES and tried.count(None) >= MOSTLY * len(tried)
        return (
            (is_hard or in_play > 0)
            and all(each.seconds is not None for each in made)
            and in_play < _ENOUGH_CHEAP + (self._solves - len(made)) // _SOLVES_EACH
            and (len(made) < _IN_VAIN or any(each.admitted for each in made[-_IN_VAIN:]))
        )

    def _add(self) -> None:
        made = self._memory.stand_ins
        tries = [each for each in made if each.draw == made[-1].draw]
        if tries and not tries[-1].admitted and len(tries) < _TRIES_A_DRAW:
            made.append(StandIn(source=tries[0].source, draw=tries[0].draw, free=self._aim(tries)))
            return
        draw = made[-1].draw + 1 if made else 0
        if (source := self._source(draw)) is not None:
            like = [each for each in made if each.source == source] or made
            free = self._aim(like[-1:]) if like else _FIRST_FREE
            made.append(StandIn(source=source, draw=draw, free=free))

    def _source(self, draw: int) -> int | None:
        sources = self._memory.solutions
        unused = self._solutions.keys() - sources.keys()
        if unused and len(sources) < _MOST_SOURCES:
            source = min(unused)
            sources[source] = fixing.integer_values(*self._solutions[source][1:])
            return source
        return list(sources)[draw % len(sources)] if sources else None

    def _aim(self, tries: Sequence[StandIn]) -> float:
        """The share to free next. Hardness is steep near both ends, so steps are in log odds."""
        easy = [each.free for each in tries if (each.seconds or 0.0) < self._seconds]
        hard = [each.free for each in tries if each.free not in easy]
        if easy and hard:
            odds = (logit(max(easy)) + logit(min(hard))) / 2
        else:
            step = _STEERING * math.log(self._seconds / max(tries[-1].seconds or 0.0, 1e-3))
            odds = logit(tries[-1].free) + min(step, _LARGEST_STEP)
        return round(float(np.clip(expit(odds), *_FREE_SHARES)), 4)
