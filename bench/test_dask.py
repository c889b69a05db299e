"""What Dask adds, with its scheduler, two workers and the client on the same cores."""

import time
from contextlib import contextmanager, nullcontext

import psutil

import common
import fastbranch
from dask_processes import cluster_in
from fastbranch._solving.connect import connected

ROUNDS = 8
# The rules and instances of a batch, and whether their times are compared.
SHAPES = {"generation": (17, 6, False), "evaluation": (2, 50, True)}


@contextmanager
def paused(cluster):
    """Even idle, Dask's processes would slow the local pool down."""
    parents = [psutil.Process(each.pid) for each in cluster.processes]
    processes = [each for parent in parents for each in (parent, *parent.children(recursive=True))]
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


def test_dask_adds_under_a_tenth(benchmark, publish, tmp_path):
    rules = [fastbranch.Rule(weights={"rel_score": 1, "rel_up": k / 8}) for k in range(17)]
    seconds = {(shape, place): [] for shape in SHAPES for place in ("local", "dask")}

    def measure(solvers):
        for turn in range(ROUNDS):
            for shape, (width, count, timed) in SHAPES.items():
                instances = common.instances("mkp:set1", count, seed=turn)
                by_rule = [common.jobs(instances, rule, "lean") for rule in rules[:width]]
                jobs = [job for on_instance in zip(*by_rule, strict=True) for job in on_instance]
                trees = []
                for place in sorted(solvers, reverse=turn % 2):
                    with paused(cluster) if place == "local" else nullcontext():
                        start = time.perf_counter()
                        with solvers[place].in_order(jobs, timed=timed) as results:
                            trees.append([each.iterations for each in results])
                        seconds[shape, place].append(time.perf_counter() - start)
                assert trees[0] == trees[1]

    with (
        cluster_in(tmp_path, workers=2, nanny=True) as cluster,
        connected(cluster.address, None) as dask,
        connected(None, 2) as local,
    ):
        benchmark.pedantic(measure, ({"local": local, "dask": dask},))
    ratios = {s: common.ratio_of_sums(seconds[s, "dask"], seconds[s, "local"]) for s in SHAPES}
    for shape, ratio in ratios.items():
        publish(f"{shape}, {ROUNDS} batches, Dask over local", common.spelt(ratio, 2))
    assert all(ratio < 1.1 for ratio, _ in ratios.values())
