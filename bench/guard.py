"""What the shipped rules lose on foreign families, and what their guards cost on their own.

    python bench/guard.py runs/guard DATA/families
    python bench/guard.py runs/guard DATA/families --spoil RULE SOURCE --time-limit 20

The second shows what the fall-back saves when a rule fails on its own family.
The first takes about 20 minutes on two cores. It goes on where it stopped. Run nothing beside it.
"""

import argparse
import hashlib
import json
import warnings
from itertools import chain
from pathlib import Path

import numpy as np

import common
from fastbranch import Rule
from fastbranch._base.files import write_atomically
from fastbranch._evaluation import statistics
from fastbranch._instances.families import FAMILIES
from fastbranch._rules.rule import with_guard
from fastbranch._solving import strategy
from fastbranch._solving.answers import disagreement
from fastbranch._solving.jobs import Cap, Case, Job, Result, as_record, finished
from fastbranch._solving.solver import Solver

SHIFT = 0.05  # seconds
FACTOR, GRACE = 1.5, 1.0  # a rule may take so many times the default's time, plus seconds


def measure(options, instances, rules, time_limit=None, iterations=None):
    """Results by rule. Each instance starts with another, so that drift hits all alike."""
    contents = repr(
        [time_limit, iterations, rules, [getattr(r, "guard", 0) for r in rules.values()]]
    )
    path = options.out / f"{hashlib.sha256(contents.encode()).hexdigest()[:8]}.json"
    done = json.loads(path.read_text()) if path.exists() else {}
    names, jobs = list(rules), {}
    for turn, instance in enumerate(instances):
        for name in np.roll(names, -turn):
            if (key := f"{instance._fingerprint} {name}") not in done:
                cap = Cap("iterations", iterations) if iterations else None
                chosen = strategy.resolve(rules[name], None)
                jobs[key] = Job(Case(instance), chosen, time_limit, cap)
    with Solver(options.threads).stream(list(jobs.values())) as arrivals:
        for position, result in arrivals:
            done[list(jobs)[position]] = as_record(result)
            write_atomically(path, json.dumps(done, indent=1))
    results = {n: [Result(**done[f"{i._fingerprint} {n}"]) for i in instances] for n in names}
    for on_instance in zip(*results.values(), strict=True):
        if text := disagreement(dict(zip(names, on_instance, strict=True))):
            print(f"DISAGREEMENT: {text}")
    return results


def seconds(results, limit=None):
    return np.array([[limit if r.status == "timelimit" else r.seconds] for r in results])


def actions(results):
    return common.actions(result.guard for result in results)


def on_foreign_families(options):
    rules = {"default": "relpscost"} | {name: Rule.load(name) for name in options.rules}
    for name in options.rules if options.fall_back_only else ():
        rules[name] = with_guard(rules[name], rules[name].guard.model_copy(update={"families": []}))
    found = sorted(path.parent.name for path in options.data.glob(f"*/{options.split}"))
    print(
        "| Family | N | Solved: default, worst rule | Time over the default's "
        "| Beyond the bound | Guard |"
    )
    for family in found if options.families is None else options.families:
        instances = common.instances(options.data / family / options.split, options.count)
        results = measure(options, instances, rules, options.time_limit)
        default = results.pop("default")
        ours = np.hstack([seconds(own, options.time_limit) for own in results.values()])
        theirs = np.broadcast_to(seconds(default, options.time_limit), ours.shape)
        fewest = min(sum(map(finished, own)) for own in results.values())
        print(
            f"| `{family}` | {len(instances)} | {sum(map(finished, default))}, {fewest} "
            f"| {common.spelt(statistics.geometric_ratio(ours, theirs, SHIFT), 2)} "
            f"| {(ours > FACTOR * theirs + GRACE).sum()} "
            f"| {actions(chain(*results.values()))} |",
            flush=True,
        )


def on_own_families(options):
    """A limit on iterations leaves both the same work, unless the guard acts."""
    print("\n| Instances | Time with the guard over without | Same tree | Guard |")
    for source in options.rules if options.own is None else options.own:
        rule = Rule.load(source.partition(":")[0])
        instances = common.instances(source, options.own_count)
        rules = {"with": rule, "without": rule.unguarded()}
        guarded, plain = measure(options, instances, rules, None, options.own_iterations).values()
        ratio = statistics.arithmetic_ratio(seconds(guarded), seconds(plain))
        same = sum(
            (a.nodes, a.iterations) == (b.nodes, b.iterations)
            for a, b in zip(guarded, plain, strict=True)
        )
        print(
            f"| `{source}` | {common.spelt(ratio)} | {same} of {len(plain)} | {actions(guarded)} |",
            flush=True,
        )


def when_spoilt(options):
    """A rule keeps its guard, but loses its cuts, its heuristics and its kernel."""
    name, source = options.spoil
    bad = Rule(weights={}, branching="scip", settings="lean", guard=Rule.load(name).guard)
    rules = {"default": "relpscost", "guarded": bad, "unguarded": bad.unguarded()}
    results = measure(options, common.instances(source, options.count), rules, options.time_limit)
    times = {name: seconds(own, options.time_limit) for name, own in results.items()}
    print("| Rule | N | Solved | Time over the default's | Over the guarded one's | Guard |")
    for name, own in results.items():
        ratios = (statistics.geometric_ratio(times[name], times[n], SHIFT) for n in list(rules)[:2])
        print(
            f"| {name} | {len(own)} | {sum(map(finished, own))} "
            f"| {' | '.join(common.spelt(ratio, 2) for ratio in ratios)} | {actions(own)} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--families", nargs="*")
    parser.add_argument("--rules", nargs="+", default=list(FAMILIES))
    parser.add_argument("--split", default="test")
    parser.add_argument("--count", type=int, default=8, help="of each family")
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--fall-back-only", action="store_true", help="no rule stands aside")
    parser.add_argument("--own", nargs="*", help="generators, such as setcover:medium")
    parser.add_argument("--own-count", type=int, default=30)
    parser.add_argument("--own-iterations", type=int, default=30_000)
    parser.add_argument("--spoil", nargs=2, metavar=("RULE", "SOURCE"), help="only this")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    warnings.filterwarnings("ignore", "the model is unlike")
    if options.spoil:
        when_spoilt(options)
    else:
        on_foreign_families(options)
        on_own_families(options)


if __name__ == "__main__":
    main()
