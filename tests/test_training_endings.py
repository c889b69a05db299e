"""Every run ends with one verdict, and hands out what did best in its test."""

import re
import shlex
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import fastbranch
from fastbranch import Instance, Rule
from fastbranch._cli.main import run
from fastbranch._instances import sampling, sources
from fastbranch._training import run_folder, searching
from fastbranch._training.checkpoint import is_same
from fastbranch._training.search.model import root_of
from fastbranch._training.space.space import Space
from support import QUICK_TRAINING, SMALL, instances, model_of, run_python

TINY = "mkp:n=10,m=2"
LEAN = Rule(weights={}, branching="scip", settings="lean")
QUICK = QUICK_TRAINING | {"solves": 50, "threads": 1}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def _without_pages(monkeypatch):
    """Their plots take longer than these runs."""
    monkeypatch.setattr("fastbranch._api.train.write_training_report", lambda *_: None)


def at_each_save(monkeypatch, act):
    save = run_folder.save

    def act_and_save(folder, state):
        act(state)
        save(folder, state)

    monkeypatch.setattr(run_folder, "save", act_and_save)


def ending_with(rule, monkeypatch):
    def swap(state):
        if state.stage == "test" and not state.test_plan:
            state.best = rule

    at_each_save(monkeypatch, swap)


def test_models_that_take_no_rule_end_at_once_with_scips_default():
    models = [model_of(each) for each in instances(TINY, 3)]
    for model in models:
        model.addConsCardinality([model.addVar(name, ub=4, obj=1) for name in "abc"], 1)
    trained = fastbranch.train(models, budget="1h", threads=1)
    assert "These models have cardinality constraints, so training left out" in trained.verdict
    assert (trained.rule.parameters(), trained.candidate) == ({}, None)


def test_a_space_that_the_users_settings_leave_empty():
    fixed = {"nodeselection/childsel": "h", "presolving/maxrounds": 0, "heuristics/*/freq": -1}
    fixed["separating/*/freq"] = -1
    trained = fastbranch.train(TINY, **QUICK | {"settings": fixed})
    assert trained.evaluation.instances > 0


def test_an_instance_that_scip_refuses_is_named():
    good = instances(TINY, 2)
    arrays = good[0]._problem.arrays()
    arrays |= {"lower": arrays["lower"] + 2, "upper": arrays["upper"] + 4}
    del arrays["creation_order"]
    bad = Instance("tent", type(good[0]._problem)(**arrays))
    assert fastbranch.solve(bad)[0].status == "error"
    assert "trouble with tent" in fastbranch.train([bad, *good], **QUICK).verdict


def test_an_unbounded_instance_is_named():
    models = [model_of(each) for each in instances(TINY, 3)]
    models[0].addVar("free", obj=1)
    models[0].setProbName("endless")
    found = fastbranch.evaluate("pscost", on=models, threads=1)
    assert f"{found.baseline.label} finds endless unbounded" in found.warnings
    assert re.search("finds endless [a-z ]*unbounded", fastbranch.train(models, **QUICK).verdict)


def test_a_family_that_is_all_infeasible_is_called_so():
    odd = [Instance.from_arrays([1, 1], [[2, 2]], lhs=k, rhs=k) for k in (3, 5, 7)]
    trained = fastbranch.train(odd, **QUICK)
    assert "every instance is infeasible" in trained.verdict
    assert any("every instance is infeasible" in note for note in trained.evaluation.warnings)


def test_a_stopped_run_has_a_guarded_candidate_and_hands_out_general(monkeypatch):
    def stop(state):
        if Path("run/candidate.json").exists():
            raise KeyboardInterrupt

    at_each_save(monkeypatch, stop)
    with pytest.raises(KeyboardInterrupt):
        fastbranch.train(TINY, start="mkp", solves=50, out="run")
    assert is_same(Rule.load("run"), Rule.load("general"))
    (other,) = fastbranch.solve("setcover:rows=40,columns=60#0", rule="run/candidate.json")
    assert other.guard == "stood aside"


def test_one_wrong_answer_in_the_search_and_no_rule_is_handed_out(monkeypatch):
    record = searching.Search._record

    def falsify(self, number, result):
        wrong = {"status": "optimal", "objective": -1.0, "dual_bound": -1.0}
        record(self, number, type(result)(**vars(result) | (wrong if number == 1 else {})))

    monkeypatch.setattr(searching.Search, "_record", falsify)
    ending_with(LEAN, monkeypatch)
    trained = fastbranch.train(TINY, solves=50, metric="iterations", out="run")
    assert trained.verdict.startswith(
        f"No rule is handed out, since the answers disagree on {TINY}"
    )
    assert (trained.rule.parameters(), trained.candidate.settings) == ({}, LEAN.settings)
    assert "evaluate" not in trained.verdict


def test_the_verdict_speaks_of_the_metric_that_decides(monkeypatch):
    ending_with(LEAN, monkeypatch)  # which is faster, by many more nodes
    verdict = fastbranch.train(SMALL, metric="nodes", solves=50, kernel=False, out="run").verdict
    assert verdict.startswith("The rule needs more nodes than SCIP's default")
    assert "faster" not in verdict
    assert verdict.endswith("Keep SCIP's default, which rule.json holds.")


def test_an_undecided_test_ends_with_a_command_that_settles_it(monkeypatch, capsys):
    idle = Rule(weights={}, branching="scip", settings=LEAN.settings | {"lp/presolving": False})
    ending_with(idle, monkeypatch)
    settings = LEAN.settings | {"limits/totalnodes": 500}
    trained = fastbranch.train(TINY, **QUICK | {"settings": settings}, gap="1%", out="my run")
    assert trained.rule.settings == LEAN.settings
    assert Rule.load("my run/candidate.json").guard == trained.candidate.guard is not None
    command = trained.verdict.rpartition(": fastbranch ")[2]
    assert run(shlex.split(command)) == 0
    said = capsys.readouterr().out
    assert "to a gap of 1%" in said
    assert "replaced" not in said


def test_the_command_repeats_a_run_on_captured_models_with_python_options():
    with fastbranch.capture("nights"):
        for model in map(model_of, instances(TINY, 3)):
            model.setParam("limits/gap", 0.01)
            model.optimize()
    fixed = LEAN.settings | {"lp/pricing": "l", "lp/presolving": False}
    options = QUICK | {"settings": fixed, "start": Rule(weights={"psc_score": 1})}
    command = fastbranch.train("nights", out="run", **options).rule.training["command"]
    assert run([*shlex.split(command)[1:], "--out", "again", "--threads", "1"]) == 0
    first, again = (run_folder.load(Path(folder)) for folder in ("run", "again"))
    assert (first.config, first.best) == (again.config, again.best)
    assert fastbranch.train("nights", **QUICK).rule.training["command"].count("--settings") == 1


def test_linear_algebra_keeps_to_one_thread_throughout(monkeypatch):
    seen = set()
    at_each_save(monkeypatch, lambda _: seen.update(p["num_threads"] for p in threadpool_info()))
    with threadpool_limits(2):
        fastbranch.train(TINY, out="run", **QUICK)
    assert seen == {1}


def test_reading_stops_with_a_sample_that_a_resumed_run_reads_again(monkeypatch):
    fastbranch.generate(TINY, count=30, out="files")
    ticks = iter(range(1000))
    monkeypatch.setattr(sampling, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    with pytest.warns(UserWarning, match="reading 9 of the 30 files"):
        sample, _ = sampling.read_within(sources.resolve("files"), 20)
        needed = [each._fingerprint for each in sample]
        again, _ = sampling.read_within(sources.resolve("files"), 0.0, needed)
    names = [each.name for each in sample]
    assert [each.name for each in again] == names != [each.name for each in instances("files", 9)]


def test_a_solve_that_runs_out_of_memory_gives_it_back():
    code = f"""
import resource, fastbranch, numpy as np, scipy.sparse
large = fastbranch.Instance.from_arrays(np.ones(60_000), scipy.sparse.eye(60_000), lhs=1, upper=1)
tiny = fastbranch.solve({TINY!r}, count=1, threads=1)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 60 * 2**20,) * 2)
print(*(each.status for each in fastbranch.solve([large, {TINY!r}], count=1, threads=1)))
"""
    assert run_python(code) == "error optimal\n"


def test_a_covariance_that_rounding_left_indefinite_still_gets_a_true_root():
    covariance = np.array([[1.0, 1.001], [1.001, 1.0]])
    root = root_of(covariance, 1e-8)
    assert root @ root.T == pytest.approx(covariance, abs=0.02)


def test_the_search_never_turns_the_lps_scaling_off():
    levels = [level for factor in Space().factors.values() for level in factor.levels.values()]
    assert all(level.settings.get("lp/scaling") != 0 for level in levels)
