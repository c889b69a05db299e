"""The kernel inside SCIP: answers, its turns, and whom it makes way for."""

import json
import random
import re
import signal
import threading
from pathlib import Path

import pyscipopt
import pytest
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT

import fastbranch
from fastbranch import InputError, Rule
from fastbranch._base.native import core
from fastbranch._rules.attach import attach
from fastbranch._rules.rule import native_rule
from fastbranch._rules.settings import expand
from fastbranch._solving.jobs import Cap
from fastbranch._solving.solver import Solver
from kernel_differential import awkward, compare, faults, tiny
from kernel_models import (
    EAGER,
    GENERAL,
    LEAN,
    TREE,
    kernel_nodes,
    model_with,
    optimum_of,
    solved,
    watch,
    with_knobs,
)
from support import ENDLESS, instances, job, model_of, run_python, wait_until

LARGE = "facility:customers=50,facilities=50"


@pytest.fixture(scope="module")
def optimum():
    return pytest.approx(optimum_of(TREE), abs=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("kind", [tiny, awkward])
def test_forced_on_at_every_node_it_changes_no_answer(kind, threads):
    outcomes, used = compare(kind, range(40 * threads, 40 * threads + 40), threads)
    assert not faults(outcomes)
    assert outcomes["right"] > 35
    assert used > 10


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("rule", [EAGER, GENERAL], ids=["eager", "general"])
def test_it_finds_the_optimum(optimum, rule, threads):
    model = solved(rule, threads=threads)
    assert (model.getStatus(), model.getObjVal()) == ("optimal", optimum)
    assert model.getDualbound() == optimum
    assert kernel_nodes(model) > 100


def test_runs_repeat():
    models = [solved(), solved()]
    first, second = (core.kernel_counts(model.to_ptr(False)) for model in models)
    assert first | {"seconds": 0} == second | {"seconds": 0}


def test_an_easy_model_ends_before_scips_dear_steps_and_the_log_names_the_kernel(capfd):
    model = model_with(with_knobs(GENERAL, opening=10), "mkp:n=20,m=3")
    model.hideOutput(False)
    model.optimize()
    model.printStatistics()
    assert (model.getStatus(), model.getNNodes(), model.getNLPIterations()) == ("optimal", 0, 0)
    assert "found by <fastbranch>" in capfd.readouterr().out


@pytest.mark.parametrize("feature", ["objective", "last_index", "proofs", "failures"])
def test_these_features_steer_the_opening(feature, optimum):
    models = [
        solved(with_knobs(opening=1000, weights={"rel_score": 1, feature: weight}))
        for weight in (0, 2)
    ]
    assert [(m.getObjVal(), m.getNLPIterations()) for m in models] == [(optimum, 0)] * 2
    assert kernel_nodes(models[0]) != kernel_nodes(models[1])


def test_a_feature_that_needs_scips_lp_does_not_cost_the_opening(optimum):
    model = solved(with_knobs(opening=1000, weights={"rel_score": 1, "tight_weight": 1}))
    assert (model.getObjVal(), model.getNLPIterations()) == (optimum, 0)


def test_a_hard_model_loses_none_of_scips_cuts():
    ours, plain = (solved(rule, ENDLESS, nodes=nodes) for rule, nodes in ((GENERAL, 30), (None, 1)))
    assert kernel_nodes(ours) > 0
    assert ours.getDualboundRoot() <= plain.getDualbound() * (1 + 1e-4)
    assert ours.getNCutsApplied() > 0


def test_a_call_that_only_presolves_solves_nothing():
    model = model_with(with_knobs(GENERAL, opening=1000))
    model.presolve()
    assert (model.getStage(), kernel_nodes(model)) == (pyscipopt.SCIP_STAGE.PRESOLVED, 0)


def test_it_joins_a_solve_that_was_paused_before_the_first_lp(optimum):
    model = model_with(with_knobs(opening=0))
    watch(model, SCIP_EVENTTYPE.NODEFOCUSED, lambda: model.getNLPs() or pauses.pop()())
    pauses = [lambda: None, model.interruptSolve]
    model.optimize()
    assert (model.getStatus(), model.getNLPs()) == ("userinterrupt", 0)
    model.optimize()
    assert (model.getObjVal(), kernel_nodes(model) > 100) == (optimum, True)


def root_of_a_large_model(rule, parameters):
    model = model_with(rule, LARGE)
    model.setParams(parameters)
    seen = []

    def look():
        seen.append(model.getLPObjVal())
        model.interruptSolve()

    watch(model, SCIP_EVENTTYPE.FIRSTLPSOLVED, look)
    model.optimize()
    model.writeStatistics("statistics")
    return seen[0], int(re.search(r"First LP Iters *: *(\d+)", Path("statistics").read_text())[1])


def test_scips_first_lp_starts_from_its_basis_unless_the_user_has_set_up_the_lp():
    rule = with_knobs(GENERAL, opening=0.01)
    objective, iterations = root_of_a_large_model(None, {})
    assert root_of_a_large_model(rule, {}) == (pytest.approx(objective), 0)
    assert root_of_a_large_model(rule, {"lp/colagelimit": 11})[1] > iterations / 2 > 50


def lot_sizing(items=8, periods=12):
    """Its LP is weak, and cuts close nearly all of the gap."""
    model, rng = pyscipopt.Model(), random.Random(1)
    model.hideOutput()
    for _ in range(items):
        stock = 0
        for _ in range(periods):
            made, on = model.addVar(), model.addVar(vtype="B", obj=rng.uniform(300, 900))
            before, stock = stock, model.addVar(obj=rng.uniform(1, 2))
            model.addCons(before + made - stock == rng.randint(50, 150))
            model.addCons(made <= 150 * periods * on)
    return model


def test_it_gets_each_round_of_cuts_as_it_comes():
    """Only SCIP's cuts let it end this solve before SCIP has finished them."""
    plain, ours = lot_sizing(), lot_sizing()
    with_knobs(GENERAL, opening=0, rooting=10).attach(ours)
    for model in (plain, ours):
        model.setParams({"presolving/maxrounds": 0, "presolving/maxrestarts": 0})
        model.setParams({"separating/maxcutsroot": 15, "constraints/components/propfreq": -1})
        model.optimize()
    assert ours.getObjVal() == pytest.approx(plain.getObjVal())
    assert 0 < ours.getNCutsApplied() < plain.getNCutsApplied()


def test_a_dive_gives_a_large_model_a_solution_in_presolving():
    def solutions_by_the_root(**knobs):
        model = model_with(with_knobs(GENERAL, improving=0, **knobs), LARGE)
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        watch(model, SCIP_EVENTTYPE.NODEFOCUSED, model.interruptSolve)
        model.optimize()
        return model.getNSols()

    assert solutions_by_the_root(opening=1) > solutions_by_the_root(opening=1, lns=0) == 0


def test_plugins_that_yield_nothing_rest_unless_the_user_has_set_them(tmp_path):
    def dives(rule, parameters):
        model = model_with(with_knobs(GENERAL, size=0, lns=0, **rule), ENDLESS, nodes=1)
        model.setParams(parameters)
        model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.optimize()
        assert model.getParam("heuristics/farkasdiving/freq") == 10
        model.writeStatistics(str(tmp_path / "statistics"))
        found = re.search(r"farkasdiving *:.*", (tmp_path / "statistics").read_text())
        return int(found[0].split()[4])

    assert dives({"idling": 1}, {}) == 1
    assert dives({"idling": 0.01}, {}) == 0
    assert dives({"idling": 0.01}, {"heuristics/farkasdiving/maxlpiterofs": 1001}) == 1


def test_neighbourhoods_find_solutions_where_the_tableau_is_too_large_and_the_record_says_so():
    rule = with_knobs(size=10_000, lns=2)
    model = model_of(instances("setcover:rows=300,columns=600")[0], {"limits/nodes": 10})
    with rule.applied() as records:
        model.optimize()
    assert model.getNSols() > 0
    assert records[0].kernel_nodes == kernel_nodes(model) > 0


def test_the_record_says_why_the_kernel_stayed_out():
    model = model_of(instances(ENDLESS)[0], {"limits/nodes": 30})
    with with_knobs(size=10, lns=0).applied() as records:
        model.optimize()
    assert "too large for the kernel" in records[0].reason
    assert (records[0].applied, records[0].kernel_nodes) == (True, 0)


@pytest.mark.parametrize(
    "source", [TREE, "setcover:rows=100,columns=200", "cauction:items=40,bids=150"]
)
def test_a_core_under_one_limit_prunes_nothing_under_a_higher_one(source):
    """Each pass gets a core, and with no other source of solutions the early ones hold none."""
    rule = native_rule(with_knobs(growth=1.5, improving=0, lns=0))
    rule.stress_kernel(10**9, True, 0)
    attach(model := model_of(instances(source)[0]), rule)
    model.optimize()
    assert model.getObjVal() == pytest.approx(optimum_of(source))


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_it(threads):
    code = f"from test_schedule import interrupted; interrupted({threads})"
    assert run_python(code).split()[-1] == "userinterrupt"


def interrupted(threads):
    model, found = model_with(source=ENDLESS, threads=threads), []
    watch(model, SCIP_EVENTTYPE.BESTSOLFOUND, lambda: found.append(kernel_nodes(model)))

    def press():
        wait_until(lambda: any(found))
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=press).start()
    model.optimizeNogil()
    print(model.getStatus())


def test_event_handlers_see_each_best_solution_on_the_solves_own_thread():
    model, seen = model_with(threads=4), []
    watch(model, SCIP_EVENTTYPE.BESTSOLFOUND, lambda: seen.append(threading.get_ident()))
    model.optimize()
    assert seen == [threading.get_ident()] * model.getNBestSolsFound()


class Separator(pyscipopt.Sepa):
    def sepaexeclp(self):
        return {"result": SCIP_RESULT.DIDNOTRUN}


def test_it_stays_out_beside_a_plugin_that_must_see_each_node():
    model = model_with(nodes=50)
    model.includeSepa(Separator(), "own", "", freq=1)
    with pytest.warns(UserWarning, match="separator 'own'.*kernel"):
        model.optimize()
    assert (kernel_nodes(model), Rule.guard_action(model)) == (0, "held back")


@pytest.mark.parametrize(("third", "feastol"), [(0.3333333, 1e-6), (0.33333, 1e-4)])
def test_a_row_that_is_met_within_scips_tolerance_is_met(third, feastol):
    model = model_of(instances(TREE)[0], {"numerics/feastol": feastol, "presolving/maxrounds": 0})
    model.addCons(third * pyscipopt.quicksum(model.getVars()[:3]) >= 1)
    model.setParam("propagating/maxroundsroot", 0)
    plain = pyscipopt.Model(sourceModel=model, origcopy=True)
    EAGER.attach(model)
    for each in (model, plain):
        each.hideOutput()
        each.setParams(expand(LEAN))
        each.optimize()
    assert model.getObjVal() == pytest.approx(plain.getObjVal())


def test_results_and_caps_count_its_work():
    (endless,), (tree,) = instances(ENDLESS), instances(TREE)
    caps = [Cap("nodes", 5000), Cap("iterations", 20000), Cap("time", 0.2)]
    jobs = [job(endless, EAGER, LEAN, cap=cap) for cap in caps] + [job(tree, EAGER, LEAN)]
    *capped, whole = Solver().solve(jobs)
    assert [result.status for result in capped] == ["capped"] * 3
    assert 5000 < capped[0].nodes < 5200
    assert 20000 < capped[1].iterations < 21000
    assert whole.iterations > whole.nodes > 100


def test_a_kept_root_can_be_solved_alone():
    (kept,) = Solver().solve([job(instances(TREE)[0], EAGER, LEAN, keep_root=True)])
    assert kept.nodes == 1
    assert core.Root(kept._root).solve(native_rule(EAGER), 10**11)["solved"]


def test_solve_and_applied_take_threads(optimum):
    (result,) = fastbranch.solve(TREE, count=1, rule=EAGER, solve_threads=2)
    assert result.objective == optimum
    model = model_of(instances(TREE)[0])
    with EAGER.applied(threads=2):
        model.optimize()
    assert (model.getObjVal(), kernel_nodes(model) > 0) == (optimum, True)


@pytest.mark.parametrize(
    ("rule", "threads", "cause"),
    [(Rule(weights={}), 2, "has none"), (EAGER, 0, "from 1 to"), (EAGER, "2", "whole number")],
)
def test_bad_threads_are_refused(rule, threads, cause):
    with pytest.raises(InputError, match=cause):
        rule.attach(pyscipopt.Model(), threads=threads)


def test_the_kernel_is_saved_shown_and_checked(tmp_path):
    rule = Rule(weights={}, branching="scip", kernel={"growth": 3, "weights": {"row_norm": -1}})
    rule.save(tmp_path / "rule.json")
    assert json.loads((tmp_path / "rule.json").read_text())["format"] == 3
    assert Rule.load(tmp_path / "rule.json") == rule
    assert "growth = 3" in fastbranch.show(rule)
    assert "row_norm: length of its row" in fastbranch.show(rule)
    for kernel, cause in [
        ({"grwth": 3}, "did you mean 'growth'"),
        ({"share": 2}, "kernel.share: must be at most 1"),
        ({"weights": {"norm": 1}}, "unknown feature"),
    ]:
        with pytest.raises(InputError, match=cause):
            Rule(weights={}, kernel=kernel)
