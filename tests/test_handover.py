"""The kernel inside SCIP: answers, limits, and whom it makes way for."""

import json
import signal
import threading

import pyscipopt
import pytest
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT

import fastbranch
from fastbranch import InputError, Rule
from fastbranch._base.native import core
from fastbranch._rules.rule import native_rule
from fastbranch._rules.settings import NAMED, expand
from fastbranch._solving.jobs import Cap
from fastbranch._solving.solver import Solver
from kernel_differential import awkward, compare, faults, tiny
from support import ENDLESS, instances, job, model_of, run_python, wait_until

TREE = "mkp:n=50,m=6,tau=0.5,amax=999"
LEAN = NAMED["lean"] | {"presolving/maxrestarts": 0}
EAGER = Rule(weights={}, branching="scip", settings=LEAN, kernel={"share": 1})


def model_with(rule=EAGER, source=TREE, threads=1, **limits):
    model = model_of(instances(source)[0], {f"limits/{k}": v for k, v in limits.items()})
    rule.attach(model, threads=threads)
    return model


def solved(*arguments, **options):
    model = model_with(*arguments, **options)
    model.optimize()
    return model


def kernel_nodes(model):
    return core.kernel_counts(model.to_ptr(False))["nodes"]


@pytest.fixture(scope="module")
def optimum():
    model = model_of(instances(TREE)[0], LEAN)
    model.optimize()
    return pytest.approx(model.getObjVal(), abs=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("kind", [tiny, awkward])
def test_forced_on_at_every_node_it_changes_no_answer(kind, threads):
    outcomes, used = compare(kind, range(40 * threads, 40 * threads + 40), threads)
    assert not faults(outcomes)
    assert outcomes["right"] > 35
    assert used > 10


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("rule", [EAGER, Rule.load("general")], ids=["eager", "general"])
def test_it_finds_the_optimum_and_scip_counts_its_nodes(optimum, rule, threads):
    model = solved(rule, threads=threads)
    assert (model.getStatus(), model.getObjVal()) == ("optimal", optimum)
    assert model.getDualbound() == optimum
    assert 100 < kernel_nodes(model) < model.getNTotalNodes()


def test_runs_repeat():
    models = [solved(), solved()]
    first, second = (core.kernel_counts(model.to_ptr(False)) for model in models)
    assert first | {"seconds": 0} == second | {"seconds": 0}


@pytest.mark.parametrize("name", ["nodes", "totalnodes"])
def test_a_node_limit_is_met_exactly_and_the_solve_goes_on_after_it(optimum, name):
    model, bounds = model_with(), []
    for limit in (1, 50, 400):
        model.setParam(f"limits/{name}", limit)
        model.optimize()
        assert (model.getStatus(), model.getNNodes()) == (f"{name[:-1]}limit", limit)
        bounds.append(model.getDualbound())
    model.resetParam(f"limits/{name}")
    model.optimize()
    assert model.getObjVal() == optimum
    assert bounds[0] > bounds[-1] >= model.getObjVal()


def test_stalling_counts_from_the_kernels_own_solutions():
    model = solved(source=ENDLESS, stallnodes=300)
    assert model.getStatus() == "stallnodelimit"
    assert model.getNNodes() > 310


@pytest.mark.parametrize("limit", [{"gap": 0.006}, {"absgap": 60}], ids=str)
def test_a_gap_limit_saves_nodes_and_keeps_a_true_bound(optimum, limit):
    model, whole = solved(**limit), solved()
    assert model.getStatus() == "gaplimit"
    assert 0 < kernel_nodes(model) < kernel_nodes(whole)
    assert model.getObjVal() <= whole.getObjVal() <= model.getDualbound()
    model.setParams({"limits/gap": 0, "limits/absgap": 0})
    model.optimize()
    assert model.getObjVal() == optimum


@pytest.mark.parametrize("threads", [1, 2])
def test_a_time_limit_pauses_it(threads):
    model = solved(source=ENDLESS, threads=threads, nodes=100)
    model.setParams({"limits/nodes": -1, "limits/time": model.getSolvingTime() + 0.3})
    model.optimize()
    assert model.getStatus() == "timelimit"
    assert model.getDualbound() > model.getObjVal()


def test_scips_dual_bound_is_the_kernels():
    model = solved(source=ENDLESS, nodes=20_000)
    assert model.getNNodes() - kernel_nodes(model) < 100
    assert model.getDualbound() < solved(source=ENDLESS, nodes=100).getDualbound() - 1


def test_a_limit_on_solutions_and_one_on_the_objective_hold(optimum):
    assert solved(bestsol=2).getNBestSolsFound() == 2
    for beyond, status in [(-0.01, "optimal"), (0.01, "infeasible")]:
        model = model_with()
        model.setObjlimit(optimum.expected + beyond)
        model.optimize()
        assert (model.getStatus(), kernel_nodes(model) > 0) == (status, True)


def test_it_keeps_within_the_memory_limit():
    assert kernel_nodes(solved(source=ENDLESS, nodes=200)) > 0
    model = model_with(source=ENDLESS, nodes=1)
    model.optimize()
    model.freeTransform()
    model.setParams({"limits/nodes": 5, "limits/memory": 1 + model.getMemTotal() / 2**20 * 1.3})
    model.optimize()
    assert kernel_nodes(model) == 0


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_it(threads):
    code = f"from test_handover import interrupted; interrupted({threads})"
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


def watch(model, kind, act):
    model.attachEventHandlerCallback(lambda *_: act(), [kind])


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


def test_a_root_that_is_too_large_leaves_it_the_subtrees(optimum):
    model = solved(Rule(**dict(EAGER) | {"kernel": {"share": 1, "size": 200}}))
    assert model.getObjVal() == optimum
    assert kernel_nodes(model) > 0 and model.getMaxDepth() > 3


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
