"""Evaluations with the real SCIP, their folders and their reports."""

import csv
import html
import json
import re
import shutil
from pathlib import Path

import pytest

import fastbranch
from fastbranch import DisagreementError, InputError, Instance, Rule
from fastbranch._cli.main import run
from fastbranch._evaluation import folder
from fastbranch._evaluation.rows import read_rows
from fastbranch._report.tables import number, tables
from fastbranch._solving.options import Options
from fastbranch._solving.solver import Solver
from support import ENDLESS, QUICK_TRAINING, ROOT, SMALL, found_by, instances, random_rule

LEAN = {"on": SMALL, "count": 6, "settings": "lean"}


def test_a_rule_against_a_copy_of_itself_is_exactly_even():
    rule = random_rule("all", 0)
    (copy,) = fastbranch.evaluate(rule, baseline=rule, seeds=2, **LEAN).rules
    assert (copy.nodes_ratio, copy.iterations_ratio, copy.split) == (1, 1, None)
    assert (copy.p_values["nodes"], copy.ratios["iterations"].geometric_ci) == (1, (1, 1))


def test_random_is_shown_to_be_worse_than_relpscost():
    found = fastbranch.evaluate(["random", "relpscost"], on="mkp:n=20", count=20, settings="lean")
    assert [rule.name for rule in found.rules] == ["random", "relpscost"]
    assert found.rules[0].ratios["nodes"].geometric_ci[0] > 1.2
    assert found.rules[0].p_values["nodes"] < 0.01
    assert found.rules[1].nodes_ratio == 1


def test_a_rule_with_its_own_settings_has_its_gain_split():
    rule = Rule(weights={"psc_score": 1}, settings="lean")
    found = fastbranch.evaluate([rule, rule], on=SMALL, count=3)
    (alone,), split = found.settings_alone, found.rules[0].split
    reference = fastbranch.evaluate(rule, on=SMALL, count=3, settings="lean")
    assert alone.means["nodes"] == reference.baseline.means["nodes"]
    assert (found.baseline.settings, found.rules[0].settings) == ("default", "lean")
    assert split.settings_speedup * split.branching_speedup == pytest.approx(found.rules[0].speedup)
    assert reference.rules[0].split is None


def test_a_rule_that_keeps_scips_branching_has_no_split():
    found = fastbranch.evaluate(
        Rule(weights={}, branching="scip", settings="lean"), on=SMALL, count=1
    )
    assert (found.settings_alone, found.rules[0].split) == ([], None)


def test_solves_are_interleaved():
    fastbranch.evaluate(["pscost", "rb"], out="out", threads=1, **LEAN)
    order = [(row.case, row.strategy) for row in read_rows(Path("out/solves.csv"))]
    assert order[:6] == [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (1, 0)]


def test_an_interrupted_evaluation_goes_on_where_it_stopped():
    whole = fastbranch.evaluate("pscost", out="out", **LEAN)
    lines = Path("out/solves.csv").read_text().splitlines(keepends=True)
    Path("out/solves.csv").write_text("".join(lines[:8]) + lines[8][:-4])
    fastbranch.report("out")
    assert "unfinished: only" in Path("out/report.html").read_text()
    resumed = fastbranch.evaluate("pscost", out="out", **LEAN)
    after = Path("out/solves.csv").read_text().splitlines(keepends=True)
    assert (after[:8], len(after)) == (lines[:8], 13)
    assert resumed.rules[0].nodes_ratio == whole.rules[0].nodes_ratio


@pytest.mark.parametrize(
    ("change", "message"),
    [({"count": 7}, "#6' is new"), ({"seed": 1}, "has changed"), ({"time_limit": 9}, "time_limit")],
)
def test_another_evaluation_may_not_use_the_folder(change, message):
    fastbranch.evaluate("pscost", out="out", **LEAN)
    before = Path("out/solves.csv").read_bytes()
    with pytest.raises(InputError, match=message):
        fastbranch.evaluate("pscost", out="out", **LEAN | change)
    assert Path("out/solves.csv").read_bytes() == before


def test_a_disagreement_is_raised_once_all_is_solved_and_reported(monkeypatch, capfd):
    honest = Solver.stream

    def lying(self, jobs):
        other = type(jobs[1].case)(instances(SMALL, seed=9)[0])
        return honest(self, [jobs[0], type(jobs[1])(other, jobs[1].strategy), *jobs[2:]])

    monkeypatch.setattr(Solver, "stream", lying)
    with pytest.raises(DisagreementError, match="rules disagree"):
        fastbranch.evaluate("pscost", out="out", threads=1, **LEAN)
    assert len(folder.load(Path("out"))[1]) == 12
    page = Path("out/report.html").read_text()
    assert "pscost is unsafe on" in page
    assert fastbranch.report("out").read_text() == page
    monkeypatch.setattr(Solver, "stream", honest)
    assert run(f"evaluate pscost --on {SMALL} --count 6 --settings lean --out out".split()) == 1
    printed = capfd.readouterr()
    assert "pscost is unsafe on" in printed.out
    assert "error: rules disagree" in printed.err


def test_solves_that_a_node_limit_stops_show_no_speed_up():
    limited = {"limits/nodes": 3, "separating/maxroundsroot": 0, "heuristics/*/freq": -1}
    found = fastbranch.evaluate("random", on="mkp:n=40,m=5", count=7, settings=limited, threads=1)
    (rule,) = found.rules
    assert (rule.solved, rule.other_limits, rule.speedup, rule.iterations_ratio) == (0, 7, 1, 1)
    assert "is faster" not in rule.verdict
    assert "random reached the node limit on mkp:n=40,m=5#0, mkp:n=40,m=5#1" in rule.verdict


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ("gap.set", True),
        ({"limits/time": 99, "numerics/feastol": 1e-7, "display/verblevel": 0}, True),
        ({"limits/gap": 1e-6, "separating/maxrounds": 1}, False),
        ("default", False),
    ],
)
def test_limits_add_to_a_rules_settings_and_others_replace_them(settings, kept):
    Path("gap.set").write_text("limits/gap = 0.000001\n")
    rule, options = Rule(weights={"psc_score": 1}, settings="lean"), {"count": 1, "threads": 1}
    (own,) = fastbranch.solve(SMALL, rule=rule, **options)
    (given,) = fastbranch.solve(SMALL, rule=rule, settings=settings, **options)
    found = fastbranch.evaluate(rule, on=SMALL, settings=settings, **options)
    assert (given.iterations == own.iterations) == kept
    assert found.rules[0].means["iterations"] == given.iterations
    fate = "were added to" if kept else "replaced"
    assert f"the given settings {fate} those of rule 1" in found.warnings


def test_a_released_folder_goes_on_with_the_settings_that_limits_had_replaced():
    shutil.copytree(ROOT / "tests" / "released" / "format-1", ".", dirs_exist_ok=True)
    path, limits = Path("evaluation/evaluation.json"), {"limits/gap": 1e-6}
    plan = json.loads(path.read_text())
    plan["baseline"]["settings"] = plan["rules"][0]["settings"] = limits
    path.write_text(json.dumps(plan))
    options = {"on": SMALL, "count": 2, "out": "evaluation", "settings": limits}
    found = fastbranch.evaluate("finished/rule.json", **options)
    assert (found.instances, "primal" in found.shifts) == (2, False)
    assert "the given settings replaced those of finished/rule.json" in found.warnings
    with pytest.raises(InputError, match="do not record when solutions were found"):
        fastbranch.evaluate("finished/rule.json", metric="primal", **options)


@pytest.mark.parametrize(
    ("gap", "share"), [("0.7%", 0.007), ("0.01", 0.01), (0, 0), ("150 %", 1.5)]
)
def test_a_gap_is_a_percentage_or_a_share(gap, share):
    assert Options(gap=gap).gap == share


@pytest.mark.parametrize("gap", [5, "1", "-1%", "%", "nan", "inf%", True, [1]])
def test_what_is_no_clear_gap_is_refused(gap):
    with pytest.raises(InputError, match=r"gap: .*%"):
        fastbranch.evaluate("pscost", on=SMALL, gap=gap)


def test_everyone_solves_to_the_gap_and_keeps_their_settings(capfd):
    Rule(weights={"psc_score": 1}, settings="lean").save("rule.json")
    found = fastbranch.evaluate("rule.json", on="mkp:n=30", count=2, gap="5%", out="out")
    plan, rows = folder.load(Path("out"))
    assert [each.settings["limits/gap"] for each in plan.strategies] == [0.05] * 3
    assert {row.status for row in rows} == {"gaplimit"}
    assert (found.rules[0].solved, found.rules[0].settings) == (2, "lean")
    assert "to a gap of 5%" in found.rules[0].verdict

    command = "solve mkp:n=30#0 --rule rule.json --gap 5% --json"
    own = next(row.iterations for row in rows if (row.case, row.strategy) == (0, 1))
    for flags in ("", " --settings default"):
        assert run((command + flags).split()) == 0
        printed = capfd.readouterr()
        (solved,) = json.loads(printed.out)
        assert solved["status"] == "gaplimit"
        assert (solved["iterations"] != own) == bool(flags)
        assert ("settings replaced" in printed.err) == bool(flags)


def test_a_stored_evaluation_gives_its_primal_verdict_without_solving_again(capfd):
    command = f"evaluate pscost --on {SMALL} --count 3 --threads 1 --out out --json"
    assert run(command.split()) == 0
    timed, stored = json.loads(capfd.readouterr().out), Path("out/solves.csv").read_text()
    assert run(f"{command} --metric primal".split()) == 0
    primal = json.loads(capfd.readouterr().out)
    assert Path("out/solves.csv").read_text() == stored
    assert (timed["metric"], primal["metric"]) == ("time", "primal")
    assert timed["baseline"] == primal["baseline"]
    assert 0 < primal["baseline"]["means"]["primal"] < primal["baseline"]["means"]["time"]
    for row in read_rows(Path("out/solves.csv")):
        assert len(row.incumbents) > 1
        assert row.incumbents[-1][1] == pytest.approx(row.objective)
    page = fastbranch.report("out").read_text()
    assert "good solutions" in page
    assert "primal ratio" in page


@pytest.fixture
def trained():
    """A rule that was trained on the first two of four files."""
    fastbranch.generate(SMALL, count=4, out="files")
    seen = " ".join(each._fingerprint for each in instances("files")[:2])
    return Rule(weights={"ncon": 1}, settings="lean", training={"seen": seen})


def test_training_instances_are_recognised_by_content():
    paths = fastbranch.generate(SMALL, count=3, out="files")
    found = fastbranch.train("files", solves=100, **QUICK_TRAINING)
    for path in paths:
        shutil.copy(path, f"renamed-{path.name}")
    with pytest.warns(UserWarning, match="left out . training instances?, such as renamed"):
        fastbranch.evaluate(found_by(found), on=["renamed-*", f"{SMALL}#5"])


@pytest.mark.parametrize(("count", "kept"), [(None, 2), (1, 1), (3, 2)])
def test_training_instances_are_left_out_and_do_not_use_up_the_count(trained, count, kept):
    with pytest.warns(UserWarning, match="left out 2 training instances"):
        fastbranch.evaluate(trained, on="files", count=count, out="out")
    solved = [entry.name for entry in folder.load(Path("out"))[0].instances]
    assert solved == [each.name for each in instances("files")[2 : 2 + kept]]


def test_no_gate_passes_on_training_instances(trained):
    options = {"on": instances("files")[:2], "min_speedup": 1e-9, "out": "out"}
    with pytest.raises(InputError, match=r"every instance was used in training.*--include-train"):
        fastbranch.evaluate(trained, **options)
    for asked in (True, False):  # a folder goes on with the instances that it was started with
        with pytest.warns(UserWarning, match="2 of the 2 test instances were used in training"):
            found = fastbranch.evaluate(trained, include_training=asked, **options)
        assert (found.instances, found.gate.passed) == (2, False)
        assert "since it was trained on" in found.gate.reason


def test_copies_of_an_instance_count_once():
    with pytest.warns(UserWarning, match="left out 2 duplicates"):
        assert (
            fastbranch.evaluate("pscost", on=instances(SMALL, 2) * 2, settings="lean").instances
            == 2
        )


def test_unsolved_instances_get_their_gap_and_lp_percent():
    found = fastbranch.evaluate("pscost", on=ENDLESS, count=1, time_limit=1.5, out="out")
    assert (found.rules[0].timeouts, found.rules[0].speedup) == (1, 1)
    assert "neither finished on 1 instance" in found.rules[0].verdict
    assert 0 < found.rules[0].unsolved_lp_percent <= 100
    assert "mean %LP" in Path("out/report.html").read_text()


def test_names_stay_text_everywhere():
    name = '=cmd|<script>a_b&c%$"\x1b[2J\\input{x}'
    Rule(weights={"ncon": 1}).save(name)
    instance = Instance.from_arrays([1], [[1]], name="@SUM(A1);-1\n+2")
    found = fastbranch.evaluate(name, on=instance, out="out")

    page = Path("out/report.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert (
        r"=cmd\textbar{}\textless{}script\textgreater{}a\_b\&c\%\$"
        in Path("out/tables.tex").read_text()
    )
    assert r"\input" not in Path("out/tables.tex").read_text()
    assert r"=cmd\|\<script\>a\_b" in Path("out/tables.md").read_text()
    assert "\x1b" not in "".join(table.as_text() for table in tables(found))
    with Path("out/solves.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["strategy"] == "1")
    assert (row["instance"], row["rule"][:5]) == ("'@SUM(A1);-1\\n+2", "'=cmd")
    assert read_rows(Path("out/solves.csv"))[0].instance.startswith("@SUM")


def test_a_training_report_is_self_contained_and_starts_with_the_verdict():
    verdict = fastbranch.train(SMALL, out="run", solves=150, iterations=1, **QUICK_TRAINING).verdict
    written = Path("run/report.html").read_text()
    assert fastbranch.report("run").read_text() == written
    body = written.partition("<body>")[2].replace("&#39;", "'")
    parts = [*verdict.split("\n"), "<table>", "The best rule so far", "Step size", "Each instance"]
    parts += ["Performance profile", "fastbranch train mkp:n=14,m=3 --solves 150"]
    positions = [body.index(part) for part in parts]
    assert positions == sorted(positions)
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', written)} == {"data:"}


def test_weights_are_credited_only_with_their_gain_over_scips_best_branching():
    plain = {"branching/pscost/priority": 100_000, "nodeselection/childsel": "d"}
    rule = Rule(weights={"ncon": 1}, settings="lean", training={"plain_branching": plain})
    (alone,) = fastbranch.evaluate(rule, on=SMALL, count=3).settings_alone
    same = fastbranch.solve(SMALL, count=3, settings=rule.parameters())
    assert plain.items() <= rule.parameters().items()
    assert alone.means["iterations"] == pytest.approx(sum(each.iterations for each in same) / 3)


@pytest.mark.parametrize(
    ("settings", "name"), [(None, "SCIP's default"), ("lean", "SCIP's default rule")]
)
def test_the_report_calls_the_baseline_by_one_name(settings, name):
    rule = Rule(weights={"ncon": 1}, settings="root-cuts")
    nothing = Instance.from_arrays([1], [[1]], rhs=-1)
    found = fastbranch.evaluate(rule, on=nothing, settings=settings, out="out")
    page = html.unescape(Path("out/report.html").read_text())
    shown = page.partition("<body>")[2].partition("<h2>What")[0]
    for place in ("than {}:", "Against {} on", "<td>{}</td>", "{} solves every", "</span>{}</li>"):
        assert place.format(name) in shown
    assert not re.search("relpscost|baseline", shown)
    assert found.baseline.name == "relpscost"


def test_the_root_is_parted_from_the_tree():
    at_the_root = Instance.from_arrays([1], [[1]])
    fastbranch.evaluate("pscost", on=[at_the_root, f"{SMALL}#0"], settings="lean", out="out")
    rows = sorted(read_rows(Path("out/solves.csv")), key=lambda row: (row.strategy, row.case))
    assert [row.root_seconds < row.seconds for row in rows] == [False, True] * 2
    root, whole = (sum(getattr(r, k) for r in rows[:2]) / 2 for k in ("root_seconds", "seconds"))
    line = f"| {number(root)} | {number(whole - root)} | {root / whole:.0%} |"
    assert line in Path("out/tables.md").read_text()


def test_a_released_folder_has_no_root_times_and_gets_none():
    shutil.copytree(ROOT / "tests" / "released" / "format-2", ".", dirs_exist_ok=True)
    path = Path("evaluation/solves.csv")
    path.write_text(header := path.read_text().splitlines(keepends=True)[0])
    fastbranch.evaluate("guarded.json", on=SMALL, count=2, out="evaluation")
    assert path.read_text().startswith(header)
    assert "Root and tree" not in Path("evaluation/tables.md").read_text()
