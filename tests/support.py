"""Small models and helpers that several test files share."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyscipopt

import fastbranch
from fastbranch._instances import sources
from fastbranch._instances.instance import matrix_of
from fastbranch._rules import features as _features
from fastbranch._rules import settings as _settings
from fastbranch._solving import strategy
from fastbranch._solving.jobs import Case, Job, Result

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("FASTBRANCH_DATA", ROOT.parent / "shared" / "data"))

SMALL = "mkp:n=14,m=3"  # a few milliseconds and a dozen nodes under lean
ENDLESS = "mkp:n=500,m=30,tau=0.25,amax=999"  # not solved in hours
QUICK_TRAINING = {"metric": "iterations", "tune": "rule", "settings": "lean", "features": "EB4"}

# No presolving, cuts, heuristics or propagation: the LP that SCIP sees is the one we wrote.
BARE = _settings.NAMED["lean"] | {
    "presolving/maxrounds": 0,
    "propagating/maxrounds": 0,
    "propagating/maxroundsroot": 0,
    "conflict/enable": False,
    "misc/scaleobj": False,
    "misc/usesymmetry": 0,
}

EARLY_RESTART = {
    "presolving/maxrestarts": 1,
    "estimation/restarts/restartpolicy": "a",
    "estimation/restarts/minnodes": 20,
    "estimation/restarts/hitcounterlim": 1,
}


def table(name):
    """Of the public data, and empty without it."""
    if not DATA.is_dir():
        return []
    with (DATA / name).open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def instances(source, count=None, seed=0):
    return sources.resolve(source, seed=seed).take(count, otherwise=1)


def job(instance, rule="relpscost", settings="lean", seed=0, **options):
    return Job(Case(instance, seed), strategy.resolve(rule, _settings.resolve(settings)), **options)


def random_rule(features, seed, **fields):
    names = _features.resolve(features)
    weights = np.random.default_rng(seed).normal(size=len(names))
    return fastbranch.Rule(weights=dict(zip(names, weights.tolist(), strict=True)), **fields)


def arrays(instance):
    """The instance's arrays, with a dense matrix."""
    fields = instance._problem.arrays()
    return fields | {"matrix": matrix_of(fields).toarray()}


def model_of(instance, settings=None):
    """The instance as a user would build it in PySCIPOpt."""
    data = arrays(instance)
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams(_settings.expand(settings or {}))
    kinds = {0: "B", 1: "I", 3: "C"}
    variables = [
        model.addVar(f"x{j}", kinds[data["types"][j]], data["lower"][j], min(upper, 1e20), cost)
        for j, (upper, cost) in enumerate(zip(data["upper"], data["objective"], strict=True))
    ]
    for row, lhs, rhs in zip(data["matrix"], data["lhs"], data["rhs"], strict=True):
        activity = pyscipopt.quicksum(a * x for a, x in zip(row, variables, strict=True) if a)
        model.addCons(max(lhs, -1e20) <= (activity <= min(rhs, 1e20)))
    if data["maximize"]:
        model.setMaximize()
    return model


def result(**fields):
    usual = {"name": "a", "status": "optimal", "objective": 1.0, "dual_bound": 1.0, "gap": 0.0}
    counts = {"nodes": 9, "iterations": 9, "strong_iterations": 9, "restarts": 0}
    return Result(**usual | counts | {"seconds": 1.0, "wall_seconds": 1.0} | fields)


def found_by(trained):
    """The best rule of a run, whether or not its test showed a gain."""
    return trained.candidate or trained.rule


def counts(results):
    return [(each.nodes, each.iterations, each.strong_iterations) for each in results]


def start_cli(command):
    words = [sys.executable, "-m", "fastbranch", *command.split()]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def run_python(code):
    """For what could crash or hang the interpreter."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=90, env=environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
