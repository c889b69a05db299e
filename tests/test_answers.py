"""A rule may change how fast SCIP gets the answer, never the answer."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import fastbranch
from fastbranch import Instance, Rule
from fastbranch._evaluation.lp_bound import lp_bound
from fastbranch._rules import features as _features
from fastbranch._solving.answers import disagreement
from fastbranch._solving.solver import Solver
from fastbranch._training.space.space import Space
from support import BARE, SMALL, arrays, counts, instances, job, random_rule, result, table

FEATURE_SETS = list(_features.SETS)
QUICK_FILES = ("egout", "flugpl", "lseu", "p0033", "other-writers/", "special/s", "special/g")
QUICK_FILES += ("special/afiro", "special/findRoot", "special/ex1224")


def solve_with_random_rules(instance, seed, settings, time_limit):
    rules = [random_rule(features, [seed, k]) for k, features in enumerate(FEATURE_SETS)]
    return Solver().solve([job(instance, rule, settings, time_limit=time_limit) for rule in rules])


def assert_optimum(found, optimum, tolerance=1e-6):
    if found.status == "optimal":
        assert found.objective == pytest.approx(optimum, rel=tolerance, abs=1e-6)
        return
    assert found.status == "timelimit"
    if found.objective is not None:
        low, high = sorted([found.objective, found.dual_bound])
        assert low - tolerance * abs(optimum) <= optimum <= high + tolerance * abs(optimum)


@pytest.mark.parametrize(
    "known",
    [
        pytest.param(
            row,
            id=row["name"],
            marks=[] if row["name"].startswith(QUICK_FILES) else pytest.mark.slow,
        )
        for row in table("mip/optima.tsv")
    ],
)
def test_public_models_keep_their_known_answers(data, known):
    (instance,) = instances(data / "mip" / known["name"])
    for found in solve_with_random_rules(instance, len(known["name"]), "default", 10):
        if known["status"] == "optimal":  # some are published with six digits
            assert_optimum(found, float(known["objective"]), tolerance=5e-6)
        else:
            assert found.status in (known["status"], "inforunbd")


@pytest.mark.parametrize(
    ("name", "count"), [("mknap1", 7), pytest.param("mknap2", 48, marks=pytest.mark.slow)]
)
def test_orlib_collections_keep_the_optima_that_they_state(data, name, count):
    collection = instances(data / "orlib" / f"{name}.txt")
    assert len(collection) == count
    for seed, instance in enumerate(collection):
        for found in solve_with_random_rules(instance, seed, "lean", 10):
            assert_optimum(found, instance._stated_optimum)


@pytest.mark.slow
@pytest.mark.parametrize("known", table("orlib/cb_optima.tsv")[:5], ids=lambda row: row["index0"])
def test_chu_beasley_optima(data, known):
    (instance,) = instances(f"{data}/orlib/mknapcb1.txt#{known['index0']}")
    for found in solve_with_random_rules(instance, int(known["index0"]), "default", 5):
        assert_optimum(found, float(known["best"]))


@pytest.mark.parametrize("number", range(1, 10))
def test_chu_beasley_files_have_their_published_lp_bounds(data, number):
    name = f"mknapcb{number}.txt"
    known = [float(row["lp_bound"]) for row in table("orlib/cb_optima.tsv") if row["file"] == name]
    bounds = [lp_bound(instance) for instance in instances(data / "orlib" / name)]
    assert bounds == pytest.approx(known, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("OR5x100-0.25_1.dat", "orlib/mknapcb1.txt#0"),
        ("ddolib_MKP_1.txt", "orlib/mknapcb1.txt#0"),
        ("baroni_gk01.dat", "mkp-in-the-wild/gk01.dat"),
    ],
)
def test_wild_knapsack_files_equal_their_twins_in_other_layouts(data, name, twin):
    one, other = instances([data / "mkp-in-the-wild" / name, f"{data}/{twin}"])
    assert one._fingerprint == other._fingerprint


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("weing1.dat", 141278),
        ("pet2.dat", 87061),
        ("PB4.dat", 95168),
        ("WEING2.DAT", 130883),
        ("gk01.dat", 3766),
    ],
)
def test_wild_knapsack_files_give_their_optima(data, name, optimum):
    (found,) = fastbranch.solve(data / "mkp-in-the-wild" / name, settings="lean", time_limit=1)
    assert_optimum(found, optimum)


def brute_force(costs, matrix, rhs, integers):
    """Tries every integer point; the one continuous variable is left to an LP."""
    points = np.array(list(itertools.product(range(-1, 3), repeat=integers)))
    room = rhs - points @ matrix[:, :integers].T
    column = matrix[:, integers]
    with np.errstate(divide="ignore", invalid="ignore"):
        highest = np.where(column > 0, room / column, np.inf).min(axis=1).clip(max=2)
        lowest = np.where(column < 0, room / column, -np.inf).max(axis=1).clip(min=-1)
    feasible = (lowest <= highest + 1e-9) & (room[:, column == 0] >= 0).all(axis=1)
    values = points @ costs[:integers] + np.minimum(costs[-1] * lowest, costs[-1] * highest)
    return values[feasible].min() if feasible.any() else None


@given(
    seed=st.integers(0, 10**6),
    features=st.sampled_from(FEATURE_SETS),
    settings=st.sampled_from([BARE, "lean", "default"]),
    effort=st.fixed_dictionaries(
        {}, optional={"candidates": st.integers(0, 3), "depth": st.integers(0, 3)}
    ),
)
@pytest.mark.parametrize("child", ["auto", "up", "down"])
def test_random_rules_agree_with_brute_force(seed, features, settings, effort, child):
    rng = np.random.default_rng(seed)
    costs, matrix = rng.integers(-9, 10, 8), rng.integers(-9, 10, (6, 8))
    rhs = rng.integers(-12, 12, 6)
    instance = Instance.from_arrays(
        costs, matrix, rhs=rhs, lower=-1, upper=2, integer=np.arange(8) < 7
    )
    rule = random_rule(features, seed, strong_branching=effort, first_child=child)
    (found,) = fastbranch.solve(instance, rule=rule, settings=settings)
    optimum = brute_force(costs, matrix, rhs, 7)
    assert found.status == ("infeasible" if optimum is None else "optimal")
    assert found.objective == pytest.approx(optimum, abs=1e-5)


def test_every_level_that_training_may_set_keeps_the_optimum():
    (instance,) = instances(SMALL)
    data = arrays(instance)
    optimum = -linprog(
        -data["objective"], data["matrix"], data["rhs"], bounds=(0, 1), integrality=1
    ).fun
    space = Space()
    rules = [space.rule({name: label}) for name, f in space.factors.items() for label in f.levels]
    found = Solver().solve([job(instance, rule, rule.settings) for rule in rules])
    assert [each.objective for each in found] == pytest.approx([optimum] * len(rules))


def test_a_zero_objective_and_zero_weights_give_a_deterministic_tree():
    weights = np.random.default_rng(1).integers(1, 30, (2, 14))
    target = weights[:, ::2].sum(axis=1)
    instance = Instance.from_arrays(np.zeros(14), weights, lhs=target, rhs=target, upper=1)
    constant = Rule(weights={"ncon": 1, "objective": -1, "efficiency": 1e308, "locks_up": 1e-308})
    rules = [
        Rule(weights={}),
        Rule(weights={"rel_score": 0}),
        Rule(weights={"fractionality": 1}),
        constant,
    ]
    results = Solver().solve([job(instance, rule, BARE) for rule in rules])
    assert {(each.status, each.objective) for each in results} == {("optimal", 0)}
    assert len(set(counts(results))) == 1  # ties go to the most fractional variable
    assert results[0].nodes > 3


def test_the_weights_scale_has_no_effect():
    rule = random_rule("all", 5)
    scaled = Rule(weights={name: weight * 2**-70 for name, weight in rule.weights.items()})
    one, other = (fastbranch.solve(SMALL, rule=each, settings="lean") for each in (rule, scaled))
    assert counts(one) == counts(other)


def test_the_negated_rule_is_clearly_worse_so_the_plugin_decides():
    rules = ["relpscost", Rule(weights={"rel_score": 1}), Rule(weights={"rel_score": -1})]
    scip, ours, negated = (
        sum(
            each.nodes
            for each in fastbranch.solve("mkp:n=24", count=30, rule=rule, settings="lean")
        )
        for rule in rules
    )
    assert ours == pytest.approx(scip, rel=0.15)
    assert negated > 1.3 * scip


UNFINISHED = {"status": "timelimit", "objective": 3.0, "dual_bound": 0.5}


@pytest.mark.parametrize(
    ("other", "agrees"),
    [
        ({"objective": 1 + 1e-7}, True),
        ({"objective": 1.001, "dual_bound": 1.001}, False),
        ({"status": "infeasible", "objective": None, "dual_bound": None}, False),
        ({"status": "unbounded", "objective": None}, False),
        ({"status": "error", "objective": None}, True),
        (UNFINISHED, True),
        (UNFINISHED | {"dual_bound": 2.0}, False),
    ],
)
def test_what_contradicts_an_optimum_of_one(other, agrees):
    assert (disagreement({"a": result(), "b": result(**other)}) is None) == agrees


def test_inforunbd_agrees_with_both_of_its_meanings():
    def answers(*statuses):
        return {status: result(status=status, objective=None) for status in statuses}

    assert disagreement(answers("inforunbd", "infeasible")) is None
    assert disagreement(answers("inforunbd", "unbounded")) is None
    assert "says infeasible" in disagreement(answers("unbounded", "infeasible"))
