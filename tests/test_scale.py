"""Shifting a variable, adding a constant or scaling the objective changes no answer."""

import random

import pytest

import scale_differential
from kernel_differential import faults
from kernel_models import GENERAL, kernel_nodes
from scale_differential import Packing, Sequencing

# A constant that swamps the costs, and lazy rows on shifted variables.
KNOWN_TO_BE_HARD = [148, 283, 737, 2290]


def test_the_kernel_is_right_wherever_plain_scip_is():
    outcomes, used = scale_differential.compare([*range(40), *KNOWN_TO_BE_HARD])
    assert not faults(outcomes)
    assert min(outcomes["right"], used) > 20


@pytest.mark.parametrize(
    "problem",
    [
        lambda rng: Sequencing(rng, scale_differential.Disguise(rng, scale=1, far=1_700_000_000)),
        lambda rng: Packing(rng, scale_differential.Disguise(rng, scale=1, far=1), first=10**9),
        lambda rng: Packing(rng, scale_differential.Disguise(rng, scale=1e-9, far=1), first=0),
    ],
    ids=["unix seconds", "a first goal of 1e9", "tiny profits"],
)
def test_general_finds_the_optimum(problem):
    used = 0
    for seed in range(25):
        model = (made := problem(random.Random(seed))).build()
        variables = sorted(model.getVars(), key=lambda variable: variable.getIndex())
        GENERAL.attach(model)
        model.optimize()
        assert made.loss([model.getVal(variable) for variable in variables]) == 0
        used += kernel_nodes(model) > 0
    assert used > 15
