"""`fastbranch check`."""

from typing import Annotated

from typer import Argument, Exit, Option

import fastbranch
from fastbranch._cli import options


def check(
    sources: Annotated[list[str], Argument(metavar="SOURCE...", help=options.SOURCE)],
    seconds: Annotated[float, Option(help="Wall seconds for all the solves.")] = 50,
    count: Annotated[int, Option(help="Solve at most so many instances.")] = 12,
    gap: options.Gap = None,
    threads: options.Threads = None,
    layout: options.Layout = None,
    as_json: options.Json = False,
) -> None:
    """Tell within a minute whether your models gain, and what training would take."""
    found = fastbranch.check(
        sources,
        seconds=seconds,
        count=count,
        gap=gap,
        threads=threads,
        layout=layout,
        progress=True,
    )
    print(found.model_dump_json(indent=2) if as_json else found)
    if not found.sound:
        raise Exit(1)
