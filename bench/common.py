"""What the benchmarks share."""

import time
from pathlib import Path

import numpy as np
import pyscipopt

from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._evaluation import intervals, statistics
from fastbranch._instances import sources
from fastbranch._instances.instance import matrix_of
from fastbranch._rules import settings as _settings
from fastbranch._solving import strategy
from fastbranch._solving.jobs import Case, Job
from fastbranch._training.weights.genome import OF_SCHEDULE


def instances(source, count, seed=0):
    return sources.resolve(source, seed=seed).take(count, otherwise=count)


def source_and_gap(word):
    """As in `rosters@0.01`."""
    source, _, gap = word.partition("@")
    return source, float(gap or 0)


def family_of(source):
    """A folder is the `train` or `test` of its family."""
    path = Path(source)
    return path.parent.name if path.name in ("train", "test") else path.name.partition(":")[0]


def jobs(some_instances, rule, settings):
    chosen = strategy.resolve(rule, _settings.resolve(settings))
    return [Job(Case(instance), chosen) for instance in some_instances]


def with_kernel_of(rule, other):
    """Its weights and knobs, under the rule's own schedule."""
    if rule.kernel is None:
        return rule
    schedule = {name: value for name, value in rule.kernel.items() if name in OF_SCHEDULE}
    search = {name: value for name, value in other.items() if name not in OF_SCHEDULE}
    return Rule(**dict(rule) | {"kernel": schedule | search})


VARIANTS = {
    "no kernel": lambda rule: Rule(**dict(rule) | {"kernel": None}),
    "unevolved": lambda rule: with_kernel_of(rule, {"weights": core.kernel_weights()}),
    "as general": lambda rule: with_kernel_of(rule, Rule.load("general").kernel),
    "unguarded": Rule.unguarded,
    # Only its guard is left, so it fails on a family that needs cuts or heuristics.
    "spoilt": lambda rule: Rule(weights={}, branching="scip", settings="lean", guard=rule.guard),
}


def record(status, seconds, objective, limit):
    assert status in ("optimal", "gaplimit", "timelimit"), status
    return {
        "solved": status != "timelimit",
        "seconds": limit if status == "timelimit" else seconds,
        "optimum": objective if status == "optimal" else None,
    }


def solve_in_pyscipopt(path, rule, limit, gap=0.0, threads=1):
    """As a user's program would. The seconds are wall time."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    if rule:
        rule.attach(model, threads=threads)
    model.setParams({"limits/time": limit, "limits/gap": gap})
    start = time.perf_counter()
    model.optimize()
    seconds, status = time.perf_counter() - start, model.getStatus()
    return record(status, seconds, model.getPrimalbound(), limit) | {
        "guard": Rule.guard_action(model),
    }


def as_arrays(knapsack):
    arrays = knapsack._problem.arrays()
    return {
        "profits": arrays["objective"].tolist(),
        "weights": matrix_of(arrays).toarray().tolist(),
        "capacities": arrays["rhs"].tolist(),
    }


def geometric_ratio(top, bottom):
    """The ratio of plain geometric means, and its paired 95% interval. Zeros count as 1."""
    top, bottom = (np.array(each, dtype=float)[:, None] for each in (top, bottom))
    return statistics.geometric_ratio(*(np.where(x > 0, x, 1) for x in (top, bottom)), shift=1e-9)


def ratio_of_sums(top, bottom):
    return statistics.arithmetic_ratio(*(np.array(x, dtype=float)[:, None] for x in (top, bottom)))


def mean_of_ratios(ratios):
    """One for each family. The interval is over those, so it says what to expect of another."""
    mean, interval = intervals.mean(np.log(ratios).tolist())
    return spelt((np.exp(mean), interval and tuple(np.exp(interval))), 2)


def spelt(ratio, digits=3):
    value, interval = ratio
    if interval is None:
        return f"{value:.{digits}f}"
    low, high = interval
    return f"{value:.{digits}f} [{low:.{digits}f}, {high:.{digits}f}]"
