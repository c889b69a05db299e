"""Ask and tell: the search's next solve, and its best choice so far. It solves nothing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fastbranch._rules.rule import PLAIN_BRANCHING, Rule
from fastbranch._training.ledger import Entry
from fastbranch._training.memory import Change, Memory, Milestone
from fastbranch._training.objective import Objective
from fastbranch._training.search import moves
from fastbranch._training.search.beliefs import Beliefs
from fastbranch._training.search.encoding import Encoding
from fastbranch._training.search.schedule import Allowance, Schedule
from fastbranch._training.space.factors import KERNEL, SCORE, Choice
from fastbranch._training.space.family import EVOLVED
from fastbranch._training.space.space import Space

FIRST_INSTANCES = 3  # that SCIP's default solves before anything else

_OPENING = 15  # solves
_OWED = 5  # trials
_FINAL_CLIMBS = 4
_TEMPERATURES = (0.85, 0.6)  # at the start and at the end of the budget
_MOST_MILESTONES = 60
_WORTH_A_RULE, _WORTH_WEIGHTS = 0.03, 0.015  # in log cost, beyond one standard deviation


class Trial(NamedTuple):
    instance: int
    choice: Choice
    cap: float
    goal: float | None = None  # an objective value that is good enough


class Sampler:
    def __init__(
        self, space: Space, memory: Memory, objective: Objective, allowance: Allowance, most: float
    ) -> None:
        """There are `most` instances."""
        self.space, self._encoding, self.live_levels = space, Encoding(space), 0
        self._memory, self._objective, self._allowance = memory, objective, allowance
        self._most = most
        self._advice: tuple[moves.Neighbourhood, Schedule] | None = None
        self._waiting: list[Choice] = []
        self._checked: set[int] = set()  # by the start
        memory.centre = space.within(memory.centre if memory.entries else space.start)

    def ask(self, rng: np.random.Generator, number: int, progress: float) -> Trial:
        if self._advice is None or number < FIRST_INSTANCES:
            first = (number if number < FIRST_INSTANCES else number // 2) % self._most
            cap = self._allowance.glance if self._objective.in_seconds else math.inf
            return Trial(int(first), self.space.start if number >= FIRST_INSTANCES else {}, cap)
        around, schedule = self._advice
        instance = schedule.draw(rng, number, self._most, progress)
        goal = self._objective.goal(schedule.solves[instance], self._allowance.time_limit)
        if self._waiting:
            return Trial(instance, self._waiting.pop(0), schedule.cap(instance), goal)
        if instance not in self._checked and schedule.needs_start(instance):
            self._checked.add(instance)
            return Trial(instance, self.space.start, schedule.cap(instance) / 2, goal)
        temperature = float(np.interp(progress, (0, 1), _TEMPERATURES))
        return Trial(instance, around.trial(rng, temperature), schedule.cap(instance), goal)

    def tell(self, ledger: Sequence[Entry], seconds: float, *, final: bool = False) -> Rule:
        """Moves the centre, and returns the best rule so far."""
        memory, objective = self._memory, self._objective
        beliefs = Beliefs(self._encoding, ledger, memory, objective, self._allowance.time_limit)
        memory.scales = beliefs.better_scales()
        around = moves.Neighbourhood(beliefs, memory.centre)
        for _ in range(_FINAL_CLIMBS if final else 1):
            if (better := around.improved()) != around.centre:
                around = moves.Neighbourhood(beliefs, better)
        schedule = Schedule(beliefs, around.centre, objective, self._allowance)
        self._advice, self.live_levels = (around, schedule), len(around.moves)
        memory.centre = around.centre
        memory.tree_share, memory.kernel_share = (
            beliefs.prior.tree_share,
            beliefs.prior.kernel_share,
        )
        self._waiting = self._owed(beliefs) + self._openers(beliefs) * (len(ledger) < _OPENING)
        rule = self._best(beliefs)
        self._note_progress(
            beliefs, Milestone(solves=len(ledger), seconds=seconds, choice=memory.best)
        )
        return rule

    def _openers(self, beliefs: Beliefs) -> list[Choice]:
        """The kernel, and the other end from SCIP's default: twice each."""
        start, tried = self.space.start, [entry.choice for entry in beliefs.entries]
        kernels = moves.with_kernel(beliefs) * (2 if self._objective.is_timed else 0)
        bare = moves.all_off(beliefs, "cuts", "heuristics", "restarts")
        # These ends move, as new profiles show more plugins at work.
        ends = kernels[sum(KERNEL in choice and choice != start for choice in tried) :]
        ends += [bare] * (2 - sum(set(choice.values()) == {"off"} for choice in tried))
        return [self.space.moved({}, end) for end in ends if end]

    def _owed(self, beliefs: Beliefs) -> list[Choice]:
        """No choice may beat the user's start, what evolved or SCIP's scores on a prior alone."""
        memory, label = self._memory, f"{EVOLVED}{len(self._memory.evolved)}"
        owed = [{KERNEL: label}, {SCORE: label}]
        if self.space.has_weights(memory.centre):
            owed += [{SCORE: "pscost"}, {SCORE: "inference"}]
        start, tried = self.space.start, [entry.choice for entry in beliefs.entries]
        return [start] * (_OWED - tried.count(start) if start else 0) + [
            self.space.moved(memory.centre, move)
            for move in filter(self.space.within, owed)
            for _ in range(_OWED - sum(move.items() <= choice.items() for choice in tried))
        ]

    def _best(self, beliefs: Beliefs) -> Rule:
        memory, space = self._memory, self.space
        best = moves.pruned(beliefs, memory.centre)
        plain = moves.plainest(beliefs, best)
        # Weights were picked from many for looking good.
        if space.has_weights(best) and not _beats(beliefs, best, plain, _WORTH_WEIGHTS):
            best = moves.pruned(beliefs, plain)
        best = moves.cautious(beliefs, best)
        if space.start and not _beats(beliefs, best, space.start, _WORTH_A_RULE):
            best = space.start
        worths = {} if best == space.start else moves.worths_of(beliefs, best, {}, exact=True)
        memory.best, memory.changes = best, []
        for name, log in worths.items():
            level, worth = space.level(name, best), log and round(math.exp(log), 3)
            memory.changes.append(
                Change(words=level.words, worth=worth, parameters=[*level.settings])
            )
        training = (
            {PLAIN_BRANCHING: space.branching_parameters(plain)} if space.has_weights(best) else {}
        )
        return space.rule(best).model_copy(update={"training": training})

    def _note_progress(self, beliefs: Beliefs, latest: Milestone) -> None:
        """Earlier leaders are judged by all that is known now, not by the luck that chose them."""
        memory, kept = self._memory, self._memory.milestones
        if len(kept) > 1 and kept[-1].solves < 1.1 * kept[-2].solves:
            kept.pop()
        kept[:] = [*kept[1 - _MOST_MILESTONES :], latest]
        effects, _ = beliefs.effects({}, [self.space.within(each.choice) for each in kept])
        for milestone, effect in zip(kept, effects, strict=True):
            milestone.speedup = round(math.exp(-effect), 3)
        default, own = beliefs.expected_costs({}), beliefs.expected_costs(memory.best)
        memory.costs = [
            (round(max(default[k], own[k] * latest.speedup), 4), round(own[k], 4)) for k in own
        ]
        guessed = beliefs.costs.censored
        by_default = [not entry.choice for entry in beliefs.entries]
        memory.is_measured = bool(guessed.mean() < 0.5 and not guessed[by_default].all())


def _beats(beliefs: Beliefs, choice: Choice, other: Choice, least: float) -> bool:
    (lead,), (doubt,) = beliefs.effects_with_spreads(choice, [other])
    return bool(lead > least + doubt)
