"""Times the kernel alone, on root LPs that it stores at the first run. It takes about a minute.

    python bench/kernel.py runs/roots DATA
    python bench/kernel.py runs/roots DATA corlat mkp:set4 --kernel '{"growth": 3}'

Counts repeat exactly, so compare work before seconds. Only training instances are used.

"Of peak" is the pivots' arithmetic in the whole search's time, over one core's speed at multiplying
matrices in single precision. `--cores 2 8 64` adds speed-ups that are simulated on the recorded
trees. They hold the hand-offs and the waits between passes, but not SCIP, memory's bandwidth, nor
what another order of nodes would do to the tree.
"""

import argparse
import heapq
import json
import pickle
import statistics
import time
from pathlib import Path

import numpy as np

import common
from fastbranch import Rule
from fastbranch._base.files import write_atomically
from fastbranch._base.native import core
from fastbranch._rules.rule import native_rule
from fastbranch._solving import strategy
from fastbranch._solving.jobs import Case, Job
from fastbranch._solving.solver import Solver

GENERATED = ["mkp:set1", "mkp:set4", "setcover", "cauction", "indset"]
PUBLIC = ["corlat", "flowshop", "gap", "lotsize", "netdesign", "openshop", "rcpsp", "sscflp"]
SOURCES = [*GENERATED, "mknapcb1", "mknapcb4", *PUBLIC, "mipcc_obj_series_1"]
COUNT = 6
MOST_WORK = 2 * 10**9
TURN = 100_000  # a thread's work between two looks at the others, as in kernel/search.cpp
CHEAP_ROOT = {
    "heuristics/*/freq": -1,
    "separating/maxroundsroot": 0,
    "presolving/maxrestarts": 0,
}


def roots_of(name, folder, data):
    path = folder / f"{name.replace(':', '-')}.pickle"
    if not path.exists():
        places = [data / "families" / name / "train", data / "orlib" / f"{name}.txt"]
        source = next(filter(Path.exists, places), name)
        rule = Rule(weights={}, branching="scip", settings=CHEAP_ROOT, kernel={"size": 1e7})
        jobs = [
            Job(Case(instance), strategy.resolve(rule, None), keep_root=True)
            for instance in common.instances(source, COUNT, seed=1)
        ]
        write_atomically(path, pickle.dumps([each._root for each in Solver().solve(jobs)]))
    return [core.Root(arrays) for arrays in pickle.loads(path.read_bytes()) if arrays]


def timed(root, rule):
    start, cpu = time.perf_counter(), time.process_time()
    outcome = root.solve(rule, MOST_WORK)
    return outcome | {"seconds": time.perf_counter() - start, "cpu": time.process_time() - cpu}


def peak_products(size=1500):
    """For each second of CPU time."""
    matrix, seconds = np.ones((size, size), np.float32), []
    for _ in range(5):
        start = time.process_time()
        np.matmul(matrix, matrix)
        seconds.append(time.process_time() - start)
    return size**3 / min(seconds)


def subtree_ends(tree):
    """Node `k`'s subtree is `tree[k : ends[k]]`. The last pass may be cut short."""
    ends = [len(tree)] * (len(tree) + 1)
    for k in reversed(range(len(tree))):
        ends[k] = ends[ends[k + 1]] if tree[k] < 0 else k + 1
    return ends


def simulated_speedup(tree, cores):
    """After each turn a thread gives its highest open node to an idle one, which starts a turn
    later. A pass begins when the one before it has ended."""
    ends, before = subtree_ends(tree), np.cumsum([0, *map(abs, tree)])
    now = root = 0
    while root < len(tree):
        busy = [(now, root, root, ends[root])]  # the time, a subtree's top, its next node, its end
        while busy:
            now, top, node, end = heapq.heappop(busy)
            if node == end:
                continue
            while node > top and not node < (second := ends[top + 1]) < end:
                top = second if second <= node else top + 1  # the second child is begun, or cut off
            if len(busy) + 1 < cores and node > top:
                heapq.heappush(busy, (now + TURN, second, second, end))
                top, end = top + 1, second
            stop = min(int(np.searchsorted(before, before[node] + TURN)), end)
            heapq.heappush(busy, (now + before[stop] - before[node], top, stop, end))
        root = ends[root]
    return before[-1] / now if now else 1.0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("sources", nargs="*", default=SOURCES)
    parser.add_argument("--kernel", type=json.loads, default={}, help="as in a rule file")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--cores", type=int, nargs="+", default=[], help="to simulate")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    rule = Rule(weights={}, branching="scip", kernel=options.kernel)
    native = native_rule(rule, threads=options.threads)
    print(f"AVX2: {core.uses_avx2()}. Geometric means; a root gets {MOST_WORK:,} units of work.")
    peak = peak_products()
    print(f"Peak: {2e-9 * peak:.0f} GFLOP/s.")
    print(
        "| Roots | Solved | ms | Work, millions | Nodes | Pivots a node | Failed checks | Of peak |"
        + "".join(f" {cores} cores |" for cores in options.cores)
    )
    for name in options.sources:
        roots = roots_of(name, options.out, options.data)
        runs = [timed(root, native) for root in roots]
        total = {key: sum(run[key] for run in runs) for key in runs[0] if key != "solution"}
        trees = [root.tree(native, MOST_WORK) for root in roots if options.cores]
        speedups = [
            statistics.geometric_mean(simulated_speedup(tree, cores) for tree in trees)
            for cores in options.cores
        ]
        mean = {
            key: np.exp(np.mean([np.log(run[key] or 1) for run in runs]))
            for key in ("seconds", "work", "nodes")
        }
        print(
            f"| `{name}` | {total['solved']} of {len(runs)} | {1e3 * mean['seconds']:.1f} "
            f"| {mean['work'] / 1e6:.1f} | {mean['nodes']:.0f} "
            f"| {total['pivots'] / total['nodes']:.1f} | {total['troubles']} "
            f"| {total['products'] / total['cpu'] / peak:.1%} |"
            + "".join(f" {speedup:.2f} |" for speedup in speedups),
            flush=True,
        )


if __name__ == "__main__":
    main()
