"""Each solve under a rule leaves a record, a line in SCIP's log and one for `logging`."""

import gc
import logging
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from datetime import UTC, datetime
from pathlib import Path

import pytest

from fastbranch import Rule
from fastbranch._rules.applied import applied
from fastbranch._rules.rule import native_rule
from layer_programs import LAYERS, Depots
from support import instances, model_of

LEAN = Rule(weights={"rel_score": 1}, settings="lean")
KERNEL = Rule(format=3, weights={"rel_score": 1}, settings="lean", kernel={})
FLOWS = {"variables": {"continuous": [0.9, 1]}, "rows": {}, "tolerance": 0.1}


def knapsack(name="night"):
    model = model_of(instances("mkp:n=20,m=3")[0])
    model.setProbName(name)
    return model


def logged(caplog):
    return [each for each in caplog.records if each.name == "fastbranch"]


@pytest.fixture(autouse=True)
def _listening(caplog):
    caplog.set_level(logging.INFO, "fastbranch")


def test_the_list_grows_with_each_solve(caplog):
    first, second = knapsack("a"), knapsack("b")
    second.setParam("limits/nodes", 1)
    with KERNEL.applied() as solves:
        first.presolve()
        assert solves == []
        first.optimize()
        first.optimize()  # SCIP does nothing
        (record,) = solves
        second.optimizeNogil()
    assert [(each.name, each.status) for each in solves] == [("a", "optimal"), ("b", "nodelimit")]
    assert (record.applied, record.guard, record.held_back, record.reason) == (True, "", (), "")
    assert record.seconds == first.getSolvingTime()
    assert 0 < record.kernel_share <= 1
    assert record.started <= datetime.now(UTC)
    assert [(each.solve, each.levelname) for each in logged(caplog)] == [
        (s, "INFO") for s in solves
    ]


@pytest.mark.parametrize("way", ["applied", "attach", "both"])
@pytest.mark.filterwarnings("ignore:a model kept")
def test_scips_log_and_logging_get_the_same_line(way, caplog, capfd):
    loud, quiet = knapsack("100%s\nnight"), knapsack()
    loud.setLogfile("scip.log")
    loud.hideOutput(False)
    with nullcontext() if way == "attach" else LEAN.applied():
        for model in (quiet, loud):
            if way != "applied":
                LEAN.attach(model)
            model.optimize()
    knapsack().optimize()
    loud.setLogfile(None)
    _, line = (each.getMessage() for each in logged(caplog))
    assert line.startswith("100%s\\nnight: rule applied; optimal after ")
    for text in (Path("scip.log").read_text(), capfd.readouterr().out):
        ours = [each for each in text.splitlines() if each.startswith("fastbranch")]
        assert ours == [f"fastbranch: {line}"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_was_held_back_is_in_each_record(caplog):
    model = knapsack()
    model.setParam("reoptimization/enable", True)
    chosen = knapsack()
    chosen.setParam("branching/mostinf/priority", 20_000)
    with KERNEL.applied() as solves:
        model.optimize()
        chosen.optimize()
    for record, cause in zip(solves, ("reoptimi", "SCIP's branching rules"), strict=True):
        assert (record.guard, record.kernel_share) == ("held back", 0)
        assert "kernel" in record.held_back
        assert cause in record.reason
    assert solves[1].applied
    assert "rule applied in part" in str(solves[1])
    assert [each.levelname for each in logged(caplog)] == ["WARNING"] * 2


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_rule_that_did_not_apply_says_why():
    early, failing = knapsack(), native_rule(LEAN)
    early.presolve()
    failing.force_fall_back(1)
    with Rule(format=2, weights=LEAN.weights, guard={"families": [FLOWS]}).applied() as solves:
        knapsack().optimize()
        early.optimize()
    with applied(failing) as more:
        knapsack().optimize()
    causes = {"stood aside": "unlike those", "not used": "begun on earlier", "fell back": "failing"}
    for record, (guard, cause) in zip(solves + more, causes.items(), strict=True):
        assert (record.applied, record.guard, record.status) == (False, guard, "optimal")
        assert cause in str(record)


def test_a_record_goes_to_the_block_that_gave_the_rule():
    def in_own_block(name):
        with LEAN.applied() as own:
            knapsack(name).optimizeNogil()
        return [each.name for each in own]

    with LEAN.applied() as outer, ThreadPoolExecutor(2) as pool:
        assert [in_own_block("a"), *pool.map(in_own_block, "bc")] == [["a"], ["b"], ["c"]]
        list(pool.map(lambda name: knapsack(name).optimizeNogil(), "def"))
    assert sorted(each.name for each in outer) == ["d", "e", "f"]


def test_no_model_is_kept_alive():
    with LEAN.applied() as solves:
        model = knapsack()
        model.optimize()
        alive = weakref.ref(model)
        del model
        gc.collect()
        assert (alive(), len(solves)) == (None, 1)


@pytest.mark.parametrize("layer", LAYERS)
def test_each_layer_leaves_a_record_and_a_line_on_the_terminal(layer, capfd):
    logger = logging.getLogger("fastbranch")
    with open(2, "w", closefd=False) as terminal, LEAN.applied() as solves:
        logger.addHandler(handler := logging.StreamHandler(terminal))
        try:
            LAYERS[layer](Depots.random(1, depots=3, customers=6), {})
        finally:
            logger.removeHandler(handler)
    (record,) = solves
    assert (record.status, record.applied) == ("optimal", True)
    assert str(record) in capfd.readouterr().err.splitlines()


def test_a_pyomo_solve_that_raises_is_logged_by_its_models_name(caplog):
    import pyomo.environ as pyo

    plan = pyo.ConcreteModel("night 7")
    plan.x = pyo.Var(domain=pyo.Binary)
    plan.cost, plan.row = pyo.Objective(expr=plan.x), pyo.Constraint(expr=plan.x >= 2)
    with pytest.raises(Exception, match=r"(?i)solution"), LEAN.applied():
        pyo.SolverFactory("scip_direct").solve(plan)
    (line,) = logged(caplog)
    assert (line.solve.name, line.solve.status) == ("night 7", "infeasible")
