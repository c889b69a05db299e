"""Many tiny models of the classes that admit a part of a rule, each under one random rule.

A fault is as in differential.py. Plain SCIP is asked only where the rule's answer is
wrong, which makes this the cheap run.
"""

import argparse
import multiprocessing
import random
import signal
import sys
import warnings
from collections import Counter
from functools import cache, partial

import pyscipopt

from differential import AGGRESSIVE, PATIENCE, SHIPPED, answers, outcome, random_point
from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules.rule import native_rule
from kernel_differential import random_kernel
from tiny_models import TinyModel

# The generators of each class.
ADMITTED = {
    "SOS2": ["SOS2", "piecewise"],
    "semi-continuous": ["semicontinuous", "bounddisjunction"],
    "logical": ["and", "or"],
    "SOS1": ["SOS1"],
    "indicator": ["indicator"],
}
RULES = 400  # making one takes longer than solving with it
NO_SUBSOLVES = {
    f"heuristics/{name}/freq": -1
    for name in ("alns", "scheduler", "rens", "rins", "dins", "localbranching", "proximity")
}


@cache
def numbered_rule(number):
    rng = random.Random(number)
    rule = random_point(rng)
    if rng.random() < 0.1:
        rule = rng.choice([*SHIPPED.values(), AGGRESSIVE])
    elif rng.random() < 0.5:  # they take most of the time
        rule = rule.model_copy(update={"settings": rule.settings | NO_SUBSOLVES})
    if rng.random() < 0.4:
        rule = rule.model_copy(
            update={"kernel": Rule(weights={}, kernel=random_kernel(rng)).kernel}
        )
    native = native_rule(rule)
    if rng.random() < 0.2:
        native.force_fall_back(rng.choice([1, 60]))
    return native


def attach_rule(seed, model):
    core.attach(model.to_ptr(False), numbered_rule(seed % RULES))


def tiny_model(name, seed):
    """Linear equations are what lets presolving replace variables."""
    rng = random.Random(seed)
    others = rng.choice([(), (), ("linear",), ("linear",), (rng.choice(ADMITTED[name]),)])
    return TinyModel((*others, rng.choice(ADMITTED[name])), seed)


def _solve_until_wrong(name, seeds, pipe):
    warnings.simplefilter("ignore")
    model = pyscipopt.Model()  # a new one would cost as much as a solve
    for seed in seeds:
        signal.setitimer(signal.ITIMER_PROF, PATIENCE)  # ends the process
        tiny = tiny_model(name, seed)
        if name == "SOS1":  # on these, plain SCIP too can crash after freeProb
            model = pyscipopt.Model()
        attach_rule(seed, model)
        if outcome(tiny.build(model)) != tiny.optimum:
            return
        kernel_nodes = core.kernel_counts(model.to_ptr(False))["nodes"]
        pipe.send(
            {
                "models": 1,
                "branched": max(model.getNTotalNodes(), kernel_nodes) > 1,
                "used the kernel": kernel_nodes > 0,
                "fell back": Rule.guard_action(model) == "fell back",
            }
        )
        model.freeProb()


def right_answers(name, seeds):
    """From a child process, which may crash or hang, up to the first that is wrong."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_solve_until_wrong, args=(name, seeds, theirs))
    child.start()
    theirs.close()
    try:
        while True:
            yield ours.recv()
    except EOFError:
        child.join()


def compare(name, count, first_seed=0):
    """Returns the faults, and counts of what the other solves did."""
    faults, counts = [], Counter()
    seed, end = first_seed, first_seed + count
    for each in range(seed, min(end, seed + RULES)):  # once, and not in each child
        numbered_rule(each % RULES)
    while seed < end:
        for done in right_answers(name, range(seed, end)):
            counts.update({what: int(happened) for what, happened in done.items()})
            seed += 1
        if seed < end:
            tiny = tiny_model(name, seed)
            plain, *ours = answers(tiny, [None, partial(attach_rule, seed)])
            if plain == tiny.optimum:
                faults.append(f"{name}, seed {seed}: {ours}, not {tiny.optimum}")
            else:
                counts["wrong in plain SCIP too"] += 1
            seed += 1
    return faults, counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=int, help="of each class")
    parser.add_argument("classes", nargs="*", default=list(ADMITTED))
    parser.add_argument("--first-seed", type=int, default=0, help="each model takes the next")
    given = parser.parse_args()
    failed = False
    for name in given.classes:
        faults, counts = compare(name, given.models, given.first_seed)
        print(*faults, f"{name}: {len(faults)} faults, {dict(counts)}", sep="\n", flush=True)
        failed |= bool(faults)
    sys.exit(failed)
