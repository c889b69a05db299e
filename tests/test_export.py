"""The nearest to a rule that SCIP's parameters reach, and what the note says of it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pyscipopt
import pytest

import fastbranch
from differential import outcome
from fastbranch import InputError, Rule
from fastbranch._cli.main import run
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import shipped_names
from support import SMALL
from tiny_models import TinyModel

STRONG = {"rel_score": 1}
PSCOST = {"branching/pscost/priority": 100_000}
ODD = Rule(
    weights=STRONG,
    strong_branching={"candidates": 4, "reliability": 2, "depth": 5},
    first_child="down",
    settings={"lp/pricing": "d", "conflict/enable": False, "nlpi/ipopt/priority": 7},
)


@pytest.mark.parametrize(
    ("fields", "parameters"),
    [
        ({"weights": STRONG}, {}),
        ({"weights": {"ncon": 1}, "first_child": "up"}, PSCOST | {"nodeselection/childsel": "u"}),
        ({"weights": STRONG, "strong_branching": {"candidates": 0}}, PSCOST),
        ({"weights": STRONG, "strong_branching": {"candidates": 500}}, {}),
        (
            {"weights": STRONG, "strong_branching": {"candidates": 4, "reliability": 2}},
            {"branching/relpscost/initcand": 4, "branching/relpscost/maxreliable": 2},
        ),
        (
            {"weights": {}, "branching": "scip", "settings": {"lp/pricing": "d"}},
            {"lp/pricing": "d"},
        ),
    ],
)
def test_the_file_and_the_dict_hold_the_branching_effort(fields, parameters):
    rule = Rule(**fields)
    fastbranch.export(rule, "rule.set")
    model = pyscipopt.Model()
    model.readParams("rule.set")
    assert rule.parameters() == parameters
    assert _settings.changes(model.getParams()) == parameters | {"presolving/donotmultaggr": True}
    assert "#" not in Path("rule.set").read_text()


def test_the_file_is_right_on_a_sos2_model_where_the_settings_alone_are_wrong():
    heuristics = {"*": -1, "simplerounding": 1, "rounding": 1, "zirounding": 1, "rens": 0}
    settings = {f"heuristics/{name}/freq": freq for name, freq in heuristics.items()}
    settings |= {"separating/maxrounds": 0, "separating/maxroundsroot": 3}
    rule, tiny = Rule(weights={"ncon": 1}, settings=settings), TinyModel(("SOS2",), 301288)
    bare, exported = tiny.build(), tiny.build()
    bare.setParams(rule.parameters())
    fastbranch.export(rule, "rule.set")
    exported.readParams("rule.set")
    assert outcome(bare) != outcome(exported) == tiny.optimum


def test_the_note_names_what_is_left_out():
    note = fastbranch.export(ODD, "rule.set")
    for part in ("weights and depth limit", "relpscost", "nlpi/ipopt/priority", "safety", "--on"):
        assert part in note
    assert "ipopt" not in Path("rule.set").read_text()
    own = {"weights": {}, "branching": "scip"}
    assert "whole rule" in fastbranch.export(Rule(**own), "rule.set")
    assert "priorities need" in fastbranch.export(Rule(**own, priorities={"x*": 1}), "rule.set")


@pytest.mark.parametrize(
    ("speedup", "rule_speedup", "words"),
    [
        (2, 4, "On 9 instances .* 2.00 with the file and 4.00 .* keeps 67%"),
        (0.5, 4, "keeps 0%"),
        (5, 4, "keeps 100%"),
        (2, 1, "no gain"),
        ("fast", 0, "To measure"),
    ],
)
def test_the_note_gives_the_gain_that_training_measured(speedup, rule_speedup, words):
    gain = {"speedup": speedup, "rule_speedup": rule_speedup, "instances": 9}
    assert re.search(words, fastbranch.export(Rule(weights={}, training={"export": gain}), "a.set"))


def test_the_gain_can_be_measured_on_the_spot(capsys):
    assert run(f"export setcover --out a.set --on {SMALL} --count 2 --threads 1".split()) == 0
    assert re.search(r"On 2 instances .* \d+\.\d\d with the file", capsys.readouterr().out)
    with pytest.raises(InputError, match="give --on"):
        fastbranch.export("mkp", "a.set", count=2)


def test_a_captured_folder_is_measured_under_its_limits():
    fastbranch.generate(SMALL, count=2, out="files")
    Path("files/limits.set").write_text("limits/time = 0\n")
    assert "6 solves did not finish" in fastbranch.export("mkp", "a.set", on="files", threads=1)


def in_the_shell(instance):
    scip = os.environ.get("FASTBRANCH_SCIP") or shutil.which("scip") or pytest.skip("no scip")
    log = subprocess.check_output(
        [scip, "-s", "rule.set", "-f", instance], stderr=subprocess.STDOUT, text=True
    )
    assert not re.search("unknown parameter|ERROR", log)
    assert "optimal solution found" in log
    return float(re.search(r"Primal Bound +: (\S+)", log)[1])


def in_or_tools(instance):
    """In a Python of its own, since OR-Tools brings another copy of SCIP and HiGHS."""
    python = os.environ.get("FASTBRANCH_ORTOOLS_PYTHON") or pytest.skip("no OR-Tools")
    code = """
import sys
from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder
model = model_builder.Model()
assert model.import_from_mps_file(sys.argv[1])
solver = pywraplp.Solver.CreateSolver("SCIP")
assert not solver.LoadModelFromProto(model.export_to_proto())
assert solver.SetSolverSpecificParametersAsString(open("rule.set").read())
assert solver.Solve() == solver.OPTIMAL
print(solver.Objective().Value())
"""
    done = subprocess.run(
        [python, "-c", code, instance], capture_output=True, text=True, check=True
    )
    assert "ERROR" not in done.stderr
    return float(done.stdout)


@pytest.mark.parametrize("solve", [in_the_shell, in_or_tools])
@pytest.mark.parametrize("rule", [*shipped_names(), ODD], ids=[*shipped_names(), "odd"])
def test_other_programs_reach_the_same_optimum(solve, rule):
    (instance,) = fastbranch.generate(SMALL, count=1, out="files")
    fastbranch.export(rule, "rule.set")
    assert solve(instance) == pytest.approx(fastbranch.solve(instance, threads=1)[0].objective)
