"""What the one parser of rules accepts, and the spelling that it leaves."""

import json
from pathlib import Path

import numpy as np
import pytest

from fastbranch import InputError, Rule
from fastbranch._rules.settings import effort_only


def loaded(**fields):
    Path("rule.json").write_text(json.dumps({"format": 2, "weights": {}} | fields))
    return Rule.load("rule.json")


def saved(rule):
    rule.save("saved.json")
    return Path("saved.json").read_text()


@pytest.mark.parametrize(
    ("loose", "strict"),
    [
        ({"first_child": "DOWN"}, {"first_child": "down"}),
        ({"branching": "Scip"}, {"branching": "scip"}),
        ({"settings": "LEAN"}, {"settings": "lean"}),
        ({"format": 1.0}, {"format": 1}),
        ({"strong_branching": {"depth": 0.0}}, {"strong_branching": {"depth": 0}}),
        ({"priorities": {"x*": 2.0}}, {"priorities": {"x*": 2}}),
        ({"guard": {"patience": 5e4}}, {"guard": {"patience": 50000}}),
        ({"settings": {"lp/threads": 0.0}}, {"settings": {"lp/threads": 0}}),
        ({"settings": {"lp/presolving": "False"}}, {"settings": {"lp/presolving": False}}),
    ],
)
def test_case_and_a_decimal_point_do_not_matter(loose, strict):
    assert saved(loaded(**loose)) == saved(loaded(**strict))


def test_numpys_numbers_are_numbers():
    given = Rule(weights={"ncon": np.float32(0.5)}, priorities={"x*": np.int64(3)})
    assert given == Rule(weights={"ncon": 0.5}, priorities={"x*": 3})


def test_a_value_that_contains_itself_is_refused():
    endless = {}
    endless["ncon"] = endless
    with pytest.raises(InputError, match="nested too deeply"):
        Rule(weights=endless)


def test_a_stored_rule_that_switches_scaling_off_opens_without_that():
    with pytest.warns(UserWarning, match="lp/scaling could change the answer"):
        rule = loaded(settings={"lp/scaling": 0, "lp/pricing": "d"})
    assert rule.settings == {"lp/pricing": "d"}
    assert effort_only({"lp/scaling": 0}) == {}
    assert loaded(settings={"lp/scaling": 2}).settings == {"lp/scaling": 2}


@pytest.mark.parametrize(("feature", "oldest"), [("row_norm", 3), ("proofs", 4), ("failures", 4)])
def test_a_kernels_feature_sets_the_format(feature, oldest):
    assert Rule(weights={}, branching="scip", kernel={"weights": {feature: 1}}).format == oldest
