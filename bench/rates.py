"""Fits the rates at which the schedule counts SCIP's work to measured CPU times.

    python bench/rates.py DATA/families/*/train DATA/mip

It solves a few files of each folder under several settings and node limits, with the kernel given
no work. It prints the rates for cpp/schedule/meter.cpp, and how well the present ones fit.
"""

import argparse
import multiprocessing
import time
from pathlib import Path

import numpy as np
import pyscipopt
from scipy.optimize import least_squares

from fastbranch import Rule
from fastbranch._base.native import core
from interleaving import CORES

OFF = pyscipopt.SCIP_PARAMSETTING.OFF
IDLE = {"size": 0, "opening": 0, "lns": 0, "idling": 1}
VARIANTS = [  # switched off, and the nodes
    ((), 1),
    (("Heuristics",), 1),
    (("Heuristics", "Separating"), 1),
    (("Heuristics", "Separating"), 300),
    ((), 300),
]


def measure(path, switched_off, nodes, limit):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    for name in switched_off:
        getattr(model, f"set{name}")(OFF)
    model.setParams({"limits/nodes": nodes, "limits/time": limit})
    Rule(weights={}, branching="scip", kernel=IDLE).attach(model)
    start = time.thread_time()
    model.optimize()
    scip, nanoseconds = model.to_ptr(False), 1e9 * (time.thread_time() - start)
    return core.work_terms(scip), core.kernel_counts(scip)["scips_work"], nanoseconds


def spread(work, nanoseconds):
    low, middle, high = np.percentile(work / nanoseconds, [10, 50, 90])
    return f"work over nanoseconds: median {middle:.2f}, and 80% within [{low:.2f}, {high:.2f}]"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--count", type=int, default=2, help="files of each folder")
    parser.add_argument("--time-limit", type=float, default=2.0)
    options = parser.parse_args()
    paths = []
    for folder in options.folders:
        files = sorted(folder.glob("*.[lm]p*"))
        paths += files[:: max(len(files) // options.count, 1)][: options.count]
    jobs = [(path, *variant, options.time_limit) for path in paths for variant in VARIANTS]
    with multiprocessing.get_context("fork").Pool(CORES) as pool:
        rows = pool.starmap(measure, jobs, chunksize=1)
    terms, work, nanoseconds = map(np.array, zip(*rows, strict=True))
    even = np.log(nanoseconds.sum() / terms.sum(axis=0) / terms.shape[1])
    rates = np.exp(least_squares(lambda logs: np.log(terms @ np.exp(logs) / nanoseconds), even).x)
    print(f"{len(rows)} solves. Present rates: {spread(work, nanoseconds)}")
    print(f"Fitted rates, in sample: {spread(terms @ rates, nanoseconds)}")
    print(", ".join(f"{rate:.2g}" for rate in rates))


if __name__ == "__main__":
    main()
