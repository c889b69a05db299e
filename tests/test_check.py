"""`check`: a first look at a user's models."""

import json
from pathlib import Path

import pytest

import fastbranch
from fastbranch._cli.main import run
from fastbranch._report.checkup import checkup
from support import ENDLESS, SMALL, instances, job, result

QUADRATIC = "max\n x + y\nst\n a: x + 2 y <= 9\n b: [ x * y ] <= 3\ngeneral\n x\nend\n"


def checkup_of(*pairs, threads=1):
    """Of made-up solves, each a pair of the default's fields and `general`'s."""
    probed = [
        [
            (job(instance, rule, "default"), result(name=instance.name, **fields))
            for rule, fields in zip(("relpscost", "general"), pair, strict=True)
        ]
        for instance, pair in zip(instances(SMALL, len(pairs)), pairs, strict=True)
    ]
    return checkup(probed, threads)


def test_it_solves_a_sample_without_copies_and_shows_progress(capfd):
    paths = fastbranch.generate(SMALL, count=3, out="files")
    Path("files/copy.mps").write_bytes(paths[0].read_bytes())
    assert run(["check", "files", "--threads", "4", "--json"]) == 0
    printed = capfd.readouterr()
    found = json.loads(printed.out)
    assert "0 instances checked" in printed.err
    assert [
        (each["rows"], each["columns"], each["integers"], each["general"]["status"])
        for each in found["instances"]
    ] == [(3, 14, 14, "optimal")] * 3
    assert {"presolving", "cuts", "heuristics"} <= found["time_shares"].keys()
    assert len(fastbranch.check("files", count=2, threads=1).instances) == 2


def test_it_stops_on_a_model_that_nobody_solves_and_heeds_a_gap():
    found = fastbranch.check(ENDLESS, seconds=0.5, threads=1)
    assert len(found.instances) == 1
    assert (found.speedup, found.budget_is_least, found.sound) == (None, True, True)
    assert found.verdict.startswith("Neither finished on 1 instance")
    (loose,) = fastbranch.check(f"{ENDLESS}#0", gap="20%", threads=1).instances
    assert (loose.default.status, loose.general.status) == ("gaplimit", "gaplimit")


@pytest.mark.filterwarnings("ignore:the model has")
def test_it_sizes_a_nonlinear_model_and_says_that_the_rule_is_held_back():
    Path("\x1b[2J.lp").write_text(QUADRATIC)
    found = fastbranch.check("*.lp", threads=1)
    (only,) = found.instances
    assert (only.rows, only.columns, only.integers, only.nonzeros) == (2, 2, 1, None)
    assert "general was held back" in found.verdict
    assert "\x1b" not in str(found)


@pytest.mark.filterwarnings("ignore:the model has")
def test_the_solves_own_reason_reaches_check_and_the_report():
    Path("a.lp").write_text(QUADRATIC)
    assert "nonlinear constraints" in str(fastbranch.check("a.lp", threads=1))
    fastbranch.evaluate("general", on="a.lp", out="out")
    assert "nonlinear constraints" in fastbranch.report("out").read_text()


@pytest.mark.parametrize(("threads", "budget"), [(1, "8m"), (2, "4m"), (64, "2m")])
def test_its_words_follow_from_the_solves(threads, budget):
    profile = {"separating/gomory": (2, 0), "separating/zerohalf": (1, 0), "branching": (4.2, 0)}
    default = {"seconds": 12, "wall_seconds": 12, "_root_seconds": 3, "_profile": profile}
    found = checkup_of((default, {"seconds": 3, "reason": "it is large"}), threads=threads)
    assert str(found).splitlines()[3:] == [
        "general has a speed-up of 4.00 over SCIP's default on 1 instance; "
        "to call it faster or slower takes 6.",
        f"Note: general on {SMALL}#0: it is large",
        "SCIP's default spends 25% of its time at the root. "
        "In all: LPs and the rest 40%, strong branching 35%, cuts 25%.",
        f"To train, give --budget {budget}, since a usual solve takes 12 s.",
    ]


def test_a_stopped_default_gives_lower_bounds():
    stopped = {"status": "timelimit", "seconds": 20, "objective": 0.9, "dual_bound": 1.2}
    text = str(checkup_of((stopped, {"seconds": 2})))
    for words in ("gap 25.00% at 20 s", "speed-up of at least 10.00", "at least --budget 14m"):
        assert words in text


def test_six_instances_carry_a_claim_unless_an_answer_is_wrong():
    pairs = [({"seconds": 10 + k}, {"seconds": 1}) for k in range(6)]
    assert checkup_of(*pairs).verdict.startswith("general is faster than SCIP's default")
    wrong = checkup_of(*pairs, ({}, {"objective": 2.0, "dual_bound": 2.0}))
    assert not wrong.sound
    assert "general is unsafe on" in wrong.verdict
