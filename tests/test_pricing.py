"""The test gives SCIP's default its usual time, or there is none."""

import math
import time
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastbranch
from fastbranch import Rule, TrainConfig
from fastbranch._training import final_test, searching
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.pricing import Pricing
from support import ENDLESS


def priced(seconds, budget=600.0, threads=2, own=None, **options):
    """After the timings of a default that takes so many seconds, and a rule that takes `own`."""
    empty = {"instances": [], "generators": [], "trained": [], "held_out": [], "paths": None}
    config = TrainConfig(budget=budget, **options)
    state = Checkpoint(config=config, best=Rule(weights={}), command="", environment={}, **empty)
    prices, memory = Pricing(state, threads), state.memory
    memory.timings = [min(seconds, prices.longest, prices.given_limit or math.inf)] * 2
    memory.costs = [(1.0, own or 0.5)]  # a poor guess
    memory.mostly_finishes = own is not None
    return prices


@given(st.floats(0.01, 1000), st.floats(60, 1e4), st.integers(1, 16))
def test_a_test_has_room_for_whole_solves_or_is_not_held(seconds, budget, threads):
    prices = priced(seconds, budget, threads)
    if prices.has_test:
        assert prices.time_limit >= 1.49 * seconds
        assert prices.share(30) <= 0.45
        if seconds > 1:
            assert prices.share(30) * budget >= 0.99 * 6 * seconds / threads
    else:
        assert (prices.share(30), seconds >= 0.9 * prices.longest) == (0, True)


def test_a_budget_that_cannot_pay_is_told_of_one_that_can():
    assert "more than 60 s on these instances; --budget 20m would pay" in priced(100).shortfall
    assert (priced(100).has_test, priced(100, budget=1200.0).has_test) == (False, True)


def test_the_users_own_limit_is_the_usual_time():
    prices = priced(math.inf, time_limit=20)
    assert (prices.has_test, prices.time_limit) == (True, 20)


@pytest.mark.parametrize(("own", "has_test"), [(0.01, True), (15, True), (25, False)])
def test_a_rule_that_finishes_is_tested_against_a_default_that_does_not(own, has_test):
    prices = priced(1000, own=own)
    assert (prices.has_test, prices.time_limit) == (has_test, 40)
    assert (prices.share(30) * 600 >= 6 * (40 + own) / 2) == has_test


@pytest.mark.parametrize(
    ("number", "held_out", "left", "limit", "starts"),
    [
        (5, 10, -20, 20, True),
        (8, 10, 5, 20, True),
        (8, 10, -1, 20, False),
        (8, 10, 5, 45, False),  # it could outlast the budget by more than a tenth
        (9, 9, 5, 20, False),  # only new seeds
        (11, 0, 5, 20, True),
        (12, 0, 5, 20, False),
    ],
)
def test_a_short_test_uses_the_budget_up(number, held_out, left, limit, starts):
    arena = SimpleNamespace(
        splits=SimpleNamespace(held_out=[None] * held_out),
        budget=SimpleNamespace(seconds=300, deadline=lambda _: time.monotonic() + left),
        state=SimpleNamespace(found_nothing=False),
        test_cases=1000,
    )
    plan = SimpleNamespace(instances=[None] * number, time_limit=limit)
    assert final_test._fits(arena, plan, number, seconds_each=5.0) == starts


def test_the_user_hears_early_of_a_default_that_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(searching, "_FIRST_MINUTE", 0.0)
    with pytest.warns(UserWarning) as told:
        trained = fastbranch.train(ENDLESS, budget="3s", threads=2)
    said = " ".join(str(each.message) for each in told)
    assert "only if it usually takes under 0.3 s; each minute that it takes needs 10m" in said
    assert (trained.evaluation, trained.rule.parameters()) == (None, {})
    assert "is faster" not in trained.verdict
