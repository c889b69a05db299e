"""What is promised in seconds: stopping on a signal, and keeping to a budget."""

import signal
import subprocess
import sys
import time

import pytest

import common
from fastbranch._solving.solver import Solver

CLI = [sys.executable, "-m", "fastbranch"]
# Long presolving, long LPs, and heuristics that run SCIPs of their own.
HARD = ["mkp:n=500,m=30,tau=0.25", "facility:hard", "setcover:hard", "indset:hard"]


@pytest.mark.parametrize("source", HARD)
def test_workers_stop_within_a_second(benchmark, publish, source):
    jobs, waits, delays = (
        common.jobs(common.instances(source, 2), "relpscost", "default"),
        [],
        [0.3, 1.5, 4],
    )

    def cancel_after_a_while():
        with Solver().stream(jobs):
            time.sleep(delays[len(waits)])
            start = time.perf_counter()
        while True:  # until the process is idle
            stopped, used = time.perf_counter(), time.process_time()
            time.sleep(0.05)
            if time.process_time() - used < 0.005:
                return waits.append(stopped - start)

    benchmark.pedantic(cancel_after_a_while, rounds=len(delays))
    publish("seconds", [round(wait, 2) for wait in waits])
    assert max(waits) < 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_training_exits_within_two_seconds(benchmark, publish, tmp_path, number):
    with subprocess.Popen([*CLI, "train", HARD[1], "--out", tmp_path]) as process:
        while not (tmp_path / "rule.json").exists():
            assert process.poll() is None
            time.sleep(0.1)
        time.sleep(3)
        process.send_signal(number)
        assert benchmark.pedantic(process.wait) == 130
    publish("seconds", round(benchmark.stats["max"], 2))
    assert benchmark.stats["max"] < 2


@pytest.mark.parametrize("source", ["mkp", "setcover"])
def test_the_budget_is_kept_to_within_a_tenth(benchmark, publish, tmp_path, source):
    command = [*CLI, "train", source, "--budget", "30s", "--out", tmp_path]
    benchmark.pedantic(subprocess.run, (command,), {"check": True})
    publish("seconds for a budget of 30", round(benchmark.stats["max"], 1))
    assert 27 <= benchmark.stats["max"] <= 33
