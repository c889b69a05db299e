"""`accelerate` gives a rule to every solve of a program."""

import contextvars
from concurrent.futures import ThreadPoolExecutor

import pytest

import fastbranch
from fastbranch import InputError, Rule, accelerate
from fastbranch._rules import accelerate as module
from layer_programs import LAYERS, Depots
from support import SMALL, instances, model_of, run_python

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FIRST = Rule(weights={"rel_score": 1}, first_child="up", settings="lean")
SECOND = Rule(weights={"rel_score": -1}, settings="lean")


@pytest.fixture(autouse=True)
def _stopped_afterwards():
    yield
    accelerate().stop()


def tree(rule=None):
    model = model_of(instances(SMALL)[0])
    if rule:
        rule.attach(model)
    model.optimize()
    return model.getNTotalNodes(), model.getNLPIterations(), Rule.guard_action(model)


def test_it_applies_general_until_it_is_stopped():
    plain, general = tree(), tree(Rule.load("general"))
    acceleration = accelerate()
    assert tree() == general != plain
    acceleration.stop()
    acceleration.stop()
    assert tree() == plain
    assert [(each.applied, each.status) for each in acceleration.records] == [(True, "optimal")]


def test_it_reaches_other_threads_and_contexts():
    expected = tree(FIRST)
    contextvars.Context().run(accelerate, FIRST)  # as in an asyncio task, or a notebook's cell
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(tree).result() == tree() == expected


def test_a_block_or_an_attached_rule_goes_first_and_a_second_call_replaces_it():
    first, second = tree(FIRST), tree(SECOND)
    earlier = accelerate(FIRST)
    with SECOND.applied():
        assert tree() == second
    with fastbranch.capture("files"):
        assert tree() == first != second
    with pytest.warns(UserWarning, match="kept the rule"):
        assert tree(SECOND) == second
    accelerate(SECOND)
    earlier.stop()
    assert (tree(), len(earlier.records)) == (second, 2)


@pytest.mark.parametrize("layer", ["pulp", "pyomo"])
def test_it_reaches_a_modelling_layer(layer):
    acceleration = accelerate(FIRST)
    solved = LAYERS[layer](Depots.random(1, depots=3, customers=6), {})
    assert solved.scip.getParam("separating/gomory/freq") == -1
    assert [each.applied for each in acceleration.records] == [True]


def test_a_warning_comes_at_once_and_only_once_and_old_records_go(monkeypatch):
    def solve_nonlinear():
        model = model_of(instances(SMALL)[0])
        x, y = model.getVars()[:2]
        model.addCons(x * y <= 0)
        model.optimize()

    monkeypatch.setattr(module, "_RECORDS_KEPT", 1)
    acceleration = accelerate(FIRST)
    with pytest.warns(UserWarning, match="nonlinear"):
        solve_nonlinear()
    solve_nonlinear()
    assert [each.guard for each in acceleration.records] == ["held back"]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"threads": 0}, "threads"), ({"rule": "mine.json"}, "mine.json"), ({"rule": 4}, "not int")],
)
def test_bad_input_leaves_the_earlier_call_in_force(options, message):
    acceleration = accelerate(FIRST)
    with pytest.raises(InputError, match=message):
        accelerate(**options)
    tree()
    assert len(acceleration.records) == 1


@pytest.mark.parametrize("solves", [False, True])
def test_a_program_that_never_reaches_scip_is_told_as_it_ends(solves):
    code = f"""
import multiprocessing, sys, fastbranch, pyscipopt
sys.stderr = sys.stdout
fastbranch.accelerate()
model = pyscipopt.Model()
model.hideOutput()
fork = multiprocessing.get_context("fork").Process(target=model.optimize if {solves} else None)
fork.start()
fork.join()
"""
    assert ("no SCIP solve was seen" in run_python(code)) != solves
