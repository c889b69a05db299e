"""Training chooses the kernel, evolves it, and takes rules with it apart rightly."""

from pathlib import Path

import pytest

from fastbranch import Rule, TrainConfig
from fastbranch._base.native import core
from fastbranch._evaluation.plan import Plan
from fastbranch._solving import strategy
from fastbranch._training import guarding, run_folder
from fastbranch._training.objective import OBJECTIVES, TIME
from fastbranch._training.paper import protocol
from fastbranch._training.settings.adviser import Adviser
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.memory import Memory
from fastbranch._training.settings.schedule import Allowance
from fastbranch._training.settings.space import Family, Space
from fastbranch._training.weights.sampling import sampling_rule
from test_pricing import priced
from test_search import simulate
from test_training_outcomes import with_the_test_of

WHOLE = {"kernel": "whole"}


@pytest.mark.parametrize("effect", [-2.0, 0.5])
def test_the_first_guesses_settle_whether_the_kernel_pays_on_a_cheap_root(effect):
    def effects(choice, _):
        is_cheap = choice.get("separating/gomory") == "off"
        return effect if "kernel" in choice and (is_cheap or effect > 0) else 0.0

    best, _ = simulate(effects, 24)
    assert ("kernel" in best) == (effect < 0)
    assert best["separating/gomory"] == "off"


@pytest.mark.parametrize("metric", ["time", "nodes"])
def test_a_tree_that_the_kernel_searches_is_not_scips(metric):
    solve = {"outcome": "stopped", "seconds": 1, "nodes": 1001, "tree_share": 0.5}
    entry = Entry(instance=0, choice=WHOLE, profile={"kernel": (0.9, 1000)}, **solve)
    memory, objective = Memory(), OBJECTIVES[metric]
    Adviser(Space(timed=objective is TIME), memory, objective, Allowance(), 1).fit([entry] * 3, 3)
    assert memory.tree_share < 0.01
    assert memory.kernel_share == pytest.approx(0.9 if objective is TIME else 1, abs=0.01)


@pytest.mark.parametrize("tune_settings", [True, False])
@pytest.mark.parametrize(
    "kernel", [{}, {"share": 1}, {"share": 0.5, "size": 9e4, "weights": {"row_norm": 1}}]
)
def test_a_starting_rules_kernel_can_be_kept_given_the_tree_or_dropped(kernel, tune_settings):
    start = Rule(weights={}, branching="scip", kernel=kernel)
    space = Space(start=start, tune_settings=tune_settings)
    assert space.rule(space.start) == start
    assert space.rule(space.moved(space.start, WHOLE)).kernel == kernel | {"share": 1}
    assert space.moved(space.start | {"kernel size": "large"}, {"kernel": None}) == {}


def test_the_kernel_borrows_a_starting_rules_weights_but_none_that_the_search_adds():
    space = Space(Family(spreads={"ncon": 0.3}))
    assert space.rule(WHOLE | {"term/ncon": "+"}).kernel["weights"] == core.kernel_weights()
    space = Space(start=Rule(weights={"ncon": 1}, kernel={}))
    assert space.rule(space.moved(space.start, {"score": None})).kernel == {"weights": {"ncon": 1}}


def test_the_paper_the_samples_and_a_search_of_branching_alone_do_without_it():
    start = Rule(weights={"ncon": 1}, kernel={})
    assert protocol.starting_rule(TrainConfig(preset="paper", start=start)).kernel is None
    assert sampling_rule(["ncon"], start).kernel is None
    assert "kernel" not in Space(start=start, with_kernel=False).factors
    assert "kernel" not in Space(tune_settings=False).factors


def test_the_weights_are_not_credited_with_the_kernels_gain():
    rule = strategy.resolve(Rule(weights={"ncon": 1}, kernel={"share": 1}), None)
    alone = Plan(baseline=strategy.resolve("relpscost", None), rules=[rule]).settings_alone(rule)
    assert (alone.rule.branching, alone.rule.kernel) == ("scip", {"share": 1})


def test_the_guards_patience_goes_by_solves_with_the_kernel():
    state = priced(1)._state
    state.best = Rule(weights={}, kernel={})
    state.ledger = [
        Entry(instance=0, choice=choice, outcome="finished", seconds=1, nodes=nodes)
        for choice, nodes in [({}, 10), ({}, 10), (WHOLE, 10**6)] * 4
    ]
    guarding.note_work(state)
    assert state.most_work == core.work_of(0, 10**6)


@pytest.mark.filterwarnings("ignore:this budget cannot pay")
@pytest.mark.parametrize(("own", "limit"), [(0.01, 1), (0.5, 10), (15, 40), (25, None)])
def test_a_rule_that_finishes_is_tested_against_a_default_that_does_not(own, limit):
    prices = priced(1000)
    prices._state.memory.finishes_in = own
    assert (prices.needed_budget is None) == (limit is not None)
    if limit:
        assert prices.time_limit == limit
        assert prices.share(30) * 600 >= 6 * (limit + own) / 2


def test_the_verdict_and_the_report_tell_of_the_kernel():
    kernel = {"share": 1, "weights": core.kernel_weights()}
    rule = Rule(weights={}, branching="scip", settings="lean", kernel=kernel)
    trained = with_the_test_of(rule, "mkp:n=14,m=3", solves=50)
    assert "kernel" in run_folder.load(Path("run")).test_profiles
    assert "No weights beat" not in trained.verdict
    page = Path("run/report.html").read_text()
    assert "<td>the kernel</td>" in page
    assert "Weights of the kernel" in page
