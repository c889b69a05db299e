"""Trains for good solutions early, and tests beside SCIP's default and its aggressive heuristics.

    python bench/primal.py runs/primal DATA/families corlat netdesign rcpsp

It goes on where it stopped. Run nothing beside it.
"""

import argparse
from pathlib import Path

import common
import fastbranch
import rivals
from fastbranch._evaluation import folder, statistics
from fastbranch._evaluation.measurements import METRICS, Measurements
from interleaving import CORES


def measure(options, family):
    source, out = options.data / family, options.out / family
    shared = {"metric": "primal", "time_limit": options.time_limit, "threads": CORES}
    trained = fastbranch.train(
        source / "train", out=out / "training", resume=True, budget=options.budget, **shared
    )
    rules = [rivals.aggressive_heuristics(), trained.rule]
    fastbranch.evaluate(rules, on=source / "test", out=out / "test", **shared)
    return Measurements(*folder.load(out / "test"))


def report(family, measured):
    default, aggressive, ours = measured.compared("primal", [0, 1, 2])
    shift = statistics.suitable_shift(default, METRICS["primal"])
    gains = [
        common.spelt(statistics.geometric_ratio(theirs, ours, shift), 2)
        for theirs in (default, aggressive)
    ]
    solved = " / ".join(map(str, measured.solved.sum(axis=(0, 2))[:3]))
    print(
        f"| `{family}` | {len(ours)} | {statistics.shifted_geometric_mean(default, shift):.3f} "
        f"| {' | '.join(gains)} | {solved} |",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("families", nargs="+")
    parser.add_argument("--budget", default="3m")
    parser.add_argument("--time-limit", type=float, default=3.0)
    options = parser.parse_args()
    print("| Family | N | Default, s | Over the default | Over aggressive heuristics | Solved |")
    for family in options.families:
        report(family, measure(options, family))


if __name__ == "__main__":
    main()
