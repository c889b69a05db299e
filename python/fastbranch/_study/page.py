"""A study's report."""

from pathlib import Path

from fastbranch._base.files import write_atomically
from fastbranch._base.text import counted
from fastbranch._report import plots
from fastbranch._report.page import Plot, write_page
from fastbranch._study import results as study_results
from fastbranch._study.figures import paper_figures
from fastbranch._study.findings import findings_table
from fastbranch._study.tables import paper_tables

_SELECTION = (
    "As in the paper, Tables IV to VI show the rules that did best on the test sets, which "
    "flatters them. The findings pick no rule."
)


def write_study_report(folder: Path) -> tuple[str, list[str]]:
    """Returns the findings as text, and why any instances were left out."""
    results = study_results.load(folder)
    findings = findings_table(results)
    shown = []
    for number, (caption, figure) in enumerate(paper_figures(results).items(), start=1):
        svg = plots.as_svg(figure)
        write_atomically(folder / f"figure-{number}.svg", svg)
        shown.append(Plot(caption, plots.embedded(svg), wide=True))
    write_page(
        folder,
        [findings, *paper_tables(results)],
        title=f"Study of {counted(len(results.runs), 'rule')}",
        verdicts=[],
        notes=[_SELECTION, *results.left_out],
        plots=shown,
        rules={},
        command=results.plan.command,
        facts=results.plan.environment,
        configuration=results.design.model_dump_json(indent=2, exclude_none=True),
    )
    return findings.as_text(), results.left_out
