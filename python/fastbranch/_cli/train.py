"""`fastbranch train`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import fastbranch
from fastbranch._base.folders import CANDIDATE_FILE, PAGE_FILE, RULE_FILE
from fastbranch._base.text import printable
from fastbranch._cli import options

_SEARCH = "The search"


def train(
    sources: Annotated[
        list[str] | None, Argument(metavar="[SOURCE]...", help=f"{options.SOURCE} Default: mkp.")
    ] = None,
    out: Annotated[Path, Option(help="The run's folder.")] = Path("fastbranch-run"),
    budget: Annotated[
        str | None, Option(help="Wall time for the whole run, such as 90s or 1h. Default: 10m.")
    ] = None,
    solves: Annotated[int | None, Option(help="A budget in solves instead.")] = None,
    resume: Annotated[
        bool, Option("--resume", help="Go on with the run in --out, also with more budget.")
    ] = False,
    config: Annotated[Path | None, Option(help="A TOML file of these options.")] = None,
    metric: Annotated[
        str | None,
        Option(help="Minimise time (default), slowest, primal, gap, nodes or iterations."),
    ] = None,
    gap: options.Gap = None,
    tune: Annotated[
        str | None, Option(help="rule, or all (default): SCIP's effort settings too.")
    ] = None,
    features: Annotated[
        str | None, Option(help="EB1 to EB4, all (default), or names with commas.")
    ] = None,
    kernel: Annotated[bool | None, Option(help="Whether the rule may use the kernel.")] = None,
    preset: Annotated[str | None, Option(help="paper: the paper's protocol.")] = None,
    settings: options.Settings = None,
    seed: Annotated[int | None, Option(help="Seeds the instances and the search.")] = None,
    threads: options.Threads = None,
    cluster: options.Cluster = None,
    time_limit: options.TimeLimit = None,
    layout: options.Layout = None,
    optimizer: Annotated[
        str | None, Option(help="cma (default) or one-plus-one.", rich_help_panel=_SEARCH)
    ] = None,
    start: Annotated[
        str | None,
        Option(
            help="A rule to start from, or zero. Default: general, or else relpscost.",
            rich_help_panel=_SEARCH,
        ),
    ] = None,
    sigma: Annotated[
        float | None, Option(help="The first step size.", rich_help_panel=_SEARCH)
    ] = None,
    sigma_min: Annotated[
        float | None, Option(help="Stop at this step size.", rich_help_panel=_SEARCH)
    ] = None,
    iterations: Annotated[
        int | None, Option(help="Stop after so many iterations.", rich_help_panel=_SEARCH)
    ] = None,
    instances: Annotated[
        int | None, Option(help="Instances that judge one candidate.", rich_help_panel=_SEARCH)
    ] = None,
    racing: Annotated[
        bool | None,
        Option(help="one-plus-one: drop children early, refresh samples.", rich_help_panel=_SEARCH),
    ] = None,
    select: Annotated[
        bool | None, Option(help="Let whole solves judge what evolved.", rich_help_panel=_SEARCH)
    ] = None,
) -> None:
    """Evolve a rule for your instances, and test it on unseen ones."""
    flags = {name: value for name, value in locals().items() if name != "sources"}
    try:
        result = fastbranch.train(sources or None, progress=True, **flags)
    except KeyboardInterrupt:
        if (out / CANDIDATE_FILE).exists():
            best = f"The best rule so far, which is untested, is {out / CANDIDATE_FILE}."
            print(printable(best), file=sys.stderr)
        if (out / RULE_FILE).exists():
            print(printable(f"Go on with --resume --out {out}"), file=sys.stderr)
        raise
    print(*map(printable, result.verdict.split("\n")), sep="\n")
    print(printable(f"Rule: {out / RULE_FILE}"))
    print(printable(f"Report: {out / PAGE_FILE}"))
