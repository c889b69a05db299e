"""Runs a study, or goes on with it."""

import sys
from dataclasses import dataclass
from pathlib import Path

from fastbranch._base.command import command_line
from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath, exclusive
from fastbranch._base.folders import PAGE_FILE
from fastbranch._base.progress import progress_display
from fastbranch._solving.connect import ClusterLike, connected
from fastbranch._solving.options import Options
from fastbranch._study import folder as study_folder
from fastbranch._study import work
from fastbranch._study.cost import estimate
from fastbranch._study.design import SETS, Design
from fastbranch._study.page import write_study_report


@dataclass(frozen=True)
class StudyResult:
    summary: str  # the findings, or of a dry run the cost
    report: Path | None
    failures: list[str]  # instances that the report leaves out, and why


def study(
    file: StrPath,
    *,
    out: StrPath | None = None,
    dry_run: bool = False,
    threads: int | None = None,
    cluster: "ClusterLike | None" = None,
    progress: bool = False,
) -> StudyResult:
    """Runs the paper's experiment as a TOML file describes it. "paper" and "reduced" are shipped.

    A second call goes on where the first stopped. A dry run estimates the cost, and writes nothing.
    """
    design, options = Design.load(file), Options(threads=threads)
    if dry_run:
        with connected(cluster, options.threads) as solver:
            return StudyResult(estimate(design, solver), None, [])
    if out is None:
        raise InputError("a study needs a folder: give --out, or ask for --dry-run")
    folder = Path(out)
    with connected(cluster, options.threads) as solver, exclusive(folder):
        if not study_folder.is_started(folder, design):
            if progress:
                print(estimate(design, solver), file=sys.stderr, flush=True)
            study_folder.start(folder, design)
        with progress_display(progress) as show:
            rules = work.train_all(design, folder, solver, show)
        command = command_line("study", [file], {"out": out})
        for name in SETS:
            with progress_display(progress, f"{name}: ") as show:
                work.solve_set(design, name, rules, folder, solver, command, show)
        findings, failures = write_study_report(folder)
    return StudyResult(findings, folder / PAGE_FILE, failures)
