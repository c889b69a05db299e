"""Which features foretell strong branching, and whether weights by depth or products do better.

    python bench/features.py

Nothing here is timed.
"""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

import common
from fastbranch import Rule, TrainConfig
from fastbranch._rules.settings import NAMED
from fastbranch._solving.jobs import Job
from fastbranch._solving.solver import Solver
from fastbranch._training.weights import imitation
from fastbranch._training.weights.imitation import Lessons
from fastbranch._training.weights.sampling import sampling_rule

# Half of the instances are for fitting, and half for judging.
COUNTS = {
    "mkp:set1": 80,
    "setcover": 20,
    "cauction": 24,
    "indset": 24,
    "facility:customers=40,facilities=40": 20,
}
NODE_LIMIT = 300
TOP_DEPTH = 5
ROUNDING = {f"heuristics/{name}/freq": 1 for name in ("simplerounding", "rounding", "zirounding")}
CONFIG = TrainConfig()


def sampled(source, count):
    settings = NAMED["lean"] | ROUNDING | {"limits/totalnodes": NODE_LIMIT}
    jobs = common.jobs(
        common.instances(source, count), sampling_rule(CONFIG.features, Rule(weights={})), settings
    )
    results = Solver().solve([Job(job.case, job.strategy, keep_samples=True) for job in jobs])
    return [result._samples for result in results if result._samples]


def lessons(tables, part=None):
    def rows_of_part(table):
        kept = (np.array(table["depth"]) <= TOP_DEPTH) == (part == "top")
        return {key: np.array(column)[kept] for key, column in table.items()}

    return Lessons.of(map(rows_of_part, tables) if part else tables, CONFIG.features)


def with_products(given, names):
    pairs = combinations_with_replacement(names, 2)
    products = {f"{a}*{b}": given.features[a] * given.features[b] for a, b in pairs}
    return replace(given, features=given.features | products)


def shares_of_best(judged, weights):
    """At each node, the chosen candidate's geometric mean gain over the best candidate's."""
    scores = sum(weight * judged.features[name] for name, weight in weights.items())
    nodes = [judged.nodes == node for node in range(judged.node_count)]
    gains = np.sqrt(judged.scores)
    return [gains[rows][np.argmax(scores[rows])] / gains[rows].max() for rows in nodes]


def main():
    print("family | judged | pseudocosts | fitted | over pseudocosts | by depth | with products")
    for source, count in COUNTS.items():
        tables = sampled(source, count)
        fitting, judging = tables[::2], tables[1::2]
        weights = imitation.fit(lessons(fitting))
        by_depth = {part: imitation.fit(lessons(fitting, part)) for part in ("top", "below")}
        plain, fitted = (
            [np.mean(shares_of_best(lessons([table]), chosen)) for table in judging]
            for chosen in ({"rel_score": 1}, weights)
        )
        split = [
            np.mean(
                [s for p, w in by_depth.items() for s in shares_of_best(lessons([table], p), w)]
            )
            for table in judging
        ]
        factors = list(weights | {"rel_score": 1})
        wider = imitation.fit(with_products(lessons(fitting), factors))
        multiplied = [
            np.mean(shares_of_best(with_products(lessons([table]), factors), wider))
            for table in judging
        ]
        pairs = [(fitted, plain), (split, fitted), (multiplied, fitted)]
        ratios = [common.ratio_of_sums(*pair) for pair in pairs]
        means = [f"{np.mean(shares):.2f}" for shares in (plain, fitted)]
        print(source, len(judging), *means, *(common.spelt(r, 2) for r in ratios), sep=" | ")
        print("   ", {name: round(weight, 1) for name, weight in weights.items()}, flush=True)


if __name__ == "__main__":
    main()
