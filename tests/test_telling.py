"""`guard_action`, `show`, `export` and the blocks' warnings say what happened."""

import asyncio
import contextlib
import multiprocessing
import warnings
from pathlib import Path

import pytest

import fastbranch
from fastbranch import Rule
from fastbranch._rules.rule import shipped_names
from layer_programs import LAYERS, Depots
from support import SMALL, instances, model_of
from test_guard import UNLIKE, lot_sizing

MKP = Rule.load("mkp")


def knapsack():
    return model_of(instances("mkp:n=10,m=2")[0])


def action(model):
    model.optimize()
    return Rule.guard_action(model)


@pytest.mark.filterwarnings("ignore:the model (has|is unlike)")
def test_each_fate_of_a_rule_has_its_own_action():
    applies, held_back, unlike = knapsack(), knapsack(), lot_sizing(periods=3)
    held_back.addConsCardinality(held_back.getVars()[:3], 2)
    for model in (applies, unlike):
        MKP.attach(model)
    MKP.unguarded().attach(held_back)
    assert Rule.guard_action(applies) == "not used"
    actions = [*map(action, (applies, held_back, unlike, knapsack()))]
    assert actions == ["", "held back", "stood aside", "not used"]


def test_the_guards_warning_comes_after_pyomo_which_would_swallow_it():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with MKP.applied():
            LAYERS["pyomo"](Depots.random(0, depots=2, customers=3), {})
            assert not any(UNLIKE in str(each.message) for each in caught)
    assert sum(UNLIKE in str(each.message) for each in caught) == 1


def solve_lots(periods):
    return action(lot_sizing(periods=periods))


def test_a_block_reports_what_its_forked_workers_did():
    with (
        pytest.warns(UserWarning, match=UNLIKE) as caught,
        fastbranch.capture("files"),
        MKP.applied(),
        multiprocessing.get_context("fork").Pool(1) as pool,
    ):
        assert pool.map(solve_lots, [2, 3]) == ["stood aside"] * 2
    assert not any("no SCIP solve" in str(each.message) for each in caught)
    assert len(list(Path("files").glob("*.cip"))) == 2


def test_forked_workers_that_solve_nothing_are_no_excuse():
    with (
        pytest.warns(UserWarning, match="the rule was not used"),
        MKP.applied(),
        multiprocessing.get_context("fork").Pool(1) as pool,
    ):
        pool.map(abs, [1])


@pytest.mark.filterwarnings("ignore:the model is unlike")
def test_each_asyncio_task_has_its_own_blocks():
    async def task(block, barrier):
        with block:
            await barrier.wait()
            found = action(knapsack())
            await barrier.wait()
        return found

    async def main():
        blocks = [MKP.applied(), Rule.load("setcover").applied(), contextlib.nullcontext()]
        barrier = asyncio.Barrier(len(blocks))
        return await asyncio.gather(*(task(block, barrier) for block in blocks))

    assert asyncio.run(main()) == ["", "stood aside", "not used"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "First child: SCIP's choice"),
        ({"settings": {"nodeselection/childsel": "l"}}, "First child: the one nearer"),
        ({"settings": {"nodeselection/childsel": "l"}, "first_child": "up"}, "First child: up"),
        ({"settings": {"branching/relpscost/maxreliable": 2}}, "observations reach 2"),
        (
            {"weights": {}, "branching": "scip", "settings": {"branching/pscost/priority": 10**5}},
            "own rule pscost chooses",
        ),
    ],
)
def test_show_goes_by_what_a_solve_gets(fields, words):
    assert words in fastbranch.show(Rule(**{"weights": {"rel_score": 1}} | fields))


@pytest.mark.parametrize("name", shipped_names())
def test_an_exported_file_spares_or_tools_its_error_and_says_so(name):
    note = fastbranch.export(name, "rule.set")
    assert "usesymmetry" not in Path("rule.set").read_text()
    assert ("usesymmetry = 0" in note) == ("misc/usesymmetry" in Rule.load(name).settings)
    assert "is the whole rule" not in note


def test_export_names_the_files_branching_and_what_it_costs():
    gain = {"speedup": 6, "rule_speedup": 12, "instances": 11}
    training = {"export": gain, "plain_branching": {"branching/inference/priority": 10**6}}
    note = fastbranch.export(Rule(weights={"ncon": 1}, training=training), "rule.set")
    assert "branches by inference" in note
    assert "solves take 2.00 times as long" in note


def test_a_file_that_is_the_whole_rule_loses_nothing_to_the_clocks_noise():
    rule = Rule(weights={}, branching="scip", settings="lean")
    note = fastbranch.export(rule, "rule.set", on=SMALL, count=2, threads=1)
    assert "is the whole rule" in note
    assert "%" not in note
