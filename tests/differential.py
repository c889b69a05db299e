"""Compares rules with enumeration on tiny models.

A fault is a wrong answer, an error or a crash under a rule, on a model that plain SCIP gets right.
"""

import argparse
import itertools
import multiprocessing
import random
import signal
import sys
import warnings
from collections import Counter
from functools import partial

import pyscipopt

from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules.attach import attach
from fastbranch._rules.rule import native_rule, shipped_names
from fastbranch._rules.settings import NAMED, changes, defaults
from fastbranch._training.space.family import Family
from fastbranch._training.space.space import Space
from random_rules import evolved_weights
from tiny_models import CLASSES, TinyModel

PATIENCE = 2  # seconds of CPU time for a solve that should take a hundredth of one
POINTS = 5  # of the search space, for each model
FORCED = 2  # of those and the shipped rules, solved again with a fall-back
# Classes on which a rule keeps some of its settings get more of the models.
FAVOURED = ["linear", "linear or", "indicator", "SOS1"]

# With their guards they would stand aside on these models.
SHIPPED = {name: Rule.load(name).unguarded() for name in shipped_names()}
NO_LPS = Rule(  # branches even on tiny models
    weights={},
    branching="scip",
    priorities={core.all_kinds()[1]: 1},
    settings=NAMED["lean"] | {"lp/solvefreq": 0, "presolving/maxrounds": 0},
)
FELL_BACK = multiprocessing.get_context("fork").Value("i", 0, lock=False)  # solves
SPACE = Space(Family(classes=core.all_kinds(), evolved=evolved_weights(40)))


def _aggressive():
    model = pyscipopt.Model()
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.AGGRESSIVE)
    return Rule(weights={}, branching="scip", settings=changes(model.getParams()))


AGGRESSIVE = _aggressive()


def random_point(rng):
    """From a few changes to many, and half of the time with little else to hide their effect."""
    share = rng.choice([0.05, 0.2, 0.6])
    factors = [(name, list(f.levels)) for name, f in SPACE.factors.items()]
    move = {name: rng.choice(levels) for name, levels in factors if rng.random() < share}
    rule = SPACE.rule(SPACE.moved({}, move))
    lean = NAMED["lean"] if rng.random() < 0.5 else {}
    return rule.model_copy(update={"settings": lean | rule.settings})


def rules_for(seed):
    rng = random.Random(seed)
    rules = SHIPPED | {f"point {k}": random_point(rng) for k in range(POINTS)}
    failing = {f"{name}, forced back": rules[name] for name in rng.sample(list(rules), FORCED)}
    failing["no LPs, forced back"] = NO_LPS
    (failing if seed % 2 else rules)["aggressive heuristics"] = AGGRESSIVE
    return (
        {"plain": None}
        | {name: rule.attach for name, rule in rules.items()}
        | {name: partial(force_back, rule, rng.choice([1, 60])) for name, rule in failing.items()}
    )


def force_back(rule, patience, model):
    """Attaches the rule so that it falls back after so much work, whether or not it is failing."""
    native = native_rule(rule)
    native.force_fall_back(patience)
    attach(model, native)


def answer(tiny, attach_to):
    model = pyscipopt.Model()
    if attach_to:
        attach_to(model)
    return outcome(tiny.build(model))


def outcome(model):
    model.optimize()
    FELL_BACK.value += Rule.guard_action(model) == "fell back"
    status = model.getStatus()
    if status == "optimal":
        return round(model.getObjVal(), 2)
    return None if status == "infeasible" else status


def _solve_all(tiny, rules, pipe):
    warnings.simplefilter("ignore")
    for rule in rules:
        signal.setitimer(signal.ITIMER_PROF, PATIENCE)  # ends the process
        found = answer(tiny, rule)
        pipe.send(found)
        if rule is None and found != tiny.optimum:
            return


def answers(tiny, rules):
    """From a child process, which may crash or hang. They end early if plain SCIP fails."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_solve_all, args=(tiny, rules, theirs))
    child.start()
    theirs.close()
    child.join()
    found = []
    try:
        while True:
            found.append(ours.recv())
    except EOFError:
        return [*found, f"exit code {child.exitcode}"] if child.exitcode else found


def compare(solves, names, first_seed=0):
    """Returns the faults, the solves under a rule, and the models that plain SCIP got wrong."""
    defaults()  # once, and not in each child
    SHIPPED["mkp"].attach(warm := pyscipopt.Model())
    core.own_plugins(warm.to_ptr(False))
    faults, solved, beyond_scip = [], Counter(), Counter()
    for seed, name in enumerate(itertools.cycle(names), first_seed):
        if solved.total() >= solves:
            break
        rng = random.Random(seed)
        classes = (name, rng.choice(FAVOURED)) if rng.random() < 0.3 else (name,)
        tiny, rules = TinyModel(classes, seed), rules_for(seed)
        plain, *others = answers(tiny, list(rules.values()))
        beyond_scip[name] += plain != tiny.optimum
        solved[name] += len(others)
        faults += [
            f"{classes}, seed {seed}, {rule}: {found}, not {tiny.optimum}"
            for rule, found in zip(list(rules)[1:], others, strict=False)
            if found != tiny.optimum
        ]
    return faults, solved, +beyond_scip


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solves", type=int)
    parser.add_argument("classes", nargs="*", default=[*CLASSES, *FAVOURED * 3])
    parser.add_argument("--first-seed", type=int, default=0, help="each model takes the next")
    given = parser.parse_args()
    faults, solved, beyond_scip = compare(given.solves, given.classes, given.first_seed)
    print(*faults, f"{len(faults)} faults in {solved.total()} solves: {dict(solved)}", sep="\n")
    print(f"{FELL_BACK.value} solves fell back")
    print(f"models left out because plain SCIP fails on them: {dict(beyond_scip)}")
    sys.exit(bool(faults))
