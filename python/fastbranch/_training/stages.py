"""A run's stages. Each step does one batch of work and leaves a state that can be saved."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Protocol, get_args

from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule
from fastbranch._solving.jobs import Job, spent
from fastbranch._training import racing, switches
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Point, Stage
from fastbranch._training.final_test import extend_test, most_test_cases
from fastbranch._training.paper.elitist_search import ElitistSearch
from fastbranch._training.population_search import PopulationSearch
from fastbranch._training.selection import finalists, measure_spreads
from fastbranch._training.space import SearchSpace
from fastbranch._training.weights import imitation
from fastbranch._training.weights.sampling import sample_lessons


class Search(Protocol):
    def iterate(self, until: float) -> Point | None:
        """One iteration, or None if none fits before this share of the budget."""

    @staticmethod
    def best(curve: list[Point]) -> list[float]:
        """The position to keep, had the search ended with this curve."""


SEARCHES: dict[str, Callable[[Arena, SearchSpace], Search]] = {
    "one-plus-one": ElitistSearch,
    "cma": PopulationSearch,
}

_PROBE_CASES = 4
_PROBE_ENDS = 0.15
_IMITATION_SHARE = 0.1
_WORTH_EVOLVING = 250  # solves; fewer only add noise to fitted weights
_WORTH_A_RACE = 60  # solves: three cases for each change of one switch
_RACES_END = {"all": (0.2, 0.3, 0.35), "rule": (0.12, 0.2)}  # shares of the budget
_SWITCH_CASES = range(2, 200)
_UNBUDGETED_SWITCH_CASES = range(2, 64)
_SELECTION_SHARE = 0.08
_SELECTION_CASES = range(8, 500)
_WORTH_A_CHANGE = 0.01  # in mean log cost: less does not pay for a longer rule or another switch
_WANTED_TEST_CASES = 30
_TEST_SHARE = 0.08
_LARGEST_TEST_SHARE = 0.3


class Stages:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._state = arena.state
        self._config = arena.config

    def step(self) -> None:
        steps: dict[Stage, Callable[[], bool]] = {
            "probe": self._probe,
            "imitation": self._imitate,
            "switches": self._race_switches,
            "evolution": self._evolve,
            "selection": self._select,
            "test": lambda: extend_test(self._arena),
        }
        if not steps[self._state.stage]():
            order = get_args(Stage)
            self._state.stage = order[order.index(self._state.stage) + 1]

    @cached_property
    def _space(self) -> SearchSpace:
        return SearchSpace(self._state.switches, self._config, self._state.imitated)

    @cached_property
    def _search(self) -> Search:
        return SEARCHES[self._config.optimizer](self._arena, self._space)

    @property
    def _test_starts(self) -> float:
        """Costly instances get a larger share, or the verdict would rest on a handful."""
        least, most = (
            self._arena.budget.share_of(2 * cases, self._state.baseline_seconds)
            for cases in (_WANTED_TEST_CASES, most_test_cases(self._arena))
        )
        return 1 - min(max(least, min(most, _TEST_SHARE)), _LARGEST_TEST_SHARE)

    @property
    def _selection_starts(self) -> float:
        most = self._arena.budget.share_of(4 * _SELECTION_CASES.stop, self._state.candidate_seconds)
        return self._test_starts - self._config.select * min(most, _SELECTION_SHARE)

    @property
    def _evolution_is_futile(self) -> bool:
        state = self._state
        if not state.imitated or state.curve or self._config.iterations:
            return False
        return self._arena.affordable(self._selection_starts) < _WORTH_EVOLVING

    @property
    def _race_ends(self) -> float:
        ends = _RACES_END[self._config.tune]
        share = ends[self._state.races_run] + _IMITATION_SHARE * self._imitates
        if not self._evolution_is_futile:
            return share
        # The races get evolution's share too; this one gets it all if the next would be starved.
        last = self._selection_starts
        share = max(share, last * ends[self._state.races_run] / ends[-1])
        later = self._arena.affordable(last) - self._arena.affordable(share)
        return share if later >= _WORTH_A_RACE else max(share, last)

    @property
    def _imitates(self) -> bool:
        return switches.tunes_effort(self._config) and self._config.start == "relpscost"

    def _starting_rule(self, choice: switches.Choice) -> Rule:
        return switches.rule_for(choice, self._config, self._state.imitated)

    def _probe(self) -> bool:
        """Finds out what a solve costs."""
        arena, metric = self._arena, self._config.metric
        cases = arena.draw(Purpose.TRAINING, _PROBE_CASES).values()
        jobs = [Job(case, arena.baseline, arena.time_limit) for case in cases]
        with arena.solving(jobs, _PROBE_ENDS) as arriving:
            results = list(arriving)
        self._state.baseline_seconds = self._state.candidate_seconds
        if metric != "gap":
            self._state.largest_cost = max((spent(each, metric) for each in results), default=0.0)
        return False

    def _imitate(self) -> bool:
        if self._imitates:
            until = self._arena.budget.share_spent + _IMITATION_SHARE
            self._state.imitated = imitation.fit(sample_lessons(self._arena, until))
        return False

    def _race_switches(self) -> bool:
        state = self._state
        incumbent = state.switches if state.races_run else None
        choices = switches.contenders(incumbent, self._config, state.imitated)
        race = state.race or racing.new_race([self._starting_rule(choice) for choice in choices])
        state.race = race
        budgeted = math.isfinite(self._arena.affordable(self._race_ends))
        cases = _SWITCH_CASES if budgeted else _UNBUDGETED_SWITCH_CASES
        if racing.run_round(race, self._arena, Purpose.TRAINING, self._race_ends, cases):
            return True
        winner = (racing.leader if incumbent is None else racing.successor)(race, _WORTH_A_CHANGE)
        state.switches, state.best, state.race = choices[winner], race.rules[winner], None
        state.races_run += 1
        state.cases_without_branching = 0
        settled = incumbent is not None and winner == 0
        return state.races_run < len(_RACES_END[self._config.tune]) and not settled

    def _evolve(self) -> bool:
        config, curve = self._config, self._state.curve
        if len(curve) == config.iterations or (curve and curve[-1].sigma <= config.sigma_min):
            return False
        if self._evolution_is_futile:
            return False
        point = self._search.iterate(self._selection_starts)
        if point is None or self._arena.branching_is_moot:
            return False
        curve.append(point)
        self._state.best = self._space.rule(self._search.best(curve))
        return True

    def _select(self) -> bool:
        state = self._state
        if not self._config.select:
            return False
        if state.race is None:
            start = self._starting_rule(state.switches)
            evolved = start if self._arena.branching_is_moot else state.best
            spreads = measure_spreads(self._arena, evolved, self._test_starts)
            state.race = racing.new_race(finalists(start, evolved, spreads))
        race = state.race
        cases = _SELECTION_CASES
        if racing.run_round(race, self._arena, Purpose.VALIDATION, self._test_starts, cases):
            return True
        whole = max(race.rules, key=lambda rule: len(rule.weights))
        # A handful of chaotic trees says less about a rule than its training did.
        judged = max(map(len, race.costs)) >= cases.start
        state.best = race.rules[racing.leader(race, _WORTH_A_CHANGE)] if judged else whole
        state.race = None
        return False
