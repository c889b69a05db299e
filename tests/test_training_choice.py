"""Which rule a run hands out, and what it costs to find that out."""

import math
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from fastbranch import Rule, TrainConfig
from fastbranch._evaluation.verdict import is_gain
from fastbranch._instances import sources
from fastbranch._solving.solver import Solver
from fastbranch._training import claim, contenders, final_test, run, run_folder
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import is_same
from fastbranch._training.choice import choose
from fastbranch._training.objective import OBJECTIVES, TIME
from fastbranch._training.splits import Splits
from support import ENDLESS, SMALL
from test_training_claims import made_up
from test_training_outcomes import with_the_test_of

DEFAULT, NEW, GENERAL = range(3)
LEAN = Rule(weights={}, branching="scip", settings="lean")


@pytest.fixture(autouse=True)
def _without_pages(monkeypatch):
    monkeypatch.setattr("fastbranch._api.train.write_training_report", lambda *_: None)


def chosen(seconds, statuses=None, objective=TIME):
    return choose(made_up(seconds, statuses)[1], [GENERAL, DEFAULT, NEW], objective, math.inf)


def six_noisy_cases(rng, speedup):
    """Two solves of one instance differ by a factor of 2.3 in standard deviation.

    Both rivals are equally good, and are stopped at four times the new rule's time.
    """
    seconds = np.exp(rng.normal(0, 1, (6, 1)) + rng.normal(0, 0.6, (6, 3))) / [1, speedup, 1]
    most = 4 * seconds[:, [NEW]]
    stopped = {tuple(place): "capped" for place in np.argwhere(seconds > most).tolist()}
    return np.minimum(seconds, most).tolist(), stopped


def test_a_rule_that_is_twice_as_fast_is_handed_out_nine_times_in_ten_from_six_cases():
    rng = np.random.default_rng(0)
    assert np.mean([chosen(*six_noisy_cases(rng, 2)) == NEW for _ in range(500)]) >= 0.9


def test_a_gain_is_claimed_for_an_equal_rule_at_most_one_time_in_twenty():
    rng, claims = np.random.default_rng(0), []
    for _ in range(120):
        seconds, stopped = six_noisy_cases(rng, 1)
        plan, rows = made_up([case[:GENERAL] for case in seconds], stopped)
        evaluation = claim.analysed(plan, rows, used=()).evaluation
        claims.append(is_gain(evaluation, evaluation.rules[0]))
    assert np.mean(claims) <= 0.05


@pytest.mark.parametrize(
    ("seconds", "winner"),
    [([10, 10, 10], GENERAL), ([10, 9.8, 10], GENERAL), ([10, 9, 10], NEW), ([8, 9, 10], DEFAULT)],
)
def test_a_safer_rule_must_be_beaten_by_a_margin(seconds, winner):
    assert chosen([seconds] * 6) == winner


@pytest.mark.parametrize(
    ("status", "winner"), [("optimal", NEW), ("timelimit", GENERAL), ("error", GENERAL)]
)
def test_a_time_out_outweighs_small_gains_and_a_failure_is_a_veto(status, winner):
    assert chosen([[10, 7, 10]] * 6, {(0, NEW): status}) == winner


def test_a_wrong_answer_leaves_only_the_default():
    _, rows = made_up([[10, 1, 5]] * 6, {(3, NEW): "infeasible"})
    rows = [r.model_copy(update={"objective": 1.0}) if r.status == "optimal" else r for r in rows]
    assert choose(rows, [GENERAL, DEFAULT, NEW], TIME, math.inf) == DEFAULT


def test_cases_on_which_every_solve_was_cut_short_have_no_say():
    cut = {(case, column): "timelimit" for case in range(5) for column in range(3)}
    assert chosen([[10, 1, 10]] * 5, cut) == GENERAL
    assert chosen([[10, 1, 10]] * 5 + [[10, 8, 10]], cut) == NEW


def test_for_a_deadline_the_slowest_solves_choose():
    seconds = [[10, 1, 10]] * 8 + [[10, 30, 10]] * 2
    assert (chosen(seconds), chosen(seconds, objective=OBJECTIVES["slowest"])) == (NEW, GENERAL)


def test_a_run_for_a_deadline_tells_of_its_slowest_solves():
    trained = with_the_test_of(LEAN, "mkp:n=10,m=2", metric="slowest", solves=50, threads=1)
    slowest = trained.evaluation.rules[0].p90_seconds
    assert f"Nine in ten of its solves took at most {slowest:.3g} s" in trained.verdict


def arena_of(source, **options):
    config, splits = TrainConfig(**options), Splits(sources.resolve(source), [])
    state = run.new_run(config, [source], splits, 1, "")
    return Arena(state, splits, Solver(1), time.monotonic())


def test_rivals_are_stopped_soon_after_the_new_rule_has_finished():
    """Only the rule has a gap limit, so that its rival would run for hours."""
    arena = arena_of(ENDLESS, budget=1000)
    arena.state.best, arena.state.solves, arena.test_cases = LEAN, 1, 1
    arena.allowance = SimpleNamespace(glance=0.0)
    plan = arena.state.test_plan = contenders.plan_of(arena)
    plan.rules[0].settings.update({"limits/gap": 10.0, "heuristics/trivial/freq": 0})
    plan.rules[0].settings.update({"heuristics/simplerounding/freq": 1})
    list(final_test.steps(arena))
    assert {row.strategy: row.status for row in arena.state.test_rows} == {
        NEW: "gaplimit",
        DEFAULT: "capped",
    }


@pytest.mark.parametrize(
    ("done", "running", "left", "starts"),
    [(0, 0, -20, True), (5, 0, -20, True), (4, 1, -25, False), (6, 0, 6, True), (6, 1, 6, False)],
)
def test_only_the_first_six_cases_may_outlast_the_budget(done, running, left, starts):
    arena = arena_of(SMALL, budget=300)
    arena.state.best, arena.budget.deadline = LEAN, lambda _: time.monotonic() + left
    assert final_test._fits(arena, done, running, 3, seconds_each=5.0) == starts


def test_a_run_in_which_nothing_finishes_warns_and_hands_out_general():
    with pytest.warns(UserWarning, match="no solve has finished yet"):
        trained = with_the_test_of(LEAN, ENDLESS, solves=50, time_limit=0.02, threads=1)
    assert "none of its solves finished" in trained.verdict
    assert is_same(trained.rule, Rule.load("general"))
    assert trained.candidate.settings == LEAN.settings


@pytest.fixture
def general(monkeypatch):
    """One with knobs and settings of its own, whatever the shipped one holds."""
    kernel, settings = (
        {"share": 0.5, "probing": 0.3},
        {"heuristics/*diving/freq": -1},
    )
    rule, load = Rule(weights={}, branching="scip", kernel=kernel, settings=settings), Rule.load
    monkeypatch.setattr(Rule, "load", lambda name: rule if name == "general" else load(name))
    return rule


def test_the_search_starts_at_general_which_a_bad_rule_does_not_replace(general):
    slow = Rule(weights={"rel_score": -1}, strong_branching={"candidates": 0}, settings="lean")
    trained = with_the_test_of(slow, SMALL, metric="nodes", solves=50, threads=1)
    state = run_folder.load(Path("run"))
    run_folder.reopen_ledger(Path("run"), state)
    assert next(e.choice for e in state.ledger if e.choice) == {"kernel": "start", "diving": "off"}
    assert "It needs more nodes than the rule general" in trained.verdict
    assert trained.candidate.weights == slow.weights != trained.rule.weights


def test_the_floor_keeps_to_what_the_user_allows(general):
    def floor(**options):
        return contenders.floor_of(arena_of(SMALL, **options))

    assert floor() == general
    assert floor(kernel=False) is floor(tune="rule") is None
    assert floor(tune="rule", kernel=True).settings == {}
    assert floor(settings={"lp/pricing": "q"}).settings == general.settings | {"lp/pricing": "q"}
