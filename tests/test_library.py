"""The C library does what `Rule.attach` does. Here it meets the SCIP that PySCIPOpt has loaded."""

import ctypes
import json
import os
import re
from functools import partial
from pathlib import Path

import pyscipopt
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastbranch import InputError, Rule
from fastbranch._rules.rule import shipped_names
from fastbranch._rules.settings import NAMED, defaults
from random_rules import random_point
from support import SMALL, instances, model_of, run_python

PREFIX = os.environ.get("FASTBRANCH_LIBRARY") or pytest.skip(
    "the C library is not built; see docs/development.md", allow_module_level=True
)
LIBRARY = ctypes.CDLL(f"{PREFIX}/lib/libfastbranch.so")
LIBRARY.fastbranchLastError.restype = LIBRARY.fastbranchGuardAction.restype = ctypes.c_char_p
POINTER_IN = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
OKAY = 1

KNAPSACKS = {
    "variables": {"integer": [1, 1]},
    "rows": {"integer weighted packing": [0.5, 1]},
    "tolerance": 0.1,
}
FLOWS = KNAPSACKS | {"variables": {"continuous": [0.9, 1]}}
EVERY_FIELD = {
    "format": 3,
    "lazy_rows": 2,
    "kernel": {"share": 0.5, "weights": {"row_norm": -1.0, "rel_score": 2.0}},
    "weights": {"rel_score": 1.0, "fractionality": -0.5},
    "branching": "weights",
    "priorities": {"x1*": 2, "binary, with cost, locked up": 1},
    "strong_branching": {"candidates": 3, "depth": 2, "reliability": 0.5},
    "first_child": "down",
    "settings": {
        "heuristics/rounding/freq": 1,
        "heuristics/*/freq": -1,
        "separating/*/freq": "-1",
        "branching/relpscost/maxreliable": 7,
        "conflict/enable": False,
        "lp/presolving": "FALSE",
        "lp/pricing": "q",
        "heuristics/undercover/fixingalts": "l",
    },
    "guard": {"families": [FLOWS, KNAPSACKS], "patience": 2**40, "nonzeros": 10},
    "training": {"any": ["thing", None]},
}


class Refusal(Exception):
    pass


def scip_of(model):
    return ctypes.c_void_p(POINTER_IN(model.to_ptr(False), b"scip"))


def include(model, path="rule.json", function=LIBRARY.fastbranchIncludeRule):
    code = function(scip_of(model), os.fsencode(path))
    error = LIBRARY.fastbranchLastError().decode()
    assert (code == OKAY) == (error == "")
    if error:
        raise Refusal(error)


def attach(model, path="rule.json"):
    Rule.load(path).attach(model)


def write(**fields):
    Path("rule.json").write_text(json.dumps({"format": 2, "weights": {}} | fields))


def knapsack():
    return model_of(instances("mkp:n=18,m=3")[0])


def outcome(put_in):
    model = knapsack()
    put_in(model)
    model.optimize()
    return model.getParams(), model.getObjVal(), model.getNTotalNodes(), model.getNLPIterations()


def test_the_library_knows_every_field():
    """A new field must join EVERY_FIELD, which the library must then carry out."""
    schema = Rule.model_json_schema()

    def keys_in(value):
        if isinstance(value, dict):
            yield frozenset(value)
            value = list(value.values())
        for part in value if isinstance(value, list) else ():
            yield from keys_in(part)

    for document in (schema, *schema["$defs"].values()):
        assert frozenset(document["properties"]) in set(keys_in(EVERY_FIELD))
    for name, field in schema["properties"].items():
        for choice in field.get("enum", ()):
            write(**{name: choice})
            include(pyscipopt.Model())
    write(**EVERY_FIELD)
    assert outcome(include) == outcome(attach)


@pytest.mark.filterwarnings("ignore:the model is unlike")
@pytest.mark.parametrize("name", shipped_names())
def test_a_shipped_rule_builds_the_same_tree(name):
    Rule.load(name).save("rule.json")
    assert outcome(include) == outcome(attach)


@pytest.mark.parametrize("seed", range(8))
def test_a_random_rule_builds_the_same_tree(seed):
    random_point(seed).save("rule.json")
    assert outcome(include) == outcome(attach)


def test_the_kernel_takes_threads():
    def solved(threads):
        model = model_of(instances("mkp:n=50,m=6,tau=0.5,amax=999")[0])
        include(model)
        assert LIBRARY.fastbranchSetThreads(scip_of(model), threads) == OKAY
        model.optimize()
        assert model.getNLPIterations() < 100  # so the tree was the kernel's
        return model.getObjVal()

    write(branching="scip", kernel={"share": 1, "rooting": 100}, settings="lean")
    assert solved(4) == pytest.approx(solved(1))
    write()
    include(model := knapsack())
    assert LIBRARY.fastbranchSetThreads(scip_of(model), 2) != OKAY
    assert b"this rule has none" in LIBRARY.fastbranchLastError()


def weak_without_cuts():
    """Lot sizing, whose bound hardly moves by branching alone."""
    model = pyscipopt.Model()
    model.hideOutput()
    stock = 0
    for period in range(40):
        made, setup = model.addVar(), model.addVar(vtype="B", obj=200 + 37 * (period % 5))
        before, stock = stock, model.addVar(obj=1)
        model.addCons(before + made - stock == 40 + 13 * (period % 7))
        model.addCons(made <= 4000 * setup)
    model.setParam("limits/totalnodes", 1500)
    return model


@pytest.mark.filterwarnings("ignore:the model is unlike")
@pytest.mark.parametrize(
    ("guard", "action"),
    [
        ({"families": [KNAPSACKS]}, "stood aside"),
        ({"patience": 500}, "fell back"),
        ({"patience": 500, "nonzeros": 1}, ""),
    ],
)
def test_the_guard_acts_as_in_python_and_can_be_left_out(guard, action):
    def solved(put_in):
        model = weak_without_cuts()
        put_in(model)
        model.optimize()
        return model

    def counts(model):
        return model.getNTotalNodes(), model.getNLPIterations()

    write(weights={"fractionality": 1}, settings="lean", guard=guard)
    ours, pythons = solved(include), solved(attach)
    assert LIBRARY.fastbranchGuardAction(scip_of(ours)).decode() == action
    assert (Rule.guard_action(pythons), counts(pythons)) == (action, counts(ours))

    free = solved(partial(include, function=LIBRARY.fastbranchIncludeUnguardedRule))
    assert LIBRARY.fastbranchGuardAction(scip_of(free)) == b""
    assert counts(free) == counts(solved(Rule.load("rule.json").unguarded().attach))


def parameters_or_refusal(put_in):
    model = pyscipopt.Model()
    try:
        put_in(model)
    except (InputError, Refusal):
        return "refused"
    model.presolve()
    return model.getParams()


@pytest.mark.parametrize("name", NAMED)
def test_named_settings_are_the_same(name):
    write(settings=name)
    assert parameters_or_refusal(include) == parameters_or_refusal(attach) != "refused"


@given(
    name=st.sampled_from(sorted(defaults())),
    starred=st.none() | st.integers(0, 2),
    value=st.none() | st.sampled_from([0, 1, -1, 0.5, 1.0, 2**40, True, "1", "false", "d", []]),
)
def test_both_take_and_refuse_the_same_settings(name, starred, value):
    key = "/".join("*" if i == starred else part for i, part in enumerate(name.split("/")))
    write(settings={key: defaults()[name] if value is None else value})
    assert parameters_or_refusal(include) == parameters_or_refusal(attach)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"format": 5, "new": 1}, "format 5 is newer"),
        ({"wieghts": {}}, "unknown option 'wieghts'"),
        ({"weights": []}, "weights: must be a JSON object"),
        ({"weights": {"luck": 1}}, "unknown feature 'luck'"),
        ({"weights": {"ncon": "1"}}, "weights.ncon: must be a finite number"),
        ({"weights": {"ncon": float("nan")}}, "not valid JSON"),
        ({"weights": {"ncon": 0}, "branching": "scip"}, "neither weights nor"),
        ({"strong_branching": {"depth": 0}, "branching": "scip"}, "neither weights nor"),
        ({"strong_branching": {"depth": -1}}, "depth: must be at least 0"),
        ({"strong_branching": {"candidates": 2**31}}, "must be at most 2147483647"),
        ({"strong_branching": {"candidates": 1.5}}, "must be a whole number"),
        ({"strong_branching": {"width": 1}}, "unknown option 'width'"),
        ({"priorities": {"x": 1}}, "'x' is no class of variables"),
        ({"priorities": {"x*": 2**29}}, "must be at most"),
        ({"first_child": "left"}, "one of auto, up, down"),
        ({"settings": "fast"}, "unknown settings 'fast'"),
        ({"settings": {"no/such": 1}}, "unknown SCIP parameter 'no/such'"),
        ({"settings": {"limits/gap": 0.5}}, "could change the answer"),
        ({"settings": {"*/feastol": 1e-4}}, "could change the answer"),
        ({"settings": {"heuristics/rins/*": 1}}, "different types"),
        ({"settings": {"lp/pricing": "ll"}}, "one letter"),
        ({"settings": {"lp/scaling": 2, "separating/maxrounds": -2}}, "separating/maxrounds"),
        ({"guard": {"patience": -1}}, "guard.patience: must be at least 0"),
        ({"guard": {"families": [{"rows": {}}]}}, "families.0: variables: is missing"),
        ({"guard": {"families": [FLOWS | {"rows": {"a": [1]}}]}}, "rows.a: must be the least"),
        ({"guard": {"families": [FLOWS | {"rows": {"a": [1, 0]}}]}}, "must be at least 1"),
        ({"training": 1}, "training: must be a JSON object"),
    ],
)
def test_a_bad_rule_is_refused_and_changes_nothing(fields, cause):
    write(**fields)
    model = pyscipopt.Model()
    with pytest.raises(Refusal, match=f"^rule.json: .*{cause}"):
        include(model)
    assert model.getParams() == defaults()
    assert parameters_or_refusal(attach) == "refused"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not valid JSON"),
        ("[]", "must be a JSON object"),
        ("{}", '"format": 1'),
        ('{"format": 1}', "weights: is missing"),
        ('{"format": 1, "weights": {"ncon": 1, "ncon": 2}}', "'ncon' is given twice"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_a_damaged_file_is_refused(text, cause):
    Path("rule.json").write_text(text)
    with pytest.raises(Refusal, match=cause):
        include(pyscipopt.Model())


def test_a_wrong_call_is_named():
    with pytest.raises(Refusal, match=r"rule\.json: No such file"):
        include(pyscipopt.Model())
    write()
    with pytest.raises(Refusal, match="SCIPincludeDefaultPlugins first"):
        include(pyscipopt.Model(defaultPlugins=False))
    solved = model_of(instances(SMALL)[0])
    solved.presolve()
    with pytest.raises(Refusal, match="SCIPfreeTransform first"):
        include(solved)
    assert LIBRARY.fastbranchIncludeRule(None, b"rule.json") != OKAY
    assert LIBRARY.fastbranchLastError() == b"scip is NULL"


def test_a_second_rule_replaces_the_first_and_may_be_a_run_folder():
    def twice(model):
        write(**EVERY_FIELD)
        include(model)
        write(weights={"ncon": 1}, settings="root-cuts")
        include(model, ".")

    (parameters, *counts), (expected, *expected_counts) = outcome(twice), outcome(attach)
    assert counts == expected_counts
    # The first rule's kernel has left its idle plugins behind.
    assert {
        k: v for k, v in parameters.items() if k in expected or "/fastbranch/" not in k
    } == expected


def test_a_pattern_spares_the_callers_plugins():
    write(settings="lean")
    model = pyscipopt.Model()
    model.includeHeur(pyscipopt.Heur(), "mine", "", "m", freq=5)
    include(model)
    model.presolve()
    assert (model.getParam("heuristics/mine/freq"), model.getParam("heuristics/rins/freq")) == (
        5,
        -1,
    )


def test_a_warning_goes_to_the_message_handler_of_the_scip_that_solves(capsys):
    write(settings={"presolving/maxrounds": 0})
    source = model_of(instances(SMALL)[0])
    source.addConsSOS1(source.getVars()[:2])
    include(source)
    copy = pyscipopt.Model(sourceModel=source, origcopy=True)
    source.free()
    copy.redirectOutput()
    copy.optimize()
    assert "fastbranch: the model has SOS1 constraints" in "".join(capsys.readouterr())
    assert copy.getParam("presolving/maxrounds") == -1


def test_the_log_says_what_became_of_the_rule():
    """In a process of its own: while any model has a rule from Python, Python writes that line."""
    Rule(weights={"rel_score": 1}).save("rule.json")
    code = """
from support import SMALL, instances, model_of
from test_library import include
model = model_of(instances(SMALL)[0])
include(model)
model.hideOutput(False)
model.optimize()
"""
    lines = re.findall("^fastbranch: .*", run_python(code), re.MULTILINE)
    assert lines == ["fastbranch: rule applied"]
