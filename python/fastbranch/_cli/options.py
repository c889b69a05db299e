"""The flags that several commands share."""

from typing import Annotated

from typer import Option

Settings = Annotated[
    str | None, Option(help="SCIP's settings: default, root-cuts, lean or a .set file.")
]
Threads = Annotated[int | None, Option(help="Solves at a time. Default: the usable cores.")]
Seed = Annotated[int, Option(help="Seeds the generators and SCIP.")]
TimeLimit = Annotated[float | None, Option(help="Wall seconds for one solve.")]
Gap = Annotated[
    str | None, Option(help="A solve is done at this relative gap, such as 1% or 0.01.")
]
Layout = Annotated[
    str | None, Option(help="A knapsack file's token order: orlib, sac94 or by-item.")
]
Count = Annotated[
    int | None, Option(help="So many instances of each family, and at most so many from files.")
]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Solve on the workers of this Dask scheduler.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]

SOURCE = "A file, folder, glob or family, such as mkp:set1 or indset:medium."
RULE = "A rule file, a shipped rule, or relpscost, rb, pscost, fullstrong, mostinf or random."
