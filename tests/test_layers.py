"""Capture, train and apply through each modelling layer."""

import re
import runpy
import sys
from pathlib import Path

import pytest

import fastbranch
from fastbranch import Rule
from fastbranch._instances.sources import resolve
from fastbranch._rules import settings as _settings
from layer_programs import LAYERS, Depots
from support import ROOT, found_by

each_layer = pytest.mark.parametrize("layer", LAYERS)

LEAN = Rule(weights={"ncon": 1}, first_child="up", settings="lean")


def day(seed):
    return Depots.random(seed, depots=3, customers=6)


def assert_same_answer(solved, plain):
    assert solved.objective == pytest.approx(plain.objective)
    assert solved.opened == plain.opened


@each_layer
def test_capture_train_apply(layer):
    solve = LAYERS[layer]
    with fastbranch.capture("files"):
        optima = [solve(day(seed), {"limits/time": 600}).objective for seed in (*range(8), 0)]
    results = fastbranch.solve("files", threads=1)
    assert sorted(each.objective for each in results) == pytest.approx(sorted(optima[:8]))
    assert resolve("files").shared_limits == {"limits/time": 600.0}

    rule = found_by(fastbranch.train("files", solves=50, threads=1))
    with rule.applied():
        solved = solve(day(99), {})
        assert solved.scip.getParam("branching/fastbranch/priority") > 0
        assert _settings.changes(rule.settings).items() <= solved.scip.getParams().items()
    assert_same_answer(solved, solve(day(99), {}))


@each_layer
def test_capture_without_solving(layer):
    solved = []
    for seed in range(2):
        with fastbranch.capture("files", label=f"day {seed}", solve=False):
            solved.append(LAYERS[layer](day(seed), {}))
    assert solved == []
    first, second = fastbranch.solve("files", threads=1)
    assert (first.name[:6], second.name[:6]) == ("day-0-", "day-1-")
    assert second.objective == pytest.approx(LAYERS[layer](day(1), {}).objective)


def test_pypsa_commits_units_under_capture_and_a_rule():
    import pypsa

    def dispatch():
        network = pypsa.Network(snapshots=range(4))
        network.add("Carrier", "AC")
        network.add("Bus", "grid")
        network.add("Load", "town", bus="grid", p_set=[40, 110, 150, 20])
        units = {"p_nom": [100, 60], "p_min_pu": [0.3, 0.2], "marginal_cost": [20, 50]}
        network.add(
            "Generator", ["coal", "gas"], bus="grid", committable=True, start_up_cost=300, **units
        )
        network.optimize(solver_name="scip", solver_options={"limits/time": 600})
        return network.objective

    with fastbranch.capture("files", solve=False):
        dispatch()
    with LEAN.applied() as records:
        cost = dispatch()
    # Coal is too large for the last hour. Gas runs from the second, at its least of 12.
    assert cost == pytest.approx(20 * (40 + 98 + 100) + 50 * (12 + 50 + 20) + 300)
    assert [record.applied for record in records] == [True]
    assert fastbranch.solve("files")[0].objective == pytest.approx(cost)
    assert resolve("files").shared_limits == {"limits/time": 600.0}


@each_layer
def test_the_plugin_branches_and_the_users_options_win(layer):
    # The second is SCIP's default, which the rule would change.
    own = {"heuristics/rounding/freq": 7, "presolving/maxrestarts": -1}
    with LEAN.applied():
        solved = LAYERS[layer](day(1), own)
        assert own.items() <= solved.scip.getParams().items()
        assert solved.scip.getParam("separating/gomory/freq") == -1
    solved.scip.writeStatistics("statistics.txt")
    children = re.search(r"^  fastbranch +:.* (\d+)$", Path("statistics.txt").read_text(), re.M)
    assert int(children[1]) > 0
    assert_same_answer(solved, LAYERS[layer](day(1), {}))


@each_layer
def test_the_parameters_fit_the_layers_options(layer):
    parameters = LEAN.parameters() | {"conflict/enable": False}
    solved = LAYERS[layer](day(1), parameters)
    assert parameters.items() <= solved.scip.getParams().items()
    assert_same_answer(solved, LAYERS[layer](day(1), {}))


def test_the_example_runs_to_its_report(monkeypatch, capsys):
    script = str(ROOT / "examples" / "depots.py")
    monkeypatch.setattr(sys, "argv", [script, "--budget=1s", "--days=8", "--customers=6"])
    runpy.run_path(script, run_name="__main__")
    assert "Report: depots/run/report.html" in capsys.readouterr().out
    assert Path("depots/run/report.html").is_file()
