"""The paper's whole protocol for one rule, in the kernel, and that rule on sets 1 to 4.

    python bench/paper.py runs/paper

Ratios are of arithmetic means, as in the paper, over the kernel's own default weights. Without cuts
and heuristics, nearly all work is in the tree. It goes on where it stopped. Run nothing beside the
evaluation.
"""

import sys
from pathlib import Path

import common
import fastbranch

COUNTS = {"set1": 200, "set2": 100, "set3": 100, "set4": 40}
METRICS = ("nodes", "iterations", "time")

if __name__ == "__main__":
    out = Path(sys.argv[1])
    options = {"preset": "paper", "kernel": True, "features": "EB4", "settings": "lean"}
    trained = fastbranch.train(out=out / "training", resume=True, progress=True, **options)
    evolved = (trained.candidate or trained.rule).unguarded()
    print(f"Training took {trained.rule.training['seconds']:.0f} s.")
    print(f"| Set | N | {' | '.join(METRICS)} |")
    for name, count in COUNTS.items():
        unevolved = common.VARIANTS["unevolved"](evolved)
        on = {"on": f"mkp:{name}", "count": count, "out": out / name}
        (found,) = fastbranch.evaluate(evolved, baseline=unevolved, **on).rules
        ratios = [found.ratios[metric] for metric in METRICS]
        cells = [common.spelt((each.arithmetic, each.arithmetic_ci), 2) for each in ratios]
        print(f"| {name} | {count} | {' | '.join(cells)} |", flush=True)
