"""Trains a rule for each source and seed, for versus.py to time.

    python bench/train.py runs/trained DATA/families/{corlat,gap}/train --seeds 0 1 2
    python bench/train.py runs/trained DATA/commitment/train@1e-3 --budget 10m --threads 1
    python bench/train.py bench/rival_rules DATA/families/corlat/train --smac

A run's folder is OUT/FAMILY-SEED. As many run at once as the cores allow. It goes on where it
stopped. Run nothing beside it.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import common
import fastbranch
import rivals
from interleaving import CORES


def train(options, word, seed):
    source, gap = common.source_and_gap(word)
    family, budget = common.family_of(source), fastbranch.TrainConfig(budget=options.budget).budget
    if options.smac:
        rule = rivals.smac(source, budget, options.threads)
        rule.save(options.out / f"{family}-smac-{budget:g}s.json")
        return
    given = {"seed": seed, "threads": options.threads, "metric": options.metric, "gap": gap or None}
    out = options.out / f"{family}-{seed}"
    verdict = fastbranch.train(source, out=out, resume=True, budget=budget, **given).verdict
    print(f"{out.name}: {verdict}\n", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("sources", nargs="+")
    parser.add_argument("--budget", default="5m")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--threads", type=int, default=CORES, help="of each run")
    parser.add_argument("--metric", default="time")
    parser.add_argument("--smac", action="store_true", help="SMAC3 tunes SCIP's settings instead")
    options = parser.parse_args()
    at_once = max(CORES // options.threads, 1)
    with ProcessPoolExecutor(at_once, mp_context=get_context("spawn")) as pool:
        runs = [(word, seed) for seed in options.seeds for word in options.sources]
        for run in [pool.submit(train, options, *run) for run in runs]:
            run.result()


if __name__ == "__main__":
    main()
