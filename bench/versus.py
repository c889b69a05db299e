"""Times a rule beside others in plain PySCIPOpt, in plain geometric means.

    python bench/versus.py runs/versus general default --on DATA/mip DATA/families/corlat/test
    python bench/versus.py runs/versus mkp "mkp/no kernel" mkp/unevolved --on mkp:set4
    python bench/versus.py runs/versus mkp+2 mkp highs+2 cpsat+2 --on DATA/orlib/mknapcb4.txt

A contender is `default`, `highs`, `cpsat`, or a rule's name or file. After it, `+N` gives it N
threads; then solves run one at a time. A source may end in a gap, as in `rosters@0.01`.
Wall time counts. It goes on where it stopped. Run nothing
beside it.
"""

import argparse
import json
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
        return SOLVERS[rule](path, limit, threads, gap)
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
    """Prints a line for each contender, and returns the first one's gain over each other."""

    def column(name, key):
        return np.array([[each[name][key]] for each in records], dtype=float)

    gains = {}
    for name in names:
        seconds, cell = column(name, "seconds"), ""
        if name != names[0]:
            gains[name] = statistics.geometric_ratio(seconds, column(names[0], "seconds"), 1e-9)
            cell = common.spelt(gains[name], 2)
        worst = (column(names[0], "seconds") / seconds).max()
        print(
            f"| `{source}` | {len(records)} | {name} | {np.exp(np.log(seconds).mean()):.3g} "
            f"| {column(name, 'solved').sum():g} | {cell} | {worst:.2f} |",
            flush=True,
        )
    return gains


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("contenders", nargs="+", help="the first is compared with each other")
    parser.add_argument("--on", nargs="+", required=True)
    parser.add_argument("--count", type=int, help="of each source's instances")
    parser.add_argument("--time-limit", type=float, default=20.0)
    options = parser.parse_args()
    contenders = {word: contender(word) for word in options.contenders}
    at_once = 1 if any(threads > 1 for _, threads in contenders.values()) else CORES
    print(
        "| Instances | N | Contender | Seconds | Solved | The first's gain | Its worst slowdown |"
    )
    all_gains = {}
    for source, _, gap in (word.partition("@") for word in options.on):
        out = options.out / re.sub(r"\W+", "-", source).strip("-")
        out.mkdir(parents=True, exist_ok=True)
        files = files_of(source, options.count, out)
        limits = options.time_limit, float(gap or 0)
        records = measure(out, files, contenders, solve, limits, at_once)
        all_gains[source] = report(source, records, list(contenders))
    (options.out / "gains.json").write_text(json.dumps(all_gains, indent=1))
    for name in options.contenders[1:]:
        mean = common.mean_of_ratios([gains[name][0] for gains in all_gains.values()])
        print(f"Over {name}, with an interval over the sources: {mean}")


if __name__ == "__main__":
    main()
