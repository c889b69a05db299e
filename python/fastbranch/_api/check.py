"""Tells within a minute whether a model suits fastbranch."""

import itertools
from collections.abc import Generator
from contextlib import closing

from fastbranch._base.documents import Document
from fastbranch._base.progress import progress_display
from fastbranch._evaluation.probe import probe
from fastbranch._instances import sources
from fastbranch._instances.generators import Purpose
from fastbranch._instances.instance import Instance
from fastbranch._report.checkup import Checkup, checkup
from fastbranch._solving import strategy
from fastbranch._solving.options import Count, Gap, Seconds, Threads
from fastbranch._solving.solver import Solver


class _Options(Document):
    seconds: Seconds
    count: Count
    gap: Gap | None
    threads: Threads | None


def check(
    source: sources.SourceLike,
    *,
    seconds: float = 50,
    count: int = 12,
    gap: float | str | None = None,
    threads: int | None = None,
    layout: str | None = None,
    progress: bool = False,
) -> Checkup:
    """Solves a sample with SCIP's default and with `general`, for about `seconds` at most.

    The result, which prints as text, has the instances' sizes, where SCIP's time goes, what
    `general` gains, what holds it back, and a budget for training.
    """
    options = _Options(seconds=seconds, count=count, gap=gap, threads=threads)
    strategies = [
        strategy.to_gap(strategy.resolve(name, None), options.gap)
        for name in ("relpscost", "general")
    ]
    resolved, at_once = sources.resolve(source, layout=layout), Solver(options.threads).threads
    with (
        progress_display(progress) as show,
        closing(_sample(resolved, options.count)) as instances,
    ):
        probed = probe(
            instances,
            strategies,
            seconds=options.seconds,
            count=options.count,
            threads=at_once,
            show=show,
        )
    return checkup(probed, at_once)


def _sample(resolved: sources.Sources, count: int) -> Generator[Instance, None, None]:
    """In random order, since a folder's first files may be its easiest. Each is read when due."""
    given = (instance for _, instances in resolved.shuffled() for instance in instances)
    generated = (
        generator.instance(resolved.seed, Purpose.PUBLIC, index)
        for index in range(count)
        for generator in resolved.generators
    )
    seen = set()
    for instance in itertools.chain(given, generated):
        if instance._fingerprint not in seen:
            seen.add(instance._fingerprint)
            yield instance
