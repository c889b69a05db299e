"""What 0.3.0 stored still opens, and goes on. Never edit the files in released/."""

import json
import shutil
from pathlib import Path

import pytest

import fastbranch
from fastbranch import Rule
from support import ROOT, SMALL


@pytest.fixture(autouse=True)
def _format_2(tmp_path):
    shutil.copytree(ROOT / "tests" / "released" / "format-2", tmp_path, dirs_exist_ok=True)


def stored(path):
    return json.loads(Path(path).read_text())


def test_a_rule_keeps_its_guard_and_priorities_and_solves():
    rule = Rule.load("guarded.json")
    assert (rule.priorities, rule.guard.patience) == ({"x1*": 1}, 50_000)
    rule.save("again.json")
    assert stored("again.json") == stored("guarded.json")
    (solved,) = fastbranch.solve(SMALL, rule=rule, count=1)
    assert solved.objective == pytest.approx(61.07488103)


def test_a_finished_run_opens_whole():
    before = Rule.load("finished")
    assert "a speed-up of 3.60" in fastbranch.report("finished").read_text()
    trained = fastbranch.train(out="finished", resume=True)
    assert trained.verdict == before.training["verdict"]
    assert trained.rule == Rule.load("finished")
    assert trained.rule.model_dump(exclude={"training"}) == before.model_dump(exclude={"training"})
    assert {key: trained.rule.training[key] for key in before.training} == before.training
    assert trained.evaluation.instances == 12


def test_a_finished_run_goes_on_with_a_larger_budget():
    solves = stored("finished/checkpoint.json")["solves"]
    trained = fastbranch.train(out="finished", resume=True, solves=solves + 80)
    assert trained.evaluation.instances > 0
    assert stored("finished/checkpoint.json")["solves"] > solves + 50


def test_an_interrupted_run_reports_and_goes_on_with_its_ledger():
    before = Path("interrupted/ledger.jsonl").read_text()
    assert "unfinished" in fastbranch.report("interrupted").read_text()
    assert fastbranch.train(out="interrupted", resume=True).evaluation.instances > 0
    after = Path("interrupted/ledger.jsonl").read_text()
    assert after.startswith(before)
    assert len(after) > len(before)


def test_a_search_that_had_bred_weights_goes_on_without_them():
    path, ledger = Path("interrupted/checkpoint.json"), Path("interrupted/ledger.jsonl")
    state, entries = stored(path), [json.loads(line) for line in ledger.read_text().splitlines()]
    entries[-1]["choice"]["score"] = state["memory"]["centre"]["score"] = "bred"
    ledger.write_text("".join(json.dumps(entry) + "\n" for entry in entries))
    state["memory"] |= {"bred": {"ncon": 1.0}, "saved_bytes": ledger.stat().st_size}
    path.write_text(json.dumps(state))
    assert fastbranch.train(out="interrupted", resume=True).evaluation.instances > 0
    assert ledger.read_text().count("bred") == 1


def test_an_evaluation_reports_and_resumes():
    assert fastbranch.report("evaluation").is_file()
    path = Path("evaluation/solves.csv")
    kept = "".join(path.read_text().splitlines(keepends=True)[:-1])
    path.write_text(kept)
    assert fastbranch.evaluate("guarded.json", on=SMALL, count=2, out="evaluation").instances == 2
    assert path.read_text().startswith(kept)
    assert path.read_text().count("\n") == kept.count("\n") + 1
