"""Times two rules side by side in plain PySCIPOpt, in plain geometric means.

    python bench/versus.py runs/versus default general DATA/mip DATA/families/corlat/test
    python bench/versus.py runs/versus bench/rival_rules/mkp-0.3.0.json mkp mkp:set1 --count 100
    python bench/versus.py runs/versus mkp mkp+2 DATA/orlib/mknapcb4.txt --count 6

A rule is `default`, or a name or a file. After it, `+N` gives its kernel N threads; then solves run
one at a time, and wall time counts. It goes on where it stopped. Run nothing beside it.
"""

import argparse
import re
import time
from pathlib import Path

import numpy as np
import pyscipopt

import common
import fastbranch
from fastbranch._evaluation import statistics
from fastbranch._instances import sources
from fastbranch._instances.instance import as_file
from interleaving import CORES, measure


def contender(word):
    name, _, threads = word.partition("+")
    return None if name == "default" else fastbranch.Rule.load(name), int(threads or 1)


def solve(path, contender, limit):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    rule, threads = contender
    if rule:
        rule.attach(model, threads=threads)
    model.setParam("limits/time", limit)
    start, wall_start = time.process_time(), time.perf_counter()
    model.optimize()
    spent = {"cpu": time.process_time() - start, "wall": time.perf_counter() - wall_start}
    assert model.getStatus() in ("optimal", "timelimit"), model.getStatus()
    is_optimal = model.getStatus() == "optimal"
    sense = 1 if model.getObjectiveSense() == "minimize" else -1
    return (spent if is_optimal else dict.fromkeys(spent, limit)) | {
        "optimum": model.getObjVal() if is_optimal else None,
        "best": sense * model.getObjVal() if model.getNSols() else None,
        "integral": model.getPrimalDualIntegral(),
    }


def files_of(source, skip, count, out):
    if Path(source).is_dir():
        return sorted(Path(source).glob("*.[lm]p*"))[skip:][:count]
    paths = []
    for instance in sources.resolve(source).take(count and skip + count, otherwise=skip + 10)[
        skip:
    ]:
        paths.append(out / f"{skip + len(paths)}.mps")
        paths[-1].write_bytes(as_file(instance, "mps"))
    return paths


def report(source, records, clock):
    def column(side, key):
        return np.array([[each[side][key]] for each in records], dtype=float)

    def gain(key, shift):
        ratio = statistics.geometric_ratio(column("baseline", key), column("rule", key), shift)
        return common.spelt(ratio, 2)

    sides = ("baseline", "rule")
    seconds = [f"{np.exp(np.log(column(side, clock)).mean()):.3g}" for side in sides]
    solved = [np.isfinite(column(side, "optimum")) for side in sides]
    theirs, ours = (column(side, "best")[~solved[1]] for side in sides)
    better = 100 * (theirs - ours) / np.abs(theirs)
    rest = f"{better.mean():+.3f}% on {len(better)}" if len(better) else ""
    print(
        f"| `{source}` | {len(records)} | {', '.join(seconds)} "
        f"| {solved[0].sum()}, {solved[1].sum()} | {gain(clock, 1e-9)} "
        f"| {gain('integral', 1)} | {rest} |",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("baseline", type=contender)
    parser.add_argument("rule", type=contender)
    parser.add_argument("sources", nargs="+")
    parser.add_argument("--skip", type=int, default=0, help="so many instances of each")
    parser.add_argument("--count", type=int, help="of the instances after those")
    parser.add_argument("--time-limit", type=float, default=20.0)
    options = parser.parse_args()
    contenders = {"baseline": options.baseline, "rule": options.rule}
    threaded = any(threads > 1 for _, threads in contenders.values())
    print("| Instances | N | Seconds | Solved | Speed-up | Primal-dual integral | Better by |")
    for source in options.sources:
        out = options.out / re.sub(r"\W+", "-", source).strip("-")
        out.mkdir(parents=True, exist_ok=True)
        files = files_of(source, options.skip, options.count, out)
        at_once = 1 if threaded else CORES
        records = measure(out, files, contenders, solve, options.time_limit, at_once)
        report(source, records, "wall" if threaded else "cpu")


if __name__ == "__main__":
    main()
