"""`fastbranch study`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import fastbranch
from fastbranch._base.text import printable
from fastbranch._cli import options


def study(
    file: Annotated[
        str,
        Argument(metavar="FILE.toml", help="The study's file, or a shipped one: paper, reduced."),
    ],
    out: Annotated[
        Path | None, Option(help="The study's folder; the same command resumes.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Only estimate the cost.")] = False,
    threads: options.Threads = None,
    cluster: options.Cluster = None,
) -> None:
    """Run the paper's experiment: evolve many rules, and test each on its five sets."""
    result = fastbranch.study(
        file, out=out, dry_run=dry_run, threads=threads, cluster=cluster, progress=True
    )
    print(result.summary)
    if result.report:
        print(f"\nReport: {printable(str(result.report))}")
    for failure in result.failures:
        print(printable(f"error: {failure}"), file=sys.stderr)
    if result.failures:
        raise Exit(1)
