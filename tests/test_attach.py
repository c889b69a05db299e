"""A rule inside a user's own PySCIPOpt model."""

import gc

import pyscipopt
import pytest

import fastbranch
from fastbranch import InputError, Rule
from fastbranch._rules import settings as _settings
from support import BARE, SMALL, instances, model_of, random_rule, run_python

GOOD, BAD = Rule(weights={"rel_score": 1}), Rule(weights={"psc_score": -1})


def nodes(*rules):
    model = model_of(instances("mkp:n=25")[0], BARE)
    for rule in rules:
        rule.attach(model)
    model.optimize()
    return model.getNTotalNodes()


@pytest.mark.parametrize("settings", ["lean", "default"])
def test_an_attached_rule_builds_the_same_tree_as_the_batch_solver(settings):
    rule = random_rule(
        "all", 1, settings=settings, first_child="up", strong_branching={"reliability": 2}
    )
    for path in fastbranch.generate("mkp:n=25", count=3, out="files"):
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem(str(path))
        rule.attach(model)
        model.optimize()
        (batch,) = fastbranch.solve(path, rule=rule)
        assert (model.getNTotalNodes(), model.getNLPIterations()) == (batch.nodes, batch.iterations)


def test_the_second_rule_replaces_the_first():
    assert nodes(BAD, GOOD) == nodes(GOOD) < nodes(BAD) == nodes(GOOD, BAD)


def test_the_second_rule_undoes_the_firsts_settings_but_not_the_users():
    model = pyscipopt.Model()
    model.setParam("separating/maxrounds", 7)
    Rule(weights={}, settings="lean", first_child="up").attach(model)
    model.presolve()
    assert (model.getParam("heuristics/rins/freq"), model.getParam("separating/maxrounds")) == (
        -1,
        7,
    )
    model.setParam("presolving/maxrestarts", 3)
    model.freeTransform()
    GOOD.attach(model)
    model.presolve()
    changed = _settings.changes(model.getParams())
    changed.pop("propagating/genvbounds/timingmask", None)  # SCIP's own doing
    assert changed == {"separating/maxrounds": 7, "presolving/maxrestarts": 3}


def test_attaching_too_late_is_refused_and_changes_nothing():
    model = model_of(instances(SMALL)[0])
    model.presolve()
    with pytest.raises(InputError, match="freeTransform"):
        Rule(weights={}, settings="lean").attach(model)
    assert model.getParam("separating/maxrounds") == -1
    model.freeTransform()
    GOOD.attach(model)
    model.optimize()
    assert model.getStatus() == "optimal"


def test_attaching_to_something_else_is_refused():
    with pytest.raises(InputError, match="not str"):
        GOOD.attach("model.mps")


def test_a_model_can_be_changed_and_solved_again_after_its_rule_is_collected():
    model = model_of(instances(SMALL)[0], BARE)
    random_rule("all", 0).attach(model)
    gc.collect()
    model.optimize()
    first = model.getObjVal()
    model.freeTransform()
    model.addVar("gift", "B", obj=100)
    model.optimize()
    assert model.getObjVal() == pytest.approx(first + 100)


def test_a_rule_outlives_its_models_and_their_copies():
    model = model_of(instances(SMALL)[0])
    GOOD.attach(model)
    copy = pyscipopt.Model(sourceModel=model, origcopy=True)
    model.optimize()
    optimum = model.getObjVal()
    del model
    gc.collect()
    GOOD.attach(copy)
    copy.optimize()
    assert copy.getObjVal() == pytest.approx(optimum)


def test_branching_priorities_come_before_the_score():
    def first_branching(model, event):
        if event.getNode().getDepth() == 1:
            branched.add(event.getNode().getParentBranchings()[0][0].name)

    for favourite in ("x", "y"):
        branched = set()
        model = pyscipopt.Model()
        model.hideOutput()
        model.setParams(_settings.expand(BARE))
        x, y = (model.addVar(name, "I", ub=9) for name in "xy")
        model.addCons(5 * x + 2 * y <= 17)
        model.addCons(2 * x + 5 * y <= 18)
        model.setObjective(1.1 * x + 1.3 * y, "maximize")
        model.chgVarBranchPriority({"x": x, "y": y}[favourite], 1)
        model.attachEventHandlerCallback(first_branching, [pyscipopt.SCIP_EVENTTYPE.NODEFOCUSED])
        Rule(weights={"fractionality": 1}).attach(model)
        model.optimize()
        assert branched == {f"t_{favourite}"}


@pytest.mark.parametrize("order", ["fastbranch, pyscipopt", "pyscipopt, fastbranch"])
def test_either_import_order_works_and_the_interpreter_exits_cleanly(order):
    code = f"""
import {order}
rule = fastbranch.Rule(weights={{"rel_score": 1}})
model = pyscipopt.Model()
model.hideOutput()
model.addVar(vtype="I", lb=1.5, obj=1)
rule.attach(model)
model.optimize()
print(model.getObjVal())
"""
    assert run_python(code) == "2.0\n"
