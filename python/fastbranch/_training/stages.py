"""A run's stages. Each step does one batch of work and leaves a state that can be saved."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol, get_args

from fastbranch._instances.generators import Purpose
from fastbranch._solving.jobs import Job, spent
from fastbranch._training import racing, switches
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Point, Stage
from fastbranch._training.elitist_search import ElitistSearch
from fastbranch._training.final_test import extend_test
from fastbranch._training.population_search import PopulationSearch
from fastbranch._training.selection import finalists
from fastbranch._training.space import SearchSpace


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
_RACES_END = {"all": (0.2, 0.3, 0.35), "rule": (0.15,)}  # shares of the budget
_SWITCH_CASES = 64
_SELECTION_SHARE = 0.08
_SELECTION_CASES = 500
_WORTH_A_CHANGE = 0.01  # in mean log cost: less does not pay for a longer rule or another switch
_TEST_SOLVES = 60


class Stages:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._state = arena.state
        self._config = arena.config

    def step(self) -> None:
        steps: dict[Stage, Callable[[], bool]] = {
            "probe": self._probe,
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
        return SearchSpace(self._state.switches, self._config)

    @cached_property
    def _search(self) -> Search:
        return SEARCHES[self._config.optimizer](self._arena, self._space)

    @property
    def _test_starts(self) -> float:
        """Costly instances get a larger share, or the verdict would rest on a handful."""
        share = self._arena.budget.share_of(_TEST_SOLVES, self._state.baseline_seconds)
        return 1 - min(max(share, 0.08), 0.3)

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

    def _race_switches(self) -> bool:
        state, ends = self._state, _RACES_END[self._config.tune]
        incumbent = state.switches if state.races_run else None
        choices = switches.contenders(incumbent, self._config)
        race = state.race or racing.new_race([switches.rule_for(c, self._config) for c in choices])
        state.race = race
        until = ends[state.races_run]
        if racing.run_round(race, self._arena, Purpose.TRAINING, until, _SWITCH_CASES):
            return True
        winner = racing.leader(race, _WORTH_A_CHANGE)
        state.switches, state.best, state.race = choices[winner], race.rules[winner], None
        state.races_run += 1
        state.cases_without_branching = 0
        settled = incumbent is not None and winner == 0
        return state.races_run < len(ends) and not settled

    def _evolve(self) -> bool:
        config, curve = self._config, self._state.curve
        if len(curve) == config.iterations or (curve and curve[-1].sigma <= config.sigma_min):
            return False
        point = self._search.iterate(self._test_starts - config.select * _SELECTION_SHARE)
        if point is None or self._arena.branching_is_moot:
            return False
        curve.append(point)
        self._state.best = self._space.rule(self._search.best(curve))
        return True

    def _select(self) -> bool:
        state = self._state
        if not self._config.select:
            return False
        start = switches.rule_for(state.switches, self._config)
        if self._arena.branching_is_moot:
            state.best = start
        race = state.race = state.race or racing.new_race(finalists(start, state.best))
        cases = _SELECTION_CASES
        if racing.run_round(race, self._arena, Purpose.VALIDATION, self._test_starts, cases):
            return True
        judged = any(race.costs)
        whole = max(race.rules, key=lambda rule: len(rule.weights))
        state.best = race.rules[racing.leader(race, _WORTH_A_CHANGE)] if judged else whole
        state.race = None
        return False
