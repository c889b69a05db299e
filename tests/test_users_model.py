"""What a user has put into a model outlasts a rule, or they are told."""

import pickle
import random
from pathlib import Path

import pyscipopt
import pytest

import branch_and_price
import fastbranch
from fastbranch import Rule
from fastbranch._instances.instance import from_model
from support import BARE, SMALL, instances, model_of

FIRST_SOLUTION = {"limits/nodes": 1, "limits/solutions": 1}


def knapsack():
    return model_of(instances("mkp:n=22,m=4")[0])


def with_start(create, count):
    """Equations that no heuristic meets by luck, and the first values of a solution."""
    rng = random.Random(4)
    model = pyscipopt.Model()
    model.hideOutput()
    items = [model.addVar(f"item{j}", "B", obj=rng.randint(1, 50)) for j in range(30)]
    chosen = [rng.randint(0, 1) for _ in items]
    for _ in range(4):
        row = [rng.randint(1, 99) for _ in items]
        total = sum(a * c for a, c in zip(row, chosen, strict=True))
        model.addCons(pyscipopt.quicksum(a * x for a, x in zip(row, items, strict=True)) == total)
    start = create(model)
    for x, value in zip(items[:count], chosen, strict=False):
        model.setSolVal(start, x, value)
    model.addSol(start)
    return model


def test_a_partial_start_is_completed_under_a_rule_without_heuristics():
    model = with_start(pyscipopt.Model.createPartialSol, 25)
    Rule(weights={"rel_score": 1}, settings="lean").attach(model)
    model.setParams(FIRST_SOLUTION)
    with pytest.warns(UserWarning, match="partial start.*heuristics/completesol/freq"):
        model.optimize()
    assert model.getObjVal() == pytest.approx(430)


@pytest.mark.filterwarnings("ignore:the model has")
@pytest.mark.parametrize(
    ("create", "count"), [(pyscipopt.Model.createPartialSol, 25), (pyscipopt.Model.createSol, 30)]
)
def test_starts_reach_the_pool_and_other_processes(create, count):
    instance = pickle.loads(pickle.dumps(from_model(with_start(create, count))))
    rule = Rule(weights={"rel_score": 1}, settings="lean")
    (found,) = fastbranch.solve(instance, rule=rule, settings=FIRST_SOLUTION, threads=1)
    assert found.objective == pytest.approx(430)


def test_the_solutions_of_an_earlier_solve_are_no_starts():
    model = knapsack()
    (fresh,) = fastbranch.solve(model, settings="lean", threads=1)
    model.optimize()
    for _ in ("solved", "freed"):
        (again,) = fastbranch.solve(model, settings="lean", threads=1)
        assert again.iterations == fresh.iterations
        model.freeTransform()


@pytest.mark.parametrize("linear", [True, False])
def test_branching_priorities_reach_the_pool(linear):
    def nodes(sign):
        model = knapsack()
        for j, x in enumerate(model.getVars()):
            model.chgVarBranchPriority(x, 100 + sign * j)
        if not linear:
            model.addConsSOS1(model.getVars()[:2])
        return fastbranch.solve(model, settings=BARE, threads=1)[0].nodes

    assert nodes(1) != nodes(-1)


def test_the_pool_names_the_plugins_and_parameters_that_it_leaves_behind():
    model = knapsack()
    model.includeBranchrule(pyscipopt.Branchrule(), "mine", "", 1, -1, 1)
    model.setParam("limits/gap", 0.5)
    Rule.load("mkp").attach(model)
    with pytest.warns(UserWarning, match="solved without") as caught:
        from_model(model)
    plugins, parameters = (str(each.message) for each in caught)
    assert "branching rule 'mine'" in plugins
    assert "(limits/gap)" in parameters


def test_branch_and_price_keeps_its_own_branching():
    with pytest.warns(UserWarning, match="own branching goes before") as caught:
        model = branch_and_price.solve(Rule(weights={"rel_score": 1}, settings="lean"))
    assert len(caught) == 1
    assert model.getStatus() == "optimal"
    optimum = branch_and_price.cheapest(frozenset(branch_and_price.ITEMS))
    assert model.getObjVal() == pytest.approx(optimum)


def test_redirected_errors_stay_redirected(capsys):
    model = pyscipopt.Model()
    model.redirectOutput()
    Rule(weights={}, settings={"separating/maxrounds": 123}).attach(model)
    fastbranch.solve(SMALL, threads=1)
    with pytest.raises(ValueError, match="invalid"):
        model.setParam("limits/gap", -1.0)
    assert "limits/gap" in capsys.readouterr().err


def test_a_rule_attaches_to_a_copy_that_lacks_plugins():
    model = model_of(instances(SMALL)[0])
    copy = pyscipopt.Model(sourceModel=model)
    copy.hideOutput()
    Rule(weights={"rel_score": 1}, settings={"propagating/*/maxprerounds": 0}).attach(copy)
    copy.optimize()
    model.optimize()
    assert copy.getObjVal() == pytest.approx(model.getObjVal())


def test_a_fixed_parameter_stays():
    model = pyscipopt.Model()
    Path("fixed.set").write_text("separating/maxrounds = 7 fix\n")
    model.readParams("fixed.set")
    Rule(weights={}, settings="lean").attach(model)
    model.presolve()
    assert model.getParam("separating/maxrounds") == 7
    assert model.getParam("presolving/maxrestarts") == 0


def test_concurrent_solvers_branch_by_the_rule():
    def nodes(weight):
        model = knapsack()
        Rule(weights={"objective": weight}, settings="lean").attach(model)
        model.setParams({"parallel/minnthreads": 1, "parallel/maxnthreads": 1})
        model.solveConcurrent()
        return model.getNTotalNodes()

    assert nodes(1.0) != nodes(-1.0)
