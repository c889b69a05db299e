"""Training chooses the kernel, evolves it, and takes rules with it apart rightly."""

from pathlib import Path

import pytest

from fastbranch import Rule, TrainConfig
from fastbranch._base.native import core
from fastbranch._evaluation.plan import Plan
from fastbranch._solving import strategy
from fastbranch._training import run_folder
from fastbranch._training.ledger import Entry
from fastbranch._training.memory import Memory
from fastbranch._training.objective import OBJECTIVES, TIME
from fastbranch._training.paper import protocol
from fastbranch._training.search.sampler import Sampler
from fastbranch._training.search.schedule import Allowance
from fastbranch._training.space.family import Evolved, Family
from fastbranch._training.space.space import PARTS, Space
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
    Sampler(Space(timed=objective is TIME), memory, objective, Allowance(), 1).tell([entry] * 3, 3)
    assert memory.tree_share < 0.01
    assert memory.kernel_share == pytest.approx(0.9 if objective is TIME else 1, abs=0.01)


@pytest.mark.parametrize("tune_settings", [True, False])
@pytest.mark.parametrize(
    "kernel", [{}, {"share": 1}, {"share": 0.5, "size": 9e4, "weights": {"row_norm": 1}}]
)
def test_a_starting_rules_kernel_can_be_kept_given_the_tree_or_dropped(kernel, tune_settings):
    start = Rule(weights={}, branching="scip", kernel=kernel)
    space = Space(start=start, parts=PARTS if tune_settings else {"kernel"})
    assert space.rule(space.start) == start
    assert space.rule(space.moved(space.start, WHOLE)).kernel == kernel | {"share": 1}
    assert space.moved(space.start | {"kernel lns": "more"}, {"kernel": None}) == {}


def test_the_kernel_borrows_a_starting_rules_weights_but_none_that_the_search_adds():
    space = Space(Family(evolved=[Evolved(members={"weights": {"ncon": 1}}, effect=0)]))
    assert space.rule(WHOLE | {"score": "evolved 1"}).kernel["weights"] == core.kernel_weights()
    space = Space(start=Rule(weights={"ncon": 1}, kernel={}))
    assert space.rule(space.moved(space.start, {"score": None})).kernel == {"weights": {"ncon": 1}}


def test_the_paper_and_a_search_of_branching_alone_do_without_it():
    start = Rule(weights={"ncon": 1}, kernel={})
    assert protocol.starting_rule(TrainConfig(preset="paper", start=start)).kernel is None
    assert "kernel" not in TrainConfig(start=start, kernel=False)._parts
    assert "kernel" not in TrainConfig(tune="rule")._parts
    assert "kernel" in TrainConfig(tune="rule", start=start)._parts


def test_the_weights_are_not_credited_with_the_kernels_gain():
    rule = strategy.resolve(Rule(weights={"ncon": 1}, kernel={"share": 1}), None)
    alone = Plan(baseline=strategy.resolve("relpscost", None), rules=[rule]).settings_alone(rule)
    assert (alone.rule.branching, alone.rule.kernel) == ("scip", {"share": 1})


def test_the_report_tells_of_the_kernel():
    kernel = {"share": 1, "weights": core.kernel_weights()}
    rule = Rule(weights={}, branching="scip", settings="lean", kernel=kernel)
    with_the_test_of(rule, "mkp:n=14,m=3", solves=50)
    assert "kernel" in run_folder.load(Path("run")).test_profiles
    page = Path("run/report.html").read_text()
    assert "<td>the kernel</td>" in page
    assert "Weights of the kernel" in page
