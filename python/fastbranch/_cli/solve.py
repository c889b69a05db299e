"""`fastbranch solve`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import fastbranch
from fastbranch._base.text import aligned, printable
from fastbranch._cli import options


def solve(
    sources: Annotated[list[str], Argument(metavar="SOURCE...", help=options.SOURCE)],
    rule: Annotated[str, Option(help=options.RULE)] = "relpscost",
    solution: Annotated[
        Path | None, Option(help="Write the solution to this .sol file, or all into this folder.")
    ] = None,
    count: options.Count = None,
    settings: options.Settings = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    solve_threads: Annotated[
        int, Option(help="Threads in each solve, for a rule with the kernel.")
    ] = 1,
    cluster: options.Cluster = None,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    layout: options.Layout = None,
    as_json: options.Json = False,
) -> None:
    """Solve instances with a rule."""
    # Slow to import, and --help does without.
    from fastbranch._solving import strategy
    from fastbranch._solving.jobs import as_record
    from fastbranch._solving.options import Options

    results = fastbranch.solve(
        sources,
        rule=rule,
        solution=solution,
        count=count,
        settings=settings,
        seed=seed,
        threads=threads,
        solve_threads=solve_threads,
        cluster=cluster,
        time_limit=time_limit,
        gap=gap,
        layout=layout,
        progress=True,
    )
    if settings is not None:
        chosen = strategy.resolve(rule, Options(settings=settings).settings)
        if note := strategy.settings_note(chosen):
            print(printable(f"note: {note}"), file=sys.stderr)
    if as_json:
        print(json.dumps([as_record(result) for result in results], indent=2))
    else:
        header = ["instance", "status", "objective", "gap", "nodes", "iterations", "seconds"]
        rows = [
            [
                result.name,
                result.status,
                "-" if result.objective is None else f"{result.objective:.10g}",
                "-" if result.gap is None or result.objective is None else f"{result.gap:.2%}",
                f"{result.nodes:,}",
                f"{result.iterations:,}",
                f"{result.wall_seconds if solve_threads > 1 else result.seconds:.2f}",
            ]
            for result in results
        ]
        print(aligned([header, *rows]))
    failures = [result for result in results if result.message]
    for failure in failures:
        print(printable(f"error: {failure.name}: {failure.message}"), file=sys.stderr)
    if failures:
        raise Exit(1)
