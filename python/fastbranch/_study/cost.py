"""The dry run: what a study will cost, from a few solves of each set."""

from statistics import fmean

from fastbranch._base.text import counted
from fastbranch._solving import strategy
from fastbranch._solving.jobs import Case, Job, Result, finished
from fastbranch._solving.solver import Solver
from fastbranch._study.design import SETS, Design

_SAMPLES = {"set1": 24, "set2": 8, "set3": 8, "set4": 4, "set5": 4}
_PATIENCE = 10.0  # seconds


def estimate(design: Design, solver: Solver) -> str:
    """A range: solves that outlast the dry run may end at once, or at the time limit."""
    baseline = strategy.resolve("hib", design.settings)
    limit = min(design.time_limit, _PATIENCE)
    samples = {
        name: solver.solve(
            [Job(Case(each), baseline, limit) for each in design.instances(name, _SAMPLES[name])]
        )
        for name in SETS
    }
    runs = design.runs
    training = sum(run.size * (design.iterations + 1) for run in runs)
    tests = {name: (len(runs) + 2) * getattr(design.test, name) for name in SETS}
    solves = tests | {"set1": tests["set1"] + training}  # training has set 1's parameters
    least, most = (
        sum(count * _seconds_each(samples[name], unfinished) for name, count in solves.items())
        for unfinished in (limit, design.time_limit)
    )
    return (
        f"{counted(len(runs), 'rule')} by at most {training:,} solves, then "
        f"{sum(tests.values()):,} test solves: about {_span(least, most)} of CPU time, or "
        f"{_span(least / solver.threads, most / solver.threads)} on "
        f"{counted(solver.threads, 'thread')}."
    )


def _seconds_each(results: list[Result], unfinished: float) -> float:
    return fmean(each.seconds if finished(each) else unfinished for each in results)


def _span(least: float, most: float) -> str:
    units = {"days": 86400, "hours": 3600, "minutes": 60}
    unit = next((name for name, seconds in units.items() if least >= 2 * seconds), "seconds")
    ends = (f"{float(f'{end / units.get(unit, 1):.2g}'):,.10g}" for end in (least, most))
    return f"{' to '.join(dict.fromkeys(ends))} {unit}"
