"""What a user could do instead: HiGHS, CP-SAT or SMAC3."""

import math
import tempfile
import time
from contextlib import closing
from pathlib import Path

import common
from fastbranch._instances import sources
from fastbranch._solving.feed import feeding
from fastbranch._solving.jobs import Cap, Case, Job, finished
from fastbranch._solving.rivals.process import RivalProcess
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import Strategy, resolve
from fastbranch._training.space.classes import classes_of
from fastbranch._training.space.family import Family
from fastbranch._training.space.space import Space

SMAC_CAP = 5  # times the best time on the instance
SMAC_SHIFT = 0.05


def highs(path, limit, threads=1, gap=0.0):
    return _solve("highs", path, limit, threads, gap)


def cpsat(path, limit, threads=1, gap=0.0):
    return _solve("cpsat", path, limit, threads, gap)


def _solve(rival, path, limit, threads, gap):
    """Gives a record like that of `common.solve_in_pyscipopt`."""
    (instance,) = sources.resolve(path).instances
    job = Job(
        Case(instance),
        Strategy(name=rival, settings={"limits/gap": gap}),
        limit,
        threads=threads,
        rival=rival,
    )
    with closing(RivalProcess(rival)) as process:
        result = process.solve(job)
    assert not result.message, result.message
    return common.record(result.status, result.wall_seconds, result.objective, limit)


def smac(source, budget, cores):
    """SMAC3 gets all the instances and all the budget, since it runs no test of its own."""
    with tempfile.TemporaryDirectory() as folder:
        return _tune(sources.resolve(source).instances, budget, cores, Path(folder))


def _tune(instances, budget, cores, scratch):
    from ConfigSpace import Categorical, ConfigurationSpace
    from smac import AlgorithmConfigurationFacade, Scenario
    from smac.runhistory import TrialValue

    deadline, solver = time.monotonic() + budget, Solver(cores)
    space = Space(Family(classes=classes_of(instances[:3])))
    running = _running_plugins(instances[:4], solver, budget / 60)
    settings = ConfigurationSpace(seed=0)
    for name, factor in space.factors.items():
        if factor.plugin in (None, *running):
            settings.add(Categorical(name, ["default", *factor.levels], default="default"))
    scenario = Scenario(
        settings,
        instances=[str(k) for k in range(len(instances))],
        instance_features={str(k): [k] for k in range(len(instances))},
        deterministic=True,
        n_trials=10**6,
        output_directory=scratch,
    )
    tuner = AlgorithmConfigurationFacade(
        scenario, lambda config, instance, seed: 0, logging_level=50
    )

    def rule_of(configuration):
        choice = {str(k): str(level) for k, level in configuration.items() if level != "default"}
        return space.rule(space.moved({}, choice))

    best, trials, limit = {}, [], budget / 15
    with feeding(solver, timed=False) as feed:
        while time.monotonic() < deadline:
            for _ in range(feed.room(0)):
                trials.append(trial := tuner.ask())
                cap = Cap("time", SMAC_CAP * best.get(trial.instance, limit) + SMAC_SHIFT)
                strategy = resolve(rule_of(trial.config), None)
                feed.add([Job(Case(instances[int(trial.instance)]), strategy, limit, cap)])
            for number, result in feed.take(deadline):
                key = trials[number].instance
                if finished(result):
                    best[key] = min(best.get(key, limit), result.seconds)
                seconds = result.seconds * (1 if finished(result) else 2) + SMAC_SHIFT
                tuner.tell(trials[number], TrialValue(cost=math.log(seconds)), save=False)
    return rule_of(tuner.intensifier.get_incumbent())


def _running_plugins(instances, solver, limit):
    """The others would only be noise in SMAC's space."""
    default = resolve("relpscost", None)
    results = solver.solve(
        [Job(Case(each), default, limit, keep_profile=True) for each in instances]
    )
    return {
        name
        for result in results
        for name, (seconds, found) in result._profile.items()
        if found or seconds > 0.002 * result.wall_seconds
    }
