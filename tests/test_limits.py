"""SCIP's limits mean the same with the kernel, and what the user reads is true."""

import itertools

import pytest
from pyscipopt import SCIP_EVENTTYPE

from kernel_models import (
    EAGER,
    GENERAL,
    TREE,
    kernel_nodes,
    model_with,
    optimum_of,
    solved,
    watch,
    with_knobs,
)

MIDDLING = "mkp:n=80,m=10,tau=0.5,amax=999"
HARD = "mkp:n=120,m=15,tau=0.5,amax=999"  # takes the kernel many seconds
both_rules = pytest.mark.parametrize("rule", [EAGER, GENERAL], ids=["eager", "general"])


@both_rules
@pytest.mark.parametrize("name", ["nodes", "totalnodes"])
def test_a_node_limit_is_met_exactly_and_the_solve_goes_on_after_it(rule, name):
    model, bounds = model_with(rule, MIDDLING), []
    for limit in (1, 8, 20):
        model.setParam(f"limits/{name}", limit)
        model.optimize()
        assert (model.getStatus(), model.getNTotalNodes()) == (f"{name[:-1]}limit", limit)
        bounds.append(model.getDualbound())
    model.resetParam(f"limits/{name}")
    model.optimize()
    assert model.getObjVal() == pytest.approx(solved(EAGER, MIDDLING).getObjVal())
    assert bounds[0] > bounds[-1] >= model.getObjVal()


def test_a_node_buys_many_of_the_kernels_and_a_better_bound_than_in_plain_scip():
    ours, plain = (solved(rule, HARD, nodes=200) for rule in (EAGER, None))
    assert ours.getNNodes() == 200
    assert kernel_nodes(ours) > 1000
    assert ours.getDualbound() < plain.getDualbound()


@both_rules
def test_a_limit_that_is_set_in_a_pause_counts_from_the_nodes_that_scip_shows(rule):
    model, count = model_with(rule, HARD), itertools.count(1)
    watch(model, SCIP_EVENTTYPE.NODESOLVED, lambda: next(count) == 3 and model.interruptSolve())
    model.optimize()
    limit = model.getNNodes() + 30
    model.setParam("limits/nodes", limit)
    model.optimize()
    assert (model.getStatus(), model.getNNodes()) == ("nodelimit", limit)


def test_stalling_counts_from_the_kernels_own_solutions_and_anew_in_a_second_solve():
    model, improved = model_with(EAGER, HARD, stallnodes=30), [0]
    watch(model, SCIP_EVENTTYPE.BESTSOLFOUND, lambda: improved.append(model.getNNodes()))
    for _ in range(2):
        model.optimize()
        assert (model.getStatus(), model.getNNodes()) == ("stallnodelimit", improved[-1] + 30)
        assert kernel_nodes(model) > 30
        model.freeTransform()
        improved.append(0)


def test_a_stall_limit_leaves_solutions_as_good_as_plain_scips():
    def total(rule):
        sources = ("mkp:n=40,m=5,tau=0.5,amax=999", "mkp:n=60,m=5,tau=0.5,amax=999", TREE)
        return sum(solved(rule, source, stallnodes=100).getObjVal() for source in sources)

    assert total(GENERAL) >= total(None) - 1e-6


@pytest.mark.parametrize("threads", [1, 8])
def test_limits_on_nodes_and_solutions_hold_on_any_threads(threads):
    assert solved(EAGER, HARD, threads, nodes=150).getNNodes() == 150
    for most in (2, 4, 6):
        assert solved(EAGER, HARD, threads, bestsol=most).getNBestSolsFound() == most


@both_rules
@pytest.mark.parametrize("name", ["gap", "absgap", "dual"])
def test_the_kernels_bound_ends_a_solve_at_a_limit_and_is_true(rule, name):
    whole = solved(rule, MIDDLING)
    best = whole.getObjVal()
    limit = {"gap": 0.003, "absgap": 0.003 * best, "dual": 1.003 * best}[name]
    model = solved(rule, MIDDLING, **{name: limit})
    assert model.getStatus() == ("duallimit" if name == "dual" else "gaplimit")
    assert 0 < kernel_nodes(model) < kernel_nodes(whole)
    assert model.getObjVal() - 1e-6 <= best <= model.getDualbound() <= 1.0031 * best
    model.resetParam(f"limits/{name}")
    model.optimize()
    assert model.getObjVal() == pytest.approx(best)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_time_limit_pauses_it(threads):
    model = solved(EAGER, HARD, threads, nodes=20)
    model.setParams({"limits/nodes": -1, "limits/time": model.getSolvingTime() + 0.3})
    model.optimize()
    assert model.getStatus() == "timelimit"
    assert model.getDualbound() > model.getObjVal()


@pytest.mark.parametrize("propagates", [True, False])
def test_the_last_event_shows_the_final_bound_which_is_the_kernels(propagates):
    model, heard = model_with(EAGER, HARD, nodes=400), []
    if not propagates:
        model.disablePropagation()
    watch(model, SCIP_EVENTTYPE.DUALBOUNDIMPROVED, lambda: heard.append(model.getDualbound()))
    model.optimize()
    assert heard == sorted(heard, reverse=True)
    assert heard[-1] == model.getDualbound() < solved(None, HARD, nodes=100).getDualbound()
    assert model.getParam("propagating/maxrounds") == (100 if propagates else 0)


def test_a_handler_hears_the_final_bound_of_a_model_that_the_kernel_solves_at_once():
    model, heard = model_with(with_knobs(GENERAL, opening=100)), []
    watch(model, SCIP_EVENTTYPE.DUALBOUNDIMPROVED, lambda: heard.append(model.getDualbound()))
    model.optimize()
    assert (model.getNLPIterations(), heard[-1]) == (0, pytest.approx(optimum_of(TREE)))


@both_rules
def test_the_roots_bound_is_a_bound_after_a_tree(rule):
    model = solved(with_knobs(rule, opening=0, rooting=0.01), MIDDLING)
    assert model.getNNodes() > 1
    assert model.getObjVal() <= model.getDualboundRoot() < 1.05 * model.getObjVal()


def test_an_objective_limit_holds():
    for beyond, status in [(-0.01, "optimal"), (0.01, "infeasible")]:
        model = model_with()
        model.setObjlimit(optimum_of(TREE) + beyond)
        model.optimize()
        assert (model.getStatus(), kernel_nodes(model) > 0) == (status, True)
