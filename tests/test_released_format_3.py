"""What 0.4.0 stored still opens, and goes on. Never edit the files in released/."""

import json
import shutil
from pathlib import Path

import pytest

import fastbranch
from fastbranch import Rule
from fastbranch._training import run_folder
from fastbranch._training.space.space import Space
from support import ROOT, SMALL


@pytest.fixture(autouse=True)
def _format_3(tmp_path):
    shutil.copytree(ROOT / "tests" / "released" / "format-3", tmp_path, dirs_exist_ok=True)


def stored(path):
    return json.loads(Path(path).read_text())


def test_a_rule_keeps_every_knob_of_its_kernel_and_solves():
    rule = Rule.load("kernel.json")
    rule.save("again.json")
    assert stored("again.json") == stored("kernel.json")
    (solved,) = fastbranch.solve(SMALL, rule=rule, count=1)
    assert solved.objective == pytest.approx(61.07488103)


def test_a_finished_run_opens_whole():
    before, rows = stored("finished/rule.json"), Path("finished/solves.csv").read_text()
    figure = before["training"]["verdict"].partition(": ")[2].partition(" on ")[0]
    assert figure in fastbranch.report("finished").read_text()
    trained = fastbranch.train(out="finished", resume=True)
    assert trained.verdict == before["training"]["verdict"]
    assert figure in trained.evaluation.rules[0].verdict
    assert trained.rule.kernel == before["kernel"]
    for change in before["training"]["changes"]:
        change["worth"] = None  # this run had only guessed them
    assert stored("finished/rule.json") == before
    assert Path("finished/solves.csv").read_text() == rows


def test_worths_that_a_run_only_guessed_are_not_shown():
    (first, *_) = stored("finished/rule.json")["training"]["changes"]
    assert f"\n{'':10}{first['words']}\n" in fastbranch.show("finished/rule.json")


def test_a_finished_run_goes_on_with_a_larger_budget():
    ledger = Path("finished/ledger.jsonl").read_text()
    assert fastbranch.train(out="finished", resume=True, solves=100).evaluation.instances > 0
    assert stored("finished/checkpoint.json")["solves"] > 90
    assert Path("finished/ledger.jsonl").read_text().startswith(ledger)


def test_a_run_that_was_stopped_in_its_search_reports_and_goes_on_with_its_ledger():
    before = Path("interrupted/ledger.jsonl").read_text()
    assert Rule.load("interrupted/candidate.json").kernel is not None
    assert "unfinished" in fastbranch.report("interrupted").read_text()
    assert fastbranch.train(out="interrupted", resume=True).evaluation.instances > 0
    after = Path("interrupted/ledger.jsonl").read_text()
    assert after.startswith(before)
    assert len(after) > len(before)


def test_a_run_that_was_stopped_in_its_test_keeps_its_rule_and_its_cases():
    before = stored("testing/checkpoint.json")
    assert "unfinished" in fastbranch.report("testing").read_text()
    assert "the starting rule" in fastbranch.train(out="testing", resume=True).verdict
    after = stored("testing/checkpoint.json")
    assert (after["best"], after["stage"]) == (before["best"], "done")
    assert after["test_rows"][: len(before["test_rows"])] == before["test_rows"]
    names = [entry["name"] for entry in after["test_plan"]["instances"]]
    assert len(set(names)) == len(names)


def test_weights_that_a_search_had_put_together_from_terms_stay_one_of_its_choices():
    checkpoint = stored("interrupted/checkpoint.json")
    weights = {"rel_score": 1.0, "ncon": 0.6}
    checkpoint["best"] |= {"weights": weights, "branching": "weights"}
    checkpoint["memory"]["best"] |= {"term/ncon": "+"}
    Path("interrupted/checkpoint.json").write_text(json.dumps(checkpoint))
    memory = run_folder.load(Path("interrupted")).memory
    space = Space(memory)
    assert space.rule(space.within(memory.centre)).weights == weights
    assert fastbranch.train(out="interrupted", resume=True).evaluation.instances > 0
