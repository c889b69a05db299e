"""What earlier releases stored still opens, and goes on. Never edit the files in released/."""

import json
import shutil
from pathlib import Path

import pytest

import fastbranch
from fastbranch import Rule, TrainConfig
from fastbranch._rules.rule import with_training
from fastbranch._training import run_folder
from support import ROOT


@pytest.fixture(autouse=True)
def _format_1(tmp_path):
    shutil.copytree(ROOT / "tests" / "released" / "format-1", tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("run", ["racing", "cma", "one-plus-one", "imitated", "finished"])
def test_runs_resume(run):
    def curve():
        return json.loads(Path(run, "checkpoint.json").read_text())["curve"]

    before = curve()
    assert any(Rule.load(run).weights.values())
    assert fastbranch.train(out=run, resume=True).evaluation.instances > 0
    assert curve()[: len(before)] == before


def test_an_evaluation_reports_and_resumes():
    assert fastbranch.report("evaluation").is_file()
    before = Path("evaluation/solves.csv").read_text()
    fastbranch.evaluate("finished/rule.json", on="mkp:n=14,m=3", count=2, out="evaluation")
    after = Path("evaluation/solves.csv").read_text()
    assert after.startswith(before)
    assert after.count("\n") == before.count("\n") + 1


def test_an_evaluation_keeps_the_shipped_rule_that_it_began_with():
    path = Path("evaluation/evaluation.json")
    path.write_text(path.read_text().replace('"finished/rule.json"', '"mkp"'))
    found = fastbranch.evaluate("mkp", on="mkp:n=14,m=3", count=2, out="evaluation")
    assert (found.instances, found.rules[0].name) == (2, "mkp")
    stored = json.loads(path.read_text())["rules"][0]["rule"]
    assert stored["weights"] == Rule.load("finished").weights != Rule.load("mkp").weights


def test_a_study_goes_on_without_repeating_work():
    before = Path("study/set1/solves.csv").read_text()
    assert fastbranch.study("study.toml", out="study").report.is_file()
    assert Path("study/set1/solves.csv").read_text() == before
    assert Path("study/set5/solves.csv").is_file()


def test_configuration_loads():
    assert TrainConfig.load("train.toml").budget == 120


@pytest.mark.parametrize("run", ["racing", "cma", "one-plus-one", "imitated", "finished"])
def test_a_run_keeps_its_best_rule_and_its_spent_budget(run):
    stored = json.loads(Path(run, "checkpoint.json").read_text())
    state = run_folder.load(Path(run))
    assert (state.solves, state.seconds) == (stored["solves"], stored["seconds"])
    assert run_folder.rule_of(state).weights == Rule.load(run).weights
    assert state.best.settings == stored["best"]["settings"]


def test_a_finished_run_opens_whole():
    stored = json.loads(Path("finished/checkpoint.json").read_text())
    before = Rule.load("finished")
    trained = fastbranch.train(out="finished", resume=True)
    assert trained.verdict == stored["verdict"]
    assert trained.rule == Rule.load("finished") == with_training(before, before.training)
    assert len(run_folder.load(Path("finished")).test_rows) == len(stored["test_rows"])
    assert fastbranch.report("finished").is_file()
