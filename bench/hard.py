"""Trains where a solve takes minutes, and tests at that size in plain PySCIPOpt.

    python bench/hard.py runs/hard DATA/families/mipcc_bnd_series_2 --budget 30m --time-limit 300
    python bench/hard.py runs/hard setcover:medium --budget 20m
    python bench/hard.py runs/hard NIGHTS --budget 5m --gap 0.01
    python bench/hard.py runs/hard mkp:set2 mkp:set3 mkp:set4 mkp:set5 --time-limit 20

A source is a folder with `train` and `test`, or a built-in family, whose shipped rule then runs
too. So does the rule without its kernel, and unevolved. Without a budget nothing is trained.
It goes on where it stopped, also with a larger --count. Run nothing beside it.
"""

import argparse
from pathlib import Path

import numpy as np

import common
import fastbranch
from fastbranch._evaluation import statistics
from interleaving import CORES, measure

SHIFT = 0.05  # seconds, and percent times seconds


def solve(path, rule, limits):
    return common.solve_in_pyscipopt(path, rule, *limits)


def contenders_and_files(options, source, out):
    rules = {"default": None}
    if Path(source).is_dir():
        files = sorted(Path(source, "test").iterdir())[: options.count]
        source = Path(source, "train")
    else:
        count = options.count
        files = fastbranch.generate(source, count=count, out=out / "test") if count else []
        rules["shipped"] = fastbranch.Rule.load(source.partition(":")[0])
    if options.budget:
        settings = {"budget": options.budget, "threads": CORES, "gap": options.gap or None}
        trained = fastbranch.train(source, out=out / "training", resume=True, **settings)
        print(trained.verdict, flush=True)
        rules["trained"] = trained.candidate or trained.rule
    own = rules.get("trained") or rules["shipped"]
    rules |= common.ablations(own)
    return {name: rule for name, rule in rules.items() if name not in options.without}, files


def report(source, records):
    def column(name, key):
        return np.array([[each[name][key]] for each in records])

    def solved(name):
        return sum(each[name]["solved"] for each in records)

    own = "trained" if "trained" in records[0] else "shipped"
    print(f"| Instances | N | Rule | Seconds | Slowest | Solved | {own}'s gain | In PDI | Guard |")
    for name in sorted(records[0]):
        seconds = column(name, "seconds")
        gains = [
            common.spelt(statistics.geometric_ratio(column(name, k), column(own, k), SHIFT), 2)
            for k in ("seconds", "integral")
            if name != own
        ]
        print(
            f"| `{source}` | {len(records)} | {name} "
            f"| {statistics.shifted_geometric_mean(seconds, SHIFT):.3g} | {seconds.max():.3g} "
            f"| {solved(name)} | {' | '.join(gains) or '|'} "
            f"| {common.actions(each[name]['guard'] for each in records)} |",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("sources", nargs="+")
    parser.add_argument("--budget")
    parser.add_argument("--time-limit", type=float, default=300.0)
    parser.add_argument("--count", type=int, default=20, help="of test instances; 0 only trains")
    parser.add_argument("--gap", type=float, default=0.0)
    parser.add_argument("--without", nargs="+", default=[], help="columns, such as 'no kernel'")
    options = parser.parse_args()
    for source in options.sources:
        name = Path(source).name
        out = options.out / name.replace(":", "-")
        out.mkdir(parents=True, exist_ok=True)
        rules, files = contenders_and_files(options, source, out)
        if files:
            report(name, measure(out, files, rules, solve, (options.time_limit, options.gap)))


if __name__ == "__main__":
    main()
