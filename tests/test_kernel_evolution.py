"""CMA-ES on root LPs: it gains, repeats, resumes, and gives way to whole solves."""

from pathlib import Path
from statistics import geometric_mean

import numpy as np
import pytest

import fastbranch
from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules.rule import native_rule
from fastbranch._solving.solver import Solver
from fastbranch._training import policy, run_folder, search
from fastbranch._training.kernel import roots
from fastbranch._training.kernel.space import KernelSpace, genes_for
from support import instances, job
from test_training_endings import at_each_save

START = Rule(weights={}, branching="scip", settings="lean", kernel={"share": 1})
KNAPSACKS = "mkp:n=14,m=3"
SHORT = {"metric": "iterations", "iterations": 3, "instances": 2, "solves": 200, "threads": 1}


@pytest.fixture(autouse=True)
def _without_tests_and_pages(monkeypatch):
    monkeypatch.setattr("fastbranch._training.final_test.steps", lambda _: [])
    monkeypatch.setattr("fastbranch._api.train.write_training_report", lambda *_: None)


def search_finds(rule, monkeypatch):
    """At once, and with all of its time in the kernel."""

    def fit(self, final=False):
        self._state.best, self._memory.kernel_share = rule, 1.0

    monkeypatch.setattr(search.Search, "_fit", fit)
    monkeypatch.setattr(search.Search, "_imitate", lambda _: None)
    monkeypatch.setattr(policy, "_SEARCH_SHARE", 0.002)


def root_of(instance):
    return Solver(1).solve([job(instance, START, keep_root=True)])[0]._root


def test_evolution_saves_work_on_unseen_instances(monkeypatch):
    family = "setcover:rows=150,columns=150"
    search_finds(START, monkeypatch)
    options = {"iterations": 15, "instances": 3, "solves": 1500, "select": False}
    evolved = fastbranch.train(family, threads=1, **options).candidate
    unseen = [core.Root(root) for root in map(root_of, instances(family, 30)) if root]
    before, after = (
        geometric_mean(root.solve(native_rule(rule), 10**10)["work"] for root in unseen)
        for rule in (START, evolved)
    )
    assert after < 0.9 * before


def test_a_stopped_evolution_goes_on_exactly_on_any_number_of_threads(monkeypatch):
    search_finds(START, monkeypatch)
    fastbranch.train(KNAPSACKS, out="whole", **SHORT)

    def stop(state):
        if len(state.curve) == 2:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        at_each_save(patch, stop)
        with pytest.raises(KeyboardInterrupt):
            fastbranch.train(KNAPSACKS, out="run", **SHORT)
    fastbranch.train(out="run", resume=True, threads=2)
    whole, resumed = (run_folder.load(Path(folder)) for folder in ("whole", "run"))
    assert len(whole.curve) == 3
    assert whole.evolved.kernel != START.kernel
    assert (resumed.curve, resumed.best) == (whole.curve, whole.best)


def test_whole_solves_overrule_an_evolution_that_went_wrong(monkeypatch):
    search_finds(START, monkeypatch)
    worse = START.model_copy(update={"kernel": {"share": 1, "weights": {"rel_score": -1}}})
    monkeypatch.setattr(KernelSpace, "rule", lambda *_: worse)
    fastbranch.train(KNAPSACKS, out="run", **SHORT | {"iterations": 1, "solves": 100})
    state = run_folder.load(Path("run"))
    assert (state.evolved.kernel, state.best.kernel) == (worse.kernel, START.kernel)


def test_a_kernel_that_gets_no_root_does_not_evolve(monkeypatch):
    search_finds(Rule(**dict(START) | {"kernel": {"size": 1}}), monkeypatch)
    fastbranch.train(KNAPSACKS, out="run", **SHORT | {"iterations": 1, "solves": 50})
    state = run_folder.load(Path("run"))
    assert (state.memory.evolves_kernel, state.kernel_genes) == (False, [])


def test_a_hard_root_gives_a_case_of_about_the_work_that_is_asked_for():
    hard = roots.RootCase(core.Root(root_of(instances("mkp:n=100,m=10")[0])), frozenset())
    rule, work = native_rule(START), 5e6
    run = hard.run(rule, work)
    assert not run["solved"]
    case = roots._eased(hard, rule, run["bound"], work)
    assert case.start["solved"]
    assert work / 3 < case.start["work"] < 1.1 * work
    assert "improving" in genes_for([hard], [])
    assert "improving" not in genes_for([case], [])


@pytest.mark.parametrize("size", [0.3, 1e3])
def test_every_position_is_a_rule_and_zero_is_the_start(size):
    genes = genes_for([roots.RootCase(None, frozenset({"ncon"}))], ["ncon", "objective"])
    assert {"ncon", "objective", "share"} & set(genes) == {"ncon"}
    space = KernelSpace(START, genes)
    position = np.random.default_rng(0).normal(0, size, space.dimension)
    short = space.rule(position, 3)
    assert Rule(**dict(short)) == short
    assert (len(short.kernel["weights"]), short.kernel["share"]) == (3, 1)
    usual = {name: knob[0] for name, knob in core.kernel_knobs().items() if name in genes}
    zero = space.rule(0 * position).kernel
    assert zero == usual | {"share": 1, "weights": core.kernel_weights()}


@pytest.mark.parametrize(
    ("change", "use"),
    [
        ({}, "kernel"),
        ({"spent": 0.2}, "search"),
        ({"kernel_share": 0.3}, "search"),
        ({"kernel_share": 0.3, "entries": 1000}, "kernel"),
        ({"kernel_share": 0.1, "entries": 1000}, "search"),
        ({"runs_left": 100}, "search"),
    ],
)
def test_the_more_time_the_kernel_takes_the_sooner_it_evolves(change, use):
    usual = {"spent": 0.45, "ends": 0.9, "solves_left": 20, "entries": 50, "live_levels": 100}
    now = policy.Situation(**usual | {"tree_share": 0.05, "kernel_share": 0.9} | change)
    assert policy.next_use(now) == use
