"""The plugin against relpscost, and the batch solver's use of memory."""

import os
import time
from pathlib import Path

import numpy as np

import common
from fastbranch import Rule, _features
from fastbranch._solving.solver import Solver

TINY = "mkp:n=8,m=2"
EVERYTHING = Rule(weights=dict.fromkeys(_features.MEANINGS, 1.0))


def test_rel_score_alone_is_relpscost_and_its_negation_is_not(benchmark, publish):
    rules = ["relpscost", Rule(weights={"rel_score": 1}), Rule(weights={"rel_score": -1})]
    instances = common.instances("mkp:set1", 300)
    by_rule = [common.jobs(instances, rule, "lean") for rule in rules]
    jobs = [job for on_instance in zip(*by_rule, strict=True) for job in on_instance]
    results = benchmark.pedantic(Solver().solve, (jobs,))
    for count in ("nodes", "iterations"):
        scip, ours, negated = ([getattr(each, count) for each in results[k::3]] for k in range(3))
        same, worse = (common.geometric_ratio(each, scip) for each in (ours, negated))
        publish(f"{count}, rel_score", common.spelt(same))
        publish(f"{count}, negated", common.spelt(worse))
        assert abs(same[0] - 1) < 0.03
        assert worse[1][0] > 1.3


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def test_memory_is_flat_over_50_000_solves(benchmark, publish):
    sizes = []

    def thousand_solves():
        instances = common.instances(TINY, 1000, seed=len(sizes))
        results = Solver().solve(common.jobs(instances, EVERYTHING, "lean"))
        assert sum(result.nodes > 1 for result in results) > 100
        sizes.append(resident_megabytes())

    benchmark.pedantic(thousand_solves, rounds=50)
    publish("MB after 5,000, 25,000 and 50,000 solves", [round(sizes[k], 1) for k in (4, 24, 49)])
    assert sizes[-1] - sizes[4] < 5


def test_ten_times_the_instances_cost_ten_times_as_much(benchmark, publish):
    def cost(count):
        start = time.perf_counter()
        instances = common.instances(TINY, count)
        results = Solver().solve(common.jobs(instances, EVERYTHING, "lean"))
        assert len(results) == count
        return time.perf_counter() - start, resident_megabytes()

    def one_round():
        few.append(np.mean([cost(100) for _ in range(10)], axis=0))
        many.append(cost(1000))

    few, many = [], []
    benchmark.pedantic(one_round, rounds=4)
    seconds, memory = (
        common.ratio_of_sums(*(np.array(x)[:, k] for x in (many, few))) for k in (0, 1)
    )
    publish("time, 1,000 over 100 instances", common.spelt(seconds, 2))
    publish("the process's memory", common.spelt(memory, 2))
    assert seconds[1][0] <= 10
    assert memory[0] <= 10
