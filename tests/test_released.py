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


@pytest.mark.parametrize("run", ["racing", "cma", "one-plus-one", "finished"])
def test_runs_resume(run):
    def curve():
        return json.loads(Path(run, "checkpoint.json").read_text())["curve"]

    before = curve()
    assert Rule.load(run).weights["rel_score"] > 0
    assert fastbranch.train(out=run, resume=True).evaluation.instances > 0
    assert curve()[: len(before)] == before


def test_an_evaluation_reports_and_resumes():
    assert fastbranch.report("evaluation").is_file()
    before = Path("evaluation/solves.csv").read_text()
    fastbranch.evaluate("finished/rule.json", on="mkp:n=14,m=3", count=2, out="evaluation")
    after = Path("evaluation/solves.csv").read_text()
    assert after.startswith(before)
    assert after.count("\n") == before.count("\n") + 1


def test_configuration_loads():
    assert TrainConfig.load("train.toml").budget == 120
