"""`fastbranch evaluate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, Exit, Option

import fastbranch
from fastbranch._base.folders import PAGE_FILE
from fastbranch._base.text import printable
from fastbranch._cli import options

if TYPE_CHECKING:
    from fastbranch._evaluation.outcome import Evaluation
    from fastbranch._solving.options import Metric

_GAIN_NOT_SHOWN = 3


def evaluate(
    rules: Annotated[list[str], Argument(metavar="RULE...", help=options.RULE)],
    on: Annotated[list[str], Option(metavar="SOURCE", help=f"{options.SOURCE} May be repeated.")],
    count: options.Count = None,
    baseline: Annotated[str, Option(help="The rule to compare with.")] = "relpscost",
    against: Annotated[
        list[str] | None,
        Option(metavar="SOLVER", help="Also solve with highs or cpsat. May be repeated."),
    ] = None,
    out: Annotated[
        Path | None, Option(help="Keep each solve and a report here; the same command resumes.")
    ] = None,
    settings: options.Settings = None,
    seed: options.Seed = 0,
    seeds: Annotated[int, Option(help="Solve each instance under so many of SCIP's seeds.")] = 1,
    threads: options.Threads = None,
    cluster: options.Cluster = None,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    metric: Annotated[
        str, Option(help="What the verdict speaks of: time, or primal for the primal integral.")
    ] = "time",
    min_speedup: Annotated[
        float | None,
        Option(help=f"Exit with {_GAIN_NOT_SHOWN} unless every rule is shown to gain this factor."),
    ] = None,
    include_training: Annotated[
        bool, Option("--include-training", help="Also solve instances that a rule was trained on.")
    ] = False,
    layout: options.Layout = None,
    as_json: options.Json = False,
) -> None:
    """Compare rules with a baseline on the same instances."""
    # Slow to import, and --help does without.
    from fastbranch._evaluation.run import DisputedEvaluationError

    try:
        evaluation = fastbranch.evaluate(
            rules,
            on=on,
            count=count,
            baseline=baseline,
            against=against or (),
            out=out,
            settings=settings,
            seed=seed,
            seeds=seeds,
            threads=threads,
            cluster=cluster,
            time_limit=time_limit,
            gap=gap,
            metric=cast("Metric", metric),
            min_speedup=min_speedup,
            include_training=include_training,
            layout=layout,
            progress=True,
        )
    except DisputedEvaluationError as error:
        _show(error.evaluation, out, as_json=as_json)
        raise
    _show(evaluation, out, as_json=as_json)
    if any(each.errors for each in (evaluation.baseline, *evaluation.rules, *evaluation.rivals)):
        raise Exit(1)
    if evaluation.gate and not evaluation.gate.passed:
        raise Exit(_GAIN_NOT_SHOWN)


def _show(evaluation: "Evaluation", out: Path | None, *, as_json: bool) -> None:
    if as_json:
        print(evaluation.model_dump_json(indent=2))
    else:
        _show_as_text(evaluation, out)
    if gate := evaluation.gate:
        print(f"\n{printable(gate.reason)}", file=sys.stderr if as_json else sys.stdout)


def _show_as_text(evaluation: "Evaluation", out: Path | None) -> None:
    from fastbranch._report.tables import tables

    verdicts = [rule.verdict for rule in (*evaluation.rules, *evaluation.rivals)]
    said = " ".join(verdicts)
    notes = [f"Note: {warning}" for warning in evaluation.warnings if f"{warning}." not in said]
    report = [f"Report: {out / PAGE_FILE}"] if out else []
    print(*map(printable, verdicts + notes + report), sep="\n", end="\n\n")
    print(*(table.as_text() for table in tables(evaluation)), sep="\n\n")
