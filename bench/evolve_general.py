"""Evolves the shipped rule `general`, its weights and its schedule, over many families.

    python bench/evolve_general.py runs/general DATA/families/{corlat,lotsize}/train mkp:set3

CMA-ES minimises the mean log CPU time of whole solves. Each generation gets one new instance of
each source, and a candidate is stopped at a few times the mean's time. It goes on where it stopped,
and writes `general.json` after each generation.
"""

import argparse
import json
import pickle
from pathlib import Path

import numpy as np
from cmaes import CMA

import common
from fastbranch import Rule
from fastbranch._base.files import write_atomically
from fastbranch._base.native import core
from fastbranch._solving import strategy
from fastbranch._solving.jobs import Cap, Case, Job
from fastbranch._solving.solver import Solver

POPULATION, SIGMA = 14, 0.4
DECAY = 0.05  # towards the start, or noise would carry off the genes that have little say
SHIFT = 0.02  # seconds, below which a gain matters little
PATIENCE, PENALTY = 2.5, 1.5  # for a candidate, and on one that is stopped
# Limits and switches; the shares in the tree, which quick solves seldom reach; and `lns`, whose
# early solutions the time to a proof does not reward.
FIXED = ("size", "tableau", "propagation", "share", "boldness", "lns")
ADDED = {"penalty": 0.7, "up_first": 0.5}  # the step of knobs that are no sizes
WEIGHT_STEP = 0.3
FEATURES = ("row_norm", "cutoff", "inference", "rel_min", "rel_max", "psc_score", "fractionality")


def rule_at(position, start):
    steps, kernel = iter(position), dict(start.kernel)
    for name, (default, least, most, _) in core.kernel_knobs().items():
        if name not in FIXED:
            step, usual = next(steps), kernel.get(name, default)
            value = usual + ADDED[name] * step if name in ADDED else usual * np.exp(step)
            kernel[name] = float(f"{np.clip(value, least, most):.3g}")
    weights = dict(kernel.pop("weights", None) or core.kernel_weights())
    for name in FEATURES:
        weights[name] = round(weights.get(name, 0.0) + WEIGHT_STEP * float(next(steps)), 2)
    return Rule(weights={}, branching="scip", kernel=kernel | {"weights": weights})


def seconds(solver, runs):
    jobs = [
        Job(Case(each), strategy.resolve(rule, None), cap=Cap("time", limit))
        for rule, each, limit in runs
    ]
    results = solver.solve(jobs)
    return np.array([r.seconds * (PENALTY if r.status == "capped" else 1) for r in results])


def generation(optimizer, solver, batch, limit, start):
    """Instances that the mean cannot solve within the limit would tell the candidates nothing."""
    mean = rule_at(optimizer.mean, start)
    usual = seconds(solver, [(mean, each, limit) for each in batch])
    cases = [(each, time) for each, time in zip(batch, usual, strict=True) if time < limit]
    positions = [optimizer.ask() for _ in range(POPULATION)]
    runs = [
        (rule, each, PATIENCE * time + SHIFT)
        for rule in (rule_at(position, start) for position in positions)
        for each, time in cases
    ]
    costs = np.log(seconds(solver, runs) + SHIFT).reshape(POPULATION, -1).mean(axis=1)
    optimizer.tell(list(zip(positions, costs, strict=True)))
    optimizer._mean *= 1 - DECAY
    return len(cases)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("sources", nargs="+", help="folders of training instances, or families")
    parser.add_argument("--start", default="general", help="the rule to go on from")
    parser.add_argument("--generations", type=int, default=12)
    parser.add_argument("--time-limit", type=float, default=2.5, help="of the mean's solves")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    saved = options.out / "optimizer.pickle"
    dimension = len(core.kernel_knobs()) - len(FIXED) + len(FEATURES)
    optimizer = CMA(np.zeros(dimension), SIGMA, population_size=POPULATION)
    optimizer = pickle.loads(saved.read_bytes()) if saved.exists() else optimizer
    pools = [
        common.instances(source, None if Path(source).is_dir() else options.generations, seed=1)
        for source in options.sources
    ]
    solver, start = Solver(), Rule.load(options.start)
    while optimizer.generation < options.generations:
        rng = np.random.default_rng(optimizer.generation)
        optimizer.reseed_rng(optimizer.generation)
        batch = [pool[rng.integers(len(pool))] for pool in pools]
        used = generation(optimizer, solver, batch, options.time_limit, start)
        write_atomically(saved, pickle.dumps(optimizer))
        rule = rule_at(optimizer.mean, start)
        rule.save(options.out / "general.json")
        print(optimizer.generation, f"on {used} instances:", json.dumps(rule.kernel), flush=True)


if __name__ == "__main__":
    main()
