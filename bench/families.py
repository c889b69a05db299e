"""Trains rules for the families, and measures them on new instances.

    python bench/families.py runs/families STEP [FAMILY...]

It goes on where it stopped. Solves are timed, so run nothing beside it.
"""

import sys
from pathlib import Path

import common
import fastbranch
from fastbranch._evaluation import statistics
from fastbranch._evaluation.measurements import METRICS
from fastbranch._evaluation.plan import InstanceEntry, Plan, environment
from fastbranch._evaluation.run import measure
from fastbranch._rules import settings as _settings
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import resolve

COUNTS = {"mkp": 500, "setcover": 30, "cauction": 30, "facility": 16, "indset": 30}
TRAINING = {
    "mkp": ("mkp", "11m"),
    "setcover": ("setcover:rows=400,columns=750", "20m"),
    "cauction": ("cauction", "6m"),
    "facility": ("facility:customers=50,facilities=50", "14m"),
    "indset": ("indset:nodes=400", "10m"),
}
SHIPPED_FROM = {
    "facility": ("facility:customers=50,facilities=50", "10m"),  # else hardly a solve finishes
    "mkp": (["mkp", "mkp:set4"], "6m"),  # the larger ones give the kernel trees to evolve on
}
FROM_FILES = {"cauction": 60}
TIME_LIMITS = {"facility": 200.0}
SEEDS = {"facility": 1}


def compare(out, family, strategies, pairs):
    """Solves interleaved, and prints the speed-up of each pair's first over its second."""
    source = "mkp:set1" if family == "mkp" else family
    instances = common.instances(source, COUNTS[family], SEEDS.get(family, 0))
    first, *others = [each.model_copy(update={"name": name}) for name, each in strategies.items()]
    solver = Solver()
    plan = Plan(
        baseline=first,
        rules=others,
        instances=[InstanceEntry.of(each) for each in instances],
        split=False,
        time_limit=TIME_LIMITS.get(family),
        environment=environment(solver.threads),
    )
    out.mkdir(parents=True, exist_ok=True)
    measured = measure(plan, instances, solver, out, show=lambda *_: None)
    finishing = {"nodelimit", "optimal"} | ({"timelimit"} if plan.time_limit else set())
    for column in range(len(plan.strategies)):
        assert {row.status for row in measured.rows_of(column)} <= finishing
    names = [each.name for each in plan.strategies]
    times, nodes = (dict(zip(names, measured.samples[m], strict=True)) for m in ("time", "nodes"))
    shift = statistics.suitable_shift(times[first.name], METRICS["time"])
    print(f"{family}, {len(instances)} instances")
    for name, solved in zip(names, measured.solved.sum(axis=(0, 2)), strict=True):
        seconds = statistics.shifted_geometric_mean(times[name], shift)
        tree = statistics.shifted_geometric_mean(nodes[name], 1)
        print(f"  {name}: {seconds:.3g} s, {tree:.0f} nodes, {solved} solved")
    for faster, slower in pairs:
        speedup = statistics.geometric_ratio(times[slower], times[faster], shift)
        print(f"  {faster} over {slower}: {common.spelt(speedup, 2)}", flush=True)


def train(out, family):
    """The command from which each shipped rule comes."""
    sources, budget = SHIPPED_FROM.get(family, (family, "10m"))
    print(fastbranch.train(sources, budget=budget, out=out, resume=True).verdict, flush=True)


def shipped(out, family):
    """The shipped rule over SCIP's default, and over its own settings without the weights."""
    rules, pairs = {"default": "relpscost", "shipped": family}, [("shipped", "default")]
    if plain := common.without_weights(family):
        rules["without weights"] = plain
        pairs.append(("shipped", "without weights"))
    compare(out, family, {name: resolve(rule, None) for name, rule in rules.items()}, pairs)


def root_cuts(out, family):
    """A branching rule alone, trained and measured under the published protocol."""
    source, budget = TRAINING[family]
    if family in FROM_FILES:
        files = out / "instances"
        if not files.exists():  # another seed than those that are measured
            fastbranch.generate(source, count=FROM_FILES[family], seed=1, out=files)
        source = files
    options = {"tune": "rule", "settings": "root-cuts", "budget": budget}
    trained = fastbranch.train(source, out=out / "training", resume=True, **options)
    print(trained.verdict)
    rules = {"relpscost": "relpscost", "rule": trained.rule, "pscost": "pscost"}
    settings = _settings.resolve("root-cuts")
    strategies = {name: resolve(rule, settings) for name, rule in rules.items()}
    pairs = [("rule", "relpscost"), ("pscost", "relpscost"), ("rule", "pscost")]
    compare(out / "evaluation", family, strategies, pairs)


def bound(out, family):
    """What stopping at the first branching gains under the published protocol."""
    settings = _settings.resolve("root-cuts")
    strategies = {
        "relpscost": resolve("relpscost", settings),
        "root": resolve("mostinf", settings | {"limits/nodes": 1}),
    }
    compare(out, family, strategies, [("root", "relpscost")])


STEPS = {"train": train, "shipped": shipped, "root-cuts": root_cuts, "bound": bound}

if __name__ == "__main__":
    folder, step, *families = sys.argv[1:]
    for each in families or COUNTS:
        STEPS[step](Path(folder, step, each), each)
