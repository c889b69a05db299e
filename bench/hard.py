"""Trains where a solve takes minutes, and tests at that size in plain PySCIPOpt.

    python bench/hard.py runs/hard DATA/families/mipcc_bnd_series_2 --budget 30m --time-limit 300
    python bench/hard.py runs/hard setcover:medium --budget 20m
    python bench/hard.py runs/hard mkp:set2 mkp:set3 mkp:set4 mkp:set5 --time-limit 20

A source is a folder with `train` and `test`, or a built-in family, whose shipped rule then runs
too. Without a budget nothing is trained. It goes on where it stopped, also with a larger --count.
Run nothing beside it.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pyscipopt

import common
import fastbranch
from fastbranch._evaluation import statistics
from interleaving import CORES, measure

SHIFT = 1.0  # seconds, and percent times seconds


def solve(path, rule, limit):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    if rule:
        rule.attach(model)
    model.setParam("limits/time", limit)
    start = time.process_time()
    model.optimize()
    seconds = time.process_time() - start
    assert model.getStatus() in ("optimal", "timelimit"), model.getStatus()
    is_optimal = model.getStatus() == "optimal"
    return {
        "seconds": seconds if is_optimal else limit,
        "optimum": model.getObjVal() if is_optimal else None,
        "integral": model.getPrimalDualIntegral(),
        "guard": fastbranch.Rule.guard_action(model),
    }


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
        settings = {"budget": options.budget, "threads": CORES}
        trained = fastbranch.train(source, out=out / "training", resume=True, **settings)
        print(trained.verdict, flush=True)
        rules["trained"] = trained.candidate or trained.rule
    return rules, files


def report(source, records):
    def column(name, key):
        return np.array([[each[name][key]] for each in records])

    def solved(name):
        return sum(each[name]["optimum"] is not None for each in records)

    default = statistics.shifted_geometric_mean(column("default", "seconds"), SHIFT)
    print("| Instances | N | Default, s | Rule | Solved | Time | Primal-dual integral | Guard |")
    for name in sorted(records[0].keys() - {"default"}):
        gains = [
            common.spelt(
                statistics.geometric_ratio(column("default", k), column(name, k), SHIFT), 2
            )
            for k in ("seconds", "integral")
        ]
        print(
            f"| `{source}` | {len(records)} | {default:.1f} | {name} "
            f"| {solved(name)} ({solved('default')}) | {' | '.join(gains)} "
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
    options = parser.parse_args()
    for source in options.sources:
        name = Path(source).name
        out = options.out / name.replace(":", "-")
        out.mkdir(parents=True, exist_ok=True)
        rules, files = contenders_and_files(options, source, out)
        if files:
            report(name, measure(out, files, rules, solve, options.time_limit))


if __name__ == "__main__":
    main()
