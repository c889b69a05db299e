"""Solves users' instances with one rule."""

import dataclasses
import os
import re
from pathlib import Path

import joblib

from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath, make_folder, require_writable, write_atomically
from fastbranch._base.progress import progress_display
from fastbranch._instances import sources
from fastbranch._instances.instance import Instance
from fastbranch._instances.variable_names import told_apart, with_distinct_names
from fastbranch._rules.rule import Rule, native_rule
from fastbranch._rules.settings import SettingsLike
from fastbranch._solving import strategy
from fastbranch._solving.answers import admits
from fastbranch._solving.connect import ClusterLike, connected
from fastbranch._solving.jobs import Case, Job, Result
from fastbranch._solving.options import Options

# SCIP takes a line of a .sol file that starts so for a heading.
_SKIPPED_BY_SCIP = re.compile("name|endata|=obj=", re.IGNORECASE)


def solve(
    source: sources.SourceLike,
    *,
    rule: strategy.RuleLike = "relpscost",
    count: int | None = None,
    settings: SettingsLike | None = None,
    seed: int = 0,
    threads: int | None = None,
    solve_threads: int = 1,
    time_limit: float | None = None,
    gap: float | str | None = None,
    layout: str | None = None,
    solution: StrPath | None = None,
    cluster: "ClusterLike | None" = None,
    progress: bool = False,
) -> list[Result]:
    """Solves each instance, in parallel. A failure is a result with the status "error".

    `solution` is a .sol file for a single instance, or a folder for one file each. The kernel
    spreads each solve over `solve_threads`, so that fewer solves run at once. It may be called from
    several threads, after a `KeyboardInterrupt`, and after a `fork` unless solves were running.
    """
    options = Options(
        count=count,
        settings=settings,
        seed=seed,
        threads=threads,
        solve_threads=solve_threads,
        time_limit=time_limit,
        gap=gap,
    )
    chosen = strategy.to_gap(strategy.resolve(rule, options.settings), options.gap)
    native_rule(chosen.rule or Rule(weights={}), threads=options.solve_threads)  # or it refuses
    at_once = max((options.threads or joblib.cpu_count()) // options.solve_threads, 1)
    resolved = sources.resolve(source, layout=layout, seed=options.seed)
    instances = with_distinct_names(resolved.take(options.count, otherwise=10))
    if options.time_limit:  # it replaces a captured one
        instances = sources.without_limits(instances, ["limits/time"])
    paths = None if solution is None else _solution_paths(Path(os.fspath(solution)), instances)
    jobs = [
        Job(
            Case(instance, options.seed),
            chosen,
            options.time_limit,
            keep_solution=True,
            threads=options.solve_threads,
        )
        for instance in instances
    ]
    results: dict[int, Result] = {}
    with (
        connected(cluster, options.threads if cluster else at_once) as solver,
        progress_display(progress) as show,
        solver.stream(jobs, timed=False) as arrivals,
    ):
        for position, result in arrivals:
            results[position] = _checked(result, instances[position])
            if paths and result.objective is not None:
                write_atomically(paths[position], _as_sol_file(result))
            if len(jobs) > 1:
                show(len(results) / len(jobs), f"{len(results)} of {len(jobs)} solved")
    return [results[position] for position in range(len(jobs))]


def _checked(result: Result, instance: Instance) -> Result:
    stated = instance._stated_optimum
    if stated is None or admits(result, stated):
        return result
    found = result.status if result.objective is None else f"{result.objective:.10g}"
    message = (
        f"the file states the optimum {stated:.10g}, but SCIP finds {found}; "
        "check the file and its --layout"
    )
    return dataclasses.replace(result, status="mismatch", message=message)


def _solution_paths(target: Path, instances: list[Instance]) -> list[Path]:
    if target.suffix.lower() == ".sol":
        if len(instances) > 1:
            raise InputError(f"{target}: there are {len(instances)} instances; name a folder")
        require_writable(target)
        return [target]
    make_folder(target)
    stems = [re.sub(r"[^\w.\- ]", "-", instance.name).lstrip(".") for instance in instances]
    if len(set(stems)) < len(stems):
        stems = [f"{position}-{stem}" for position, stem in enumerate(stems)]
    return [target / f"{stem}.sol" for stem in stems]


def _as_sol_file(result: Result) -> str:
    lines = [f"objective value: {result.objective!r}"]
    # A space would end the name. SCIP reads those in a fixed MPS file as underscores.
    names = told_apart([re.sub(r"\s", "_", name) for name in result.solution])
    for name, value in zip(names, result.solution.values(), strict=True):
        indent = " " if _SKIPPED_BY_SCIP.match(name) else ""
        lines.append(f"{indent}{name} {value!r}")
    return "\n".join(lines) + "\n"
