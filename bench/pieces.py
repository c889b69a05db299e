"""Pieces against whole solves: how well they agree, and what each lets weights gain in equal time.

    python bench/pieces.py agreement|ablation RULE SOURCE [--test SOURCE] [--seconds 30]

RULE gives the settings, and its weights are set aside. Run nothing beside it.
"""

import argparse
import math
import time
from collections import deque
from itertools import count

import numpy as np

import common
from fastbranch import Rule
from fastbranch._evaluation import statistics
from fastbranch._rules.features import MEANINGS
from fastbranch._solving.jobs import Cap, Case, Job
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import resolve
from fastbranch._training import fitness
from fastbranch._training.settings.space import scaled
from fastbranch._training.weights import breeding, imitation
from fastbranch._training.weights.sampling import sampling_rule

RULES = 10
TRAINING, TEST = 20, 30  # instances
GLANCE, TIME_LIMIT = 2.0, 20.0
SOLVER = Solver()


def by_pseudocosts(like):
    settings = {k: v for k, v in like.settings.items() if not k.startswith("branching/")}
    kept = {"priorities": like.priorities, "first_child": like.first_child, "settings": settings}
    return Rule(weights={"rel_score": 1}, strong_branching={"candidates": 0}, **kept)


def studied(rule, instances):
    """The features' spreads, and the rule with weights fitted to strong branching."""
    settings = rule.settings | {"limits/totalnodes": 400}
    sampling = resolve(sampling_rule(list(MEANINGS), rule), settings)
    began = time.monotonic()
    jobs = [Job(Case(each), sampling, GLANCE, keep_samples=True) for each in instances[:12]]
    results = [each for each in SOLVER.solve(jobs) if each.nodes > 2]
    spreads = {n: float(np.mean([dict(each._spreads)[n] for each in results])) for n in MEANINGS}
    varying = [name for name in spreads if spreads[name]]
    fitted = imitation.fit(imitation.Lessons.of([each._samples for each in results], varying))
    print(f"imitation took {time.monotonic() - began:.0f} s")
    return spreads, rule.model_copy(update={"weights": scaled(fitted) or rule.weights})


def judges(rule, instances, seconds):
    """Each is made when its turn comes, and has so many seconds from then."""

    def cases():
        return (Case(each, seed) for seed in count() for each in instances)

    def whole_solves(rules):
        case, cap = next(coming), Cap("time", TIME_LIMIT, 2.2, 0.005)
        jobs = [Job(case, resolve(each, None), cap=cap) for each in rules]
        with SOLVER.in_order(jobs, deadline) as arriving:
            results = list(arriving)
        return fitness.log_costs(results, cap)[None] if len(results) == len(jobs) else None

    coming, deadline = cases(), time.monotonic() + seconds[0]
    yield whole_solves
    growing = (Job(case, resolve(rule, None), GLANCE) for case in cases())
    yield breeding.PieceJudge(SOLVER, growing, time.monotonic() + seconds[1])


def agreement(rule, instances, options):
    """Over rules of one more feature each. Whole solves get three times the seconds."""
    rng, (spreads, _) = np.random.default_rng(0), studied(rule, instances)
    varying = [n for n in spreads if spreads[n] > 0.05 and n[:4] not in ("psc_", "rel_")]
    terms = [{str(n): float(rng.choice([-1, 1, 1]) / spreads[n])} for n in rng.permutation(varying)]
    rules = [rule.model_copy(update={"weights": rule.weights | t}) for t in [{}, *terms][:RULES]]
    seconds, means, powers = (3 * options.seconds, options.seconds), [], []
    for judge, spent in zip(judges(rule, instances, seconds), seconds, strict=True):
        rows = []
        while (costs := judge(rules)) is not None:
            rows += [row - row.mean() for row in costs]
        means.append(np.mean(rows, axis=0))
        noise = np.var(rows, axis=0, ddof=1).mean() / len(rows)
        powers.append(max(means[-1].var(ddof=1) - noise, 0) / noise / spent)
        print(f"{len(rows)} cases in {spent:g} s")
    middle, half = math.atanh(np.corrcoef(means)[0, 1]), 1.96 / math.sqrt(len(rules) - 3)
    interval = (math.tanh(middle - half), math.tanh(middle + half))
    print(f"correlation over {len(rules)} rules: {common.spelt((math.tanh(middle), interval), 2)}")
    print("signal over noise in a second, by whole solves and pieces:", *np.round(powers, 3))


def ablation(rule, instances, options):
    """Both judges evolve weights from pseudocosts alone, and from imitation's."""
    spreads, fitted = studied(rule, instances)
    named = {}
    for origin, start in {"pseudocosts": rule, "imitation": fitted}.items():
        named[origin] = start
        both = judges(start, instances, [options.seconds] * 2)
        for name, judge in zip(("whole solves", "pieces"), both, strict=True):
            last = deque(breeding.breed(judge, start, spreads), maxlen=1)
            weights = last[0].parent if last else start.weights
            named[f"{origin}, {name}"] = start.model_copy(update={"weights": weights})
    rules = list({str(each.weights): each for each in named.values()}.values())
    unseen = common.instances(options.test or options.source, TEST, seed=1)
    turns = [np.roll(range(len(rules)), -number) for number in range(len(unseen))]
    jobs = [
        Job(Case(instance), resolve(rules[k], None), TIME_LIMIT)
        for instance, turn in zip(unseen, turns, strict=True)
        for k in turn
    ]
    seconds = np.reshape([each.seconds for each in SOLVER.solve(jobs)], (len(unseen), -1))
    columns = np.take_along_axis(seconds, np.argsort(turns), axis=1).T[:, :, None]
    times = {name: columns[rules.index(each)] for name, each in named.items()}
    print(f"speed-ups on {len(unseen)} instances")
    for name, each in list(named.items())[1:]:
        base = name.partition(",")[0] if "," in name else "pseudocosts"
        ratio = common.spelt(statistics.geometric_ratio(times[base], times[name], 0.05), 2)
        print(f"{name}, over {base}: {ratio}", each.weights)


def main():
    steps = {"agreement": agreement, "ablation": ablation}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=steps)
    parser.add_argument("rule")
    parser.add_argument("source")
    parser.add_argument("--test", help="unseen instances, unless SOURCE is a family")
    parser.add_argument("--seconds", type=float, default=30.0)
    options = parser.parse_args()
    rule = by_pseudocosts(Rule.load(options.rule))
    instances = common.instances(options.source, TRAINING)
    steps[options.step](rule, instances, options)


if __name__ == "__main__":
    main()
