"""Records each shipped rule's guard from the generator that it was trained on.

    python bench/record_guards.py [NAME...]

It goes by counts, so it gives the same files on a busy machine. Weights and settings stay.
"""

import shlex
import sys
from pathlib import Path

from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._instances.generators import Purpose, from_family
from fastbranch._rules.rule import shipped_names, with_guard
from fastbranch._solving import strategy
from fastbranch._solving.jobs import Cap, Case, Job, finished
from fastbranch._solving.solver import Solver
from fastbranch._training.groups import grouped, guard_for

SHIPPED = Path(__file__).parents[1] / "python" / "fastbranch" / "_rules" / "shipped"
LOOKED_AT, SOLVED = 30, 10
MOST_ITERATIONS = 100_000


def most_work(rule, instances):
    chosen, most = strategy.resolve(rule, None), 0.0
    for instance in instances:
        job = Job(Case(instance), chosen, cap=Cap("iterations", MOST_ITERATIONS))
        (result,) = Solver(1).solve([job])
        most = max(most, core.work_of(result.iterations, result.nodes))
        if not finished(result):
            break
    return most


def record(path):
    rule = Rule.load(path).unguarded()
    generator = from_family(shlex.split(rule.training["command"])[2])
    instances = [generator.instance(0, Purpose.TRAINING, k) for k in range(LOOKED_AT)]
    guard = guard_for(grouped(instances), most_work(rule, instances[:SOLVED]))
    with_guard(rule, guard).save(path)
    print(path.stem, guard.model_dump_json(), flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or shipped_names():
        record(SHIPPED / f"{name}.json")
