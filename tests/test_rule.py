"""Rule files, settings, and a rule in words."""

import json
import re
from pathlib import Path

import pyscipopt
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastbranch
from fastbranch import InputError, Rule
from fastbranch._rules import features as _features
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import normalised_weights
from support import ROOT

WEIGHTS = st.dictionaries(
    st.sampled_from(list(_features.MEANINGS)), st.floats(allow_nan=False, allow_infinity=False)
)
RULES = st.builds(
    Rule,
    weights=WEIGHTS,
    settings=st.sampled_from([*_settings.NAMED, {"lp/pricing": "d", "conflict/enable": False}]),
    first_child=st.sampled_from(["auto", "up", "down"]),
    strong_branching=st.fixed_dictionaries({}, optional={"candidates": st.integers(0, 9)}),
    training=st.just({}),
)


@given(RULES)
def test_a_saved_rule_loads_unchanged_and_can_be_shown(rule):
    rule.save("rule.json")
    assert Rule.load("rule.json") == Rule.load(".") == rule
    assert "nan" not in fastbranch.show(rule).replace("redundant", "")


@given(WEIGHTS.filter(lambda weights: any(weights.values())))
def test_equation_21_gives_a_mean_magnitude_of_one(weights):
    normalised = normalised_weights(Rule(weights=weights))
    assert sum(map(abs, normalised.values())) == pytest.approx(len(weights))


@pytest.mark.parametrize("name", ["mkp", "setcover", "cauction", "facility", "indset"])
def test_shipped_rules_load_by_name_with_their_command(name):
    rule = Rule.load(name)
    assert re.match(rf"fastbranch train {name}\b", rule.training["command"])
    assert len(rule.weights) <= 8


def test_the_least_rule_file():
    Rule(weights={"rel_score": 1}).save("rule.json")
    assert json.loads(Path("rule.json").read_text()) == {"format": 1, "weights": {"rel_score": 1.0}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 5, "tree": []}', "format 5 is newer.*upgrade"),
        ('{"weights": {}}', '"format": 1'),
        ('{"format": 1}', "weights: is missing"),
        ('{"format": 1, "wieghts": {}}', "did you mean 'weights'"),
        ('{"format": 1, "weights": {"rel_scor": 1}}', "did you mean 'rel_score'"),
        ('{"format": 1, "weights": {"ncon": NaN}}', "weights.ncon: must be a finite number"),
        ('{"format": 1, "weights": {"ncon": 1e999}}', "weights.ncon: must be a finite number"),
        ('{"format": 1, "weights": {"ncon": "1,5"}}', "weights.ncon: must be a finite number"),
        ('{"format": 1, "weights": {"ncon": 1, "ncon": 2}}', "'ncon' is given twice"),
        ('{"format": 1, "weights": {}, "strong_branching": {"dept": 1}}', "did you mean 'depth'"),
        ('{"format": 1, "weights": {}, "settings": {"limits/gap": 0.5}}', "change the answer"),
        ('{"format": 1, "weights": {}, "settings": {"*/feastol": 0.001}}', "change the answer"),
        ('{"format": 1, "weights": {}, "settings": {"timing/enabled": false}}', "or a limit"),
        ('{"format": 1, "weights": {"nc', "not valid JSON"),
    ],
)
def test_bad_rule_files_are_refused_in_one_line(text, message):
    Path("rule.json").write_text(text)
    with pytest.raises(InputError, match=f"^rule.json: .*{message}") as raised:
        Rule.load("rule.json")
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("separating/maxround = 1", "did you mean 'separating/maxrounds'"),
        ("separating/maxrounds = 1.5", "a whole number"),
        ("separating/maxrounds = -5", "at least -1, not -5"),
        ("separating/maxrounds = 4294967296", "at most 2147483647"),
        ("conflict/enable = 2", "TRUE or FALSE"),
        ("lp/pricing = z", "one letter of .*, not 'z'"),
        ('lp/pricing = ""', "one letter"),
        ("lp/pricing = devex", "one letter"),
        ("numerics/infinity = 1e30", "must stay 1e20"),
        ("limits/time 5", "line 1: expected"),
    ],
)
def test_bad_settings_are_named(line, message):
    Path("my.set").write_text(line)
    with pytest.raises(InputError, match=f"^my.set: .*{message}"):
        _settings.resolve("my.set")


def test_lean_is_root_cuts_with_scips_own_switches_off():
    model = pyscipopt.Model()
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setParams({"separating/maxrounds": 0, "presolving/maxrestarts": 0})
    assert _settings.changes(model.getParams()) == _settings.changes(_settings.NAMED["lean"])


def test_a_whole_settings_file_from_scip_reads_as_the_defaults():
    pyscipopt.Model().writeParams("all.set", onlychanged=False, verbose=False)
    settings = _settings.resolve("all.set")
    assert Path("all.set").read_text().count("=") > 2000
    assert settings == {}


def test_plain_scip_reads_exported_settings():
    settings = {"heuristics/rounding/freq": 2, "heuristics/*/freq": -1, "lp/pricing": "d"}
    rule = Rule(weights={"ncon": 1}, settings=settings | {"conflict/enable": False})
    assert "need the fastbranch plugin" in fastbranch.export(rule, "rule.set")
    model = pyscipopt.Model()
    model.readParams("rule.set")
    assert rule.parameters().items() <= model.getParams().items()
    assert model.getParam("heuristics/rounding/freq") == 2


def test_export_does_not_overwrite_the_rule():
    Rule(weights={"ncon": 1}).save("rule.json")
    with pytest.raises(InputError, match=r"is no \.set file"):
        fastbranch.export("rule.json", "rule.json")
    assert Rule.load("rule.json").weights == {"ncon": 1}


def test_the_feature_sets_are_the_papers():
    assert [len(_features.resolve(f"EB{k}")) for k in (1, 2, 3, 4)] == [5, 8, 17, 5]
    assert _features.resolve("eb4, ncon,rel_up") == [*_features.SETS["EB4"], "ncon"]


def test_the_manual_lists_every_feature():
    manual = (ROOT / "docs" / "features.md").read_text()
    assert [name for name in _features.MEANINGS if f"`{name}`" not in manual] == []
