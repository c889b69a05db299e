"""A run claims only what instances that are new to it have shown."""

import shlex
from pathlib import Path

import pytest

import fastbranch
from fastbranch import Rule
from fastbranch._cli.main import run
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import Row
from fastbranch._evaluation.verdict import is_gain, is_loss
from fastbranch._solving.strategy import Strategy
from fastbranch._training import claim, run_folder
from support import SMALL, instances
from test_training_outcomes import with_the_test_of

LEAN = Rule(weights={}, branching="scip", settings="lean")
QUICK = {"metric": "iterations", "tune": "rule", "solves": 50, "threads": 1}


@pytest.fixture(autouse=True)
def _without_pages(monkeypatch):
    monkeypatch.setattr("fastbranch._api.train.write_training_report", lambda *_: None)


def made_up(seconds, statuses=None):
    """A plan and its rows, from the seconds of each strategy on each case."""
    baseline, *rules = (Strategy(name=f"s{k}", settings={}) for k in range(len(seconds[0])))
    entries = [InstanceEntry(name=f"i{k}", fingerprint=f"i{k}") for k in range(len(seconds))]
    counts = {"nodes": 9, "iterations": 9, "strong_iterations": 0, "restarts": 0, "seed": 0}
    rows = [
        Row(
            case=case,
            strategy=column,
            instance=f"i{case}",
            rule=f"s{column}",
            status=(statuses or {}).get((case, column), "optimal"),
            seconds=each,
            wall_seconds=each,
            **counts,
        )
        for case, own in enumerate(seconds)
        for column, each in enumerate(own)
    ]
    return Plan(baseline=baseline, rules=rules, instances=entries, split=False), rows


def in_the_test(folder="run"):
    return [entry.fingerprint for entry in run_folder.load(Path(folder)).test_plan.instances]


def test_six_instances_show_a_gain_or_a_loss_of_each_rule_however_many_there_are():
    seconds = [[10, 1 + k / 10, 2 + k / 10, 50 + k] for k in range(6)]
    evaluation = claim.analysed(*made_up(seconds), used=()).evaluation
    assert [is_gain(evaluation, rule) for rule in evaluation.rules] == [True, True, False]
    assert is_loss(evaluation.rules[2], "time")


@pytest.mark.parametrize(
    ("used", "counted", "is_fresh"), [(0, 9, True), (3, 6, True), (4, 9, False)]
)
def test_used_instances_are_left_out_of_a_claim_or_there_is_none(used, counted, is_fresh):
    plan, rows = made_up([[10, 1 + k / 10] for k in range(9)])
    test = claim.analysed(plan, rows, {f"i{k}" for k in range(used)})
    assert (test.evaluation.instances, test.is_fresh) == (counted, is_fresh)
    assert ("is faster" in test.evaluation.rules[0].verdict) == is_fresh


def test_a_few_files_claim_nothing_and_are_not_named_to_settle_it(capsys):
    fastbranch.generate(SMALL, count=8, out="files")
    blind = LEAN.settings | {"branching/leastinf/priority": 50_000}
    good = Rule(weights={"rel_score": 1}, settings=blind)
    trained = with_the_test_of(good, "files", **QUICK | {"metric": "nodes"}, settings=blind)
    assert trained.verdict.startswith("The rule had a gain of")
    assert "interval" not in trained.verdict
    command = trained.verdict.rpartition(": fastbranch ")[2]
    assert "files" not in command
    fastbranch.generate(SMALL, count=2, out="NEW_INSTANCES", seed=1)
    assert run(shlex.split(command)) == 0
    assert "on 2 instances" in capsys.readouterr().out


@pytest.mark.parametrize(("distinct", "is_fresh"), [(40, True), (2, False)])
def test_instances_that_a_generator_repeats_are_skipped(distinct, is_fresh):
    pool = instances(SMALL, distinct)
    trained = with_the_test_of(LEAN, lambda seed: pool[seed % 2**30 % distinct], **QUICK)
    tested, seen = in_the_test(), run_folder.load(Path("run")).seen
    assert (len(set(tested) - set(seen)) == len(tested) > 5) == is_fresh
    assert ("claims nothing" in trained.verdict) != is_fresh


def test_a_second_test_of_a_family_is_on_new_instances():
    with_the_test_of(LEAN, SMALL, **QUICK)
    first = in_the_test()
    assert "claims nothing" not in fastbranch.train(out="run", resume=True, solves=110).verdict
    assert in_the_test()
    assert set(first).isdisjoint(in_the_test())


def test_what_a_starting_rule_was_trained_on_is_not_held_out():
    fastbranch.generate(SMALL, count=16, out="files")
    seen = [each._fingerprint for each in instances("files")[:10]]
    start = Rule(weights={"rel_score": 1}, training={"seen": " ".join(seen)})
    trained = fastbranch.train("files", start=start, out="run", **QUICK)
    held_out = run_folder.load(Path("run")).held_out
    assert (len(held_out), set(held_out) & set(seen)) == (6, set())
    assert set(trained.rule.training["seen"].split()) >= set(seen)
