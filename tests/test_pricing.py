"""The test gives SCIP's default its usual time, or there is none. No SCIP runs here."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastbranch import Rule, TrainConfig
from fastbranch._training import pricing
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.objective import TIME
from fastbranch._training.settings.adviser import Adviser
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.memory import Memory, StandIn, Timing
from fastbranch._training.settings.schedule import Allowance
from fastbranch._training.settings.space import Space
from support import result, wait_until


def priced(seconds, budget=600.0, threads=2, **options):
    """After the first solves and the probes of a default that takes so many seconds."""
    rule = Rule(weights={})
    empty = {"instances": [], "generators": [], "paths": None, "command": "", "environment": {}}
    config = TrainConfig(budget=budget, **options)
    state = Checkpoint(config=config, stage="search", best=rule, origin=rule, **empty)
    state.memory.costs, state.memory.is_measured = [(1.0, 0.5)], False  # a poor guess
    prices = pricing.Pricing(state, budget, threads, budget / 10)

    def solve(instance, limit, is_probe):
        status, spent = "optimal" if seconds < limit else "timelimit", min(seconds, limit)
        solved = result(status=status, seconds=spent, wall_seconds=spent)
        prices.note(instance, solved, is_probe=is_probe)

    for instance in range(3):
        solve(instance, Allowance(budget * threads).glance, False)
    while due := prices.to_probe(3):
        solve(due[0], prices.probe_limit, True)
    return prices


@pytest.mark.filterwarnings("ignore:this budget cannot pay")
@given(st.floats(0.01, 1000), st.floats(60, 1e4), st.integers(1, 16))
def test_a_test_has_room_for_whole_solves_or_is_not_held(seconds, budget, threads):
    prices = priced(seconds, budget, threads)
    if prices.needed_budget:
        assert (prices.needed_budget > budget, prices.share(30)) == (True, 0)
        assert seconds >= prices.probe_limit
    else:
        assert prices.time_limit > 2 * seconds
        assert prices.share(30) <= 0.45
        if 1 < seconds < prices.probe_limit:
            assert prices.share(30) * budget >= 0.999 * 6 * 1.5 * seconds / threads


def test_a_budget_that_cannot_pay_is_told_of_one_that_can():
    with pytest.warns(UserWarning, match=r"more than 60 s.*--budget 20m would pay") as told:
        priced(100)
    assert len(told) == 1
    assert priced(100, budget=1200.0).needed_budget is None


def test_a_default_that_is_still_running_after_a_minute_is_reported():
    prices = priced(1, budget=3600.0)
    prices._timings.clear()
    warning = pytest.warns(UserWarning, match="under 360 s; each minute .* needs 10m")
    with warning as told, prices.watching(elapsed=54.99):
        wait_until(lambda: len(told))


def test_the_users_own_limit_is_the_usual_time():
    prices = priced(math.inf, time_limit=20)
    assert (prices.needed_budget, prices.time_limit) == (None, 20)


@pytest.mark.parametrize(("outcome", "shown"), [("finished", 1.8), ("stopped", None)])
def test_progress_shows_only_the_gain_on_real_instances(outcome, shown):
    lean, memory = {"separating/gomory": "off"}, Memory(stand_ins=[StandIn(source=0, free=0.5)])
    memory.timings = dict.fromkeys((0, 1), Timing(seconds=18, cpu_seconds=18, is_cut=False))
    ledger = [Entry(instance=k, choice=lean, outcome=outcome, seconds=10) for k in (0, 1)]
    profile, memory.entries, memory.centre = {"separating/gomory": (0.9, 0)}, 24, lean
    cut = {"outcome": "stopped", "seconds": 18, "profile": profile}
    ledger += [Entry(instance=k, choice={}, **cut) for k in (0, 1)]
    for noise in np.random.default_rng(0).uniform(0.9, 1.1, 10):
        ledger.append(Entry(instance=-1, choice=lean, outcome="finished", seconds=0.1 * noise))
        ledger.append(Entry(instance=-1, choice={}, outcome="finished", seconds=2, profile=profile))
    Adviser(Space(), memory, TIME, Allowance(600), 2).fit(ledger, 0)
    assert memory.speedup > 2
    assert memory.shown == pytest.approx(shown)
    assert memory.milestones[-1].speedup == pytest.approx(shown or 1)
