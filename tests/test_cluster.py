"""Solving on a real Dask scheduler with two worker processes."""

import gc
import pickle
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pyscipopt
import pytest

import fastbranch
import samples
from dask_processes import cluster_in
from fastbranch import InputError
from fastbranch._cli.main import run
from fastbranch._solving import connect
from fastbranch._solving.cluster import pulse, workers
from fastbranch._solving.connect import connected
from fastbranch._solving.jobs import Cap
from fastbranch._solving.solver import Solver
from support import (
    ENDLESS,
    QUICK_TRAINING,
    SMALL,
    counts,
    found_by,
    instances,
    job,
    run_python,
    wait_until,
)
from test_root_runs import mixed_runs

TRAINING = QUICK_TRAINING | {"solves": 300}
QUADRATIC = "Maximize\n 3 x\nSubject To\n c: [ x^2 ] <= 10\nGenerals\n x\nEnd\n"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with cluster_in(tmp_path_factory.mktemp("cluster"), workers=2) as cluster:
        yield cluster


@pytest.fixture
def cluster(running):
    running.client.wait_for_workers(2, timeout=60)
    return running


def busy(cluster):
    return sum(cluster.client.run(lambda dask_worker: len(dask_worker.active_threads)).values())


def test_training_gives_the_local_rule_though_a_worker_is_killed(cluster):
    local = fastbranch.train(SMALL, **TRAINING)
    victim, checkpoint = cluster.processes[1], Path("run/checkpoint.json")
    with ThreadPoolExecutor() as threads:
        run = threads.submit(fastbranch.train, SMALL, cluster=cluster.client, out="run", **TRAINING)
        wait_until(lambda: run.done() or Path("run/ledger.jsonl").exists())
        victim.kill()
        cluster.start_worker()
        assert '"stage":"search"' in checkpoint.read_text()
        remote = run.result()
    assert found_by(remote).model_dump(exclude={"training"}) == found_by(local).model_dump(
        exclude={"training"}
    )
    assert remote.rule.training["solves"] == local.rule.training["solves"]
    assert remote.evaluation.rules[0].iterations_ratio == local.evaluation.rules[0].iterations_ratio


def test_the_one_plus_one_stops_children_as_it_does_locally(cluster):
    options = QUICK_TRAINING | {"solves": 120, "optimizer": "one-plus-one", "select": False}
    local, remote = (fastbranch.train(SMALL, cluster=c, **options) for c in (None, cluster.client))
    assert found_by(remote).weights == found_by(local).weights != {}


def test_the_kernel_builds_the_same_trees_on_workers(cluster):
    rule = fastbranch.Rule(weights={}, branching="scip", settings="lean", kernel={"share": 1})
    local, remote = (
        fastbranch.solve("mkp:n=40,m=5", count=3, rule=rule, cluster=client)
        for client in (None, cluster.client)
    )
    assert counts(local) == counts(remote)
    assert all(each.nodes > 20 and each.strong_iterations == 0 for each in remote)


def test_root_runs_give_the_local_outcomes_though_a_worker_is_killed(cluster, monkeypatch):
    sent, scatter = [], cluster.client.scatter

    def counting(some, workers, **options):
        sent.extend((each, *workers) for each in some)
        return scatter(some, workers=workers, **options)

    monkeypatch.setattr(cluster.client, "scatter", counting)
    runs = mixed_runs()
    local = Solver(1).run_roots(runs)
    with connected(cluster.client, None) as solver:
        assert solver.run_roots([]) == []
        assert solver.run_roots(runs) == solver.run_roots(runs) == local
        assert len(sent) == len(set(sent))
        assert len({worker for _, worker in sent}) == 2
        [each for each in cluster.processes if each.poll() is None][-1].kill()
        cluster.start_worker()
        assert solver.run_roots(runs) == local


def test_files_reach_workers_whole_after_they_are_deleted(cluster):
    files = {"a.lp": samples.LP, "b.mps": samples.MPS, "c.lp": QUADRATIC}
    for name, text in files.items():
        Path(name).write_text(text)
    read = instances(list(files))
    for name in files:
        Path(name).unlink()
    local, remote = (fastbranch.solve(read, cluster=c) for c in (None, cluster.client))
    assert [each.objective for each in remote] == pytest.approx([11, 11, 9])
    assert [each.solution for each in remote] == [each.solution for each in local]


def test_a_pickled_file_builds_the_same_tree(data):
    read = instances([data / "mip" / name for name in ("flugpl.mps", "lseu.mps", "rgn.mps")])
    copies = pickle.loads(pickle.dumps(read, protocol=0))
    first, second = (
        counts(Solver().solve([job(each) for each in some])) for some in (read, copies)
    )
    assert first == second


def test_an_instance_travels_once_and_leaves_with_us(cluster, monkeypatch):
    sent, scatter = [], cluster.client.scatter

    def counting(some, **options):
        sent.extend(each.name for each in some)
        return scatter(some, **options)

    def held():
        gc.collect()  # a finished task may hold its jobs in a cycle
        return sum(cluster.client.run(lambda dask_worker: len(dask_worker.data)).values())

    monkeypatch.setattr(cluster.client, "scatter", counting)
    jobs = [job(each, rule) for each in instances(SMALL, 6) for rule in ("pscost", "relpscost")]
    with connected(cluster.client, None) as solver:
        assert (
            counts(solver.solve(jobs)) == counts(solver.solve(jobs)) == counts(Solver().solve(jobs))
        )
        assert len(sent) == len(set(sent)) == 6
        del jobs
        wait_until(lambda: held() == 0)


def test_leaving_a_batch_stops_the_workers(cluster):
    jobs = [job(each) for each in instances(ENDLESS, 2)]
    with connected(cluster.client, None) as solver:
        with solver.stream(jobs, time.monotonic() + 0.5) as arrivals:
            assert list(arrivals) == []
            wait_until(lambda: busy(cluster) > 0)
        wait_until(lambda: busy(cluster) == 0)


def test_later_chunks_are_capped_by_earlier_results(cluster):
    (instance,), cap = instances("mkp:n=30", 1), Cap("nodes", factor=0.1, slack=0)
    with connected(cluster.client, None) as solver:
        first, *_, last = solver.solve([job(instance, cap=cap)] * 4)
    assert (first.status, last.status) == ("optimal", "capped")


def test_a_worker_that_pauses_is_done_without(cluster):
    def set_status(name, dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = False  # or it would resume at once
        dask_worker.status = type(dask_worker.status)[name]

    jobs = [job(each) for each in instances(SMALL, 6)]
    with connected(cluster.client, None) as solver:
        before = solver.solve(jobs)
        cluster.client.run(set_status, "paused", workers=[min(cluster.client.nthreads())])
        try:
            assert counts(solver.solve(jobs)) == counts(before)
            assert solver.machines == 1
        finally:
            cluster.client.run(set_status, "running")


@contextmanager
def suspended(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


@pytest.fixture
def _impatient(monkeypatch):
    monkeypatch.setattr(pulse, "_LEAST_PATIENCE", 3)


@pytest.mark.usefixtures("_impatient")
@pytest.mark.parametrize("holds_instances", [False, True])
def test_a_suspended_workers_solves_go_elsewhere_and_it_may_return(cluster, holds_instances):
    jobs = [job(each, rule) for each in instances(SMALL, 4) for rule in ("pscost", "relpscost")]
    expected = counts(Solver(1).solve(jobs))
    with connected(cluster.client, None) as solver:
        if holds_instances:
            solver.solve(jobs)
        with suspended(cluster.processes[-1]), pytest.warns(UserWarning, match="until it answers"):
            with solver.stream(jobs, time.monotonic() + 0.3) as arrivals:
                assert len(list(arrivals)) < len(jobs)  # the deadline holds while we wait for it
            assert counts(solver.solve(jobs)) == expected
            assert solver.threads == 1
        wait_until(lambda: counts(solver.solve(jobs)) == expected and solver.threads == 2)


@pytest.mark.usefixtures("_impatient")
def test_a_worker_that_is_suspended_from_the_start_is_done_without(cluster):
    with suspended(cluster.processes[-1]), pytest.warns(UserWarning, match="until it answers"):
        found = fastbranch.evaluate("pscost", on=SMALL, count=2, cluster=cluster.address)
    assert found.rules[0].solved == 2


def test_a_suspended_scheduler_is_an_error(cluster, monkeypatch):
    with connected(cluster.address, None) as solver, suspended(cluster.processes[0]):
        monkeypatch.setattr(workers, "_MOST_UNANSWERED", 1)
        with pytest.raises(ConnectionError, match="stopped answering"):
            solver.solve([job(each) for each in instances(SMALL, 2)])


def test_patience_grows_with_the_work_at_stake_and_after_a_false_alarm():
    def roll_calls_until_silent(beat, at_stake):
        for calls in range(100):
            watched.note({"a": beat, "b": calls + beat / 10}, {"a": at_stake})
            if watched.silent:
                assert watched.silent == {"a"}
                return calls
        return None

    watched = pulse.Pulse()
    assert [roll_calls_until_silent(*each) for each in [(1, 0), (2, 0), (3, 500)]] == [5, 10, 50]


def test_the_commands_take_an_address(cluster, capfd):
    command = f"evaluate pscost --on {SMALL} --count 3 --cluster {cluster.address}"
    assert run(command.split()) == 0
    assert "on 3 instances" in capfd.readouterr().out
    Path("a.toml").write_text(
        'features = ["EB4"]\nmetrics = ["nodes"]\nsizes = [2]\niterations = 1\ntime_limit = 0.05\n'
        "test = { set1 = 2, set2 = 2, set3 = 2, set4 = 2, set5 = 6 }"
    )
    assert fastbranch.study("a.toml", out="study", cluster=cluster.address).report.is_file()


def test_a_worker_of_another_version_is_refused(cluster):
    def pretend(version):
        import fastbranch

        fastbranch._solving.cluster.task.VERSION = version

    worker = min(cluster.client.nthreads())
    cluster.client.run(pretend, "0.0.1", workers=[worker])
    try:
        with pytest.raises(InputError, match=rf"{worker} has fastbranch 0\.0\.1 with SCIP 10"):
            fastbranch.train(SMALL, cluster=cluster.client, out="run")
    finally:
        cluster.client.run(pretend, fastbranch.__version__)
    assert not Path("run").exists()


def test_a_model_that_cannot_travel_exactly_is_refused(cluster):
    model = pyscipopt.Model("squares")
    model.addCons(model.addVar() ** 2 <= 2)
    with pytest.raises(InputError, match=r"squares: .*writeProblem"):
        fastbranch.solve(model, cluster=cluster.client)


def test_a_scheduler_without_workers_is_waited_for_and_its_loss_is_an_error(tmp_path):
    with cluster_in(tmp_path, workers=0) as empty, ThreadPoolExecutor() as threads:
        with pytest.warns(UserWarning, match="has no workers") as caught:
            waiting = threads.submit(fastbranch.solve, SMALL, cluster=empty.address)
            wait_until(lambda: len(caught) or waiting.done())
        empty.processes[0].kill()
        with pytest.raises(ConnectionError, match="lost the Dask scheduler"):
            waiting.result(timeout=60)


def test_an_unreachable_scheduler_is_one_line_of_error(capfd):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and does not listen
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert run(["train", "--cluster", address]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert line.startswith(f"error: cannot reach a Dask scheduler at {address}")


@pytest.mark.parametrize("address", ["", 8786, "tcp://127.0.0.1:port", "nonsense://127.0.0.1:1"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(InputError, match="address"):
        fastbranch.solve(SMALL, cluster=address)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(connect, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        fastbranch.solve(SMALL, cluster="tcp://127.0.0.1:1")


def test_local_work_never_imports_dask():
    code = f"import sys, fastbranch; fastbranch.study; fastbranch.solve('{SMALL}#0')"
    assert run_python(f"{code}; print('distributed' in sys.modules)") == "False\n"
