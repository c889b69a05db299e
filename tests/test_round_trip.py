"""A random model that a modelling layer has written keeps the optimum that enumeration finds."""

import itertools
import os
from dataclasses import dataclass

import highspy
import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest

import fastbranch

MODELS = int(os.environ.get("FASTBRANCH_ROUND_TRIPS", "10"))
NAMES = [
    *("x", "e1", "E", "inf", "Infinity", "nan", "free", "end", "End", "st", "s.t.", "min", "max"),
    *("gen", "bin", "int", "semi", "sos", "bounds", "Generals", "binary", "subject", "to", "RHS"),
    *("BND", "MARKER", "NAME", "S1", "$a", "2x", "x(1,2)", "y[a-b]", "t08:30", "a*b", "é"),
]


@dataclass
class Model:
    names: list[str]
    ranges: list[tuple[int, int]]
    costs: list[int]
    rows: list[tuple[list[int], int]]  # each at most its right side
    maximize: bool

    @classmethod
    def random(cls, seed):
        rng = np.random.default_rng(seed)
        ranges = [[(0, 1), (0, 3), (-2, 2), (-3, -1), (2, 2)][k] for k in rng.integers(5, size=5)]
        matrix = rng.choice([-3, -1, 1, 1, 2, 5], (3, 5))
        sides = matrix @ [rng.integers(low, high + 1) for low, high in ranges] + 1
        return cls(
            rng.choice(NAMES, 5, replace=False).tolist(),
            ranges,
            rng.integers(-4, 5, 5).tolist(),
            list(zip(matrix.tolist(), sides.tolist(), strict=True)),
            bool(rng.integers(2)),
        )

    def optimum(self):
        points = itertools.product(*(range(low, high + 1) for low, high in self.ranges))
        return (max if self.maximize else min)(
            dot(self.costs, point)
            for point in points
            if all(dot(row, point) <= side for row, side in self.rows)
        )


def dot(factors, values):
    return sum(factor * value for factor, value in zip(factors, values, strict=True))


def by_pulp(model, path):
    problem = pulp.LpProblem("random", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
    x = [pulp.LpVariable(n, *r, "Integer") for n, r in zip(model.names, model.ranges, strict=True)]
    problem += dot(model.costs, x)
    for name, (row, side) in zip(model.names, model.rows, strict=False):
        problem += dot(row, x) <= side, name
    (problem.writeLP if path.endswith("lp") else problem.writeMPS)(path)


def by_pyomo(model, path):
    block = pyomo.ConcreteModel()
    x = [pyomo.Var(domain=pyomo.Integers, bounds=bounds) for bounds in model.ranges]
    for name, variable in zip(model.names, x, strict=True):
        block.add_component(name, variable)
    block.cost = pyomo.Objective(expr=dot(model.costs, x), sense=-1 if model.maximize else 1)
    block.rows = pyomo.ConstraintList()
    for row, side in model.rows:
        block.rows.add((-99, dot(row, x), side))
    block.write(path, io_options={"symbolic_solver_labels": True})


def by_highs(model, path):
    highs = highspy.Highs()
    highs.silent()
    for name, bounds, cost in zip(model.names, model.ranges, model.costs, strict=True):
        highs.addVariable(*bounds, cost, highspy.HighsVarType.kInteger, name)
    for row, side in model.rows:
        highs.addRow(-99, side, len(row), range(len(row)), row)
    if model.maximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.writeModel(path)


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("path", ["a.lp", "a.mps"])
@pytest.mark.parametrize("write", [by_pulp, by_pyomo, by_highs])
def test_the_optimum_is_the_writers_or_a_name_is_blamed(write, path):
    refused = 0
    for seed in range(MODELS):
        model = Model.random(seed)
        write(model, path)
        try:
            (found,) = fastbranch.solve(path, threads=1)
        except fastbranch.InputError as error:
            assert "rename" in str(error) or "a name cannot" in str(error), model
            refused += 1
        else:
            assert found.objective == pytest.approx(model.optimum()), model
    assert refused <= MODELS / 3
