"""`fastbranch evaluate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import fastbranch
from fastbranch._base.folders import PAGE_FILE
from fastbranch._base.text import printable
from fastbranch._cli import options


def evaluate(
    rules: Annotated[list[str], Argument(metavar="RULE...", help=options.RULE)],
    on: Annotated[list[str], Option(metavar="SOURCE", help=f"{options.SOURCE} May be repeated.")],
    count: options.Count = None,
    baseline: Annotated[str, Option(help="The rule to compare with.")] = "relpscost",
    out: Annotated[
        Path | None, Option(help="Keep each solve and a report here; the same command resumes.")
    ] = None,
    settings: options.Settings = None,
    seed: options.Seed = 0,
    seeds: Annotated[int, Option(help="Solve each instance under so many of SCIP's seeds.")] = 1,
    threads: options.Threads = None,
    cluster: options.Cluster = None,
    time_limit: options.TimeLimit = None,
    layout: options.Layout = None,
    as_json: options.Json = False,
) -> None:
    """Compare rules with a baseline on the same instances."""
    from fastbranch._report.tables import tables  # slow to import, and --help does without

    evaluation = fastbranch.evaluate(
        rules,
        on=on,
        count=count,
        baseline=baseline,
        out=out,
        settings=settings,
        seed=seed,
        seeds=seeds,
        threads=threads,
        cluster=cluster,
        time_limit=time_limit,
        layout=layout,
        progress=True,
    )
    if as_json:
        print(evaluation.model_dump_json(indent=2))
    else:
        lines = [rule.verdict for rule in evaluation.rules]
        lines += [f"Note: {warning}" for warning in evaluation.warnings]
        lines += [f"Report: {out / PAGE_FILE}"] if out else []
        print(*map(printable, lines), sep="\n", end="\n\n")
        print(*(table.as_text() for table in tables(evaluation)), sep="\n\n")
    if any(each.errors for each in (evaluation.baseline, *evaluation.rules)):
        raise Exit(1)
