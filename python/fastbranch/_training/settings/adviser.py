"""Decides the search's next solve and its best choice so far. It never runs SCIP."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean, median_high, median_low

import numpy as np

from fastbranch._training.objective import Objective
from fastbranch._training.settings import moves
from fastbranch._training.settings.beliefs import Beliefs, Rows
from fastbranch._training.settings.encoding import Encoding
from fastbranch._training.settings.factors import Choice
from fastbranch._training.settings.kernel import KERNEL
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.memory import Change, Memory, Milestone
from fastbranch._training.settings.plugins import EMPHASIS
from fastbranch._training.settings.schedule import Allowance, Schedule
from fastbranch._training.settings.space import Space

FIRST_INSTANCES = 3  # that SCIP's default solves before anything else

_OPENING = 15  # solves
_FINAL_CLIMBS = 4
_TEMPERATURES = (0.85, 0.6)  # at the start and at the end of the budget
_MOST_MILESTONES = 60
# Late in the search, a leader in doubt meets the user's start, or SCIP's own branching, on solves
# that did not pick it.
_DUEL_FROM, _DUEL_SHARE, _SAFE_MARGIN = 0.65, 0.35, 2.5
_LATE = 30  # solves
_WORTH_A_RULE = 0.03  # in log cost, beyond one standard deviation


@dataclass(frozen=True)
class Trial:
    instance: int
    choice: Choice
    cap: float


class Adviser:
    def __init__(
        self,
        space: Space,
        memory: Memory,
        objective: Objective,
        allowance: Allowance,
        available: int | None,
    ) -> None:
        """`available` instances there are, unless they are endless."""
        self.space = space
        self._memory, self._objective = memory, objective
        self._allowance, self._available = allowance, available
        self._rows = Rows(Encoding(space))
        self._advice: tuple[moves.Neighbourhood, Schedule] | None = None
        self._openers: list[Choice] = []
        self._untried: list[Choice] = []
        self._duel: list[Choice] = []
        self._checked: set[int] = set()
        self._of_stand_ins = 0  # entries
        memory.centre = space.within(memory.centre if memory.entries else space.start)

    @property
    def live_levels(self) -> int:
        return self._memory.live_levels

    def fit(self, ledger: Sequence[Entry], seconds: float, *, final: bool = False) -> Choice:
        """Moves the centre, and returns the best choice so far."""
        memory = self._memory
        beliefs = Beliefs(self._rows, ledger, memory, self._objective, self._allowance.time_limit)
        memory.scales = beliefs.better_scales()
        around = moves.Neighbourhood(beliefs, memory.centre)
        for _ in range(_FINAL_CLIMBS if final else 1):
            if (better := around.improved()) != around.centre:
                around = moves.Neighbourhood(beliefs, better)
        memory.centre, memory.live_levels = around.centre, around.size
        memory.tree_share = beliefs.prior.tree_share
        memory.kernel_share = beliefs.prior.kernel_share
        schedule = Schedule(beliefs, around.centre, self._objective, self._allowance)
        memory.fragile = sorted({*memory.fragile, *schedule.fragile()})
        self._advice = around, schedule
        self._of_stand_ins = sum(entry.instance < 0 for entry in ledger)
        self._openers = [] if len(ledger) >= _OPENING else self._ends(beliefs, ledger)
        return self._best(beliefs, len(ledger), seconds)

    def trial(self, rng: np.random.Generator, number: int, progress: float) -> Trial:
        trial = self._trial(rng, number, progress)
        if trial.instance < 0 and EMPHASIS in trial.choice:
            # Solutions come easily in a stand-in, which would show only what the heuristics cost.
            return replace(trial, choice=self.space.moved(trial.choice, {EMPHASIS: None}))
        return trial

    def _trial(self, rng: np.random.Generator, number: int, progress: float) -> Trial:
        if self._advice is None or number < FIRST_INSTANCES:
            first = number % min(self._available or math.inf, max(FIRST_INSTANCES, number // 2))
            cap = self._allowance.glance if self._objective.in_seconds else math.inf
            return Trial(int(first), self.space.start if number >= FIRST_INSTANCES else {}, cap)
        around, schedule = self._advice
        real = schedule.instances_in_play(number - self._of_stand_ins, self._available)
        stand_ins = {~k: each for k, each in enumerate(self._memory.stand_ins) if each.in_play}
        for k in stand_ins.keys() - self._checked:
            self._checked.add(k)
            if stand_ins[k].seconds is None:
                return Trial(k, around.centre, min(schedule.cap(k), self._allowance.audition))
        in_play = [*real, *(k for k, each in stand_ins.items() if each.seconds is not None)]
        instance = schedule.draw(rng, in_play, self._memory.fragile, progress)
        cap = schedule.cap(instance)
        if waiting := self._openers or self._untried:
            return Trial(instance, waiting.pop(0), cap)
        if self._duel and progress > _DUEL_FROM and rng.random() < _DUEL_SHARE:
            return Trial(instance, self._duel[rng.integers(2)], cap)
        if instance not in self._checked and schedule.needs_default(instance):
            self._checked.add(instance)
            return Trial(instance, {}, schedule.cap_of_default(instance))
        temperature = float(np.interp(progress, (0, 1), _TEMPERATURES))
        return Trial(instance, around.trial(rng, temperature), cap)

    def goal(self, instance: int) -> float | None:
        return self._advice[1].goal(instance) if self._advice else None

    def _ends(self, beliefs: Beliefs, ledger: Sequence[Entry]) -> list[Choice]:
        """The user's own start, the kernel, and the other end from SCIP's default: twice each."""
        start, tried = self.space.start, [entry.choice for entry in ledger]
        bare = self.space.moved({}, moves.all_off(beliefs, ("cuts", "heuristics", "restarts")))
        # That end moves, as new profiles show more plugins at work.
        bare_tries = sum(set(choice.values()) == {"off"} for choice in tried)
        ends = [start] * (2 - tried.count(start))
        if KERNEL in self.space.factors and self._objective.is_timed:
            kernel_tries = sum(KERNEL in choice and choice != start for choice in tried)
            ends += [self.space.moved({}, m) for m in moves.with_kernel(beliefs) * 2][kernel_tries:]
        ends += [bare] * (2 - bare_tries)
        return [choice for choice in ends if choice]

    def _best(self, beliefs: Beliefs, solves: int, seconds: float) -> Choice:
        memory, space = self._memory, self.space
        best, worths = moves.pruned(beliefs, memory.centre)
        plain = moves.plainest(beliefs, best)
        margin = (
            moves.margin_of_weights(beliefs, best, plain) if space.term_count(best) else math.inf
        )
        self._untried = moves.untried_scores(beliefs, plain) if space.term_count(best) else []
        self._duel = [best, plain] if margin < _SAFE_MARGIN else []
        if margin < 0:
            best, worths = moves.pruned(beliefs, plain)
        memory.plain = space.branching_parameters(plain)
        (gain, over_start), (spread, doubt) = beliefs.effects_with_spreads(best, [{}, space.start])
        memory.convinced = bool(gain > _WORTH_A_RULE + spread)
        if space.start and best != space.start and over_start < _SAFE_MARGIN * doubt:
            self._duel = [best, space.start]
        # The user's rule stands until it is beaten as clearly as SCIP's default must be.
        if space.start and over_start <= _WORTH_A_RULE + doubt:
            best, worths, gain = space.start, {}, gain - over_start
            memory.convinced = bool(gain > -spread)
        memory.best, memory.speedup = best, math.exp(gain)
        memory.changes = [
            Change(
                group=space.factors[name].group,
                words=space.level(name, best).words,
                worth=round(math.exp(worth), 3),
            )
            for name, worth in sorted(worths.items(), key=lambda item: -item[1])
        ]
        default, own = beliefs.expected_costs({}), beliefs.expected_costs(best)
        memory.costs = [
            (round(max(default[k], own[k] * memory.speedup), 4), round(own[k], 4))
            for k in own
            if k >= 0
        ]
        memory.is_measured = beliefs.is_measured
        memory.finishes_in = _usual_seconds(beliefs.entries, best) or memory.finishes_in
        memory.shown = memory.speedup if memory.is_measured else self._on_real_ones(beliefs)
        self._note_milestone(beliefs, Milestone(solves=solves, seconds=seconds, choice=best))
        return best

    def _on_real_ones(self, beliefs: Beliefs) -> float | None:
        """The default's times over those of late solves that finished the same instances."""
        gains = []
        for instance, timing in self._memory.timings.items():
            late = [each for each in beliefs.entries if each.instance == instance and each.choice]
            seconds = [e.seconds if e.outcome == "finished" else math.inf for e in late[-5:]]
            if seconds and math.isfinite(usual := median_low(seconds)):
                gains.append(timing.cpu_seconds / max(usual, 1e-3))
        return geometric_mean(gains) if len(gains) > 1 and self._objective.in_seconds else None

    def _note_milestone(self, beliefs: Beliefs, latest: Milestone) -> None:
        """Earlier leaders are judged by all that is known now, not by the luck that chose them."""
        kept = self._memory.milestones
        if len(kept) > 1 and kept[-1].solves < 1.1 * kept[-2].solves:
            kept.pop()
        kept[:] = [*kept[1 - _MOST_MILESTONES :], latest]
        most = math.inf if beliefs.is_measured else self._memory.shown or 1.0
        choices = [self.space.within(each.choice) for each in kept]
        for milestone, effect in zip(kept, beliefs.effects({}, choices), strict=True):
            milestone.speedup = round(min(math.exp(-effect), most), 3)


def _usual_seconds(entries: Sequence[Entry], best: Choice) -> float | None:
    """Of late solves like the best, if they finish most of the real instances."""
    like = [e for e in entries if e.instance >= 0 and (KERNEL in e.choice) == (KERNEL in best)]
    quickest: dict[int, float] = {}
    for entry in [entry for entry in like if entry.choice][-_LATE:]:
        seconds = entry.seconds if entry.outcome == "finished" else math.inf
        quickest[entry.instance] = min(seconds, quickest.get(entry.instance, math.inf))
    usual = median_high(quickest.values()) if best and len(quickest) > 1 else math.inf
    return usual if math.isfinite(usual) else None
