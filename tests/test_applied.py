"""`Rule.applied` gives the rule to each solve inside the block, and to none outside it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from pyscipopt import SCIP_EVENTTYPE, Model

import fastbranch
from fastbranch import Rule
from fastbranch._rules import settings as _settings
from support import instances, model_of, run_python

pytestmark = pytest.mark.filterwarnings("error")

FIRST = Rule(weights={"rel_score": 1}, first_child="up", settings="lean")
SECOND = Rule(weights={"rel_score": -1}, settings="lean")


def new_model():
    return model_of(instances("mkp:n=12,m=3")[0])


def tree(model, solve="optimize"):
    getattr(model, solve)()
    return model.getNTotalNodes(), model.getNLPIterations(), round(model.getObjVal())


@pytest.fixture(scope="module")
def trees():
    found = {"plain": tree(new_model())}
    for name, rule in (("first", FIRST), ("second", SECOND)):
        model = new_model()
        rule.attach(model)
        found[name] = tree(model)
    assert len(set(found.values())) == 3
    return found


@pytest.mark.parametrize("solve", ["optimize", "optimizeNogil"])
def test_it_builds_the_tree_of_attach(trees, solve):
    early = new_model()
    with FIRST.applied():
        assert tree(early, solve) == tree(new_model(), solve) == trees["first"]
    assert tree(new_model(), solve) == trees["plain"]


def test_a_solve_may_go_in_steps(trees):
    model = new_model()
    with FIRST.applied():
        model.presolve()
        model.setParam("limits/nodes", 2)
        model.optimize()
        model.setParam("limits/nodes", -1)
        assert tree(model) == trees["first"]


def test_a_model_that_was_begun_earlier_is_solved_as_it_is(trees):
    model = new_model()
    model.presolve()
    with pytest.warns(UserWarning, match="begun on earlier"), FIRST.applied():
        assert tree(model) == trees["plain"]


def test_the_model_is_plain_again_after_an_exception():
    model, methods = new_model(), dict(vars(Model))
    before = {name: model.getParam(name) for name in FIRST.parameters()}
    with pytest.raises(ZeroDivisionError), FIRST.applied():
        model.optimize()
        raise ZeroDivisionError
    assert before.items() <= model.getParams().items()
    assert dict(vars(Model)) == methods
    model.freeProb()
    model.readProblem(str(fastbranch.generate("mkp:n=12,m=3", count=1, out="files")[0]))
    model.setParams(_settings.expand(FIRST.settings))
    model.optimize()
    assert model.getNTotalNodes() > 1
    model.writeStatistics("statistics.txt")
    lines = Path("statistics.txt").read_text().splitlines()
    assert [line.split()[-1] for line in lines if line.startswith("  fastbranch ")] == ["0"]


def test_attach_works_on_a_model_that_was_in_a_block():
    model = new_model()
    with FIRST.applied():
        model.presolve()
    model.freeTransform()
    SECOND.attach(model)
    assert model.getParam("branching/fastbranch/priority") > 0


def test_the_users_parameters_win_and_stay():
    model = new_model()
    model.setParam("separating/maxrounds", 3)
    with FIRST.applied():
        model.setIntParam("presolving/maxrestarts", -1)  # SCIP's default
        model.optimize()
        names = ("separating/maxrounds", "presolving/maxrestarts", "heuristics/rins/freq")
        assert [model.getParam(name) for name in names] == [3, -1, -1]
        model.setParam("heuristics/rins/freq", -1)
    assert [model.getParam(name) for name in names] == [3, -1, -1]


def test_the_users_choice_of_a_branching_rule_wins():
    model, plain = new_model(), new_model()
    plain.setParams(_settings.expand(SECOND.settings))
    for each in (model, plain):
        each.setParam("branching/mostinf/priority", 20_000)
    with SECOND.applied():
        inside = tree(model)
    assert inside == tree(plain)


def test_a_rule_that_the_user_attached_wins(trees):
    model = new_model()
    SECOND.attach(model)
    with pytest.warns(UserWarning, match="kept the rule"), FIRST.applied():
        assert tree(model) == trees["second"]


def test_the_innermost_rule_wins(trees):
    with FIRST.applied():
        with SECOND.applied():
            assert tree(new_model()) == trees["second"]
        assert tree(new_model()) == trees["first"]


def test_a_thread_uses_its_own_rule_or_else_the_latest(trees):
    both_open = threading.Barrier(2, timeout=60)

    def in_own_block(rule, model):
        with rule.applied():
            both_open.wait()
            found = tree(model, "optimizeNogil")
            both_open.wait()
        return found

    with SECOND.applied(), ThreadPoolExecutor(2) as pool:
        found = list(pool.map(in_own_block, (FIRST, SECOND), (new_model(), new_model())))
        found.append(pool.submit(tree, new_model()).result())
    assert found == [trees["first"], trees["second"], trees["second"]]


def test_a_solve_that_outlives_the_block_keeps_the_rule_to_its_end(trees):
    model, begun, ended = new_model(), threading.Event(), threading.Event()

    def wait_for_the_end(*_):
        begun.set()
        ended.wait(60)

    model.attachEventHandlerCallback(wait_for_the_end, [SCIP_EVENTTYPE.NODEFOCUSED])
    with ThreadPoolExecutor(1) as pool:
        with FIRST.applied():
            solving = pool.submit(tree, model)
            assert begun.wait(60)
        ended.set()
        assert solving.result() == trees["first"]
    assert model.getParam("nodeselection/childsel") == "h"


def test_a_block_without_a_solve_warns():
    with pytest.warns(UserWarning, match="the rule was not used.*SCIP_PY"), FIRST.applied():
        new_model()


@pytest.mark.parametrize("release", ["free", "freeProb", "freeTransform"])
def test_models_may_be_freed_inside_the_block(trees, release):
    models = [new_model(), new_model()]
    with FIRST.applied() as records:
        for model in models:
            assert tree(model) == trees["first"]
            getattr(model, release)()
    assert len(records) == 2
    assert tree(new_model()) == trees["plain"]


def test_a_freed_model_leaves_no_method_wrapped():
    code = """
from fastbranch import Rule
from pyscipopt import Model
from support import SMALL, instances, model_of
plain, model = dict(vars(Model)), model_of(instances(SMALL)[0])
with Rule.load("general").applied():
    model.optimize()
    model.free()
print(dict(vars(Model)) == plain)
"""
    assert run_python(code) == "True\n"
