"""Held-out iterations against training solves, for each search strategy, on set 1 under lean.

    python bench/strategies.py runs/strategies

It goes on where it stopped. Everything here is a count, so other load does no harm.
"""

import json
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import common
import fastbranch
import optuna_baseline
from fastbranch._rules import settings as _settings
from fastbranch._solving.solver import Solver
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.space import SearchSpace
from fastbranch._training.stages import SEARCHES

SEEDS = (1, 2, 3)
LEAN = _settings.NAMED["lean"]
STRATEGIES = {
    "cma": {"solves": 10_000},
    "optuna": {"solves": 10_000},
    "racing": {"solves": 3_000, "optimizer": "one-plus-one"},
    "fixed": {"solves": 3_000, "optimizer": "one-plus-one", "racing": False},
}
LABELS = {
    "cma": "population CMA-ES",
    "optuna": "Optuna on relpscost's weights",
    "racing": "(1+1), racing and new samples",
    "fixed": "(1+1), fixed sample",
}
MILESTONES = (1_000, 2_500)  # solves
ON_THE_WAY, AT_THE_END = 200, 1_000  # held-out instances


def stored(path, compute):
    if not path.exists():
        path.with_suffix(".tmp").write_text(json.dumps(compute()))
        path.with_suffix(".tmp").replace(path)
    return json.loads(path.read_text())


def contenders(out, name, seed):
    """Trains, and returns the rule and settings at each milestone and at the end, by solves."""
    options, folder = STRATEGIES[name], out / f"{name}-{seed}"
    if name == "optuna":
        trail = stored(
            folder.with_suffix(".json"),
            lambda: optuna_baseline.tune(options["solves"], seed, "lean"),
        )
        wanted = (*MILESTONES, options["solves"])
        return {solves: ("relpscost", LEAN | found) for solves, found in trail if solves in wanted}
    options = options | {"metric": "iterations", "tune": "rule", "settings": "lean", "seed": seed}
    rule = fastbranch.train("mkp", out=folder, resume=True, **options).rule
    state = Checkpoint._from_json(folder / "checkpoint.json")
    space, best = SearchSpace(state.switches, state.config), SEARCHES[state.config.optimizer].best
    early = {
        solves: space.rule(best([point for point in state.curve if point.solves <= solves]))
        for solves in MILESTONES
        if solves < state.curve[-1].solves
    }
    return {solves: (each, LEAN) for solves, each in (early | {options["solves"]: rule}).items()}


def measure(out, label, contender, count):
    def solve():
        results = Solver().solve(common.jobs(common.instances("mkp:set1", count), *contender))
        assert all(result.status == "optimal" for result in results)
        return [[each.iterations, each.strong_iterations, each.nodes] for each in results]

    return np.array(stored(out / f"measured-{label}.json", solve))


def main(out, names):
    out.mkdir(parents=True, exist_ok=True)
    baseline = measure(out, "relpscost", ("relpscost", LEAN), AT_THE_END)

    def judge(name, seed, solves, contender, count):
        pair = measure(out, f"{name}-{seed}-{solves}", contender, count), baseline[:count]
        ratios = [
            common.geometric_ratio(*(each[:, columns].sum(axis=1) for each in pair))
            for columns in ([0], [0, 1], [2])
        ]
        print(name, seed, solves, count, *map(common.spelt, ratios), sep=" | ", flush=True)
        return ratios[0][0]

    axes = Figure(figsize=(6.4, 3.6), layout="constrained").subplots()
    print("strategy seed solves instances | over relpscost: iterations | with strong | nodes")
    down_first = fastbranch.Rule(weights={"rel_score": 1}, first_child="down")
    judge("rel_score, down child first", 0, 0, (down_first, LEAN), AT_THE_END)
    for number, name in enumerate(names):
        for seed in SEEDS:
            curve = {0: 1.0}
            for solves, contender in contenders(out, name, seed).items():
                count = AT_THE_END if solves == 10_000 else ON_THE_WAY
                curve[solves] = judge(name, seed, solves, contender, count)
            label = LABELS[name] if seed == SEEDS[0] else None
            axes.plot(
                *zip(*curve.items(), strict=True), ".-", color=f"C{number}", lw=1, label=label
            )
    axes.set(xlabel="training solves", ylabel="held-out iterations over relpscost's")
    axes.legend(frameon=False)
    axes.figure.savefig(out / "strategies.png", dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or list(STRATEGIES))
