"""Whose value a parameter has before, during and after a solve with a rule."""

import ctypes
import itertools
import random

import pyscipopt
import pytest
from pyscipopt import SCIP_PARAMEMPHASIS, SCIP_PARAMSETTING, Model

import fastbranch
import user_sequences
from fastbranch import Rule
from fastbranch._rules.guard import Guard
from fastbranch._rules.rule import shipped_names, with_guard
from support import instances, model_of, run_python
from test_guard import MKP, lot_sizing

pytestmark = pytest.mark.filterwarnings("ignore:the model (has|is unlike)")

LEAN = Rule(weights={"rel_score": 1}, settings="lean")
OFF = SCIP_PARAMSETTING.OFF


def dot(numbers, values):
    return sum(a * x for a, x in zip(numbers, values, strict=True))


def knapsack(size=12):
    return model_of(instances(f"mkp:n={size},m=3")[0])


def switched_on(model, *sections):
    frequencies = {name: v for name, v in model.getParams().items() if name.endswith("/freq")}
    return {name for name, v in frequencies.items() if name.startswith(sections) and v != -1}


def test_random_sequences_keep_answers_and_the_users_values():
    assert user_sequences.faults_in(range(60)) == []
    played = user_sequences.PLAYED
    assert all(played[each] for each in ("paused", "counted", "reoptimised", "held back"))
    assert not played["plain SCIP fails too"]


def test_a_rule_writes_as_a_solve_starts_and_is_gone_with_the_transformed_problem():
    model = knapsack()
    before = model.getParams()
    LEAN.attach(model)
    assert before.items() <= model.getParams().items()
    model.presolve()
    assert not switched_on(model, "heuristics/")
    model.freeTransform()
    assert switched_on(model, "heuristics/") == switched_on(Model(), "heuristics/")


def test_reoptimisation_finds_each_optimum():
    rng, model = random.Random(10), Model()
    rows = [[rng.randint(5, 40) for _ in range(14)] for _ in range(3)]
    objectives = [[rng.randint(10, 40) for _ in range(14)] for _ in range(3)]
    model.hideOutput()
    Rule.load("setcover").attach(model)
    model.enableReoptimization()
    x = [model.addVar(vtype="B") for _ in range(14)]
    for row in rows:
        model.addCons(dot(row, x) <= sum(row) // 2)
    model.setObjective(dot(objectives[0], x), "maximize")
    model.optimize()
    found = [model.getObjVal()]
    for objective in objectives[1:]:
        model.freeReoptSolve()
        model.chgReoptObjective(dot(objective, x), "maximize")
        model.optimize()
        found.append(model.getObjVal())
    assert found == pytest.approx([201, 216, 210])  # by enumeration


def set_to_count_as_in_c(model):
    """Unseen by Python."""
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )(model.to_ptr(False), b"scip")
    ctypes.CDLL(pyscipopt.scip.__file__).SCIPsetParamsCountsols(ctypes.c_void_p(pointer))


@pytest.mark.parametrize("presolves_first", [False, True])
@pytest.mark.parametrize("name", shipped_names())
def test_solutions_are_counted_rightly(name, presolves_first):
    weights, model = [3, 3, 3, 3, 5, 5, 5, 5], Model()
    model.hideOutput()
    model.setParam("misc/transsolsorig", False)
    model.addCons(dot(weights, [model.addVar(vtype="B") for _ in weights]) <= 14)
    Rule.load(name).unguarded().attach(model)
    if presolves_first:
        model.presolve()
    set_to_count_as_in_c(model)
    model.freeTransform()
    assert (model.getParam("misc/usesymmetry"), switched_on(model, "heuristics/")) == (0, set())
    model.count()
    points = itertools.product((0, 1), repeat=len(weights))
    assert model.getNCountedSols() == sum(dot(weights, point) <= 14 for point in points)


@pytest.mark.parametrize("rule", [Rule.load("mkp"), LEAN], ids=["stands aside", "held back"])
def test_a_value_of_the_users_that_equals_the_rules_stays(rule):
    mine, model = {"presolving/maxrestarts": 0, "separating/gomory/freq": -1}, lot_sizing(periods=3)
    model.addConsCardinality(model.getVars()[-3:], 2)
    rule.attach(model)
    model.setParams(mine)
    model.optimize()
    assert mine.items() <= model.getParams().items()


def test_scips_default_is_the_users_if_they_set_it_after_attach():
    model = knapsack()
    LEAN.attach(model)
    model.setParam("presolving/maxrestarts", -1)
    model.optimize()
    assert model.getParam("presolving/maxrestarts") == -1


@pytest.mark.parametrize("frees_first", [False, True])
@pytest.mark.parametrize("rule", [Rule.load("mkp"), LEAN], ids=["mkp", "lean"])
def test_groups_that_the_user_switches_off_outlast_a_block(rule, frees_first):
    model = knapsack()
    with rule.applied():
        model.optimize()
        if frees_first:
            model.freeTransform()
        model.setHeuristics(OFF)
        model.setSeparating(OFF)
    assert not switched_on(model, "heuristics/", "separating/")


def test_nothing_is_switched_on_in_a_group_that_the_user_switched_off():
    model = knapsack()
    model.setHeuristics(OFF)
    model.setParam("heuristics/rounding/freq", 1)
    with Rule.load("mkp").applied():
        model.optimize()
        assert switched_on(model, "heuristics/") == {"heuristics/rounding/freq"}
        assert model.getParam("separating/gomory/freq") == -1


def test_the_users_node_selector_stays_first():
    model = knapsack()
    model.setParam("nodeselection/bfs/stdpriority", 300_000)
    Rule(weights={}, settings={"nodeselection/dfs/stdpriority": 1_000_000}).attach(model)
    model.presolve()
    assert model.getParam("nodeselection/dfs/stdpriority") < 300_000


@pytest.mark.parametrize(
    "meanwhile",
    [
        lambda model: None,
        lambda model: model.setEmphasis(SCIP_PARAMEMPHASIS.DEFAULT),
        lambda model: model.setParams({"lp/scaling": 1, "misc/usesymmetry": 7}),
    ],
)
def test_a_paused_solve_goes_on_after_its_block_under_the_same_scaling(meanwhile):
    model, plain = knapsack(22), knapsack(22)
    model.setParam("limits/nodes", 3)
    settings = {"heuristics/*/freq": -1, "lp/scaling": 2, "misc/usesymmetry": 0}
    with Rule(weights={}, branching="scip", settings=settings).applied():
        model.optimize()
    assert model.getStatus() == "nodelimit"
    scips_own = {name: model.getParam(name) for name in user_sequences.SET_BY_SCIP}
    meanwhile(model)
    model.setParams(scips_own)
    model.setParam("limits/nodes", -1)
    model.hideOutput()
    for each in (model, plain):
        each.optimize()
    assert (model.getObjVal(), model.getParam("lp/scaling")) == (
        pytest.approx(plain.getObjVal()),
        2,
    )
    model.freeTransform()
    assert (model.getParam("lp/scaling"), model.getParam("misc/usesymmetry")) == (1, 7)


def test_a_copy_of_a_solved_model_does_not_take_the_rules_values_for_its_own():
    model = knapsack()
    LEAN.attach(model)
    model.optimize()
    copy = Model(sourceModel=model, origcopy=True)
    copy.hideOutput()
    copy.presolve()
    assert (copy.getParam("separating/gomory/freq"), Rule.guard_action(copy)) == (10, "not used")


def test_pyscipopt_is_as_it_was_once_the_models_are_gone():
    code = """
import fastbranch, pyscipopt
before, model = dict(vars(pyscipopt.Model)), pyscipopt.Model()
fastbranch.Rule(weights={}).attach(model)
del model
print(dict(vars(pyscipopt.Model)) == before)
"""
    assert run_python(code) == "True\n"


@pytest.mark.parametrize("limit", ["limits/nodes", "limits/stallnodes"])
def test_a_fall_back_does_not_grant_a_node_limit_twice(limit):
    model = lot_sizing()
    with_guard(MKP, Guard(patience=2000)).attach(model)
    model.setParams({limit: 400, "limits/totalnodes": 600})
    model.optimize()
    assert (Rule.guard_action(model), model.getNTotalNodes()) == ("", model.getNNodes())


def test_settings_given_in_place_of_a_rules_stay_also_where_they_agree():
    given, source = (
        {"separating/maxrounds": 0, "separating/gomory/freq": -1},
        lot_sizing(periods=12),
    )
    (guarded,), (plain,) = (
        fastbranch.solve(source, rule=rule, settings=given, threads=1)
        for rule in ("mkp", "relpscost")
    )
    assert (guarded.guard, guarded.iterations) == ("stood aside", plain.iterations)
