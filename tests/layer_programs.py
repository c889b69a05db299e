"""One depot location model, as a user of each modelling layer would write and solve it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyscipopt


@dataclass(frozen=True)
class Depots:
    """Open depots, and serve each customer from one of them."""

    rent: np.ndarray
    capacity: np.ndarray
    demand: np.ndarray
    cost: np.ndarray  # by depot and customer

    @classmethod
    def random(cls, seed, depots, customers):
        rng = np.random.default_rng(seed)
        demand = rng.integers(5, 36, customers).astype(float)
        capacity = np.ceil(rng.uniform(1.5, 3.5, depots) * demand.sum() / depots)
        distance = np.linalg.norm(rng.random((depots, 1, 2)) - rng.random((customers, 2)), axis=2)
        rent = rng.uniform(90, 110, depots) * np.sqrt(capacity) / 3
        return cls(rent, capacity, demand, 10 * distance * demand)


class Solved(NamedTuple):
    objective: float  # as the layer reports it
    opened: list[int]  # from the layer's variables
    scip: pyscipopt.Model


def _solved(objective, values, scip):
    return Solved(float(objective), [round(float(value)) for value in values], scip)


def with_pulp(data, parameters):
    import pulp

    depots, customers = map(range, data.cost.shape)
    problem = pulp.LpProblem("depots")
    is_open = [problem.add_variable(f"open_{i}", cat="Binary") for i in depots]
    serve = [
        [problem.add_variable(f"serve_{i}_{j}", cat="Binary") for j in customers] for i in depots
    ]
    problem += pulp.lpDot(data.rent.tolist(), is_open) + pulp.lpSum(
        pulp.lpDot(data.cost[i].tolist(), serve[i]) for i in depots
    )
    for j in customers:
        problem += pulp.lpSum(serve[i][j] for i in depots) == 1
    for i in depots:
        problem += pulp.lpDot(data.demand.tolist(), serve[i]) <= data.capacity[i] * is_open[i]
    options = [part for pair in parameters.items() for part in pair]
    assert problem.solve(pulp.SCIP_PY(msg=False, options=options)) == pulp.LpStatusOptimal
    return _solved(problem.objective.value(), map(pulp.value, is_open), problem.solverModel)


def with_pyomo(data, parameters):
    import pyomo.environ as pyo

    depots, customers = map(range, data.cost.shape)
    m = pyo.ConcreteModel()
    m.open = pyo.Var(depots, domain=pyo.Binary)
    m.serve = pyo.Var(depots, customers, domain=pyo.Binary)
    m.cost = pyo.Objective(
        expr=sum(data.rent[i] * m.open[i] for i in depots)
        + sum(data.cost[i, j] * m.serve[i, j] for i in depots for j in customers)
    )
    m.rows = pyo.ConstraintList()
    for j in customers:
        m.rows.add(sum(m.serve[i, j] for i in depots) == 1)
    for i in depots:
        load = sum(data.demand[j] * m.serve[i, j] for j in customers)
        m.rows.add(load <= data.capacity[i] * m.open[i])
    solver = pyo.SolverFactory("scip_direct")
    pyo.assert_optimal_termination(solver.solve(m, options=parameters))
    return _solved(pyo.value(m.cost), (m.open[i].value for i in depots), solver._solver_model)


def with_cvxpy(data, parameters):
    import cvxpy as cp

    is_open = cp.Variable(len(data.rent), boolean=True)
    serve = cp.Variable(data.cost.shape, boolean=True)
    problem = cp.Problem(
        cp.Minimize(data.rent @ is_open + cp.sum(cp.multiply(data.cost, serve))),
        [cp.sum(serve, axis=0) == 1, serve @ data.demand <= cp.multiply(data.capacity, is_open)],
    )
    problem.solve(solver="SCIP", scip_params=parameters)
    assert problem.status == cp.OPTIMAL
    return _solved(problem.value, is_open.value, problem.solver_stats.extra_stats["model"])


def with_linopy(data, parameters):
    import linopy
    import pandas as pd
    from xarray import DataArray

    depots, customers = map(pd.RangeIndex, data.cost.shape)
    depots.name, customers.name = "depot", "customer"
    m = linopy.Model()
    is_open = m.add_variables(coords=[depots], name="open", binary=True)
    serve = m.add_variables(coords=[depots, customers], name="serve", binary=True)
    load = (serve * DataArray(data.demand, [customers])).sum("customer")
    m.add_constraints(serve.sum("depot") == 1)
    m.add_constraints(load - is_open * DataArray(data.capacity, [depots]) <= 0)
    rents = (is_open * DataArray(data.rent, [depots])).sum()
    m.add_objective(rents + (serve * DataArray(data.cost, [depots, customers])).sum())
    quiet = {"display/verblevel": 0}
    assert m.solve(solver_name="scip", **quiet, **parameters) == ("ok", "optimal")
    return _solved(m.objective.value, is_open.solution.values, m.solver_model)


LAYERS = {"pulp": with_pulp, "pyomo": with_pyomo, "cvxpy": with_cvxpy, "linopy": with_linopy}
