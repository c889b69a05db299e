"""Training's findings belong to the rule that was tested, and to no other."""

import json
from pathlib import Path

import pytest

import fastbranch
from fastbranch import Rule
from fastbranch._rules.rule import is_edited, with_training

FINDINGS = {
    "verdict": "It is 7.77 times as fast.\nTested on 30 instances.",
    "changes": [{"words": "no restarts", "worth": 7.77, "parameters": ["presolving/maxrestarts"]}],
    "changes_measured": True,
    "export": {"speedup": 7.77, "rule_speedup": 7.77, "instances": 30},
}
HISTORY = {"command": "fastbranch train mkp", "seen": "a b", "note": "my own"}


def trained():
    rule = Rule(
        weights={"rel_score": 1, "cutoff": 0.25},
        settings={"presolving/maxrestarts": 0, "separating/maxrounds": 2},
        guard={"patience": 1000},
    )
    return with_training(rule, FINDINGS | HISTORY)


def in_the_file(rule):
    rule.save("rule.json")
    path = Path("rule.json")
    path.write_text(path.read_text().replace("0.25", "0.5"))
    return Rule.load(path)


def in_place(rule):
    rule.settings["separating/maxrounds"] = 3
    return rule


def test_another_spelling_of_the_file_is_no_edit():
    trained().save("rule.json")
    path = Path("rule.json")
    text = json.dumps(json.loads(path.read_text()), indent=7, sort_keys=True)
    assert '"rel_score": 1.0' in text
    path.write_bytes(text.replace('score": 1.0', 'score": 1').replace("\n", "\r\n").encode())
    loaded = Rule.load(path)
    assert not is_edited(loaded)
    assert loaded.training.items() >= (FINDINGS | HISTORY).items()
    assert "7.77" in fastbranch.export(loaded, "rule.set")


def test_a_stamp_survives_saving_whatever_made_the_rule():
    made = trained().model_copy(update={"weights": {"cutoff": 2}, "kernel": {"share": 1}})
    with_training(made, FINDINGS).save("rule.json")
    assert Rule.load("rule.json").training["verdict"] == FINDINGS["verdict"]


@pytest.mark.parametrize(
    "edit",
    [
        in_the_file,
        in_place,
        Rule.unguarded,
        lambda rule: rule.model_copy(update={"first_child": "up"}),
        lambda rule: Rule(**dict(rule) | {"priorities": {"x*": 1}}),
    ],
)
def test_an_edited_rule_keeps_its_history_and_loses_the_findings(edit):
    edited = edit(trained())
    edited.save("edited.json")
    loaded = Rule.load("edited.json")
    assert is_edited(loaded)
    assert loaded.training.keys() == {*HISTORY, "rule_digest"}
    assert edit is in_place or edited.training == loaded.training
    assert "7.77" not in Path("edited.json").read_text() + fastbranch.export(edited, "rule.set")
    for shown in map(fastbranch.show, (edited, loaded)):
        assert "edited since its test" in shown
        assert "presolving/maxrestarts = 0" in shown
        assert "7.77" not in shown


def test_a_rule_without_a_stamp_keeps_its_verdict():
    unstamped = trained().model_copy(update={"training": FINDINGS})
    assert in_the_file(unstamped).training == FINDINGS


def test_show_lists_the_changes_by_worth_and_then_the_other_settings():
    settings = {"heuristics/*/freq": -1, "presolving/maxrestarts": 0, "lp/pricing": "q"}
    changes = [
        {"words": "no heuristics", "worth": 1.5, "parameters": ["heuristics/*/freq"]},
        {"words": "weights", "worth": 1.2, "parameters": []},
    ]
    training = FINDINGS | {"changes": changes + FINDINGS["changes"]}
    rule = Rule(weights={"cutoff": 1}, settings=settings)
    verdict, listed, *_ = fastbranch.show(with_training(rule, training)).split("\n\n")
    assert verdict == FINDINGS["verdict"]
    assert [line.strip() for line in listed.splitlines()] == [
        "Changes, by the factor that each is worth, as estimated in training:",
        "7.77  no restarts",
        "presolving/maxrestarts = 0",
        "1.50  no heuristics",
        "heuristics/*/freq = -1",
        "1.20  weights",
        "Other SCIP settings:",
        "lp/pricing = q",
    ]
    guessed = with_training(rule, training | {"changes_measured": False})
    assert "as guessed in training" in fastbranch.show(guessed)


@pytest.mark.parametrize(
    "junk",
    [
        None,
        3,
        "\x1b[2J\ud800",
        {"words": 1},
        [None, [], {"words": "a"}, {"words": "a", "worth": "much"}],
        [{"words": "a", "worth": worth} for worth in (10**400, float("nan"), -1)],
        [{"words": "\x1b", "worth": 2, "parameters": each} for each in ("a", [{}], ["a/*", ""])],
    ],
)
def test_show_gives_every_setting_whatever_training_holds(junk):
    training = dict.fromkeys([*FINDINGS, *HISTORY], junk)
    for given in (training, training | {"rule_digest": junk}):
        shown = fastbranch.show(Rule(**dict(trained()) | {"training": given}))
        assert "separating/maxrounds = 2" in shown
        assert shown.replace("\n", "").isprintable()
