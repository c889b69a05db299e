"""The stages of a run by the (1+1)-CMA-ES."""

from collections.abc import Iterator

from fastbranch._base.native import core
from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import effort_only
from fastbranch._solving.jobs import Job, spent
from fastbranch._training.arena import Arena
from fastbranch._training.config import TrainConfig
from fastbranch._training.paper.elitist_search import ElitistSearch
from fastbranch._training.policy import SELECTION_SHARE
from fastbranch._training.weights import racing
from fastbranch._training.weights.evolution import iterations
from fastbranch._training.weights.selection import CASES, TOLERANCE, finalists, race_finalists
from fastbranch._training.weights.space import WeightSpace

_PROBE_CASES = 4
_PROBE_SHARE = 0.15
_LENGTHS = (3, 6, 10)
_WANTED_TEST_CASES = 30
_TEST_SHARES = (0.08, 0.3)


def starting_rule(config: TrainConfig) -> Rule:
    if isinstance(config.start, Rule) and config.start.branching == "weights":
        settings = config.start.settings | effort_only(config.settings or {})
        changed = {"settings": settings, "kernel": None, "training": {}}
        return config.start.model_copy(update=changed)
    weights = dict.fromkeys(config.features, 0.0)
    if config.start != "zero":
        products = [name for name in ("rel_score", "psc_score") if name in weights]
        weights |= dict.fromkeys(products[:1] or weights, 1.0)
    return Rule(weights=weights, settings=effort_only(config.settings or {}))


def space_of(origin: Rule, config: TrainConfig) -> WeightSpace:
    scales = dict.fromkeys([*config.features, *origin.weights], 1.0)
    return WeightSpace(origin, scales, with_child=config.preset != "paper")


def probe(arena: Arena) -> None:
    """Finds out what a solve costs."""
    state, cost = arena.state, arena.objective.cost
    cases = arena.draw(Purpose.TRAINING, _PROBE_CASES).values()
    jobs = [Job(case, arena.baseline, arena.time_limit) for case in cases]
    with arena.solving(jobs, arena.budget.share_spent + _PROBE_SHARE) as arriving:
        results = list(arriving)
    state.baseline_seconds = state.candidate_seconds
    if cost:
        state.largest_cost = max((spent(each, cost) for each in results), default=0.0)
    works = [core.work_of(each.iterations, each.nodes) for each in results]
    state.best, state.most_work = state.origin, max([state.most_work, *works])


def evolve(arena: Arena) -> Iterator[None]:
    state, space = arena.state, space_of(arena.state.origin, arena.config)
    for position in iterations(
        arena, ElitistSearch(arena, space), lambda: _selection_starts(arena)
    ):
        state.best = space.rule(position)
        yield


def select(arena: Arena) -> Iterator[None]:
    state = arena.state
    if not arena.config.select:
        return
    evolved = state.origin if arena.branching_is_moot else state.best
    race = yield from race_finalists(
        arena,
        evolved,
        lambda spreads: [*finalists(evolved, spreads, _LENGTHS), *finalists(state.origin, {}, ())],
        _test_starts(arena),
    )
    whole = max(race.rules, key=lambda rule: len(rule.weights))
    # A handful of chaotic trees says less about a rule than its training did.
    judged = max(map(len, race.costs)) >= CASES.start
    state.best = race.rules[racing.leader(race, TOLERANCE)] if judged else whole


def _test_starts(arena: Arena) -> float:
    """Costly instances get a larger share, or the verdict would rest on a handful."""
    least, most = (
        arena.budget.share_of(2 * cases, arena.state.baseline_seconds)
        for cases in (_WANTED_TEST_CASES, arena.most_test_cases)
    )
    return 1 - min(max(least, min(most, _TEST_SHARES[0])), _TEST_SHARES[1])


def _selection_starts(arena: Arena) -> float:
    most = arena.budget.share_of(4 * CASES.stop, arena.state.candidate_seconds)
    return _test_starts(arena) - arena.config.select * min(most, SELECTION_SHARE)
