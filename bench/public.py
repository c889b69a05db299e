"""Trains on each public family's train split, and times its test split beside the rivals.

    python bench/public.py runs/public DATA/families [FAMILY...] [--without smac highs]

It goes on where it stopped, and trains each tuner once: delete FAMILY/fastbranch-SEED, or a file in
bench/rival_rules, to train anew. Every column is timed again whenever one changes. Run nothing
beside it.
"""

import argparse
from pathlib import Path

import numpy as np

import common
import fastbranch
import rivals
from common import ABLATIONS
from fastbranch._evaluation import statistics
from interleaving import CORES, measure

SHIFT = 0.05  # seconds
OURS = "fastbranch"
COLUMNS = ("default", "highs", "smac", "general", OURS)


def contenders(options, family):
    """What each column solves with. Trains where there is no stored result."""
    source, out = options.data / family / "train", options.out / family
    out.mkdir(parents=True, exist_ok=True)
    budget = fastbranch.TrainConfig(budget=options.budget).budget

    def ours(seed):
        settings = {"budget": budget, "threads": CORES, "seed": seed}
        trained = fastbranch.train(source, out=out / f"{OURS}-{seed}", resume=True, **settings)
        if trained.candidate:  # the column is what a user gets
            print(f"{family}: no rule is handed out. {trained.verdict}")
        return trained.rule

    makers = {
        "default": lambda: fastbranch.Rule(weights={}, branching="scip"),
        "highs": lambda: None,
        "smac": lambda: rivals.stored(
            "smac", family, budget, lambda: rivals.smac(source, budget, CORES)
        ),
        "general": lambda: fastbranch.Rule.load("general"),
    }
    rules = {name: make() for name, make in makers.items() if name not in options.without}
    first, *others = options.seeds
    return rules | {OURS: ours(first)} | {f"seed {seed}": ours(seed) for seed in others}


def solve(path, rule, limit):
    return (
        rivals.highs(path, limit) if rule is None else common.solve_in_pyscipopt(path, rule, limit)
    )


def report(family, records, names):
    """Prints each column's speed-up over the default, and returns the times."""
    times = {name: np.array([[each[name]["seconds"]] for each in records]) for name in names}
    solved = {name: sum(each[name]["optimum"] is not None for each in records) for name in names}
    cells = [f"{statistics.shifted_geometric_mean(times['default'], SHIFT):.2f} s"]
    cells += [
        common.spelt(statistics.geometric_ratio(times["default"], times[name], SHIFT), 2)
        for name in names[1:]
    ]
    cells = [f"{cell} ({solved[name]})" for cell, name in zip(cells, names, strict=True)]
    for name in ABLATIONS:
        less = np.array([[each[name]["seconds"]] for each in records if name in each])
        cells.append(
            common.spelt(statistics.geometric_ratio(less, times[OURS], SHIFT), 2)
            if len(less)
            else "none"
        )
    lost = sum(r["default"]["optimum"] is not None and r[OURS]["optimum"] is None for r in records)
    cells.append(str(lost))
    print(f"| `{family}` | {len(records)} | {' | '.join(cells)} |", flush=True)
    return times


def mean_over_families(all_times, slower, faster):
    return common.mean_of_ratios(
        [statistics.geometric_ratio(t[slower], t[faster], SHIFT)[0] for t in all_times]
    )


def over_seeds(times):
    """The speed-up of the worst seed's rule as a share of the best one's."""
    names = [name for name in times if name == OURS or name.startswith("seed")]
    gains = {n: statistics.geometric_ratio(times["default"], times[n], SHIFT)[0] for n in names}
    best, worst = max(names, key=gains.get), min(names, key=gains.get)
    return common.spelt(statistics.geometric_ratio(times[best], times[worst], SHIFT), 2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("families", nargs="*")
    parser.add_argument("--budget", default="5m")
    parser.add_argument("--time-limit", type=float, default=20.0)
    parser.add_argument("--count", type=int, help="of test instances; 0 only trains")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--without", nargs="+", default=[], choices=COLUMNS[1:-1] + ABLATIONS)
    options = parser.parse_args()
    found = sorted(path.parent.name for path in options.data.glob("*/test"))
    all_times = []
    for family in options.families or [name for name in found if not name.startswith("mipcc")]:
        rules = contenders(options, family)
        names = list(rules)
        if not all_times:
            print(f"| Family | N | {' | '.join(names)} | Over no kernel | Over unevolved | Lost |")
        rules |= {
            n: r for n, r in common.ablations(rules[OURS]).items() if n not in options.without
        }
        files = sorted((options.data / family / "test").iterdir())[: options.count]
        if not files:
            continue
        records = measure(options.out / family, files, rules, solve, options.time_limit)
        all_times.append(report(family, records, names))
        if len(options.seeds) > 1:
            print(f"The worst seed's speed-up over the best one's: {over_seeds(all_times[-1])}")
    if not all_times:
        return
    means = [mean_over_families(all_times, "default", name) for name in names[1:]]
    print(f"| Geometric mean | | | {' | '.join(means)} |")
    for name in names[1:]:
        if name != OURS:
            print(f"{OURS} over {name}: {mean_over_families(all_times, name, OURS)}")


if __name__ == "__main__":
    main()
