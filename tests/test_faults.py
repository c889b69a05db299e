"""Signals, crashes and full disks lose nothing."""

import errno
import json
import os
import random
import signal
import time
from functools import cache
from pathlib import Path

import pytest

import fastbranch
from fastbranch import InputError, Rule
from fastbranch._training import run_folder
from support import ENDLESS, QUICK_TRAINING, SMALL, found_by, start_cli, wait_until

OPTIMIZERS = ["cma", "one-plus-one"]


def options(optimizer):
    """So few solves leave the weights no generation unless some are asked for."""
    return QUICK_TRAINING | {"tune": "all", "optimizer": optimizer, "solves": 420, "iterations": 6}


def outcome(trained):
    rule = found_by(trained)
    return rule.weights, rule.first_child, rule.settings, rule.training["solves"]


def trail(folder):
    ledger = map(json.loads, Path(folder, "ledger.jsonl").read_text().splitlines())
    searched = [(entry["instance"], entry["choice"], entry["iterations"]) for entry in ledger]
    return searched, json.loads(Path(folder, "checkpoint.json").read_text())["curve"]


@cache
def unbroken(optimizer):
    trained = fastbranch.train(SMALL, out="unbroken", threads=1, **options(optimizer))
    assert min(map(len, trail("unbroken"))) > 5
    return outcome(trained), trail("unbroken")


def assert_resumes_as_if_unbroken(optimizer):
    trained = fastbranch.train(SMALL, out="run", resume=True, **options(optimizer))
    assert (outcome(trained), trail("run")) == unbroken(optimizer)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_kill_9_at_random_moments(optimizer):
    flags = " ".join(f"--{key} {value}" for key, value in options(optimizer).items())
    moments, path = random.Random(0), Path("run/checkpoint.json")

    def saved():
        return path.exists() and path.read_bytes()

    def kill_soon_after_a_save():
        before = saved()
        with start_cli(f"train {SMALL} --out run --resume {flags}") as process:
            wait_until(lambda: process.poll() is not None or saved() != before)
            time.sleep(moments.uniform(0, 0.2))
            process.kill()
        return process.returncode

    assert -signal.SIGKILL in [kill_soon_after_a_save() for _ in range(3)]
    assert_resumes_as_if_unbroken(optimizer)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_a_run_that_stops_after_every_step(optimizer, monkeypatch):
    save, saves = run_folder.save, []

    def save_and_stop(folder, state):
        save(folder, state)
        saves.append(state.stage)
        if len(saves) % 2 == 0 and state.stage != "done":
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(run_folder, "save", save_and_stop)
        while "done" not in saves:
            try:
                fastbranch.train(SMALL, out="run", resume=True, **options(optimizer))
            except KeyboardInterrupt:
                Rule.load("run/rule.json")
    assert set(saves) >= {"search", "evolution", "selection", "test", "done"}
    assert_resumes_as_if_unbroken(optimizer)


@pytest.mark.parametrize("room", [0, 1, 14, 15])
def test_a_full_disk(room, monkeypatch):
    writes = iter(range(room))

    def half_written(descriptor):
        if next(writes, None) is None:
            os.ftruncate(descriptor, os.fstat(descriptor).st_size - 10)
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", half_written)
        with pytest.raises(OSError, match=r"No space left on device: 'run/\w+.jsonl?'"):
            fastbranch.train(SMALL, out="run", **options("cma"))
    assert not list(Path("run").glob("*.tmp"))
    assert_resumes_as_if_unbroken("cma")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_in_a_long_solve_keeps_the_run_and_counts_nothing(number):
    with start_cli(f"train {ENDLESS} --out run --solves 100") as process:
        try:
            wait_until(Path("run/rule.json").exists)
            with pytest.raises(InputError, match="another process is writing"):
                fastbranch.train(out="run", resume=True)
            time.sleep(0.5)
            process.send_signal(number)
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "--resume" in errors
    assert "Traceback" not in errors
    assert Rule.load("run").training["solves"] == 0
    assert "unfinished" in fastbranch.report("run").read_text()


@pytest.fixture
def run():
    paths = fastbranch.generate(SMALL, count=3, out="files")
    fastbranch.train("files", out="run", solves=50, **QUICK_TRAINING)
    before = Path("run/rule.json").read_bytes()
    yield paths
    assert Path("run/rule.json").read_bytes() == before


def test_an_existing_run_is_never_overwritten(run):
    with pytest.raises(InputError, match="already holds a run; add --resume"):
        fastbranch.train(SMALL, out="run")
    with pytest.raises(InputError, match="already holds"):
        fastbranch.evaluate("pscost", on=SMALL, out="run")
    Path("run/checkpoint.json").unlink()
    with pytest.raises(InputError, match=r"already holds rule\.json"):
        fastbranch.train(SMALL, out="run", resume=True)


def test_resuming_with_another_configuration_names_the_difference(run):
    with pytest.raises(InputError, match="metric = 'iterations', not 'nodes'"):
        fastbranch.train(out="run", resume=True, metric="nodes")
    with pytest.raises(InputError, match=r"settings.*separating/maxrounds"):
        fastbranch.train(out="run", resume=True, settings="default")


def test_resuming_with_other_instances_names_the_difference(run):
    run[1].write_bytes(fastbranch.generate(SMALL, count=1, out="other", seed=1)[0].read_bytes())
    with pytest.raises(InputError, match=f"'{run[1].name}' has changed"):
        fastbranch.train(out="run", resume=True)
    run[1].unlink()
    with pytest.raises(InputError, match=f"'{run[1].name}' is missing"):
        fastbranch.train(out="run", resume=True)


def test_files_may_move_and_a_resume_may_start_from_elsewhere(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.chdir("run")
        assert fastbranch.train(out=".", resume=True, threads=1).verdict
    Path("files").rename("moved")
    assert fastbranch.train("moved", out="run", resume=True).verdict
