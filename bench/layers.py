"""The speed-up that a user of each modelling layer gets, on instances that training never saw.

python bench/layers.py [--layers pulp cvxpy] [--budget 2m] [--train 40] [--test 30]

The whole call includes building the model in the layer and attaching the rule.
"""

import argparse
import math
import os
import sys
import tempfile
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path
from statistics import geometric_mean

import fastbranch
from common import geometric_ratio, spelt

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from layer_programs import LAYERS, Depots


@contextmanager
def silenced():
    """linopy lets SCIP print while it reads the model."""
    sys.stdout.flush()
    stdout = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(stdout, 1)
        os.close(stdout)


def measure(solve, arguments):
    """For each way to solve, the seconds of the whole call and of SCIP on each new instance."""
    days = [
        Depots.random(seed, arguments.depots, arguments.customers)
        for seed in range(arguments.train + arguments.test)
    ]
    with tempfile.TemporaryDirectory() as folder:
        with fastbranch.capture(folder):
            for day in days[: arguments.train]:
                solve(day, {})
        rule = fastbranch.train(folder, budget=arguments.budget, threads=arguments.threads).rule
    ways = [
        ("default", nullcontext, {}),
        ("applied", rule.applied, {}),
        ("parameters", nullcontext, rule.parameters()),
    ]
    whole, in_scip = ({name: [] for name, _, _ in ways} for _ in range(2))
    for turn, day in enumerate(days[arguments.train :]):
        optima = []
        for name, block, parameters in ways[turn % 3 :] + ways[: turn % 3]:
            started = time.perf_counter()
            with block():
                solved = solve(day, parameters)
            whole[name].append(time.perf_counter() - started)
            in_scip[name].append(solved.scip.getSolvingTime())
            optima.append(solved.objective)
        if not math.isclose(min(optima), max(optima), rel_tol=1e-6):
            raise SystemExit(f"different optima on test instance {turn}: {optima}")
    return whole, in_scip


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layers", nargs="+", choices=LAYERS, default=list(LAYERS))
    parser.add_argument("--budget", default="2m", help="of training, for each layer")
    parser.add_argument("--threads", type=int, help="of training")
    for name, default in {"train": 40, "test": 30, "depots": 10, "customers": 30}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    print("| Layer | Default, s | `applied()`, whole call | In SCIP | `parameters()`, whole call |")
    print("|---|--:|--:|--:|--:|")
    for layer in arguments.layers:
        with silenced():
            whole, in_scip = measure(LAYERS[layer], arguments)
        speedups = [
            spelt(geometric_ratio(seconds["default"], seconds[way]), digits=2)
            for seconds, way in ((whole, "applied"), (in_scip, "applied"), (whole, "parameters"))
        ]
        print(f"| {layer} | {geometric_mean(whole['default']):.2f} | {' | '.join(speedups)} |")


if __name__ == "__main__":
    main()
