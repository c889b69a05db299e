"""Solves as many instances as fit into a few seconds, with a rule and the baseline."""

import itertools
import time
from collections.abc import Iterator, Sequence

from fastbranch._base.progress import ShowProgress
from fastbranch._base.text import counted
from fastbranch._instances.instance import Instance
from fastbranch._solving.jobs import Case, Job, Result
from fastbranch._solving.solver import natively
from fastbranch._solving.strategy import Strategy

Probed = list[list[tuple[Job, Result]]]  # by instance and strategy

# The shares of all the seconds that one solve may take. The least is for when reading ate them.
_LEAST_SHARE, _MOST_SHARE = 0.1, 0.45


def probe(
    instances: Iterator[Instance],
    strategies: Sequence[Strategy],
    *,
    seconds: float,
    count: int,
    threads: int,
    show: ShowProgress,
) -> Probed:
    """In waves that fill the threads. One starts only if the slowest solve so far would fit."""
    start = time.monotonic()
    width, rounds = max(threads // len(strategies), 1), -(-len(strategies) // threads)
    probed: Probed = []

    def tick() -> bool:
        share = max((time.monotonic() - start) / seconds, len(probed) / count)
        show(min(share, 1.0), f"{counted(len(probed), 'instance')} checked")
        return True

    def room() -> float:
        return (start + seconds - time.monotonic()) / rounds

    slowest = 0.0
    while tick() and (not probed or room() > slowest):
        wave = list(itertools.islice(instances, min(width, count - len(probed))))
        if not wave:
            break
        limit = min(max(room(), _LEAST_SHARE * seconds), _MOST_SHARE * seconds)
        jobs = [
            Job(Case(instance), strategy, limit, keep_profile=True)
            for instance in wave
            for strategy in strategies
        ]
        with natively(jobs, threads, tick) as arrivals:
            results = dict(arrivals)
        solves = [(job, results[position]) for position, job in enumerate(jobs)]
        probed += [solves[k : k + len(strategies)] for k in range(0, len(jobs), len(strategies))]
        slowest = max(slowest, *(result.wall_seconds for result in results.values()))
    return probed
