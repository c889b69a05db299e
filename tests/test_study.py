"""The paper's study, in miniature."""

import dataclasses
import shutil
from pathlib import Path

import numpy as np
import pytest

import fastbranch
from fastbranch import InputError, Rule
from fastbranch._cli.main import run
from fastbranch._evaluation.rows import read_rows, write_rows
from fastbranch._solving.solver import Solver
from fastbranch._study import cost, results
from fastbranch._study.design import Design
from fastbranch._study.findings import findings_table
from fastbranch._study.results import EASY, HARD, HIB, LP_GAP, Part
from fastbranch._study.tables import marked_mean, paper_tables
from support import result

TINY = """
features = ["EB2"]
metrics = ["nodes", "iterations"]
sizes = [1, 2]
iterations = 2
settings = "lean"
time_limit = 0.05
test = { set1 = 2, set2 = 2, set3 = 2, set4 = 2, set5 = 6 }
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "tiny.toml").write_text(TINY)
    fastbranch.study(folder / "tiny.toml", out=folder / "out")
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)


def test_the_report_has_the_papers_figures_and_tables(finished):
    page = (finished / "out" / "report.html").read_text()
    for caption in ("Figure 1.", "Figure 2.", "Figure 3.", "Table IV.", "Table V.", "Table VI."):
        assert caption in page
    assert (finished / "out" / "tables.tex").read_text().count(r"\begin{table}") == 4


def test_each_rule_is_what_its_recorded_command_trains(finished):
    (*_, last) = Design.load(finished / "tiny.toml").runs
    stored = Rule.load(finished / "out" / "rules" / "EB2-iterations-2-1")
    words = stored.training["command"].split()[1:]
    assert run([*words, "--solves", "50", "--out", "again"]) == 0
    assert Rule.load("again/candidate.json").weights == stored.weights
    assert list(stored.weights) == last.config.features


def test_set_5_is_split_by_hibs_hardness(finished):
    loaded = results.load(finished / "out")
    hardness = [(p.values["time"][HIB, 0], p.values["gap"][HIB, 0]) for p in loaded.subsets]
    assert hardness == sorted(hardness)
    assert (loaded.parts[EASY].instances, loaded.parts[HARD].instances) == (3, 3)
    gaps = loaded.parts[HARD].values[LP_GAP]
    assert ((gaps > 0) & (gaps <= 100)).all()


@pytest.mark.usefixtures("copy")
def test_a_stopped_study_goes_on_and_repeats_nothing(capfd):
    rule, rows = Path("out/rules/EB2-iterations-2-1"), Path("out/set3/solves.csv")
    weights, whole = Rule.load(rule).weights, rows.read_text().splitlines(keepends=True)
    shutil.rmtree(rule)
    rows.write_text("".join(whole[:5]) + whole[5][:9])
    with pytest.raises(InputError, match="has not finished set3"):
        fastbranch.report("out")
    assert run(["study", "tiny.toml", "--out", "out"]) == 0
    printed = capfd.readouterr().out
    assert "Iterations improve" in printed
    assert printed.endswith("\n\nReport: out/report.html\n")
    assert Rule.load(rule).weights == weights
    after = rows.read_text().splitlines(keepends=True)
    assert (after[:5], len(after)) == (whole[:5], len(whole))


@pytest.mark.usefixtures("copy")
def test_other_work_is_never_mixed_in():
    Path("other.toml").write_text(TINY.replace("iterations = 2", "iterations = 3"))
    with pytest.raises(InputError, match="iterations = 2, not 3"):
        fastbranch.study("other.toml", out="out")
    with pytest.raises(InputError, match=r"already holds evaluation\.json"):
        fastbranch.study("tiny.toml", out="out/set1")
    with pytest.raises(InputError, match=r"already holds study\.json"):
        fastbranch.train(out="out")


@pytest.mark.usefixtures("copy")
def test_an_instance_with_two_answers_is_left_out_and_named(capfd):
    path = Path("out/set1/solves.csv")
    rows = sorted(read_rows(path), key=lambda row: row.case)[:-1]  # one is still to be solved
    for k in (0, 1):
        rows[k] = rows[k].model_copy(update={"status": "optimal", "objective": k, "dual_bound": k})
    write_rows(path, rows)
    assert run(["study", "tiny.toml", "--out", "out"]) == 1
    assert f"Left out of set1: rules disagree on {rows[0].instance}" in capfd.readouterr().err
    assert results.load(Path("out")).parts["set1"].instances == 1


def test_a_dry_run_prints_the_cost_and_writes_nothing(capfd):
    Path("tiny.toml").write_text(TINY)
    assert run(["study", "tiny.toml", "--dry-run", "--out", "out"]) == 0
    assert "4 rules by at most 18 solves, then 84 test solves" in capfd.readouterr().out
    assert not Path("out").exists()


def test_the_estimate_spans_what_unfinished_solves_may_cost():
    class Guess(Solver):
        def solve(self, jobs):
            hard = "set5" in jobs[0].case.instance.name
            return [result(status="timelimit" if hard else "optimal", seconds=0.0)]

    # 146 x 540 solves of 10 to 500 seconds.
    assert "9.1 to 460 days of CPU time" in cost.estimate(Design.load("paper"), Guess(2))


def test_shipped_studies_give_each_rule_its_own_seed():
    runs = Design.load("paper").runs
    assert len({run.config.seed for run in runs}) == len({run.name for run in runs}) == 144
    assert {run.config.optimizer for run in Design.load("reduced").runs} == {"one-plus-one"}


def test_marks_need_both_baselines_beaten():
    hib = np.linspace(100, 200, 20)
    one_lucky = hib + 1 - 200 * (hib == 200)
    grid = np.array([hib, hib - 2, hib - 3, hib - 1, one_lucky])
    part = Part({"nodes": grid}, grid > -np.inf)
    marked = [marked_mean(part, "nodes", row) for row in range(5)]
    assert marked == ["150", "148", "147**", "149", "141*"]


def with_factors(loaded, factors, instances=30):
    """The study with made-up counts: each strategy's are a multiple of HIB's."""
    noise = np.random.default_rng(0).uniform(0.999, 1.001, (len(factors), instances))
    grid = np.outer(factors, np.linspace(100, 200, instances)) * noise
    part = Part(dict.fromkeys(("nodes", "iterations", "time", LP_GAP), grid), grid > 0)
    return dataclasses.replace(loaded, parts=dict.fromkeys(loaded.parts, part), set5=part)


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        # By nodes and by iterations on one instance, then the same on two.
        ([1.1, 0.9, 1.0, 0.818], ["holds", "holds", "holds"]),
        ([0.8, 1.1, 0.88, 1.21], ["does not hold", "does not hold", "does not hold"]),
        ([1.08, 0.9, 0.88, 1.1], ["undecided", "undecided", "undecided"]),
    ],
)
def test_findings_follow_the_evidence(finished, factors, expected):
    made_up = with_factors(results.load(finished / "out"), [1, 1, *factors])
    verdicts = {claim: verdict for claim, verdict, *_ in findings_table(made_up).rows}
    claims = ("Iterations improve", "Nodes hardly improve", "More training instances help fitness")
    assert [verdicts[claim] for claim in claims] == expected


def test_a_handful_of_instances_decides_nothing(finished):
    made_up = with_factors(results.load(finished / "out"), [1, 1, 0.5, 0.5, 0.5, 0.5], instances=5)
    assert findings_table(made_up).rows[0][:2] == ["Iterations improve", "undecided"]


def test_tables_list_the_best_rules_first(finished):
    made_up = with_factors(results.load(finished / "out"), [1, 1, 0.9, 1.2, 1.1, 0.8])
    assert [row[:3] for row in paper_tables(made_up)[0].rows[1:4]] == [
        ["RB", "-", "-"],
        ["EB2", "2", "iterations"],
        ["EB2", "1", "nodes"],
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"EB2"', '"EB5"', "unknown feature set 'EB5'"),
        ('"nodes"', '"time"', "metrics.0: must be"),
        ("[1, 2]", "[2, 2]", "sizes: a value is given twice"),
        ("[1, 2]", "[]", "sizes: "),
        ("set5 = 6", "set5 = 5", "set5: must be greater than or equal to 6"),
        ("set5", "set6", "unknown option 'set6'"),
        ("iterations = 2", "repeats = 99999", "the limit is 10,000"),
        ("iterations = 2", "format = 2", "format 2 is newer"),
        ("iterations = 2", "iterations", "not valid TOML"),
    ],
)
def test_bad_files_are_refused_before_anything_is_written(old, new, message):
    Path("bad.toml").write_text(TINY.replace(old, new))
    with pytest.raises(InputError, match=rf"bad\.toml: .*{message}"):
        fastbranch.study("bad.toml", out="out")
    assert not Path("out").exists()
