"""`solve` gives each start to the variables that it was set on."""

import pickle
import random

import pytest
from pyscipopt import Model, quicksum

import fastbranch
from fastbranch._instances.instance import from_model


@pytest.mark.filterwarnings("ignore:.*several variables are named")
@pytest.mark.parametrize("names", ["abcd", "xxxx"])
@pytest.mark.parametrize("way", ["linear", "pickled", "SOS1"])
def test_a_start_follows_a_variable_that_has_become_binary(way, names):
    model = Model()
    x = [model.addVar(name, "I", ub=6, obj=-(10**k)) for k, name in enumerate(names)]
    model.chgVarUb(x[2], 1)
    model.addCons(quicksum((k + 2) * each for k, each in enumerate(x)) <= 40)
    if way == "SOS1":
        model.addConsSOS1(x[1:3])
    start = model.createSol()
    for each, value in zip(x, (3, 2, 0, 1), strict=True):
        model.setSolVal(start, each, value)
    model.addSol(start)
    instance = from_model(model)
    if way == "pickled":
        instance = pickle.loads(pickle.dumps(instance))
    (found,) = fastbranch.solve(instance, settings={"limits/solutions": 1}, threads=1)
    assert found.objective == -1023


@pytest.mark.filterwarnings("ignore:a Model is solved without")
@pytest.mark.parametrize("useless", [1, 11])
def test_every_partial_start_is_passed_on(useless):
    rng, model = random.Random(7), Model()
    model.setParam("limits/maxorigsol", 20)
    items = [model.addVar(f"item{j}", "B", obj=rng.randint(1, 60)) for j in range(32)]
    hidden = [rng.randint(0, 1) for _ in items]
    for _ in range(4):
        row = [rng.randint(1, 99) for _ in items]
        total = sum(a * value for a, value in zip(row, hidden, strict=True))
        model.addCons(quicksum(a * x for a, x in zip(row, items, strict=True)) == total)
    for values in [[1] * 28] * useless + [hidden[:28]]:
        start = model.createPartialSol()
        for x, value in zip(items, values, strict=False):
            model.setSolVal(start, x, value)
        model.addSol(start)
    limits = {"limits/nodes": 1, "limits/solutions": 1}
    assert fastbranch.solve(model, settings=limits, threads=1)[0].objective == pytest.approx(377)
