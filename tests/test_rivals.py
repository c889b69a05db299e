"""`evaluate --against`, with the real HiGHS and CP-SAT."""

import json
import os
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import fastbranch
from fastbranch import InputError, Instance
from fastbranch._cli.main import run
from fastbranch._evaluation.rows import read_rows
from fastbranch._instances.instance import from_model
from fastbranch._solving.options import RIVALS
from fastbranch._solving.rivals.process import RivalProcess
from fastbranch._solving.rivals.solver import SolverWithRivals
from support import ENDLESS, SMALL, instances, job, model_of

QUICK = {"settings": "lean", "threads": 1}


@pytest.fixture
def with_ortools(monkeypatch):
    """It has a Python of its own, since CVXPY would import it beside highspy."""
    python = os.environ.get("FASTBRANCH_ORTOOLS_PYTHON") or pytest.skip("no OR-Tools")
    monkeypatch.setattr(sys, "executable", python)


@pytest.fixture(params=RIVALS)
def rival(request):
    if request.param == "cpsat":
        request.getfixturevalue("with_ortools")
    return request.param


def with_a_constant():
    model = model_of(instances(SMALL)[0])
    model.addObjoffset(1000)
    return from_model(model)


def test_a_rival_agrees_with_scip_and_is_in_every_table_and_plot(rival):
    free = Instance.from_arrays([1, 2], [[1, 1], [1, -1]], lhs=[-3, 0], rhs=[9, 1], lower=-np.inf)
    odd = Instance.from_arrays([1], [[2]], lhs=1, rhs=1)
    sources = [with_a_constant(), free, odd]
    found = fastbranch.evaluate("pscost", on=sources, against=rival, out="out", **QUICK)
    (theirs,), name = found.rivals, RIVALS[rival]
    assert (theirs.name, theirs.solved, theirs.disputed) == (name, 3, 0)
    assert theirs.verdict.startswith("pscost is ")
    assert f"than {name}: a speed-up of {theirs.rule_speedups['pscost']:.2f}" in theirs.verdict
    assert theirs.wins + found.baseline.wins + found.rules[0].wins == 3

    rows = [row for row in read_rows(Path("out/solves.csv")) if row.rule == name]
    assert [row.status for row in rows] == ["optimal", "optimal", "infeasible"]
    assert len(rows[0].incumbents) > 1
    assert rows[0].iterations > 0
    assert rows[0].incumbents[-1][1] == pytest.approx(rows[0].objective)
    page = Path("out/report.html").read_text()
    assert page.count(f"<td>{name}</td>") == 4
    assert f"pscost is faster than {name}</figcaption>" in page
    assert fastbranch.report("out").read_text() == page


def test_a_rival_keeps_to_the_gap_and_the_time_limit(rival):
    (hard,) = instances(ENDLESS)
    with closing(RivalProcess(rival)) as process:
        loose = process.solve(
            job(*instances("mkp:n=60"), settings={"limits/gap": 0.2}, rival=rival)
        )
        stopped = [process.solve(job(hard, time_limit=t, rival=rival)) for t in (1e-6, 0.3)]
    assert loose.status == "gaplimit"
    assert loose.objective < loose.dual_bound
    assert [each.status for each in stopped] == ["timelimit"] * 2


def test_another_answer_is_reported_and_does_not_count_against_the_rule(with_ortools):
    third = Instance.from_arrays(
        [1, 1], [[3, 7], [7, 3]], rhs=[1, 1], integer=False, maximize=True, name="third"
    )
    with pytest.warns(UserWarning, match="third has continuous variables"):
        found = fastbranch.evaluate("pscost", on=third, against="cpsat", **QUICK)
    assert (found.rivals[0].faulty, found.rules[0].faulty) == (["third"], [])
    assert "CP-SAT gives another answer than SCIP on third" in found.rivals[0].verdict
    assert any("optimal at 0.2, CP-SAT says" in warning for warning in found.warnings)


def test_the_command_resumes_and_prints_the_rivals(capfd):
    command = f"evaluate pscost --on {SMALL} --count 2 --settings lean --threads 2 --json".split()
    assert run(command) == 0
    plain = json.loads(capfd.readouterr().out)
    assert (plain["format"], "rivals" in plain) == (1, False)

    against = [*command, "--out", "out", "--against", "HiGHS"]
    assert run(against) == 0
    capfd.readouterr()
    path = Path("out/solves.csv")
    kept = "".join(line for line in path.read_text().splitlines(True) if "HiGHS" not in line)
    path.write_text(kept)
    assert run(against) == 0
    printed = json.loads(capfd.readouterr().out)
    assert (printed["format"], printed["rivals"][0]["solved"]) == (2, 2)
    assert path.read_text().startswith(kept)
    assert run([*command, "--out", "out"]) == 2
    assert "was started with rivals = ['highs']" in capfd.readouterr().err


def test_a_crash_costs_one_solve_and_a_deadline_stops_the_others():
    (small,), (hard,) = instances(SMALL), instances(ENDLESS)
    with closing(RivalProcess("highs")) as process:
        crashed = process.solve(job(hard, rival="highs"), lambda: not process._process.kill())
        assert (crashed.status, crashed.message) == (
            "error",
            "its process ended with the status -9",
        )
        assert process.solve(job(small, rival="highs")).status == "optimal"
    jobs = [job(hard, rival="highs"), job(hard)]
    with (
        closing(SolverWithRivals(["highs"], 2)) as solver,
        solver.stream(jobs, time.monotonic() + 0.1) as arrivals,
    ):
        assert list(arrivals) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"against": "gurobi"}, "must be 'highs' or 'cpsat'"),
        ({"settings": {"limits/nodes": 5}}, "limits/nodes cannot be given to HiGHS"),
        ({"cluster": "unused"}, "only on this machine"),
        ({"on": "sos.lp"}, "sos.lp: HiGHS can be given only a plain linear model"),
    ],
)
def test_what_cannot_be_compared_is_refused_before_any_solve(options, message):
    Path("sos.lp").write_text("max\n x + y\nst\n c: x + y <= 1\nsos\n s: S1:: x:1 y:2\nend\n")
    with pytest.raises(InputError, match=message):
        fastbranch.evaluate(
            "pscost", **{"on": f"{SMALL}#0", "against": "highs"} | options, out="out"
        )
    assert not Path("out").exists()


def test_a_missing_rival_names_its_extra(with_ortools):
    with pytest.raises(InputError, match=r"HiGHS is not installed.*extra \[highs\]"):
        fastbranch.evaluate("pscost", on=f"{SMALL}#0", against="highs")
