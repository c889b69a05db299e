"""CMA-ES on root LPs: it gains, repeats, resumes, and gives way to whole solves."""

from pathlib import Path
from statistics import geometric_mean

import numpy as np
import pytest

import fastbranch
from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules.features import MEANINGS
from fastbranch._rules.rule import native_rule
from fastbranch._solving.roots import Root, RootRun
from fastbranch._solving.solver import Solver
from fastbranch._training import policy, run_folder
from fastbranch._training.checkpoint import Evolution
from fastbranch._training.weights import roots
from fastbranch._training.weights.genome import Genome, genes_of_kernel
from support import instances, job
from test_training_endings import at_each_save

START = Rule(weights={}, branching="scip", settings="lean", kernel={"share": 1})
KNAPSACKS = "mkp:n=14,m=3"
SHORT = {"metric": "iterations", "iterations": 3, "instances": 2, "solves": 200, "select": False}


@pytest.fixture(autouse=True)
def _without_tests_and_pages(monkeypatch):
    monkeypatch.setattr("fastbranch._training.final_test.steps", lambda _: [])
    monkeypatch.setattr("fastbranch._api.train.write_training_report", lambda *_: None)


def search_finds(rule, monkeypatch):
    """At once, and with all of its time in the kernel."""

    def tell(self, *_, **__):
        self._memory.best, self._memory.kernel_share = {"kernel": "whole"}, 1.0
        return rule

    monkeypatch.setattr("fastbranch._training.search.sampler.Sampler.tell", tell)
    monkeypatch.setattr("fastbranch._training.searching.Search.origin", lambda *_, **__: rule)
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
    fastbranch.train(KNAPSACKS, out="whole", threads=1, **SHORT)

    def stop(state):
        if len(state.curve) == 2:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        at_each_save(patch, stop)
        with pytest.raises(KeyboardInterrupt):
            fastbranch.train(KNAPSACKS, out="run", threads=1, **SHORT)
    fastbranch.train(out="run", resume=True, threads=2)
    whole, resumed = (run_folder.load(Path(folder)) for folder in ("whole", "run"))
    assert len(whole.curve) == 3
    assert whole.best.kernel != START.kernel
    assert (resumed.curve, resumed.best) == (whole.curve, whole.best)


def test_the_papers_method_runs_in_the_kernel_and_goes_on_with_more_iterations():
    options = {"preset": "paper", "kernel": True, "settings": "lean", "instances": 20}
    fastbranch.train(KNAPSACKS, out="whole", iterations=30, **options)
    fastbranch.train(KNAPSACKS, out="run", iterations=10, **options)
    fastbranch.train(out="run", resume=True, iterations=30)
    whole, resumed = (run_folder.load(Path(folder)) for folder in ("whole", "run"))
    assert [point.position for point in resumed.curve] == [p.position for p in whole.curve]
    assert whole.curve[-1].fitness < whole.curve[0].fitness
    assert list(whole.best.kernel["weights"].values()) == whole.curve[-1].position


def test_a_kernel_that_gets_no_root_does_not_evolve(monkeypatch):
    search_finds(Rule(**dict(START) | {"kernel": {"size": 1}}), monkeypatch)
    fastbranch.train(KNAPSACKS, out="run", **SHORT | {"iterations": 1, "solves": 50})
    state = run_folder.load(Path("run"))
    assert (state.curve, state.memory.evolved) == ([], [])


def test_a_hard_root_gives_a_case_of_about_the_work_that_is_asked_for():
    hard = RootRun(Root(root_of(instances("mkp:n=100,m=10")[0])), START, 5e6)
    maker, outcome = roots.case_of(hard), None
    with pytest.raises(StopIteration) as made:
        while True:
            (outcome,) = Solver(1).run_roots([maker.send(outcome)])
    run, outcome = made.value.value
    assert (outcome["solved"], np.isfinite(run.cutoff)) == (True, True)
    assert hard.work / 3 < outcome["work"] < 1.1 * hard.work
    assert "improving" not in genes_of_kernel([], [made.value.value])


def test_genes_are_those_that_have_a_say_in_the_cases():
    whole = roots.RootCase(RootRun(Root(root_of(instances(KNAPSACKS)[0])), START, 1), {})
    features = ["efficiency", "conflict", "objective"]  # a root has had no conflicts
    asked = {*features, "proofs", "improving", "renewal", "share"}
    always = {"objective", "proofs", "improving"}
    assert asked & genes_of_kernel(features, [whole]).keys() == always | {"efficiency"}
    assert asked & genes_of_kernel(features, None).keys() == always | {"renewal"}


@pytest.mark.parametrize(("seconds", "on_roots"), [(0.1, False), (5.0, True)])
def test_the_kernel_evolves_in_whole_solves_where_the_budget_pays_for_them(
    seconds, on_roots, monkeypatch
):
    search_finds(START, monkeypatch)
    monkeypatch.setattr(policy, "next_use", lambda now: "kernel" if now.entries else "search")
    monkeypatch.setattr("fastbranch._training.arena.Arena.easy_seconds", seconds)
    options = {"iterations": 2, "instances": 1, "select": False, "threads": 1}
    fastbranch.train(KNAPSACKS, out="run", budget="10m", **options)
    state = run_folder.load(Path("run"))
    assert (state.evolution.on_roots, len(state.curve)) == (on_roots, 2)
    assert ("renewal" in state.best.kernel) != on_roots


def test_cutoffs_serve_only_where_whole_searches_are_rare():
    whole, cut = (roots.RootCase(RootRun(None, START, 1, each), {}) for each in (np.inf, 7.0))
    assert roots.truest([cut, None, whole], [whole, cut, cut, None]) == [whole]
    assert roots.truest([cut, None, whole], [whole, cut, cut, cut]) == [cut, whole]


@pytest.mark.parametrize("size", [0.3, 1e3])
def test_every_position_is_a_short_rule_and_zero_is_the_start(size):
    genes = genes_of_kernel([*MEANINGS], None)
    genome = Genome(Evolution(origin=START, in_kernel=True, genes=genes), short=True)
    position = np.random.default_rng(0).normal(0, size, genome.dimension)
    rule = genome.rule(position)
    assert Rule(**dict(rule)) == rule
    assert (len(rule.kernel["weights"]) <= 12, rule.kernel["share"]) == (True, 1)
    usual = {name: knob[0] for name, knob in core.kernel_knobs().items() if name in genes}
    zero = genome.rule(0 * position).kernel
    assert zero == usual | {"share": 1, "weights": core.kernel_weights()}


def test_a_short_rule_keeps_influential_features_and_its_strong_branching():
    names = [name for name in MEANINGS if name != "rel_score"][:13]
    weights = dict.fromkeys(names, 1.0) | dict.fromkeys(names[:2], -0.5)
    origin = Rule(weights={"rel_score": 0.01} | weights)
    genes = dict.fromkeys(origin.weights, 1.0)
    rule = Genome(Evolution(origin=origin, genes=genes), short=True).rule(np.zeros(13))
    assert set(rule.weights) == {"rel_score", *names[2:]}


@pytest.mark.parametrize(
    ("change", "use"),
    [
        ({}, "kernel"),
        ({"spent": 0.15}, "search"),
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
