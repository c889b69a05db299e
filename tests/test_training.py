"""What training searches, how it judges, and what it says."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastbranch
from fastbranch import InputError, Instance, Rule, TrainConfig
from fastbranch._instances import sources
from fastbranch._instances.generators import Purpose
from fastbranch._rules import settings as _settings
from fastbranch._solving.solver import Solver
from fastbranch._training import run_folder
from fastbranch._training.checkpoint import Evolution
from fastbranch._training.ledger import Entry
from fastbranch._training.objective import OBJECTIVES, TIME
from fastbranch._training.paper import protocol
from fastbranch._training.paper.one_plus_one import OnePlusOne
from fastbranch._training.search.schedule import Allowance
from fastbranch._training.splits import Splits
from fastbranch._training.weights.genome import Genome
from fastbranch._training.weights.solves import Solves
from support import QUICK_TRAINING, SMALL, found_by, instances, model_of, result


def checkpoint(folder="run"):
    return run_folder.load(Path(folder))


def paper_space(config):
    evolution = Evolution(origin=protocol.starting_rule(config))
    evolution.genes = protocol.genes(config, evolution)
    return Genome(evolution, short=False)


def test_the_paper_preset_is_the_papers_protocol_and_can_be_overridden():
    paper = TrainConfig(preset="paper")
    assert (paper.optimizer, paper.sigma, paper.iterations, paper.instances) == (
        "one-plus-one",
        0.1,
        1000,
        1000,
    )
    assert (paper.settings, paper.racing, paper.select, paper.budget) == (None, False, False, None)
    space = paper_space(paper)
    assert space.dimension == 17
    assert space.rule(np.arange(17.0)) == Rule(
        weights=dict(zip(paper.features, range(17), strict=True))
    )
    assert TrainConfig(preset="paper", sigma=2, start="relpscost").sigma == 2


@pytest.mark.parametrize(("metric", "seed"), [("nodes", 0), ("iterations", 1), ("iterations", 2)])
def test_stopping_children_early_changes_no_decision(metric, seed):
    options = {"preset": "paper", "features": "EB2", "settings": "lean", "metric": metric}
    # It starts from the opposite of a good rule, so that some children win and others lose.
    start = Rule(weights={"rel_score": -0.01})
    trained = fastbranch.train(
        SMALL, out="run", iterations=12, instances=6, solves=130, start=start, seed=seed, **options
    )
    state = checkpoint()
    space, splits = paper_space(state.config), Splits(sources.resolve(SMALL, seed=seed), [])
    sample = [
        splits.case(Purpose.TRAINING, k).instance for k in state.evolution.optimizer["sample"]
    ]

    def whole_sum(position):  # eq. 20
        results = fastbranch.solve(sample, rule=space.rule(position))
        return sum(getattr(each, metric) for each in results)

    search = OnePlusOne.at(np.zeros(space.dimension), 0.1)
    for iteration in range(12):
        child = search.ask(np.random.default_rng([seed, iteration]))
        search.tell(child, whole_sum(child) <= whole_sum(search.parent))
    assert found_by(trained).weights == space.rule(search.parent).weights
    assert search.parent.any()
    assert state.curve[-1].solves < 4 + 13 * 6


def test_a_budget_too_small_for_one_iteration_says_so():
    trained = fastbranch.train(SMALL, preset="paper", settings="lean", solves=50)
    assert "no room for the weights to evolve" in trained.verdict


def test_racing_draws_a_new_sample_when_the_parent_stalls():
    options = {"optimizer": "one-plus-one", "instances": 3, "solves": 250, "out": "run"}
    fastbranch.train(SMALL, **QUICK_TRAINING | options)
    assert min(checkpoint().evolution.optimizer["sample"]) > 0


def test_default_training_gains_by_counts():
    trained = fastbranch.train("mkp:n=20,m=3", metric="iterations", solves=150)
    (found,) = fastbranch.evaluate(found_by(trained), on="mkp:n=20,m=3", count=30).rules
    assert found.ratios["iterations"].geometric_ci[1] < 1


@pytest.mark.parametrize("seed", range(2))
def test_training_finds_a_rule_with_fewer_iterations_within_its_solves(seed):
    # Against SCIP's poorest branching, the gain is far beyond the luck of a seed.
    blind = Rule(weights={"psc_score": -1}, settings="lean")
    options = QUICK_TRAINING | {"features": "all", "solves": 200, "start": blind, "seed": seed}
    trained = fastbranch.train(SMALL, **options)
    best = found_by(trained)
    found = fastbranch.evaluate(best, on=SMALL, count=30, baseline=blind)
    assert found.rules[0].ratios["iterations"].geometric_ci[1] < 1
    assert 170 <= trained.rule.training["solves"] <= 200


def test_tuning_everything_keeps_what_the_user_fixed():
    fixed = {"separating/maxrounds": 2, "heuristics/*/freq": -1, "limits/gap": 1e-9}
    fixed["limits/time"] = 77
    trained = fastbranch.train(SMALL, solves=200, settings=fixed, out="run")
    expanded = _settings.expand(found_by(trained).settings)
    assert (expanded["separating/maxrounds"], expanded["heuristics/rounding/freq"]) == (2, -1)
    assert "limits/gap" not in expanded
    assert checkpoint().memory.entries > 100
    assert checkpoint().test_plan.time_limit == 77


def easy(seed):
    return Instance.from_arrays([1, 1], [[1, 1]], lhs=seed % 1000, name=f"easy{seed}")


def test_instances_solved_at_the_root_leave_nothing_to_gain():
    trained = fastbranch.train(easy, **QUICK_TRAINING, solves=5000)
    assert "branching has nothing to gain" in trained.verdict
    assert "Keep SCIP's default" in trained.verdict
    assert trained.rule.training["solves"] < 1000


def test_an_instance_without_a_tree_does_not_end_the_run():
    infeasible = Instance.from_arrays([1], [[1]], rhs=-1, name="impossible")
    trained = fastbranch.train([infeasible, *instances(SMALL, 2)], solves=200, **QUICK_TRAINING)
    assert trained.rule.training["solves"] > 150
    assert "With only 3 instances, none was held out" in trained.verdict


def test_enough_files_are_split_and_the_instance_is_the_unit():
    fastbranch.generate(SMALL, count=16, out="files")
    trained = fastbranch.train("files", out="run", solves=400, **QUICK_TRAINING)
    state = checkpoint()
    assert trained.evaluation.instances == 6
    assert trained.evaluation.seeds > 1
    assert not {entry.fingerprint for entry in state.test_plan.instances} & set(state.seen)


@given(count=st.integers(1, 40), with_generator=st.booleans())
def test_no_case_is_in_two_streams(count, with_generator):
    resolved = sources.resolve([*map(easy, range(count)), *[SMALL] * with_generator])
    splits = Splits(resolved, resolved.instances)
    streams = [
        [splits.case(purpose, k) for k in range(50)] for purpose in (Purpose.TRAINING, Purpose.TEST)
    ]
    assert len({(c.instance._fingerprint, c.seed) for cases in streams for c in cases}) == 100
    contents = [{case.instance._fingerprint for case in cases} for cases in streams]
    assert splits.by_seed_only == (sum(map(len, contents)) > len(set.union(*contents)))


def test_a_users_generator_of_models():
    def knapsack(seed):
        return model_of(instances(SMALL, seed=seed)[0])

    trained = fastbranch.train(knapsack, solves=100, **QUICK_TRAINING)
    assert "<knapsack>" in trained.rule.training["command"]
    assert trained.evaluation.instances > 1


@pytest.mark.parametrize(
    ("generator", "message"),
    [
        (lambda seed: easy(1), "the same instance for every seed"),
        (lambda seed, numbers=iter(range(99)): easy(next(numbers)), "different instances for one"),  # noqa: B008
        (lambda seed: None, "must return a pyscipopt.Model"),
    ],
)
def test_bad_generators_are_refused(generator, message):
    with pytest.raises(InputError, match=message):
        fastbranch.train(generator, solves=100)


def capped(objective, results):
    arena = SimpleNamespace(objective=objective, solver=Solver(1), allowance=Allowance())
    return Solves(arena, None)._capped([Entry.of(each, 0, {}) for each in results])


@given(st.lists(st.integers(0, 10_000), min_size=2, max_size=8), st.data())
def test_costs_do_not_depend_on_which_solves_the_cap_caught(iterations, data):
    objective = OBJECTIVES["iterations"]
    limit = 3 * min(iterations) + objective.slack
    whole = [result(iterations=count) for count in iterations]
    caught = [
        result(status="capped", iterations=int(limit) + 1)
        if each.iterations > limit and data.draw(st.booleans())
        else each
        for each in whole
    ]
    costs = capped(objective, caught)
    assert list(costs) == list(capped(objective, whole))
    over = np.array(iterations) > limit
    assert (costs[over] > costs[~over].max()).all()


def test_a_failed_solve_ranks_below_a_slow_one():
    results = [result(seconds=1), result(seconds=3), result(status="error", seconds=0)]
    assert list(capped(TIME, results).argsort()) == [0, 1, 2]


def test_flags_win_over_toml_whose_paths_are_relative_to_it():
    fastbranch.generate(SMALL, count=2, out="project/files")
    Path("project/my.set").write_text(_settings.as_set_file(_settings.NAMED["lean"]))
    Path("project/train.toml").write_text(
        'sources = "files"\nsettings = "my.set"\nbudget = "1h"\nseed = 3\ntune = "rule"'
    )
    fastbranch.train(config="project/train.toml", solves=50, seed=4, out="run")
    config = checkpoint().config
    assert (config.budget, config.solves, config.seed, config.tune) == (None, 50, 4, "rule")
    assert _settings.describe(config.settings) == "lean"
    # Which branching is quickest depends on the clock, and SCIP's own is chosen by settings.
    saved = _settings.expand(json.loads(Path("run/rule.json").read_text())["settings"])
    assert _settings.changes(_settings.NAMED["lean"]).items() <= saved.items()


@pytest.mark.parametrize(("text", "seconds"), [("90", 90), ("1h30m", 5400), ("2.5 min", 150)])
def test_durations(text, seconds):
    assert TrainConfig(budget=text).budget == seconds


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budgett": "1m"}, "did you mean 'budget'"),
        ({"budget": "soon"}, "a duration such as"),
        ({"budget": "-5m"}, "a duration such as"),
        ({"budget": "1m", "solves": 100}, "not both"),
        ({"metric": "node"}, "metric: .*'nodes'"),
        ({"features": "rel_score,ncons"}, "did you mean 'ncon'"),
        ({"settings": "leen"}, "did you mean 'lean'"),
        ({"threads": 0}, "threads: must be greater"),
        ({"start": "zero"}, "needs optimizer"),
        ({"resume": True, "out": None}, "give out"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(options, message):
    with pytest.raises(InputError, match=message):
        fastbranch.train(SMALL, **{"out": "run"} | options)
    assert not Path("run").exists()
