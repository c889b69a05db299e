"""The native batch solver."""

import ctypes
import os
import random
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pyscipopt
import pytest

import fastbranch
from fastbranch._base.native import core
from fastbranch._rules import settings as _settings
from fastbranch._solving.jobs import Cap, solved_at_root
from fastbranch._solving.solver import Solver, native_jobs
from support import (
    EARLY_RESTART,
    ENDLESS,
    SMALL,
    counts,
    instances,
    job,
    model_of,
    random_rule,
    run_python,
    wait_until,
)


def mixed_jobs():
    rules = ["relpscost", "random", "pscost", random_rule("all", 0), random_rule("EB2", 1)]
    return [
        job(instance, rule, settings, seed)
        for seed, instance in enumerate(instances("mkp:n=18,m=4", 3))
        for rule in rules
        for settings in ("lean", "default")
    ]


def test_counts_depend_on_neither_threads_nor_order():
    jobs = mixed_jobs()
    alone = counts(Solver(1).solve(jobs))
    order = random.Random(0).sample(range(len(jobs)), len(jobs))
    assert counts(Solver(2).solve(jobs)) == alone
    assert counts(Solver(5).solve([jobs[k] for k in order])) == [alone[k] for k in order]
    assert len(set(alone)) > len(jobs) / 2


def test_seeds_change_the_tree_but_not_the_optimum():
    results = Solver().solve([job(instances("mkp:n=25")[0], seed=seed) for seed in range(4)])
    assert len(set(counts(results))) > 1
    assert [each.objective for each in results] == pytest.approx([results[0].objective] * 4)


def test_no_python_runs_during_a_batch():
    """The batch finishes while this thread never lets go of the GIL, and nothing is profiled."""
    jobs = native_jobs([job(each, random_rule("all", 0)) for each in instances(SMALL, 6)])
    pyscipopt.Model().redirectOutput()  # installs a process-wide error printer that calls Python
    sleep_with_gil = ctypes.PyDLL(None).usleep
    calls, interval = [], sys.getswitchinterval()
    sys.setswitchinterval(1000)
    threading.setprofile(lambda *event: calls.append(event))
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame))
    try:
        # take() releases the GIL, so each try must find the whole batch done in one call.
        for microseconds in (250_000, 1_000_000, 4_000_000, 16_000_000):
            batch = core.Batch(jobs, 2)
            sleep_with_gil(microseconds)
            finished = batch.take(0)
            if len(finished) == len(jobs):
                break
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
        sys.setswitchinterval(interval)
    assert [record["status"] for _, record in finished] == ["optimal"] * len(jobs)
    assert all(record["scoring_calls"] > 0 for _, record in finished)
    assert calls == []


def test_a_failing_job_has_scips_message_and_the_others_finish(capfd):
    good = job(instances(SMALL)[0])
    # from_arrays would refuse this objective before SCIP could.
    arrays = good.case.instance._problem.arrays() | {"objective": [1e30] * 14}
    del arrays["creation_order"]
    broken = job(fastbranch.Instance("broken", core.Problem(**arrays)))
    greedy = job(instances(ENDLESS)[0], settings={"limits/memory": 1.0})
    first, failure, out_of_memory, last = Solver(2).solve([good, broken, greedy, good])
    assert (first.status, last.status) == ("optimal", "optimal")
    assert (failure.status, failure.objective) == ("error", None)
    assert "infinite" in failure.message
    assert out_of_memory.status == "memlimit"
    assert "limits/memory" in out_of_memory.message
    assert capfd.readouterr() == ("", "")


def test_a_time_limit_leaves_bounds_and_a_gap():
    (found,) = fastbranch.solve(ENDLESS, count=1, time_limit=2, settings={"separating/*/freq": -1})
    assert found.status == "timelimit"
    assert found.objective < found.dual_bound
    assert found.gap == pytest.approx(found.dual_bound / found.objective - 1)
    assert 0 < found.seconds <= found.wall_seconds + 0.01


def test_nodes_are_counted_across_restarts():
    settings = _settings.NAMED["lean"] | EARLY_RESTART
    model = model_of(instances("mkp:n=40,m=8")[0], settings)
    (found,) = fastbranch.solve(model, settings=settings)
    model.optimize()
    assert found.restarts == 1
    assert found.nodes == model.getNTotalNodes() > model.getNNodes() + 10
    assert not solved_at_root(found)


@pytest.mark.parametrize("cost", ["nodes", "iterations", "time"])
def test_a_finished_job_caps_the_others(cost):
    cap = Cap(cost, factor=2, slack=0)
    jobs = [job(instances(source)[0], cap=cap) for source in (SMALL, ENDLESS)]
    assert [each.status for each in Solver(1).solve(jobs)] == ["optimal", "capped"]


@pytest.fixture
def _interruptible():
    """A shell starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("_interruptible")
@pytest.mark.parametrize("settings", ["lean", "default"])
def test_ctrl_c_stops_the_workers_and_the_next_call_works(settings):
    endless = instances(ENDLESS)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        fastbranch.solve(endless * 50, settings=settings, threads=2)

    def process_is_idle():
        before = time.process_time()
        time.sleep(0.2)
        return time.process_time() - before < 0.01

    wait_until(process_is_idle)
    assert fastbranch.solve(SMALL, count=1)[0].status == "optimal"


def test_python_threads_share_the_pool():
    jobs = mixed_jobs()[::2]
    expected = counts(Solver().solve(jobs))
    with ThreadPoolExecutor(4) as threads:
        batches = list(threads.map(lambda size: Solver(size).solve(jobs), [1, 2, 3, 2]))
    assert [counts(results) for results in batches] == [expected] * 4


def test_many_batches_of_nonlinear_models_do_not_exhaust_scips_thread_numbers():
    model = pyscipopt.Model()
    x, y = (model.addVar(vtype=kind, lb=1, ub=9) for kind in "IC")
    model.addCons(pyscipopt.exp(x / y) + x * y * y <= 30)
    model.setObjective(x + y, "maximize")
    snapshot = instances(model)
    found = [
        each.objective for _ in range(35) for each in fastbranch.solve(snapshot * 2, threads=2)
    ]
    model.hideOutput()
    model.optimize()
    assert found == pytest.approx([model.getObjVal()] * 70, rel=1e-5)


def test_a_forked_child_solves_unless_solves_were_running():
    code = """
import multiprocessing
from support import *
from fastbranch._solving.solver import Solver

def objective():
    try:
        return fastbranch.solve(SMALL, count=1)[0].objective
    except RuntimeError as error:
        return str(error)

def in_child():
    with multiprocessing.get_context("fork").Pool(1) as child:
        return child.apply(objective)

print(objective() == in_child())
with Solver(1).stream([job(instances(ENDLESS)[0])]):
    objective()  # does not wait for the long solve, which has begun by now
    print(in_child())
"""
    worked, refused = run_python(code).splitlines()
    assert worked == "True"
    assert "forked while solves were running" in refused


def test_the_interpreter_exits_with_solves_still_running():
    code = """
import threading
from support import *
threading.Thread(target=fastbranch.solve, args=(instances(ENDLESS),), daemon=True).start()
print(fastbranch.solve(SMALL, count=4, threads=2)[0].status)
"""
    assert run_python(code) == "optimal\n"


def test_the_threads_are_as_many_as_the_cores_that_the_process_may_use():
    code = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])\n"
    code += "from fastbranch._solving.solver import Solver; print(Solver().threads)"
    assert run_python(code) == "1\n"
