"""From a PuLP script to a trained rule and its report.

    pip install pulp
    python examples/depots.py

`plan` stands for your program, and knows nothing of fastbranch. `main` is what you add.
"""

import argparse
import math
import random
import time
from pathlib import Path

import pulp

import fastbranch


def plan(day: int, customers: int) -> float:
    """Rents depots for a day and serves each customer from one. Returns the least cost."""
    rng = random.Random(day)
    clients, depots = range(customers), range(max(3, customers // 3))
    demand = [rng.randint(5, 35) for _ in clients]
    capacity = [math.ceil(rng.uniform(1.5, 3.5) * sum(demand) / len(depots)) for _ in depots]
    rent = [rng.uniform(30, 37) * math.sqrt(size) for size in capacity]
    homes = [(rng.random(), rng.random()) for _ in clients]
    sites = [(rng.random(), rng.random()) for _ in depots]

    problem = pulp.LpProblem("depots", pulp.LpMinimize)
    is_open = [problem.add_variable(f"open_{i}", cat="Binary") for i in depots]
    serve = {
        (i, j): problem.add_variable(f"serve_{i}_{j}", cat="Binary")
        for i in depots
        for j in clients
    }
    problem += pulp.lpDot(rent, is_open) + pulp.lpSum(
        10 * math.dist(sites[i], homes[j]) * demand[j] * serve[i, j] for i, j in serve
    )
    for j in clients:
        problem += pulp.lpSum(serve[i, j] for i in depots) == 1
    for i in depots:
        problem += pulp.lpSum(demand[j] * serve[i, j] for j in clients) <= capacity[i] * is_open[i]
    problem.solve(pulp.SCIP_PY(msg=False))  # PuLP's default solver is not SCIP
    return problem.objective.value()


def timed_plan(day: int, customers: int) -> str:
    started = time.perf_counter()
    cost = plan(day, customers)
    return f"cost {cost:.2f} in {time.perf_counter() - started:.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description="Captures, trains and applies a rule.")
    parser.add_argument("--days", type=int, default=40, help="models to capture")
    parser.add_argument("--customers", type=int, default=30)
    parser.add_argument("--budget", default="2m", help="for training")
    parser.add_argument("--out", type=Path, default=Path("depots"), help="a new folder")
    arguments = parser.parse_args()
    instances, run = arguments.out / "instances", arguments.out / "run"
    if run.exists():
        parser.error(f"{run} exists; choose another --out")

    print(f"1. Capturing {arguments.days} days in {instances}")
    with fastbranch.capture(instances):
        for day in range(arguments.days):
            plan(day, arguments.customers)

    print(f"2. Training for {arguments.budget}")
    print(fastbranch.train(instances, budget=arguments.budget, out=run, progress=True).verdict)

    print("3. Planning new days")
    rule = fastbranch.Rule.load(run / "rule.json")
    for day in range(arguments.days, arguments.days + 3):
        plain = timed_plan(day, arguments.customers)
        with rule.applied():
            tuned = timed_plan(day, arguments.customers)
        print(f"Day {day}: {plain} by default, {tuned} with the rule")
    print(f"Report: {run / 'report.html'}")


if __name__ == "__main__":
    main()
