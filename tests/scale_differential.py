"""Shifts variables, scales the objective and adds a constant, and compares with enumeration.

The kernel must be right wherever plain SCIP is.
"""

import argparse
import itertools
import random
import sys
from collections import Counter
from functools import partial

import numpy as np
import pyscipopt

from fastbranch import Rule
from fastbranch._base.native import core
from kernel_differential import RANDOM, apart, faults, force_kernel, leave_a_tree


class Disguise:
    def __init__(self, rng, scale=None, far=None):
        self._rng = rng
        self.scale = scale or 10 ** rng.choice([0, rng.uniform(-9, 12), rng.randint(-9, 12)])
        self.constant = 0 if scale else rng.choice([0, 1, -1]) * 10 ** rng.uniform(-9, 12)
        self._far = far or 10 ** rng.choice([0, rng.randint(3, 12), rng.randint(3, 12)])

    def shift(self):
        return self._rng.choice([0, 1, 1, -1]) * self._rng.randint(self._far // 2, self._far)

    def new_model(self):
        model = pyscipopt.Model()
        model.hideOutput()
        if self.scale < 1e-4:  # as a user would, who wants SCIP to see such costs
            model.setParams({"numerics/epsilon": 1e-14, "numerics/dualfeastol": 1e-10})
        return model


class Packing:
    """Some have a first goal that is worth 1e9 times the second."""

    def __init__(self, rng, disguise=None, first=None):
        self._disguise = disguise or Disguise(rng)
        self._most = [rng.choice([1, 1, 2]) for _ in range(10)]
        self._rows = np.array([[rng.randint(1, 99) for _ in self._most] for _ in range(3)])
        self._room = self._rows @ self._most // 2
        if first is None:
            first = rng.choice([0, 0, 10**9]) if self._disguise.scale < 100 else 0
        self._profits = first + self._rows.sum(axis=0) + [rng.randint(0, 20) for _ in self._most]
        self._unit = rng.choice([1, 0.01, 1 / 7])
        self._shifts = [self._disguise.shift() * rng.choice([0, 1]) for _ in self._most]
        points = np.array(list(itertools.product(*(range(most + 1) for most in self._most))))
        self.optimum = (points[(points @ self._rows.T <= self._room).all(1)] @ self._profits).max()

    def build(self):
        model = self._disguise.new_model()
        amounts = [
            model.addVar(vtype="I", lb=shift, ub=shift + most) - shift
            for shift, most in zip(self._shifts, self._most, strict=True)
        ]
        for row, room in zip(self._rows.tolist(), self._room.tolist(), strict=True):
            model.addCons(_weighted(row, amounts) <= room)
        profits = (self._profits * (self._unit * self._disguise.scale)).tolist()
        model.setObjective(_weighted(profits, amounts) + self._disguise.constant, "maximize")
        return model

    def loss(self, values):
        """Negative for a solution that holds only by SCIP's tolerances."""
        point = np.round(values).astype(int) - self._shifts
        fits = (self._rows @ point <= self._room).all() and (point <= self._most).all()
        return self.optimum - point @ self._profits if fits and (point >= 0).all() else -1


class Sequencing:
    """Continuous start times on one machine, on a clock that began long ago."""

    def __init__(self, rng, disguise=None):
        self._disguise = disguise or Disguise(rng)
        self._now = self._disguise.shift()
        self._jobs = [(rng.randint(0, 10), rng.randint(5, 20), rng.randint(2, 6)) for _ in range(5)]
        self.optimum = min(map(self._waiting, itertools.permutations(self._jobs)))

    def build(self):
        model, jobs = self._disguise.new_model(), self._jobs
        starts = [model.addVar(lb=self._now + job[0], ub=self._now + 900) for job in jobs]
        for i, k in itertools.combinations(range(len(jobs)), 2):
            first = model.addVar(vtype="B")
            model.addCons(starts[i] + jobs[i][1] <= starts[k] + 1000 * (1 - first))
            model.addCons(starts[k] + jobs[k][1] <= starts[i] + 1000 * first)
        weights = [job[2] * self._disguise.scale for job in jobs]
        waits = [start - self._now for start in starts]
        model.setObjective(_weighted(weights, waits) + self._disguise.constant)
        return model

    def loss(self, values):
        order = sorted(zip(values, self._jobs, strict=False))
        if any(a + job[1] > b + 0.01 for (a, job), (b, _) in itertools.pairwise(order)):
            return -1
        return self._waiting([job for _, job in order]) - self.optimum

    @staticmethod
    def _waiting(order):
        clock = total = 0
        for release, length, weight in order:
            clock = max(clock, release)
            total += weight * clock
            clock += length
        return total


def _weighted(weights, terms):
    return pyscipopt.quicksum(a * x for a, x in zip(weights, terms, strict=True))


def compare_one(seed):
    rng = random.Random(seed)
    problem = rng.choice([Packing, Sequencing])(rng)
    is_forced = rng.random() < 0.5

    def solve(with_kernel, shift=0):
        model = leave_a_tree(problem.build(), seed) if is_forced else problem.build()
        model.setParams({"randomization/randomseedshift": shift, RANDOM: 10**6 * shift})
        if with_kernel and is_forced:
            force_kernel(model, random.Random(seed))
        elif with_kernel:
            Rule.load("general").attach(model)
        variables = model.getVars()
        variables.sort(key=lambda variable: variable.getIndex())
        try:
            model.optimize()
        except Exception:  # SCIP's LP solver gives up on some
            return "an error", False, None
        used = core.kernel_counts(model.to_ptr(False))["nodes"] > 0
        if model.getStatus() != "optimal":
            return model.getStatus(), used, None
        # Where the objective's terms are huge, two points can have the very same double for it.
        ties = [each for each in model.getSols() if model.getSolObjVal(each) == model.getObjVal()]
        losses = [problem.loss([model.getSolVal(each, v) for v in variables]) for each in ties]
        own = problem.loss([model.getVal(variable) for variable in variables])
        return 0 if own > 0 and 0 in losses else own, used, None

    loss, used, _ = apart(partial(solve, True))
    if loss == 0:
        return "right", used
    if any(apart(partial(solve, False, shift))[0] != 0 for shift in range(4)):
        return "SCIP is wrong without the kernel too", used
    return f"FAULT at seed {seed}: a loss of {loss}", used


def compare(seeds):
    """Returns the count of each outcome, and the number of solves in which the kernel ran."""
    Rule.load("general").attach(model := Packing(random.Random(0)).build())
    model.optimize()  # loads once what each child would
    results = [compare_one(seed) for seed in seeds]
    return Counter(outcome for outcome, _ in results), sum(used for _, used in results)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=int)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    outcomes, used = compare(range(given.first_seed, given.first_seed + given.models))
    print(*(f"{n} {outcome}" for outcome, n in outcomes.most_common()), sep="\n")
    print(f"the kernel ran in {used} of {given.models} solves")
    sys.exit(bool(faults(outcomes)))
