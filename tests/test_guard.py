"""A rule stands aside on other kinds of model, and falls back where it is failing."""

import ctypes
import json
import random
import re
import warnings
from pathlib import Path
from types import SimpleNamespace

import pyscipopt
import pytest
from hypothesis import given
from hypothesis import strategies as st

import branch_and_price
import fastbranch
from differential import force_back
from fastbranch import InputError, Rule
from fastbranch._base.native import core
from fastbranch._evaluation import folder
from fastbranch._evaluation.analysis import analyse
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.run import measure
from fastbranch._instances import sources
from fastbranch._instances.families import FAMILIES
from fastbranch._instances.instance import from_model
from fastbranch._rules.guard import Guard, native_family
from fastbranch._rules.rule import with_guard
from fastbranch._rules.settings import NAMED, changes
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import resolve
from fastbranch._training.guarding import guard_of, guarded
from fastbranch._training.ledger import Entry
from fastbranch._training.splits import Splits
from support import SMALL, arrays, counts, instances

MKP = Rule(
    weights={"rel_score": 1, "objective": 1},
    strong_branching={"candidates": 0},
    first_child="up",
    settings=NAMED["lean"] | {"heuristics/rounding/freq": 1},
    guard=Rule.load("mkp").guard,
    training={"command": "fastbranch train mkp"},
)
COVER = "setcover:rows=40,columns=60,density=0.1"
UNLIKE = "unlike those that the rule is for"


def shapes_of(given):
    return core.shapes_of([each._problem for each in given])


def lot_sizing(seed=0, periods=40):
    """Solved at the root with cuts, and hopeless without them."""
    rng, model, stock = random.Random(seed), pyscipopt.Model(f"lots-{seed}"), 0
    model.hideOutput()
    demand = [rng.randint(20, 90) for _ in range(periods)]
    for t, wanted in enumerate(demand):
        make, left = model.addVar(f"make{t}"), model.addVar(f"stock{t}", obj=1)
        setup = model.addVar(f"setup{t}", "B", obj=rng.randint(200, 400))
        model.addCons(stock + make - left == wanted)
        model.addCons(make <= sum(demand) * setup)
        stock = left
    return model


def impatient(rule):
    """It takes any model for its own."""
    return with_guard(rule, Guard(patience=2000))


def solved(model, rule=None, **parameters):
    if rule:
        rule.attach(model)
    model.setParams({"limits/totalnodes": 1000} | parameters)
    model.optimize()
    return model


def tree(model):
    return model.getNTotalNodes(), model.getNLPIterations()


def priorities_in(model):
    read = ctypes.CDLL(pyscipopt.scip.__file__).SCIPvarGetBranchPriority
    return {read(ctypes.c_void_p(each.ptr())) for each in model.getVars(transformed=True)}


def shape(model):
    (found,) = shapes_of([from_model(model)])
    return found.variables, found.rows


@pytest.mark.parametrize("name", FAMILIES)
def test_shipped_rules_admit_their_family_at_any_size_and_no_other(name):
    larger = ["mkp:set3", "mkp:set5"] if name == "mkp" else [name, f"{name}:hard"]
    (family,) = map(native_family, Rule.load(name).guard.families)
    assert all(map(family.admits, shapes_of(instances(larger, 1))))
    other = instances(SMALL if name == "setcover" else COVER)
    assert not any(map(family.admits, shapes_of([*other, from_model(lot_sizing())])))


def test_the_smallest_instance_of_a_public_family_stands_for_it(data):
    for name in ("gap", "rcpsp", "openshop", "netdesign"):
        members = instances(data / "families" / name / "train", 8)
        smallest = min(members, key=lambda each: shapes_of([each])[0].nonzeros)
        (family,) = guard_of(Splits(sources.resolve([smallest]), [smallest])).families
        assert all(map(native_family(family).admits, shapes_of(members)))


def test_no_shipped_rule_admits_a_public_family(data):
    families = [native_family(Rule.load(name).guard.families[0]) for name in FAMILIES]
    folders = sorted(data.glob("families/*/train"))
    assert folders
    for train in folders:
        for each in shapes_of(instances(train, 8)):
            assert not any(family.admits(each) for family in families), train


@pytest.mark.parametrize(
    ("rows", "sense", "is_admitted"), [(6, "<=", True), (1, "==", True), (6, "==", False)]
)
def test_rows_of_a_new_form_count_for_more_than_rows_of_a_new_kind(rows, sense, is_admitted):
    model = pyscipopt.Model()
    x = [model.addVar(vtype="B", obj=-1) for _ in range(10)]
    for shift in range(14):
        model.addCons(pyscipopt.quicksum((k + shift + 1) * x[k] for k in range(10)) <= 60)
    for _ in range(rows):
        total = pyscipopt.quicksum(x)
        model.addCons(total == 3 if sense == "==" else total <= 3)
    (family,) = map(native_family, MKP.guard.families)
    assert family.admits(shapes_of([from_model(model)])[0]) == is_admitted


@given(st.integers(0, 10**6))
def test_a_shape_does_not_depend_on_how_the_model_is_written(seed):
    data, rng = arrays(instances(SMALL, seed=seed % 5)[0]), random.Random(seed)

    def written(is_plain):
        model = pyscipopt.Model()
        kind = "B" if is_plain else rng.choice("BI")
        x = [model.addVar(vtype=kind) for _ in data["objective"]]
        for variable in x if kind == "I" else []:
            model.addCons(variable <= 1)
        for row, most in zip(data["matrix"], data["rhs"], strict=True):
            total = pyscipopt.quicksum(a * each for a, each in zip(row, x, strict=True))
            if is_plain:
                model.addCons(1 <= (total <= most))  # noqa: SIM300
                continue
            model.addCons(-2.5 * total <= -2.5)
            if kind == "B" and rng.random() < 0.5:
                model.addConsKnapsack(x, [int(a) for a in row], int(most))
            else:
                model.addCons(-total >= -most)
        objective = pyscipopt.quicksum(x)
        if not is_plain and rng.random() < 0.5:
            model.addCons(objective == (objective := model.addVar(lb=None)))
        model.setObjective(objective)
        return model

    assert shape(written(False)) == shape(written(True))


@pytest.mark.parametrize("file", ["lots.lp", "lots.mps", "lots.cip"])
def test_a_shape_survives_a_file(file):
    lot_sizing().writeProblem(file, verbose=False)
    (found,) = shapes_of(instances(file))
    assert (found.variables, found.rows) == shape(lot_sizing())


def test_on_another_kind_of_model_it_warns_once_and_builds_scips_tree():
    rule = Rule(**dict(MKP) | {"priorities": {"setup1*": 5}})
    with pytest.warns(UserWarning, match=f"{UNLIKE}.*far (more|fewer)") as caught:
        model = solved(lot_sizing(), rule)
    assert (len(caught), Rule.guard_action(model)) == (1, "stood aside")
    assert tree(model) == tree(solved(lot_sizing()))
    assert model.getParam("separating/gomory/freq") > 0
    assert priorities_in(model) == {0}
    model.freeTransform()
    with warnings.catch_warnings(action="error"):
        model.optimize()
    assert Rule.guard_action(model) == "stood aside"


@pytest.mark.filterwarnings(f"ignore:.*{UNLIKE}")
def test_the_rule_is_back_once_the_model_has_grown_into_its_family():
    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(vtype="B", obj=-k) for k in range(1, 6)]
    assert Rule.guard_action(solved(model, MKP)) == "stood aside"
    model.freeTransform()
    model.addCons(pyscipopt.quicksum(k * each for k, each in enumerate(x, 2)) <= 9)
    model.setParam("heuristics/rens/freq", 7)
    model.optimize()
    assert Rule.guard_action(model) == ""
    assert model.getParam("separating/gomory/freq") == -1
    assert model.getParam("heuristics/rens/freq") == 7


def test_a_block_tells_what_happened_and_leaves_nothing_behind():
    model = lot_sizing()
    with pytest.warns(UserWarning, match=UNLIKE), MKP.applied():
        model.optimize()
    assert Rule.guard_action(model) == "stood aside"
    model.freeTransform()
    model.optimize()
    assert (Rule.guard_action(model), model.getParam("separating/gomory/freq")) == ("not used", 10)


@pytest.mark.parametrize("extra", [{}, {"lp/solvefreq": 0}])
def test_a_failing_rule_falls_back_and_does_so_again_in_the_next_solve(extra):
    rule = Rule(**dict(MKP) | {"settings": MKP.settings | extra, "priorities": {"setup1*": 5}})
    assert solved(lot_sizing(), rule.unguarded()).getStatus() == "totalnodelimit"
    model = solved(lot_sizing(), impatient(rule))
    for _ in range(2):
        assert (model.getStatus(), Rule.guard_action(model)) == ("optimal", "fell back")
        assert model.getObjVal() == pytest.approx(solved(lot_sizing()).getObjVal())
        assert not changes(rule.settings).items() & changes(model.getParams()).items()
        model.freeTransform()
        model.optimize()


def test_falling_back_keeps_the_incumbent_and_levels_the_priorities():
    model = lot_sizing()
    rule = Rule(**dict(MKP) | {"priorities": {"setup1*": 5}})
    force_back(rule, 500, model)
    best = None
    for nodes in range(1, 200):
        solved(model, **{"limits/totalnodes": nodes})
        priorities = priorities_in(model)
        if Rule.guard_action(model):
            break
        assert priorities == {0, 5}
        best = model.getPrimalbound()
    assert (Rule.guard_action(model), priorities) == ("fell back", {0})
    assert model.getPrimalbound() <= best < model.infinity()


def test_falling_back_takes_the_solution_that_the_defaults_found():
    model = solved(lot_sizing(), impatient(MKP))
    model.writeStatistics("statistics")
    best_found = re.search(r"^  trysol .* (\d+)$", Path("statistics").read_text(), re.MULTILINE)[1]
    assert (Rule.guard_action(model), best_found) == ("fell back", "1")


def test_falling_back_keeps_the_scaling_since_a_change_would_crash_the_lp_solver():
    rule = Rule(**dict(MKP) | {"settings": MKP.settings | {"lp/scaling": 2}})
    model = solved(lot_sizing(), impatient(rule))
    assert (model.getStatus(), Rule.guard_action(model)) == ("optimal", "fell back")
    assert model.getObjVal() == pytest.approx(solved(lot_sizing()).getObjVal())
    assert (model.getParam("lp/scaling"), model.getParam("separating/gomory/freq")) == (2, 10)


@pytest.mark.parametrize(
    "settings",
    [
        {"initalgorithm": "p", "resolvealgorithm": "p", "pricing": "d", "presolving": False},
        {"rowrepswitch": 0.0, "refactorinterval": 5, "minmarkowitz": 0.5, "fastmip": 0},
        {"rowrepswitch": -1.0, "solutionpolishing": 2, "disablecutoff": 1, "threads": 1},
        {"lexdualalgo": True, "lexdualrootonly": False, "resolverestore": True},
        {"cleanupcols": True, "cleanupcolsroot": True, "colagelimit": 0, "rowagelimit": 0},
        {"freesolvalbuffers": True, "clearinitialprobinglp": False, "resolveiterfac": 2.0},
    ],
)
def test_falling_back_restores_the_lp_solvers_other_parameters(settings):
    settings = {f"lp/{name}": value for name, value in settings.items()}
    rule = Rule(**dict(MKP) | {"settings": MKP.settings | settings})
    model, plain = solved(lot_sizing(), impatient(rule)), solved(lot_sizing())
    assert (model.getStatus(), Rule.guard_action(model)) == ("optimal", "fell back")
    assert model.getObjVal() == pytest.approx(plain.getObjVal())
    assert [*map(model.getParam, settings)] == [*map(plain.getParam, settings)]


def test_a_long_solve_of_its_own_family_builds_the_same_tree():
    source, limit = "mkp:n=100,m=10,tau=0.25", {"limits/totalnodes": 1000}
    guarded, plain = (
        fastbranch.solve(source, rule=rule, count=1, settings=limit, threads=1)
        for rule in (impatient(MKP), MKP.unguarded())
    )
    assert core.work_of(plain[0].iterations, plain[0].nodes, 0) > 4 * 2000
    assert (counts(guarded), guarded[0].guard) == (counts(plain), "")


def test_a_larger_model_gets_more_patience():
    rule = with_guard(MKP, Guard(patience=2000, nonzeros=1))
    assert Rule.guard_action(solved(lot_sizing(), rule, **{"limits/totalnodes": 600})) == ""


@pytest.mark.filterwarnings("ignore:the model has")
@pytest.mark.parametrize("parameter", ["presolving/maxrestarts", "limits/restarts"])
def test_it_does_not_restart_against_the_users_limit(parameter):
    model = lot_sizing()
    model.setParam(parameter, 0)
    solved(model, impatient(MKP), **{"limits/totalnodes": 600})
    assert (model.getStatus(), Rule.guard_action(model)) == ("totalnodelimit", "")


@pytest.mark.filterwarnings("ignore:the model has")
def test_branch_and_price_never_falls_back():
    class Forced:
        def attach(self, model):
            force_back(MKP, 1, model)

    model = branch_and_price.solve(Forced())
    assert model.getNTotalNodes() > 2
    assert (model.getStatus(), Rule.guard_action(model)) == ("optimal", "held back")


def test_settings_that_the_user_gives_outlast_the_guard():
    given = {"presolving/maxrounds": 0}
    with pytest.warns(UserWarning, match=UNLIKE):
        guarded = fastbranch.solve(COVER, rule="mkp", count=2, settings=given)
    plain = fastbranch.solve(COVER, count=2, settings=given)
    assert counts(guarded) == counts(plain) != counts(fastbranch.solve(COVER, count=2))
    assert [each.guard for each in guarded] == ["stood aside"] * 2


def test_an_evaluation_says_what_the_guard_did():
    Path("out").mkdir()
    plan = Plan(
        baseline=resolve("relpscost", None),
        rules=[resolve("mkp", None), resolve(impatient(MKP), None)],
        instances=[InstanceEntry.of(instance := from_model(lot_sizing()))],
        split=False,
    )
    with pytest.warns(UserWarning, match=UNLIKE):
        measure(plan, [instance], Solver(1), Path("out"), lambda *_: None)
    aside, back = analyse(Measurements(*folder.load(Path("out")))).rules
    assert "stood aside for SCIP's defaults" in aside.verdict
    assert "fell back to SCIP's defaults on lots-0" in back.verdict


def test_without_its_guard_a_rule_is_of_format_1():
    MKP.unguarded().save("rule.json")
    assert json.loads(Path("rule.json").read_text()).keys() == {
        *("format", "weights", "strong_branching", "first_child", "settings", "training")
    }
    assert (MKP.format, Rule.load("rule.json").format) == (2, 1)
    assert MKP.parameters() == MKP.unguarded().parameters()


@pytest.mark.parametrize(
    ("guard", "cause"),
    [
        ({"patience": -1}, "patience"),
        ({"families": [{"variables": {}, "rows": {}}]}, "tolerance: is missing"),
        (
            {"families": [{"variables": {"a": [1, 0]}, "rows": {}, "tolerance": 0}]},
            "a.1: .*least 1",
        ),
    ],
)
def test_a_bad_guard_is_refused_by_its_cause(guard, cause):
    with pytest.raises(InputError, match=cause):
        Rule(weights={}, guard=guard)


def test_training_records_its_own_family_and_tests_with_it():
    start = Rule.load("setcover")
    fastbranch.train(SMALL, start=start, solves=50, metric="nodes", threads=1, out="run")
    tested = json.loads(Path("run/checkpoint.json").read_text())["test_plan"]["rules"][0]["rule"]
    (family,) = Rule(**tested).guard.families
    assert list(family.rows) == ["integer weighted packing"]


def test_patience_follows_the_late_solves_and_not_one_bad_trial():
    early = [Entry(instance=0, choice={}, outcome="finished", seconds=1, iterations=10**6)] * 6
    late = [
        Entry(instance=instance, choice={}, outcome="finished", seconds=1, iterations=iterations)
        for instance, iterations in [(0, 10), (0, 20), (0, 9e5), (1, 3e4), (1, 4e4), (1, 5e4)]
    ]
    tree = {"choice": {"kernel": "whole"}, "nodes": 10**5, "profile": {"kernel": (1.0, 10**5)}}
    in_kernel = [early[0].model_copy(update=tree)] * 9
    state = SimpleNamespace(ledger=early + late + in_kernel, guard=Guard(), default=None)
    assert guarded(state, Rule(weights={})).guard.patience == 4 * 40_000
    assert guarded(state, Rule(weights={}, kernel={})).guard.patience == 4 * 2 * 10**6 / 20
