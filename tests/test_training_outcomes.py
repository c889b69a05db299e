"""What a run hands out and says when things go badly, and what it takes from the user."""

import json
import random
from pathlib import Path

import numpy as np
import pyscipopt
import pytest

import fastbranch
from fastbranch import Instance, Rule
from fastbranch._rules import settings as _settings
from fastbranch._training import run_folder
from support import QUICK_TRAINING, SMALL, found_by, instances, model_of

NEW = Rule(weights={"rel_score": 1}, settings="lean")


def knapsack(seed, items, name):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 100, (3, items))
    profits = weights.mean(axis=0) + 20 * rng.random(items)
    return Instance.from_arrays(
        profits, weights, rhs=weights.sum(axis=1) // 2, upper=1, maximize=True, name=name
    )


def huge_numbers(seed):
    """SCIP misses the optimum of these now and then."""
    rng, model = random.Random(seed), pyscipopt.Model(f"day{seed}")
    items = [model.addVar(f"x{j}", "B") for j in range(10)]
    for _ in range(2):
        row = [rng.randint(1, 40) * 10**9 + rng.randint(0, 10**9) for _ in items]
        load = pyscipopt.quicksum(w * x for w, x in zip(row, items, strict=True))
        model.addCons(load <= sum(row) * 3 // 5)
    model.setObjective(pyscipopt.quicksum(rng.randint(-8, 30) * x for x in items), "maximize")
    return model


def with_the_test_of(rule, source, **options):
    """A run whose search is made to end with this rule."""
    save = run_folder.save

    def save_and_swap(folder, state):
        if state.stage == "test" and not state.test_plan:
            state.best = rule
        save(folder, state)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run_folder, "save", save_and_swap)
        return fastbranch.train(source, out="run", **options)


def test_scips_default_is_not_compared_with_itself():
    default = Rule(weights={}, branching="scip")
    trained = with_the_test_of(default, "mkp:n=14,m=3", solves=50, kernel=False)
    assert trained.verdict.startswith("Training found no change that beats SCIP's default")
    assert "The rule" not in trained.verdict
    assert trained.rule.parameters() == {}
    assert not Path("run/candidate.json").exists()
    page = Path("run/report.html").read_text()
    assert "candidate.json" not in page
    assert "With the rule" not in page


def test_a_rule_that_hits_a_limit_is_named_for_it_and_not_handed_out():
    bad = Rule(weights={"rel_score": -1}, settings="lean")
    options = {"solves": 50, "kernel": False, "settings": {"limits/totalnodes": 12}}
    trained = with_the_test_of(bad, "mkp:n=14,m=3", metric="nodes", **options)
    tested, plan = trained.evaluation.rules[0], run_folder.load(Path("run")).test_plan
    assert tested.solved < trained.evaluation.baseline.solved
    assert tested.solves == len(plan.instances)
    assert any(entry.name in trained.verdict for entry in plan.instances)
    assert "needs fewer" not in trained.verdict
    assert "Keep SCIP's default" in trained.verdict
    assert Rule.load("run").parameters() == trained.rule.parameters() == {}
    assert Rule.load("run/candidate.json").weights == bad.weights


def test_a_starting_rule_is_tested_too_and_stands_if_the_new_one_loses_to_it():
    start = Rule(weights={}, branching="scip", settings="lean")
    slow = Rule(weights={"rel_score": -1}, strong_branching={"candidates": 0}, settings="lean")
    trained = with_the_test_of(
        slow, SMALL, start=start, metric="iterations", solves=150, kernel=False
    )
    assert "It needs more iterations than the starting rule" in trained.verdict
    assert (trained.rule.settings, trained.rule.weights) == (start.settings, {})
    assert trained.candidate.weights == slow.weights


def test_a_run_goes_on_with_more_budget_and_instances_and_keeps_its_rule_meanwhile(monkeypatch):
    fastbranch.generate(SMALL, count=25, out="files")
    blind = _settings.NAMED["lean"] | {"branching/leastinf/priority": 50_000}
    good = Rule(weights={"rel_score": 1}, settings=blind)
    first = with_the_test_of(
        good, "files", metric="nodes", settings=blind, solves=100, kernel=False
    )
    before, ledger = run_folder.load(Path("run")), Path("run/ledger.jsonl").read_text()
    assert first.rule.weights == good.weights
    with pytest.raises(fastbranch.InputError, match="solves = 100, not 60"):
        fastbranch.train(out="run", resume=True, solves=60)
    for k, path in enumerate(fastbranch.generate(SMALL, count=20, out="more", seed=1)):
        path.rename(f"files/new{k}{''.join(path.suffixes)}")
    with pytest.raises(fastbranch.InputError, match="has spent its budget"):
        fastbranch.train(out="run", resume=True)

    def save(folder, state, save=run_folder.save):
        save(folder, state)
        assert state.verdict or Rule.load("run").training["verdict"] == first.verdict

    monkeypatch.setattr(run_folder, "save", save)
    second = fastbranch.train(out="run", resume=True, solves=200)
    after = run_folder.load(Path("run"))
    assert Path("run/ledger.jsonl").read_text().startswith(ledger)
    assert after.memory.entries > before.memory.entries + 20
    assert (after.trained[:16], after.held_out[:9]) == (before.trained, before.held_out)
    assert (len(after.held_out), set(after.held_out) & set(after.seen)) == (11, set())
    assert "over the earlier rule" in second.verdict
    assert "an earlier test has used these instances" in second.verdict  # all but two
    assert "--solves 200" in after.command


def test_instances_on_which_scip_fails_are_named():
    small = [knapsack(k, 10, f"small-{k}") for k in range(3)]
    with pytest.warns(UserWarning, match="huge: SCIP failed.*memory"):
        trained = fastbranch.train(
            [*small, knapsack(0, 20_000, "huge")], solves=50, settings={"limits/memory": 25}
        )
    assert "huge" in trained.verdict


def test_a_numerically_unsafe_instance_is_named_and_costs_no_report():
    models = [huge_numbers(seed) for seed in range(300, 360)]
    with pytest.warns(UserWarning, match=r"day\d+.*unsafe"):
        trained = fastbranch.train(models, solves=300, metric="iterations", out="run")
    assert "unsafe" in trained.verdict
    assert "day3" in Path("run/report.html").read_text()


def test_a_run_can_start_from_a_rule():
    start = Rule(weights={"rel_score": 1, "ncon": 0.25}, first_child="down", settings="lean")
    start.save("start.json")
    fastbranch.train(SMALL, start="start.json", solves=50, metric="iterations", out="run")
    ledger = map(json.loads, Path("run/ledger.jsonl").read_text().splitlines())
    assert any(entry["choice"].get("score") == "start" for entry in ledger)
    assert run_folder.load(Path("run")).start == start


def test_a_gap_holds_in_training_and_in_the_test_but_not_in_the_rule():
    trained = with_the_test_of(NEW, "mkp:n=30", gap="5%", solves=50, **QUICK_TRAINING)
    statuses = {row.result.status for row in run_folder.load(Path("run")).test_rows}
    assert statuses == {"gaplimit"}
    assert "to a gap of 5%" in trained.verdict
    assert "limits/gap" not in trained.rule.settings | found_by(trained).settings


def test_training_by_gap_on_instances_that_never_finish():
    settings = {"limits/nodes": 5, "separating/*/freq": -1, "presolving/maxrounds": 0}
    settings |= {"heuristics/*/freq": -1, "heuristics/rounding/freq": 1}
    options = {"metric": "gap", "tune": "rule", "solves": 70, "settings": settings}
    rule = Rule(weights={"rel_score": 1})
    trained = with_the_test_of(rule, "mkp:n=60,m=4,amax=999", **options)
    assert trained.evaluation.baseline.solved == 0
    assert "smaller gaps than" in trained.verdict


def test_training_for_good_solutions_early_is_judged_by_the_primal_integral():
    trained = fastbranch.train(SMALL, metric="primal", solves=80, time_limit=5, out="run")
    assert "primal integral" in trained.verdict
    assert "limits/primal" not in found_by(trained).settings
    ledger = map(json.loads, Path("run/ledger.jsonl").read_text().splitlines())
    assert any(each["outcome"] == "stopped" and each["incumbents"] for each in ledger)
    assert trained.evaluation.rules[0].ratios["primal"].geometric > 0


def test_the_limits_that_capture_kept_hold_in_training():
    with fastbranch.capture("models"):
        for model in map(model_of, instances(SMALL, 3)):
            model.setParam("limits/gap", 0.02)
            model.optimize()
    assert "to a gap of 2%" in with_the_test_of(NEW, "models", solves=50, **QUICK_TRAINING).verdict


@pytest.mark.filterwarnings("error:the model has")
def test_the_search_tries_nothing_that_a_solve_would_hold_back():
    models = [model_of(each) for each in instances("mkp:n=12,m=2", 3)]
    for model in models:
        model.addConsSOS1(model.getVars()[:3])
    trained = fastbranch.train(models, solves=150, metric="iterations", out="run")
    assert "presolve rounds" not in Path("run/ledger.jsonl").read_text()
    assert "presolving/maxrounds" not in _settings.expand(found_by(trained).settings)
