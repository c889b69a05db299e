"""A captured model keeps its starts, priorities and objective limit, and says where it is from."""

import json
import pickle
import warnings
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest
from pyscipopt import Model, quicksum

import fastbranch
from fastbranch import InputError
from fastbranch._instances.instance import from_model
from fastbranch._solving.answers import disagreement
from support import instances, model_of

pytestmark = pytest.mark.filterwarnings("error")

FIRST_SOLUTION = {"limits/solutions": 1}


def capture(*models, folder="files"):
    with fastbranch.capture(folder):
        for model in models:
            model.optimize()
    return sorted(Path(folder).iterdir())


def comment(path, kind):
    mark = f"# fastbranch {kind}: "
    (line,) = (line for line in path.read_text().splitlines() if line.startswith(mark))
    return json.loads(line.removeprefix(mark))


def digits(start=(3, 2, 0, 1), sos=False):
    """Its variables share a name, and SCIP lists them in another order than they were made in."""
    model = Model()
    model.hideOutput()
    x = [model.addVar("x<é>", kind, ub=6, obj=-(10**k)) for k, kind in enumerate("CIII")]
    model.chgVarUb(x[2], 1)
    model.addCons(quicksum((k + 2) * each for k, each in enumerate(x)) <= 40)
    if sos:
        model.addConsSOS1(x[1:3])
    solution = model.createSol()
    for each, value in zip(x, start, strict=True):
        model.setSolVal(solution, each, value)
    model.addSol(solution)
    return model


def knapsack(limit=None):
    model = model_of(instances("mkp:n=20,m=3")[0])
    if limit is not None:
        model.setObjlimit(limit)
    return model


def read_and_sent():
    (instance,) = instances("files")
    return instance, pickle.loads(pickle.dumps(instance))


@pytest.mark.parametrize("sos", [False, True])
@pytest.mark.parametrize("seed", [0, 3])
def test_a_start_reaches_each_solve(sos, seed):
    capture(digits(sos=sos))
    for instance in read_and_sent():
        (found,) = fastbranch.solve(instance, settings=FIRST_SOLUTION, seed=seed, threads=1)
        assert found.objective == -1023


def test_the_baseline_and_the_rule_both_get_it():
    capture(digits())
    rule = fastbranch.Rule(weights={"rel_score": 1}, settings="lean")
    fastbranch.evaluate(rule, on="files", settings=FIRST_SOLUTION, seeds=2, threads=1, out="out")
    rows = Path("out/solves.csv").read_text().splitlines()[1:]
    assert len(rows) >= 4
    assert all(",-1023.0," in row for row in rows)


def test_pyomos_warm_start_and_name_are_kept():
    import pyomo.environ as pyo

    plan, began = pyo.ConcreteModel("night 7"), datetime.now(UTC).replace(microsecond=0)
    plan.x = pyo.Var(range(3), domain=pyo.Integers, bounds=(0, 9), initialize=[1, 2, 3])
    plan.cost = pyo.Objective(expr=-sum(10**k * plan.x[k] for k in range(3)))
    plan.row = pyo.Constraint(expr=sum((k + 2) * plan.x[k] for k in range(3)) <= 41)
    solver = pyo.SolverFactory("scip_direct")
    solver.config.warmstart_discrete_vars = True
    with fastbranch.capture("files"):
        solver.solve(plan)
    (path,) = Path("files").glob("night-7-*.cip")
    origin = comment(path, "captured")
    assert origin["problem"] == "night 7"
    assert began <= datetime.fromisoformat(origin["time"]) <= datetime.now(UTC)
    settings = FIRST_SOLUTION | {"heuristics/trivial/freq": -1}  # which would come first
    for instance in read_and_sent():
        (found,) = fastbranch.solve(instance, settings=settings, seed=2, threads=1)
        assert found.objective == pytest.approx(-321)


@pytest.mark.filterwarnings("ignore:a Model is solved without")
def test_priorities_build_the_same_tree():
    model = knapsack()
    plain = from_model(model)
    for priority, variable in enumerate(model.getVars()):
        model.chgVarBranchPriority(variable, priority)
    in_memory = from_model(model)
    capture(model)
    trees = [
        fastbranch.solve(each, settings="lean", threads=1)[0].nodes
        for each in (plain, in_memory, *read_and_sent())
    ]
    assert trees[0] != trees[1] == trees[2] == trees[3]


def test_an_objective_limit_holds_and_makes_another_model():
    (plain,) = fastbranch.solve("mkp:n=20,m=3#0", threads=1)
    step = 1 if knapsack().getObjectiveSense() == "maximize" else -1
    capture(knapsack(plain.objective + step))
    for instance in read_and_sent():
        (beyond,) = fastbranch.solve(instance, threads=1)
        (early,) = fastbranch.solve(instance, settings={"limits/nodes": 1}, threads=1)
        assert (beyond.status, early.objective) == ("infeasible", None)
    capture(knapsack(), knapsack(plain.objective - step))
    assert len({each._fingerprint for each in instances("files")}) == 3
    assert disagreement({"a": beyond, "b": plain})
    assert not disagreement({"a": beyond, "b": replace(plain, objective=plain.objective + step)})


def test_training_takes_solves_that_find_nothing_within_the_limit():
    source = "mkp:n=12,m=3"
    models = [model_of(each) for each in instances(source, 8)]
    for model, plain in zip(models, fastbranch.solve(source, count=8, threads=1), strict=True):
        model.setObjlimit(plain.objective)  # which only some settings come upon
    capture(*models)
    with warnings.catch_warnings(action="ignore"):
        fastbranch.train("files", solves=50, threads=1, out="run")
    assert Path("run/report.html").is_file()


def test_a_model_that_comes_again_keeps_its_first_start():
    (path,) = capture(digits(), digits())
    with pytest.warns(UserWarning, match="other starts"):
        assert capture(digits((1, 1, 1, 1))) == [path]
    assert sorted(comment(path, "hints")["starts"][0].values()) == [1, 2, 3]


def test_scip_reads_a_file_with_a_long_start():
    model = Model()
    model.hideOutput()
    start = model.createSol()
    for variable in [model.addVar(f"x{j}" * 20, "B", obj=1) for j in range(2000)]:
        model.setSolVal(start, variable, 1)
    model.addSol(start)
    capture(model)
    assert fastbranch.solve("files", settings=FIRST_SOLUTION, threads=1)[0].objective == 2000


@pytest.mark.parametrize(
    ("hints", "complaint"),
    [
        ("{", "not valid JSON"),
        ('{"format": 2}', "upgrade"),
        ('{"format": 1, "starts": [{"y": 1}]}', "no variable 'y'"),
        ('{"format": 1, "objective_limit": NaN}', "objective_limit"),
        ('{"format": 1, "branching": {"x0": {"priority": 1e12}}}', "priority"),
    ],
)
def test_damaged_hints_are_refused(hints, complaint):
    (path,) = capture(knapsack())
    path.write_text(path.read_text().replace("STAT", f"# fastbranch hints: {hints}\nSTAT", 1))
    with pytest.raises(InputError, match=f"cip: line 3: .*{complaint}"):
        instances("files")
