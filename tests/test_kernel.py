"""The kernel alone, against enumeration and against HiGHS."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules.rule import native_rule
from kernel_differential import random_kernel

AMPLE = 10**11
BASIC = 1


class Program:
    """Boxed columns, so that the basis of all slacks is dual feasible."""

    def __init__(self, seed, columns, rows, *, continuous=0.0, density=None):
        rng = np.random.default_rng(seed)
        self.whole = rng.random(columns) >= continuous
        self.lower = rng.choice([0, 0, 0, -1], columns).astype(float)
        self.upper = self.lower + rng.choice([1, 1, 1, 2], columns)
        present = rng.random((rows, columns)) < (density or rng.choice([0.3, 1.0], (rows, 1)))
        self.matrix = rng.integers(-5, 20, (rows, columns)) * present
        self.costs = -rng.integers(-3, 20, columns) - (seed % 2) * rng.random(columns)
        self.whole_objective = seed % 2 == 0 and self.whole.all()
        activity = self.matrix @ rng.integers(self.lower, self.upper, endpoint=True)
        self.rhs = activity + rng.choice([0, 0, 3, -2], rows)
        self.lhs = self.rhs - rng.choice([np.inf, np.inf, np.inf, 9, 0], rows)

    def root(self, priorities=0, places=None):
        nothing = np.zeros(len(self.costs))
        columns = [self.costs, self.lower, self.upper, self.whole, nothing, nothing + priorities]
        rows = [self.lhs, self.rhs, np.full(len(self.rhs), BASIC), np.zeros(len(self.rhs))]
        rows += [np.full(len(self.rhs), 1e-6), np.zeros(len(self.rhs))]
        if places is not None:
            columns[4], rows[2] = np.split(places, [len(self.costs)])
        return core.Root(
            {
                "columns": np.column_stack(columns),
                "rows": np.column_stack(rows),
                "entries": np.column_stack([*self.matrix.nonzero(), self.matrix[self.matrix != 0]]),
                "whole_objective": self.whole_objective,
                "offset": 0,
                "epsilon": 1e-9,
                "frozen": {"objective": np.abs(self.costs).tolist()},
                "best": [],
                "cutoff": np.inf,
            }
        )

    def enumerated(self):
        ranges = map(range, self.lower.astype(int), self.upper.astype(int) + 1)
        points = np.array(list(itertools.product(*ranges)))
        activities = points @ self.matrix.T
        feasible = ((self.lhs <= activities) & (activities <= self.rhs)).all(axis=1)
        return (points[feasible] @ self.costs).min(initial=np.inf)

    def by_highs(self):
        found = milp(
            self.costs,
            constraints=LinearConstraint(self.matrix, self.lhs, self.rhs),
            integrality=self.whole,
            bounds=Bounds(self.lower, self.upper),
            options={"mip_rel_gap": 0},
        )
        return found.fun if found.success else np.inf

    def objective(self, outcome):
        return self.costs @ outcome["solution"] if outcome["solution"] else np.inf


def kernel(threads=1, damage=0, **knobs):
    native = native_rule(Rule(weights={}, branching="scip", kernel=knobs), threads=threads)
    native.stress_kernel(0, False, damage)
    return native


def knapsack(seed=1, items=45):
    """A tree of some thousand nodes."""
    program, rng = Program(seed, items, 6), np.random.default_rng(seed)
    program.lower[:], program.upper[:], program.lhs[:] = 0, 1, -np.inf
    program.matrix = rng.integers(1, 1000, (6, items))
    program.rhs = program.matrix.sum(axis=1) // 2
    program.costs = -program.matrix.mean(axis=0) - 200 * rng.random(items)
    return program


def cover(columns, rows):
    program, rng = Program(1, columns, rows), np.random.default_rng(1)
    program.lower[:], program.upper[:], program.lhs[:] = 0, 1, 1
    program.rhs = np.full(rows, np.inf)
    program.matrix = (rng.random((rows, columns)) < 0.04).astype(float)
    program.costs = rng.uniform(10, 30, columns)
    return program


both_forms = pytest.mark.parametrize("tableau", [10, 0], ids=["dense", "sparse"])
seeds = st.integers(0, 2**30)
seeded = settings(max_examples=150, deadline=None, derandomize=True)


@seeded
@given(seeds, st.integers(1, 10), st.integers(0, 5))
def test_any_strategy_finds_what_enumeration_finds(seed, columns, rows):
    program = Program(seed, columns, rows)
    outcome = program.root().solve(kernel(**random_kernel(random.Random(seed))), AMPLE)
    assert outcome["solved"]
    assert program.objective(outcome) == pytest.approx(program.enumerated())


@both_forms
@pytest.mark.parametrize("continuous", [0.3, 1.0], ids=["mixed", "the simplex method alone"])
def test_continuous_columns_and_sparse_rows_give_the_optimum_of_highs(continuous, tableau):
    for seed in range(20):
        program = Program(seed, 30, 14, continuous=continuous, density=0.2)
        outcome = program.root().solve(kernel(tableau=tableau), AMPLE)
        assert outcome["solved"]
        assert program.objective(outcome) == pytest.approx(program.by_highs(), abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_sparse_factors_last_through_an_lp_of_many_pivots(seed):
    program = Program(seed, 500, 350, continuous=1.0, density=0.015)
    program.rhs = program.matrix @ ((program.lower + program.upper) / 2)
    program.lhs = program.rhs - np.resize([np.inf, 9, 0], 350)
    outcome = program.root().solve(kernel(tableau=0), AMPLE)
    assert outcome["pivots"] > 256  # more than the updates that one factorisation takes
    assert (outcome["products"], outcome["troubles"]) == (0, 0)
    assert program.objective(outcome) == pytest.approx(program.by_highs(), abs=1e-5)


@seeded
@given(seeds)
def test_any_basis_will_do_as_a_start_though_it_be_singular(seed):
    program, rng = Program(seed, 8, 5), np.random.default_rng(seed)
    program.matrix[:, 1] = program.matrix[:, 0]
    root = program.root(places=rng.integers(0, 3, 13))
    for tableau in (10, 0):
        outcome = root.solve(kernel(tableau=tableau), AMPLE)
        assert outcome["solved"]
        assert program.objective(outcome) == pytest.approx(program.enumerated())


def test_a_large_sparse_lp_gets_no_tableau():
    program = Program(0, 900, 600, continuous=1.0, density=0.003)
    program.lhs = program.rhs = program.matrix @ program.upper / 2
    usual, dense = (program.root().solve(kernel(tableau=most), AMPLE) for most in (10, 1e9))
    assert usual["products"] == 0 < dense["products"]
    assert usual["bound"] == pytest.approx(dense["bound"])


@both_forms
def test_nothing_learned_under_one_limit_prunes_under_a_higher_one(tableau):
    """Each pass but the last closes all of its tree, the optimum's branch too."""
    pivots = dict.fromkeys([0, 1000], 0)
    for seed in range(1, 12, 2):
        program = knapsack(seed, 24)
        optimum = program.by_highs()
        for conflicts in pivots:
            rule = kernel(conflicts=conflicts, growth=1.5, improving=0, tableau=tableau)
            outcome = program.root().solve(rule, AMPLE)
            assert program.objective(outcome) == pytest.approx(optimum)
            pivots[conflicts] += outcome["pivots"]
    assert pivots[1000] < 0.9 * pivots[0]


@both_forms
def test_a_damaged_lp_is_caught_and_the_answer_stays(tableau):
    troubles = solved = 0
    for seed in range(300):
        program = Program(seed, 9, 4)
        outcome = program.root().solve(kernel(damage=seed + 1, tableau=tableau, conflicts=9), AMPLE)
        optimum = program.enumerated()
        assert min(outcome["bound"], program.objective(outcome)) <= optimum + 1e-6
        assert not outcome["solved"] or program.objective(outcome) == pytest.approx(optimum)
        troubles += outcome["troubles"]
        solved += outcome["solved"]
    assert troubles > 30
    assert solved > 270


def test_the_bound_is_valid_wherever_the_work_ends_and_rises_with_it():
    program = knapsack()
    root, optimum = program.root(), program.objective(program.root().solve(kernel(), AMPLE))
    bounds = [root.solve(kernel(), 2**power)["bound"] for power in range(10, 24)]
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1] <= optimum


def test_a_cutoff_at_the_optimum_leaves_nothing():
    program = knapsack()
    optimum = program.objective(program.root().solve(kernel(), AMPLE))
    above, below = (program.root().solve(kernel(), AMPLE, optimum + by) for by in (1e-4, -1e-4))
    assert program.objective(above) == optimum
    assert below["solved"]
    assert not below["solution"]


@pytest.mark.parametrize("program", [knapsack(), cover(300, 200)], ids=["small", "large"])
def test_portable_code_and_vector_instructions_give_the_same_search(program):
    root = program.root()
    usual = root.solve(kernel(), 10**8)
    core.allow_avx2(False)
    try:
        assert not core.uses_avx2()
        assert root.solve(kernel(), 10**8) == usual
    finally:
        core.allow_avx2(True)


def test_weights_and_priorities_steer_the_search():
    program = knapsack()

    def nodes(priorities=0, **weights):
        return program.root(priorities).solve(kernel(weights=weights), AMPLE)["nodes"]

    assert 1.5 * nodes(rel_score=1) < nodes(rel_score=-1)
    assert nodes(objective=1) != nodes(objective=-1)
    assert nodes(np.arange(45)) != nodes(-np.arange(45))


@pytest.mark.parametrize("threads", [2, 8])
def test_threads_find_the_same_optimum(threads):
    for seed in range(1, 12, 2):
        program = knapsack(seed)
        alone, shared = (program.root().solve(kernel(n), AMPLE) for n in (1, threads))
        assert shared["solved"]
        assert program.objective(shared) == pytest.approx(program.objective(alone), abs=1e-7)


@pytest.mark.parametrize("damage", [0, 5])
def test_single_precision_gives_the_optimum_of_highs(damage):
    """Its tableau of some 50 by 160 is large enough for that."""
    program = cover(160, 100)
    outcome, optimum = program.root().solve(kernel(damage=damage), AMPLE), program.by_highs()
    assert outcome["nodes"] > 10
    assert outcome["solved"]
    assert program.objective(outcome) == pytest.approx(optimum)


def test_a_recorded_tree_has_two_children_for_each_split_and_most_of_the_work():
    root, rule = knapsack().root(), kernel(growth=1000, improving=0)
    tree, work = np.array(root.tree(rule, AMPLE)), root.solve(rule, AMPLE)["work"]
    assert len(tree) == 2 * (tree < 0).sum() + 1
    assert 0.9 * work < np.abs(tree).sum() <= work


def test_a_tiny_cost_on_a_column_without_a_bound_still_counts():
    """Minimises 1e4 p - 0.02 x with 1e6 x <= n + p. Scaling shrinks the cost of x to 1e-7."""
    root = core.Root(
        {
            "columns": [[1e4, 0, 1, 1, 0, 0], [-0.02, 0, np.inf, 0, 0, 0], [0, 0, 1e7, 1, 0, 0]],
            "rows": [[-np.inf, 0, BASIC, 0, 1e-6, 0]],
            "entries": [[0, 0, -1], [0, 1, 1e6], [0, 2, -1]],
            "whole_objective": False,
            "offset": 0,
            "epsilon": 1e-9,
            "frozen": {},
            "best": [],
            "cutoff": np.inf,
        }
    )
    assert root.solve(kernel(), AMPLE)["bound"] <= -0.2 + 1e-9


@pytest.mark.parametrize("feature", ["proofs", "failures"])
def test_columns_that_close_nodes_are_better_to_branch_on_than_those_that_do_not(feature):
    def nodes(weight):
        kernel = {"weights": {feature: weight}, "probing": 0, "improving": 0}
        rule = native_rule(Rule(weights={}, branching="scip", kernel=kernel))
        programs = (Program(seed, 40, 25, density=0.15) for seed in range(12))
        return sum(program.root().solve(rule, AMPLE)["nodes"] for program in programs)

    assert nodes(1) < 0.8 * nodes(-1)
