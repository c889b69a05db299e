"""Sampling strong branching, and the weights that are fitted to it."""

import json
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import fastbranch
from fastbranch._rules import features as _features
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy
from fastbranch._training.objective import TIME
from fastbranch._training.weights import imitation
from fastbranch._training.weights.imitation import Lessons
from fastbranch._training.weights.sampling import sampling_rule, study_features
from support import BARE, QUICK_TRAINING, SMALL, arrays, instances, job

SAMPLING = sampling_rule(list(_features.MEANINGS), fastbranch.Rule(weights={}, settings={}))


def sampled(source, count, settings):
    jobs = [job(each, SAMPLING, settings, keep_samples=True) for each in instances(source, count)]
    return Solver().solve(jobs)


def made_up(seed, nodes, log_score):
    """Lessons with three random features, ten candidates to a node."""
    a, b, c = np.random.default_rng(seed).random((3, nodes * 10))
    return Lessons({"a": a, "b": b, "c": c}, np.exp(log_score(a, b)), np.arange(nodes * 10) // 10)


def test_the_roots_samples_are_what_another_lp_solver_finds():
    data = arrays(instances("mkp:n=12,m=4,tau=0.5")[0])
    table = {
        k: np.array(v) for k, v in sampled("mkp:n=12,m=4,tau=0.5", 1, BARE)[0]._samples.items()
    }

    def relaxation(column=None, value=None):
        bounds = [(value, value) if j == column else (0, 1) for j in range(12)]
        return linprog(-data["objective"], data["matrix"], data["rhs"], bounds=bounds)

    root = relaxation()
    fractional = np.flatnonzero(np.abs(root.x - root.x.round()) > 1e-6)
    profits = data["objective"][fractional]
    expected = [
        (profit / (profit + profits.mean()), *(relaxation(j, v).fun - root.fun for v in (0, 1)))
        for j, profit in zip(fractional, profits, strict=True)
    ]
    found = np.column_stack(
        [table[key][table["depth"] == 0] for key in ("objective", "down", "up")]
    )
    assert len(expected) > 1
    assert np.array(sorted(found.tolist())) == pytest.approx(np.array(sorted(expected)), abs=1e-5)


@pytest.mark.parametrize("source", [SMALL, "mkp:n=14,m=3,integer=true", "indset:nodes=90"])
def test_sampling_changes_no_answer_and_only_happens_when_asked_for(source):
    results = sampled(source, 4, "lean")
    plain = fastbranch.solve(instances(source, 4), rule=SAMPLING, settings="lean")
    assert [each.objective for each in results] == pytest.approx([p.objective for p in plain])
    assert any(each._samples for each in results)
    assert not any(each._samples for each in plain)


def test_nodes_of_different_solves_stay_apart():
    one_node = {"node": [0, 0], "down": [1, 0], "up": [2, 3], "a": [0.1, 0.2]}
    lessons = Lessons.of([one_node, {}, one_node | {"node": [0, 2]}], ["a"])
    assert lessons.nodes.tolist() == [0, 0, 1, 2]
    assert lessons.scores == pytest.approx([2, 3e-6, 2, 3e-6])


@given(st.integers(0, 1000), st.floats(0.5, 2), st.floats(-2, -0.5))
def test_the_fit_finds_the_weights_behind_the_scores_and_no_others(seed, first, second):
    weights = imitation.fit(made_up(seed, 60, lambda a, b: first * a + second * b))
    assert weights.keys() == {"a", "b"}
    assert weights["a"] / weights["b"] == pytest.approx(first / second, rel=0.02)


def test_too_few_nodes_or_equal_scores_give_no_weights():
    assert imitation.fit(Lessons.of([], ["a"])) == {}
    assert imitation.fit(made_up(0, 3, lambda a, b: a)) == {}
    assert imitation.fit(made_up(0, 60, lambda a, b: 0 * a)) == {}


@pytest.mark.parametrize(("metric", "fitted"), [("time", True), ("iterations", False)])
def test_only_runs_that_pay_for_strong_branching_imitate_it(metric, fitted):
    fastbranch.train(SMALL, out="run", solves=200, **QUICK_TRAINING | {"metric": metric})
    state = json.loads(Path("run/checkpoint.json").read_text())
    assert bool(state["memory"]["fitted"]) == fitted
    assert state["memory"]["spreads"]["rel_up"] > 0


@pytest.mark.parametrize(("nodes_a_solve", "solves"), [(150, 2), (30, 4), (8, 7), (1, 9)])
def test_sampling_gets_more_of_the_budget_only_while_samples_are_few(nodes_a_solve, solves):
    budget, share = SimpleNamespace(seconds=600, share_spent=0.0), 0.009

    @contextmanager
    def solving(jobs, until):
        def results():
            while budget.share_spent < until:
                budget.share_spent += share
                yield SimpleNamespace(_samples={"node": range(nodes_a_solve)}, nodes=1)

        yield results()

    arena = SimpleNamespace(
        config=SimpleNamespace(features=["rel_score"]),
        budget=budget,
        time_limit=None,
        objective=TIME,
        strategy=lambda rule: Strategy(name="rule", rule=rule, settings={}),
        solving=solving,
    )
    study_features(arena, SAMPLING, [])
    assert budget.share_spent == pytest.approx(solves * share)
