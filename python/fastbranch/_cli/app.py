"""The list of commands, and the short ones."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

import fastbranch
from fastbranch._base.text import counted, printable
from fastbranch._cli import options
from fastbranch._cli.check import check
from fastbranch._cli.evaluate import evaluate
from fastbranch._cli.solve import solve
from fastbranch._cli.study import study
from fastbranch._cli.train import train

app = Typer(add_completion=False, pretty_exceptions_enable=False)
for command in (check, train, evaluate, solve, study):
    app.command()(command)

_Rule = Annotated[str, Argument(metavar="RULE", help=options.RULE)]


def _print_version(wanted: bool) -> None:
    if wanted:
        from fastbranch._base.native import core  # slow to import, and --help does without

        print(f"fastbranch {fastbranch.__version__} (SCIP {core.scip_version()})")
        raise Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print versions.")
    ] = False,
) -> None:
    """Evolve a SCIP branching rule for your own mixed-integer programs."""


@app.command()
def generate(
    family: Annotated[str, Argument(help="mkp, setcover, cauction, facility or indset[:options].")],
    count: Annotated[int, Option(help="How many instances.")],
    out: Annotated[Path, Option(help="The folder for them.")],
    seed: Annotated[int, Option(help="Seeds the generator.")] = 0,
    format: Annotated[str, Option(help="mps or lp.")] = "mps",
) -> None:
    """Write instances of a built-in family."""
    paths = fastbranch.generate(family, count=count, out=out, seed=seed, format=format)
    print(printable(f"Wrote {counted(len(paths), 'instance')} to {out}"))


@app.command()
def show(rule: _Rule) -> None:
    """Explain a rule in words."""
    print(fastbranch.show(rule))


@app.command()
def export(
    rule: _Rule,
    out: Annotated[Path, Option(help="The .set file to write.")],
    on: Annotated[
        list[str] | None,
        Option(metavar="SOURCE", help=f"Measure what the file keeps. {options.SOURCE}"),
    ] = None,
    count: options.Count = None,
    threads: options.Threads = None,
    time_limit: options.TimeLimit = None,
) -> None:
    """Write the nearest to a rule that plain SCIP's parameters reach."""
    note = fastbranch.export(
        rule, out, on=on or None, count=count, threads=threads, time_limit=time_limit, progress=True
    )
    print(printable(f"Wrote {out}. {note}"))


@app.command()
def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A training run, evaluation or study.")],
) -> None:
    """Write a folder's HTML report, and its tables as Markdown and LaTeX."""
    print(printable(str(fastbranch.report(folder))))
