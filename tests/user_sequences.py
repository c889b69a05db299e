"""Plays random sequences of what users do to a model, with rules attached and applied.

Answers must be those of enumeration, unless plain SCIP fails on the same sequence. Between solves,
the parameters must be those of a twin that got the same settings and never saw a rule.
"""

import argparse
import contextlib
import faulthandler
import itertools
import random
import sys
import warnings
from collections import Counter
from functools import cache

import numpy as np
from pyscipopt import SCIP_PARAMEMPHASIS, SCIP_PARAMSETTING, SCIP_STAGE, Model, quicksum

from fastbranch import Rule
from fastbranch._rules.rule import shipped_names
from fastbranch._rules.settings import changes, defaults

ITEMS, STEPS = 11, 12
POINTS = np.array(list(itertools.product((0, 1), repeat=ITEMS)))
SHIPPED = [Rule.load(name) for name in shipped_names()]
RULES = [
    *SHIPPED,
    *(rule.unguarded() for rule in SHIPPED),
    Rule(weights={"rel_score": 1}, settings="lean", first_child="up", priorities={"x1*": 1}),
    Rule(weights={"ncon": 1}, settings={"lp/scaling": 2, "heuristics/*/freq": -1}),
    Rule(weights={}, branching="scip", settings="lean", kernel={"share": 1}),
]
# Users who set just what a rule sets, or SCIP's default in its place, are the hard case.
VALUES = sorted({pair for rule in RULES for pair in changes(rule.parameters()).items()})
DELICATE = ("lp/scaling", "misc/usesymmetry")  # plain SCIP bears no change of these in a solve
SET_BY_SCIP = ("propagating/genvbounds/timingmask",)  # its solve fails if that is reset
# Set to 0 in a pause before a restart, it makes plain SCIP take its incumbent for optimal.
RESTARTS = "presolving/maxrestarts"
EMPHASES = [
    getattr(SCIP_PARAMEMPHASIS, name)
    for name in ("DEFAULT", "EASYCIP", "FEASIBILITY", "HARDLP", "OPTIMALITY", "COUNTER", "NUMERICS")
]
LEVELS = [getattr(SCIP_PARAMSETTING, name) for name in ("DEFAULT", "FAST", "OFF", "OFF")]
PLAYED = Counter()


class Fault(Exception):
    pass


@cache
def _lasting_twin():
    return Model()


class User:
    def __init__(self, seed, with_rules):
        self.rng, self.with_rules = random.Random(seed), with_rules
        self.blocks, self.log, self.reoptimises = [], [], False
        self.model, self.twin = Model(), _lasting_twin()
        self.twin.resetParams()
        self.model.hideOutput()
        self.both("setParam", "misc/transsolsorig", False)  # or old solutions would cut a count
        self.x = [self.model.addVar(f"x{j}", "B") for j in range(ITEMS)]
        self.feasible = POINTS
        for _ in range(3):
            self.add_row()
        self.model.setObjective(self.new_objective(), "maximize")

    def numbers(self):
        """The last three are equal, so that there is symmetry."""
        drawn = [self.rng.randint(5, 40) for _ in range(ITEMS - 2)]
        return drawn + drawn[-1:] * 2

    def total(self, numbers):
        return quicksum(a * x for a, x in zip(numbers, self.x, strict=True))

    def add_row(self):
        row = self.numbers()
        self.model.addCons(self.total(row) <= sum(row) // 2)
        self.feasible = self.feasible[self.feasible @ row <= sum(row) // 2]

    def new_objective(self):
        self.profits = self.numbers()
        return self.total(self.profits)

    def both(self, method, *arguments):
        self.log.append((method, *arguments))
        could_restart = self.model.getParam(RESTARTS) != 0
        for model in (self.twin, self.model):
            getattr(model, method)(*arguments)
        is_paused = self.model.getStage() == SCIP_STAGE.SOLVING
        if is_paused and could_restart and self.model.getParam(RESTARTS) == 0:
            self.both("setParam", RESTARTS, -1)

    @property
    def has_begun(self):
        return self.model.getStage() != SCIP_STAGE.PROBLEM

    def set_parameter(self):
        name, value = self.rng.choice(VALUES)
        value = self.rng.choice([value, value, defaults()[name]])
        if self.rng.random() < 0.2:
            name = self.rng.choice(DELICATE)
            value = self.twin.getParam(name)
        if not (self.has_begun and name in DELICATE and value != self.twin.getParam(name)):
            self.both("setParam", name, value)

    def set_group(self):
        method = self.rng.choice(["setHeuristics", "setSeparating", "setPresolve"])
        self.both(method, self.rng.choice(LEVELS))

    def set_emphasis(self):
        emphasis = self.rng.choice(EMPHASES)
        resets = emphasis == SCIP_PARAMEMPHASIS.DEFAULT
        is_delicate = emphasis == SCIP_PARAMEMPHASIS.NUMERICS or (
            resets and any(self.twin.getParam(name) != defaults()[name] for name in DELICATE)
        )
        if not self.reoptimises and not (self.has_begun and is_delicate):
            scips_own = {name: self.model.getParam(name) for name in SET_BY_SCIP}
            self.both("setEmphasis", emphasis)
            self.model.setParams(scips_own)
            self.both("setParam", "misc/transsolsorig", False)

    def attach(self):
        rule = self.rng.choice(RULES)
        if self.with_rules and not self.has_begun:
            rule.attach(self.model)

    def enter_block(self):
        rule = self.rng.choice(RULES)
        self.blocks.append(rule.applied() if self.with_rules else contextlib.nullcontext())
        self.blocks[-1].__enter__()

    def leave_block(self):
        if self.blocks:
            self.blocks.pop().__exit__(None, None, None)

    def presolve(self):
        if not self.has_begun:
            self.model.presolve()

    def pause(self):
        limit = self.rng.choice(["limits/totalnodes", "limits/solutions"])
        self.model.setParam(limit, self.rng.randint(1, 2))
        self.model.optimize()
        self.model.setParam(limit, -1)
        PLAYED["paused"] += self.model.getStage() == SCIP_STAGE.SOLVING

    def solve(self):
        self.model.optimize()
        PLAYED[Rule.guard_action(self.model) or "applied"] += 1
        found = self.model.getStatus() == "optimal" and round(self.model.getObjVal())
        self.expect(found, (self.feasible @ self.profits).max())

    def free(self):
        self.model.freeTransform()
        mine, twins = self.model.getParams(), self.twin.getParams()
        self.expect({n: v for n, v in twins.items() if mine[n] != v and n not in SET_BY_SCIP}, {})

    def change_model(self):
        self.model.freeTransform()
        if self.rng.random() < 0.7:
            self.add_row()
        else:  # which holds back some of a rule
            self.model.addConsSOS1(self.x[:2])
            self.feasible = self.feasible[self.feasible[:, :2].sum(axis=1) <= 1]

    def reoptimise(self):
        self.free()
        self.model.enableReoptimization()
        self.reoptimises = True
        for _ in range(2):
            self.solve()
            self.rng.choice([self.leave_block, self.enter_block, self.set_group])()
            self.model.freeReoptSolve()
            self.model.chgReoptObjective(self.new_objective(), "maximize")
        self.solve()
        PLAYED["reoptimised"] += 1

    def count(self):
        self.both("setParamsCountsols")  # perhaps while the rule's values are still there
        self.free()
        self.model.count()
        self.expect(self.model.getNCountedSols(), len(self.feasible))
        PLAYED["counted"] += 1

    def finish(self):
        self.solve()
        self.free()

    def expect(self, found, right):
        if found != right:
            raise Fault(f"{found}, not {right}, after {self.log}")

    def play(self):
        steps = [self.set_parameter, self.set_parameter, self.set_group, self.set_emphasis]
        steps += [self.attach, self.enter_block, self.leave_block, self.presolve, self.pause]
        steps += [self.pause, self.solve, self.free, self.change_model]
        first = self.rng.choice([self.attach, self.enter_block])
        last = self.rng.choice([self.finish, self.finish, self.reoptimise, self.count])
        try:
            for step in (first, *self.rng.choices(steps, k=self.rng.randint(2, STEPS)), last):
                self.log.append(step.__name__)
                step()
        finally:
            while self.blocks:
                self.leave_block()


def fault_in(seed, with_rules=True):
    try:
        with warnings.catch_warnings(action="ignore"):
            User(seed, with_rules).play()
    except Exception as error:  # PySCIPOpt raises SCIP's errors as plain ones
        return f"seed {seed}: {error!r}"
    return None


def faults_in(seeds):
    """Also counts in PLAYED what happened."""
    faults = []
    for seed in seeds:
        if fault := fault_in(seed):
            is_scips = fault_in(seed, with_rules=False) is not None
            PLAYED["plain SCIP fails too"] += is_scips
            faults += [] if is_scips else [fault]
    return faults


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", type=int)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    faulthandler.enable()
    found = faults_in(range(given.first_seed, given.first_seed + given.sequences))
    print(*found, f"{len(found)} faults in {given.sequences} sequences: {dict(PLAYED)}", sep="\n")
    sys.exit(bool(found))
