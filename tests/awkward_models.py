"""Random linear models that strain a solver's numerics, too large to try every point."""

import random

import pyscipopt
from pyscipopt import quicksum


def _big_m(rng, model):
    """Flows that are allowed only where a switch is on."""
    big = 10 ** rng.randint(2, 7)
    sources, sinks = range(rng.randint(4, 8)), range(rng.randint(3, 6))
    on = [model.addVar(vtype="B", obj=rng.uniform(20, 90)) for _ in sources]
    flow = {(i, k): model.addVar(obj=rng.uniform(1, 9)) for i in sources for k in sinks}
    for k in sinks:
        model.addCons(quicksum(flow[i, k] for i in sources) == rng.uniform(2, 9))
    for i in sources:
        model.addCons(quicksum(flow[i, k] for k in sinks) <= big * on[i])
        model.addCons(quicksum(flow[i, k] for k in sinks) <= rng.uniform(6, 20))


def _disjunctive(rng, model):
    """One machine, with starts that have no upper bound."""
    big, jobs = 10 ** rng.randint(3, 6), range(rng.randint(3, 5))
    length = [rng.randint(1, 20) for _ in jobs]
    start = [model.addVar(lb=rng.randint(0, 15), obj=rng.randint(0, 5)) for _ in jobs]
    for i in jobs:
        for k in range(i):
            first = model.addVar(vtype="B")
            model.addCons(start[i] + length[i] <= start[k] + big * (1 - first))
            model.addCons(start[k] + length[k] <= start[i] + big * first)


def _equations(rng, model):
    """Whole numbers with wide ranges, which often have no solution."""
    x = [
        model.addVar(vtype="I", lb=-rng.randint(0, 4), ub=rng.randint(1, 6), obj=rng.randint(-9, 9))
        for _ in range(rng.randint(5, 8))
    ]
    for _ in range(rng.randint(1, 3)):
        unit = rng.choice([1, 0.1, 1e-3, 1e4])
        model.addCons(
            quicksum(unit * rng.randint(-9, 9) * v for v in x) == unit * rng.randint(0, 9)
        )


def _free_columns(rng, model):
    """A fit with least absolute errors, whose variables are free or bounded on one side."""
    whole = [model.addVar(vtype="I", lb=rng.choice([None, -3])) for _ in range(rng.randint(2, 4))]
    real = [model.addVar(lb=None) for _ in range(rng.randint(0, 2))]
    for _ in range(rng.randint(8, 12)):
        miss, size = model.addVar(lb=None), model.addVar(obj=10 ** rng.uniform(-2, 2))
        fit = quicksum(round(rng.uniform(-5, 5), 2) * v for v in whole + real)
        model.addCons(fit + miss == round(rng.uniform(-30, 30), 2))
        model.addCons(size >= miss)
        model.addCons(size >= -miss)


def _scaled(rng, model):
    """Rows, columns and costs whose sizes lie many powers of ten apart."""
    worth = 10 ** rng.uniform(-2, 7)
    units = [1.0] * rng.randint(8, 16)
    x = [model.addVar(vtype="I", ub=rng.choice([1, 1, 3])) for _ in units]
    for _ in range(rng.randint(1, 4)):
        units.append(10 ** rng.uniform(-3, 3))
        x.append(model.addVar(ub=rng.choice([None, 1 / units[-1]])))
    for row in range(rng.randint(2, 6)):
        unit, density = 10 ** rng.uniform(-2, 5), rng.choice([0.3, 1]) if row else 1
        weights = [rng.uniform(1, 30) * (rng.random() < density) for _ in x]
        used = quicksum(unit * w * u * v for w, u, v in zip(weights, units, x, strict=True))
        model.addCons(used <= unit * sum(weights) * 0.45)
    gain = quicksum(worth * rng.uniform(1, 9) * u * v for u, v in zip(units, x, strict=True))
    model.setObjective(gain + rng.choice([0, 1e6]), "maximize")


def _degenerate(rng, model):
    """A cover with equal costs and repeated rows."""
    cost = rng.choice([0, 1, 0.7, 1e8])
    x = [model.addVar(vtype="B", obj=cost) for _ in range(rng.randint(12, 22))]
    for _ in range(rng.randint(15, 45)):
        members = quicksum(rng.sample(x, 3))
        for _ in range(rng.randint(1, 2)):
            model.addCons(members == 1 if rng.random() < 0.05 else members >= 1)


def _symmetric(rng, model):
    """Items into equal bins, as evenly as they go."""
    bins, sizes = range(rng.randint(2, 3)), rng.choices([7, 11, 12.5, 19, 31], k=rng.randint(5, 8))
    x = [[model.addVar(vtype="B") for _ in bins] for _ in sizes]
    fullest = model.addVar(lb=None, obj=1)
    for choices in x:
        model.addCons(quicksum(choices) == 1)
    for k in bins:
        model.addCons(quicksum(s * row[k] for s, row in zip(sizes, x, strict=True)) <= fullest)


KINDS = [_big_m, _disjunctive, _equations, _free_columns, _scaled, _degenerate, _symmetric]


def awkward_model(seed):
    model = pyscipopt.Model()
    model.hideOutput()
    KINDS[seed % len(KINDS)](random.Random(seed), model)
    return model
