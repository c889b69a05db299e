"""The batch solver's time and memory as work grows. Needs Linux's /proc."""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import common
from fastbranch import Rule
from fastbranch._rules import features as _features
from fastbranch._solving.solver import Solver

EVERYTHING = Rule(weights=dict.fromkeys(_features.MEANINGS, 1.0))


def in_a_new_process(function, *arguments):
    """Memory that other benchmarks have freed would hide any growth."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def solve(count, seed):
    instances = common.instances("mkp:n=8,m=2", count, seed)
    results = Solver().solve(common.jobs(instances, EVERYTHING, "lean"))
    assert sum(result.nodes > 1 for result in results) > count / 10
    return instances, results


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def megabytes_after_each_thousand():
    return [solve(1000, seed) and megabytes() for seed in range(50)]


def cost_once_warm(count):
    held = [solve(10, seed=0)]  # were it freed, the next batch would get that memory for nothing
    start, before = time.perf_counter(), megabytes()
    held.append(solve(count, seed=1))
    return time.perf_counter() - start, megabytes() - before


def test_memory_is_flat_over_50_000_solves(benchmark, publish):
    sizes = benchmark.pedantic(in_a_new_process, (megabytes_after_each_thousand,))
    publish("MB after 5,000, 25,000 and 50,000 solves", [round(sizes[k], 1) for k in (4, 24, 49)])
    assert sizes[-1] - sizes[4] < 5


def test_ten_times_the_instances_cost_ten_times_as_much(benchmark, publish):
    few, many = [], []

    def one_round():
        few.append(in_a_new_process(cost_once_warm, 500))
        many.append(in_a_new_process(cost_once_warm, 5000))

    benchmark.pedantic(one_round, rounds=4)
    ratios = [common.ratio_of_sums([x[k] for x in many], [x[k] for x in few]) for k in (0, 1)]
    for name, ratio in zip(("time", "added memory"), ratios, strict=True):
        publish(f"{name}, 5,000 over 500 instances", common.spelt(ratio, 1))
    # Linear growth is exactly 10, so only an interval wholly above it is a failure.
    assert max(low for _, (low, _) in ratios) <= 10
