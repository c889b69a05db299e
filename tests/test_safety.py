"""What is not shown safe for a model stays at SCIP's default."""

import json
import random
import warnings
from functools import partial
from pathlib import Path

import pyscipopt
import pytest
from hypothesis import given
from hypothesis import strategies as st

import differential
import fastbranch
from class_differential import ADMITTED, tiny_model
from fastbranch import InputError, Rule
from fastbranch._base.native import core
from fastbranch._instances.instance import from_model
from fastbranch._rules.rule import shipped_names
from fastbranch._rules.safety import admits, held_back, limiting_classes
from fastbranch._rules.settings import NAMED, changes, defaults, effort_only
from support import instances, run_python
from tiny_models import CLASSES, TinyModel

LINEAR = ["linear", "knapsack", "setppc", "logicor", "varbound"]
PARTS = {"weights", "priorities", "kernel"}
EFFORT = effort_only(defaults())
# As in rule files that the training of 0.2.0 wrote.
RELEASED_PRESOLVING = [
    {"presolving/maxrounds": 2, "propagating/probing/maxprerounds": 0},
    {
        "presolving/*/maxrounds": 0,
        "propagating/*/maxprerounds": 0,
        "constraints/linear/maxprerounds": 0,
        "constraints/components/maxprerounds": 0,
    },
]


def dot(numbers, variables):
    return pyscipopt.quicksum(a * x for a, x in zip(numbers, variables, strict=True))


def cumulative(model):
    lengths = [5, 1, 4, 4, 5, 1]
    starts = [model.addVar(f"s{j}", "I", 0, sum(lengths) - each) for j, each in enumerate(lengths)]
    model.addConsCumulative(starts, lengths, [2, 4, 4, 3, 2, 1], 5)
    model.setObjective(dot([5, 4, 3, 1, 2, 6], starts))


def cardinality(model):
    x = [model.addVar(f"x{j}", "B") for j in range(6)]
    model.addCons(dot([4, 1, 1, 3, 2, 3], x) <= 9)
    model.addConsCardinality([x[2], x[3], x[5]], 1)
    model.setObjective(dot([-4, -9, 8, -1, 7, -2], x), "maximize")


def cardinalities(model):
    b1, b2, b3, b4, b6 = (model.addVar(f"b{j}", "B") for j in (1, 2, 3, 4, 6))
    bounds = [(-3, 7), (0, 4), (0, 3), (0, 7), (0, 1)]
    y0, y1, y2, y3, y4 = (model.addVar(f"y{j}", "I", *each) for j, each in enumerate(bounds))
    model.addCons(5 * b6 - 3 * y3 == 5)
    model.addCons(dot([6, 6, 7, 8, 8, 1, -3, -4], [b4, y3, b1, y2, b3, b2, b6, y0]) <= 3)
    for members in ([y0, y2, b6], [b1, y2, y3, b4, y1], [y1, y4, b1]):
        model.addConsCardinality(members, 2)
    model.setObjective(dot([-4, 7, 5, 8, -9, -6, 6], [b2, b3, b6, y0, y1, y2, y3]), "maximize")


def disjunction(model):
    rng = random.Random(26)
    x = [model.addVar(f"x{j}", "B") for j in range(10)]
    for row in [[rng.randint(1, 40) for _ in x] for _ in range(2)]:
        model.addCons(dot(row, x) <= sum(row) * 3 // 5)
    for a, b, c, d in [rng.sample(x, 4) for _ in range(3)]:
        model.addConsDisjunction([a + b <= 0, c + d <= 1])
    model.setObjective(dot([rng.randint(-8, 30) for _ in x], x), "maximize")


def built(build, rule=None):
    model = pyscipopt.Model()
    model.hideOutput()
    if rule:
        rule.attach(model)
    build(model)
    return model


def with_settings(settings):
    return Rule(weights={"rel_score": 1.0}, settings=settings)


@pytest.mark.parametrize(
    ("build", "rule", "optimum"),
    [
        (cumulative, Rule.load("cauction").unguarded(), 35),
        (cardinality, with_settings({"presolving/maxrounds": 0}), 15),
        *[(disjunction, Rule.load(name).unguarded(), 107) for name in shipped_names()],
        *[(cardinalities, with_settings(each), 68) for each in RELEASED_PRESOLVING],
        *[(cardinalities, with_settings(NAMED["lean"] | each), 68) for each in RELEASED_PRESOLVING],
    ],
)
def test_models_on_which_settings_expose_scips_bugs_keep_their_optimum(build, rule, optimum):
    def optimised(model):
        model.optimize()
        return model.getObjVal()

    for solve in (
        lambda: optimised(built(build, rule)),
        lambda: fastbranch.solve(built(build), rule=rule, threads=1)[0].objective,
    ):
        with pytest.warns(UserWarning, match=f"has {build.__name__[:9]}.* constraints") as caught:
            assert solve() == pytest.approx(optimum)
        assert len(caught) == 1


def test_a_copy_made_after_attach_is_checked_too():
    source = built(cumulative, Rule.load("cauction").unguarded())
    copy = pyscipopt.Model(sourceModel=source, origcopy=True)
    copy.hideOutput()
    with pytest.warns(UserWarning, match="cumulative"):
        copy.optimize()
    assert copy.getObjVal() == pytest.approx(35)


def test_the_users_own_values_stay_and_a_second_solve_says_nothing():
    model = built(cardinality)  # on a cumulative one, SCIP sets parameters by itself
    model.setParam("presolving/maxrestarts", 4)
    with_settings(NAMED["lean"]).attach(model)
    model.setParam("separating/maxrounds", 3)
    with pytest.warns(UserWarning, match="cardinality"):
        model.optimize()
    left = changes(model.getParams())
    del left["propagating/genvbounds/timingmask"]  # SCIP's own doing
    assert left == {"presolving/maxrestarts": 4, "separating/maxrounds": 3}
    model.freeTransform()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.optimize()
    assert not caught


@given(st.sampled_from(list(CLASSES)[:20]), st.integers(0, 3), st.sampled_from(shipped_names()))
@pytest.mark.filterwarnings("ignore:the model has")
def test_held_back_foretells_what_a_solve_holds_back(name, seed, shipped):
    model, settings = TinyModel((name,), seed).build(), changes(Rule.load(shipped).settings)
    expected = held_back(from_model(model)._problem, settings)
    with_settings(settings).attach(model)
    model.presolve()
    assert {key for key in settings if model.getParam(key) != settings[key]} == expected


@pytest.mark.parametrize("name", LINEAR)
def test_linear_models_keep_all_of_a_rule(name):
    model = TinyModel((name,), 0).build()
    model.addCons(model.addVar() <= 1e12 * model.addVar(vtype="B"))
    problem = from_model(model)._problem
    assert not held_back(problem, EFFORT)
    assert admits(problem) == PARTS


@pytest.mark.parametrize("name", ADMITTED)
def test_common_classes_keep_a_lean_search_but_not_a_change_of_presolving(name):
    problem = from_model(TinyModel(tuple(ADMITTED[name]), 1).build())._problem
    settings = NAMED["lean"] | {"presolving/maxrounds": 0}
    assert held_back(problem, settings) == {"presolving/maxrounds"}
    assert limiting_classes(problem) == [name]
    assert admits(problem) == PARTS


def test_one_class_that_admits_nothing_holds_all_back():
    problem = from_model(TinyModel(("SOS2", "nonlinear"), 1).build())._problem
    assert limiting_classes(problem) == ["SOS2", "quadratic or nonlinear"]
    assert "branching/relpscost/initcand" in held_back(problem, EFFORT)
    assert not admits(problem)


def test_the_users_priorities_leave_no_room_for_a_rules():
    model = TinyModel(("linear",), 0).build()
    model.chgVarBranchPriority(model.getVars()[0], 3)
    assert admits(from_model(model)._problem) == {"weights", "kernel"}


def test_the_public_families_keep_all_of_a_rule(data):
    for folder in (data / "families").glob("*/test"):
        (instance,) = instances(min(folder.iterdir()))
        assert not held_back(instance._problem, EFFORT)


def test_rules_agree_with_enumeration_on_every_class():
    code = """
import differential, tiny_models
faults, solved, _ = differential.compare(580, list(tiny_models.CLASSES))
print(faults, len(+solved), differential.FELL_BACK.value)
"""
    faults, classes, fell_back = run_python(code).rsplit(maxsplit=2)
    assert faults == "[]"
    assert int(classes) >= 20  # plain SCIP itself fails on many models of the others
    assert int(fell_back) >= 10


def test_random_rules_agree_with_enumeration_on_the_classes_that_admit_them():
    code = """
from class_differential import ADMITTED, compare
runs = [compare(name, 16) for name in ADMITTED]
print([fault for faults, _ in runs for fault in faults], min(c["branched"] for _, c in runs))
"""
    faults, branched = run_python(code).rsplit(maxsplit=1)
    assert faults == "[]"
    assert int(branched) >= 2


# Spelt out, since only these exact rules are known to expose SCIP's faults below.
FEW_CUTS = Rule(
    weights={"rel_score": 1.0},
    strong_branching={"candidates": 0},
    settings={
        "separating/maxrounds": 0,
        "separating/maxroundsroot": 3,
        "heuristics/*/freq": -1,
        "heuristics/simplerounding/freq": 1,
        "heuristics/rounding/freq": 1,
        "heuristics/zirounding/freq": 1,
        "heuristics/rens/freq": 0,
    },
)
NO_CUTS = Rule(
    weights={"open_neighbours": 1.6, "rel_score": 0.4},
    strong_branching={"candidates": 0},
    first_child="down",
    settings={
        "separating/*/freq": -1,
        "constraints/*/sepafreq": -1,
        "heuristics/*/freq": -1,
        "conflict/enable": False,
        "presolving/maxrestarts": 0,
    },
)


@pytest.mark.parametrize(
    ("classes", "seed", "attach"),
    [
        (("nonlinear", "nonlinear"), 107, differential.NO_LPS.attach),
        (("linear", "xor"), 100390, partial(differential.force_back, differential.NO_LPS, 60)),
        (("xor",), 101506, partial(differential.force_back, differential.NO_LPS, 60)),
    ],
)
def test_models_that_another_search_gets_wrong_keep_scips_own(classes, seed, attach):
    tiny = TinyModel(classes, seed)
    with pytest.warns(UserWarning, match=f"{classes[-1]} constraints"):
        assert differential.answer(tiny, attach) == tiny.optimum


@pytest.mark.parametrize(
    ("classes", "seed", "rule"),
    [(("SOS2",), 301288, FEW_CUTS), (("linear", "bounddisjunction"), 501040, NO_CUTS)],
)
def test_a_rule_is_right_where_its_settings_alone_trip_over_a_replaced_variable(
    classes, seed, rule
):
    tiny = TinyModel(classes, seed)
    bare, ruled = tiny.build(), tiny.build()
    bare.setParams(changes(rule.settings))
    rule.attach(ruled)
    assert differential.outcome(bare) != differential.outcome(ruled) == tiny.optimum
    assert Rule.guard_action(ruled) == ""


def test_a_dive_gets_past_an_sos1_constraint_that_presolving_has_decided():
    settings = {"separating/*/freq": -1, "heuristics/*/freq": -1, "heuristics/farkasdiving/freq": 1}
    rule, tiny = Rule(weights={}, branching="scip", settings=settings), tiny_model("SOS1", 2838)
    bare = tiny.build()
    bare.setParams(changes(rule.settings))
    with pytest.raises(Exception, match="error in input data"):
        bare.optimize()
    assert differential.answer(tiny, rule.attach) == tiny.optimum


@pytest.mark.parametrize("form", ["or", "linear or"])
def test_a_gate_outlives_a_fall_back(monkeypatch, form):
    monkeypatch.setitem(CLASSES, "or", CLASSES[form])
    tiny, before = TinyModel(("or",), 101301), differential.FELL_BACK.value
    rule = Rule(weights={"fractionality": 1}, settings="lean")
    for patience in range(10, 200, 20):
        forced = partial(differential.force_back, rule, patience)
        assert differential.answer(tiny, forced) == tiny.optimum
    assert differential.FELL_BACK.value > before


def test_every_parameter_of_scip_is_classified():
    unknown = core.ParameterClass.unknown
    assert [name for name in defaults() if core.classify(name) == unknown] == []
    assert core.classify("misc/newinscip11") == core.classify("constraints/new/x") == unknown


def test_no_effort_setting_takes_a_name():
    texts = {name: value for name, value in EFFORT.items() if isinstance(value, str)}
    free = {name for name, value in texts.items() if not (len(value) == 1 and value.isalpha())}
    assert free == {"heuristics/undercover/fixingalts"}  # a string of letters that are options


@pytest.mark.parametrize(
    "name", ["heuristics/alns/rewardfilename", "nlpi/ipopt/hsllib", "heuristics/*/filename"]
)
def test_a_rule_file_that_names_a_file_is_refused_by_the_setting(name):
    Path("notes.txt").write_text("my notes")
    document = {"format": 1, "weights": {}, "settings": {name: "notes.txt"}}
    Path("rule.json").write_text(json.dumps(document))
    with pytest.raises(InputError) as raised:
        Rule.load("rule.json")
    assert name in str(raised.value)


@pytest.mark.parametrize(
    ("method", "levels"),
    [("setEmphasis", 11), ("setHeuristics", 4), ("setSeparating", 4), ("setPresolve", 4)],
)
def test_scips_own_presets_are_effort_but_for_their_tolerances(method, levels):
    for level in range(levels):
        model = built(lambda _: None)
        getattr(model, method)(level)
        changed = changes(model.getParams())
        dropped = changed.keys() - effort_only(changed).keys()
        assert dropped <= {"numerics/boundstreps", "numerics/hugeval"}
