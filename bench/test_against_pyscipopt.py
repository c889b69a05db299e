"""The native path against the same rule in PySCIPOpt, on set 1.

Each round runs every contender on the same new instances, so that drift hits all alike.
"""

import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest

import common
import plain_pyscipopt
from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules import settings as _settings
from fastbranch._solving.solver import Solver, native_jobs

GAINS = {"score": 1.0, "up": 0.2, "down": 0.1, "min": 0.1, "max": 0.3}
WEIGHTS = {
    "EB2": {f"psc_{name}": weight for name, weight in GAINS.items()}
    | {"fractionality": 0.1, "ncon": -0.2, "efficiency": -0.1},
    "EB4": {f"rel_{name}": weight for name, weight in GAINS.items()},
}
CORES = 2


def in_python(features, settings):
    parameters = _settings.expand(_settings.NAMED[settings])
    return partial(plain_pyscipopt.solve, parameters=parameters, weights=WEIGHTS[features])


def interleaved(benchmark, contenders, chunks):
    """Each contender's wall seconds and return values, by chunk. They take turns to go first."""
    seconds, returned = defaultdict(list), defaultdict(list)
    rounds, names = enumerate(chunks), list(contenders)

    def one_round():
        number, chunk = next(rounds)
        arrays = [common.as_arrays(instance) for instance in chunk]
        for name in np.roll(names, number).tolist():
            start = time.perf_counter()
            returned[name].append(contenders[name](chunk, arrays))
            seconds[name].append(time.perf_counter() - start)

    benchmark.pedantic(one_round, rounds=len(chunks))
    return seconds, returned


@pytest.mark.parametrize(
    ("features", "settings", "count"),
    [("EB2", "lean", 100), ("EB4", "lean", 60), ("EB2", "default", 30), ("EB4", "default", 30)],
)
def test_one_solve(benchmark, publish, features, settings, count):
    def native(chunk, _):
        jobs = native_jobs(common.jobs(chunk, Rule(weights=WEIGHTS[features]), settings))
        return core.Batch(jobs, 1).take(600)[0][1]

    contenders = {
        "native": native,
        "python": lambda _, arrays: in_python(features, settings)(arrays[0]),
    }
    chunks = [[instance] for instance in common.instances("mkp:set1", count)]
    seconds, records = interleaved(benchmark, contenders, chunks)

    def column(name, key):
        return np.array([record[key] for record in records[name]])

    scoring = {name: column(name, "scoring_seconds") for name in contenders}
    per_call = {name: scoring[name].sum() / column(name, "scoring_calls").sum() for name in scoring}
    share = common.ratio_of_sums(100 * scoring["native"], column("native", "seconds"))
    free_rule = seconds["native"] - scoring["native"]
    publish("instances", count)
    publish("µs a call", {name: round(1e6 * float(cost), 2) for name, cost in per_call.items()})
    publish("ms a solve", {name: round(1e3 * float(np.mean(seconds[name])), 1) for name in seconds})
    publish("scoring, % of a native solve", common.spelt(share, 2))
    for name, bottom in (("native", seconds["native"]), ("a free rule", free_rule)):
        publish(
            f"solve, Python over {name}",
            common.spelt(common.ratio_of_sums(seconds["python"], bottom), 2),
        )
    if features == "EB2":
        for key in ("nodes", "iterations", "scoring_calls"):
            assert list(column("native", key)) == list(column("python", key))
        cheaper = common.ratio_of_sums(scoring["python"], scoring["native"])
        publish("call, Python over native", common.spelt(cheaper, 1))
        if settings == "lean":
            assert cheaper[0] >= 25
            assert share[0] < 2


@pytest.mark.parametrize(
    ("settings", "rounds", "size", "targets"),
    [
        ("lean", 6, 50, {"one native thread": 1.8, "processes": 1.6, "threads": 2.9}),
        ("default", 5, 16, {"processes": 1.0, "threads": 1.0}),
    ],
    ids=["lean", "default"],
)
def test_throughput(benchmark, publish, settings, rounds, size, targets):
    rule, solve = Rule(weights=WEIGHTS["EB2"]), in_python("EB2", settings)
    instances = common.instances("mkp:set1", rounds * size)
    with (
        ProcessPoolExecutor(CORES, mp_context=get_context("spawn")) as processes,
        ThreadPoolExecutor(CORES) as threads,
    ):
        list(processes.map(solve, map(common.as_arrays, instances[: 2 * CORES])))  # start them
        contenders = {
            "native": lambda chunk, _: Solver(CORES).solve(common.jobs(chunk, rule, settings)),
            "one native thread": lambda chunk, _: Solver(1).solve(
                common.jobs(chunk, rule, settings)
            ),
            "processes": lambda _, arrays: list(processes.map(solve, arrays)),
            "threads": lambda _, arrays: list(threads.map(solve, arrays)),
        }
        seconds, _ = interleaved(
            benchmark,
            {name: contenders[name] for name in ("native", *targets)},
            [instances[start : start + size] for start in range(0, rounds * size, size)],
        )
    publish("sample", f"{rounds} batches of {size}")
    gains = {name: common.ratio_of_sums(seconds[name], seconds["native"]) for name in targets}
    for name, gain in gains.items():
        publish(f"native over {name}", f"{common.spelt(gain, 2)}, target {targets[name]}")
    assert [name for name, target in targets.items() if gains[name][0] < target] == []
