"""The command line: what goes where, and the exit status."""

import json
import re
from pathlib import Path

import pytest

import fastbranch
import samples
from fastbranch._cli.main import run
from support import ENDLESS, SMALL, run_python


@pytest.fixture
def cli(capfd):
    def call(command, status=0):
        assert run(command.split()) == status
        return capfd.readouterr()

    return call


def test_from_generate_to_solve(cli):
    assert "Wrote 3 instances" in cli(f"generate {SMALL} --count 3 --out files").out
    trained = cli("train files --out run --solves 60 --settings lean --no-select")
    assert trained.out.startswith(json.loads(Path("run/checkpoint.json").read_text())["verdict"])
    assert "SCIP's default rule under lean settings" in trained.out
    assert "solves" in trained.err
    assert (
        "Made by: fastbranch train files --solves 60 --settings lean --no-select"
        in cli("show run/rule.json").out
    )
    assert "plugin" in cli("export run/rule.json --out rule.set").out
    assert cli("report run").out == "run/report.html\n"
    assert cli("solve files --rule run/rule.json --settings rule.set").out.count("optimal") == 3


def test_solve_json_has_its_fixed_fields(cli):
    Path("a.lp").write_text(samples.LP)
    Path("b.lp").write_text(samples.LP.replace("<= 4.5", "<= -1"))
    solved, infeasible = json.loads(cli("solve a.lp b.lp --json").out)
    assert (solved["name"], solved["status"], solved["objective"]) == ("a.lp", "optimal", 11)
    assert (infeasible["status"], infeasible["objective"]) == ("infeasible", None)
    assert {"nodes", "iterations", "strong_iterations", "seconds"} <= solved.keys()


def test_evaluate_json_has_its_fixed_fields(cli):
    command = f"evaluate pscost hib --on {SMALL} --count 3 --settings lean"
    first, second = json.loads(cli(f"{command} --json").out)["rules"]
    assert (first["name"], second["name"], second["nodes_ratio"]) == ("pscost", "hib", 1)
    assert first["speedup_ci"][0] <= first["speedup"] <= first["speedup_ci"][1]
    assert {"time", "nodes", "iterations"} <= first["p_values"].keys()
    assert first["iterations_ratio"] > 0
    assert "Shifted geometric means" in cli(command).out


def test_a_gate_has_a_status_of_its_own_and_stored_solves_can_meet_another(cli):
    command = f"evaluate pscost --on {SMALL} --count 6 --settings lean --out out --min-speedup"
    failed = cli(f"{command} 1e9", status=3).out.splitlines()[-1]
    assert failed.startswith("Failed: pscost is not shown to reach a speed-up of 1e+09, since")
    assert "90th percentile" in Path("out/report.html").read_text()
    stored = Path("out/solves.csv").read_text()
    printed = cli(f"{command} 1e-9 --json")
    gate = json.loads(printed.out)["gate"]
    assert (gate["min_speedup"], gate["passed"]) == (1e-9, True)
    assert gate["reason"] in printed.err
    assert Path("out/solves.csv").read_text() == stored
    for bad in ("0", "nan", "inf"):
        assert "min_speedup" in cli(f"{command} {bad}", status=2).err


def test_one_failure_is_reported_while_the_others_finish(cli):
    Path("good.lp").write_text(samples.LP)
    Path("my.set").write_text("limits/memory = 10")
    printed = cli(f"solve good.lp {ENDLESS}#0 --settings my.set --threads 1", status=1)
    assert re.search(r"good.lp +optimal.*\nmkp.*#0 +memlimit", printed.out)
    assert re.search("error: mkp.*#0: .*memory limit", printed.err)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve missing.mps", "no such file"),
        ("solve mkp --rule pscots", "did you mean 'pscost'"),
        ("solve mkp --rule missing.json", "missing.json: No such file"),
        ("solve mkp --layout sac", "did you mean 'sac94'"),
        ("solve mkp --threads two", "--threads"),
        ("solve mkp --time-limit nan", "finite"),
        ("solve mkp --solution a.sol", "name a folder"),
        ("solve mkp --rlue pscost", "--rule"),
        ("check missing.mps", "no such file"),
        ("check mkp --seconds 0", "seconds"),
        ("train --budget 5x", "duration"),
        ("train --out /dev/null/run", "/dev/null/run"),
        ("evaluate pscost", "--on"),
        ("generate mkp --count 0 --out files", "count"),
        ("export pscost --out missing/a.set", "does not exist"),
        ("report .", "neither"),
        ("trian", "trian"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, command, message):
    printed = cli(command, status=2)
    assert printed.out == ""
    assert re.fullmatch(f"error: .*{message}.*\n", printed.err)


def test_version_names_scip(cli):
    assert re.fullmatch(r"fastbranch 0\.\d+\.\d+ \(SCIP 10\.\d+\.\d+\)\n", cli("--version").out)


def test_help_imports_nothing_heavy():
    code = """
import sys
from fastbranch._cli.main import run
run(["train", "--help"])
print({"numpy", "matplotlib", "pyscipopt"} & sys.modules.keys())
"""
    assert run_python(code).endswith("set()\n")


def test_every_public_name_resolves():
    assert [getattr(fastbranch, name).__name__ for name in fastbranch.__all__] == fastbranch.__all__
    assert sorted(fastbranch._HOMES) == fastbranch.__all__
