"""Times the kernel alone, on root LPs that it stores at the first run. It takes about a minute.

    python bench/kernel.py runs/roots DATA
    python bench/kernel.py runs/roots DATA corlat mkp:set4 --kernel '{"growth": 3}'

Counts repeat exactly, so compare work before seconds. Only training instances are used.
"""

import argparse
import json
import pickle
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
    start = time.perf_counter()
    outcome = root.solve(rule, MOST_WORK)
    return outcome | {"seconds": time.perf_counter() - start}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("sources", nargs="*", default=SOURCES)
    parser.add_argument("--kernel", type=json.loads, default={}, help="as in a rule file")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    rule = Rule(weights={}, branching="scip", kernel=options.kernel)
    native = native_rule(rule, threads=options.threads)
    print(f"AVX2: {core.uses_avx2()}. Geometric means; a root gets {MOST_WORK:,} units of work.")
    print("| Roots | Solved | ms | Work, millions | Nodes | Pivots a node | Failed checks |")
    for name in options.sources:
        runs = [timed(root, native) for root in roots_of(name, options.out, options.data)]
        total = {key: sum(run[key] for run in runs) for key in ("solved", "nodes", "pivots")}
        mean = {
            key: np.exp(np.mean([np.log(run[key] or 1) for run in runs]))
            for key in ("seconds", "work", "nodes")
        }
        print(
            f"| `{name}` | {total['solved']} of {len(runs)} | {1e3 * mean['seconds']:.1f} "
            f"| {mean['work'] / 1e6:.1f} | {mean['nodes']:.0f} "
            f"| {total['pivots'] / total['nodes']:.1f} | {sum(run['troubles'] for run in runs)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
