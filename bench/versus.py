"""Times a rule beside others in plain PySCIPOpt, in plain geometric means.

    python bench/versus.py runs/versus general default --on DATA/mip DATA/families/corlat/test
    python bench/versus.py runs/versus mkp "mkp/no kernel" mkp/unevolved --on mkp:set4
    python bench/versus.py runs/versus mkp+2 mkp highs+2 cpsat+2 --on DATA/orlib/mknapcb4.txt

A contender is `default`, `highs`, `cpsat`, or a rule's name or file. After it, `+N` gives it N
threads; then solves run one at a time. Wall time counts. It goes on where it stopped. Run nothing
beside it.
"""

import argparse
import re
from pathlib import Path

import numpy as np

import common
import fastbranch
import rivals
from fastbranch._evaluation import statistics
from fastbranch._instances import sources
from fastbranch._instances.instance import as_file
from interleaving import CORES, measure

SOLVERS = {"highs": rivals.highs, "cpsat": rivals.cpsat}


def contender(word):
    name, _, threads = word.partition("+")
    whole, _, less = name.rpartition("/")
    if less in common.ABLATIONS:
        return common.ablations(fastbranch.Rule.load(whole))[less], int(threads or 1)
    return name if name in ("default", *SOLVERS) else fastbranch.Rule.load(name), int(threads or 1)


def solve(path, contender, limits):
    limit, gap = limits
    rule, threads = contender
    if rule in list(SOLVERS):
        seconds, optimum = SOLVERS[rule](path, limit, threads, gap)
        return {"seconds": limit if optimum is None else seconds, "optimum": optimum}
    return common.solve_in_pyscipopt(path, None if rule == "default" else rule, limit, gap, threads)


def files_of(source, count, out):
    if Path(source).is_dir():
        return sorted(Path(source).glob("*.[lm]p*"))[:count]
    paths = []
    for instance in sources.resolve(source).take(count, otherwise=10):
        paths.append(out / f"{len(paths)}.mps")
        paths[-1].write_bytes(as_file(instance, "mps"))
    return paths


def report(source, records, names):
    def column(name, key):
        return np.array([[each[name][key]] for each in records], dtype=float)

    for name in names:
        gains = [
            common.spelt(statistics.geometric_ratio(column(name, k), column(names[0], k), shift), 2)
            for k, shift in (("seconds", 1e-9), ("integral", 0.05))
            if name != names[0] and k in records[0][name]
        ]
        seconds, solved = column(name, "seconds"), np.isfinite(column(name, "optimum")).sum()
        print(
            f"| `{source}` | {len(records)} | {name} | {np.exp(np.log(seconds).mean()):.3g} "
            f"| {seconds.max():.3g} | {solved} | {' | '.join(gains)} |",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("contenders", nargs="+", help="the first is compared with each other")
    parser.add_argument("--on", nargs="+", required=True)
    parser.add_argument("--count", type=int, help="of each source's instances")
    parser.add_argument("--time-limit", type=float, default=20.0)
    parser.add_argument("--gap", type=float, default=0.0)
    options = parser.parse_args()
    contenders = {word: contender(word) for word in options.contenders}
    at_once = 1 if any(threads > 1 for _, threads in contenders.values()) else CORES
    print("| Instances | N | Contender | Seconds | Slowest | Solved | The first's gain | In PDI |")
    for source in options.on:
        out = options.out / re.sub(r"\W+", "-", source).strip("-")
        out.mkdir(parents=True, exist_ok=True)
        files = files_of(source, options.count, out)
        records = measure(out, files, contenders, solve, (options.time_limit, options.gap), at_once)
        report(source, records, list(contenders))


if __name__ == "__main__":
    main()
