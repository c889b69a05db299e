"""What earlier releases stored still opens, and goes on. Never edit the files in released/."""

import json
import shutil
from pathlib import Path

import pytest

import fastbranch
from fastbranch import Rule, TrainConfig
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


def test_a_study_goes_on_without_repeating_work():
    before = Path("study/set1/solves.csv").read_text()
    assert fastbranch.study("study.toml", out="study").report.is_file()
    assert Path("study/set1/solves.csv").read_text() == before
    assert Path("study/set5/solves.csv").is_file()


def test_configuration_loads():
    assert TrainConfig.load("train.toml").budget == 120
