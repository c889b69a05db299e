"""The HTML page of a report, and its table files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2

from fastbranch._base.files import write_atomically
from fastbranch._base.folders import PAGE_FILE
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._report import plots
from fastbranch._report.explain import show
from fastbranch._report.tables import Table, tables
from fastbranch._rules.rule import Rule

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Plot:
    caption: str
    image: str
    legend: list[tuple[str, str]] = field(default_factory=list)  # colour, name
    wide: bool = False


def write_evaluation_report(folder: Path, measured: Measurements, evaluation: Evaluation) -> None:
    plan = measured.plan
    rules = {each.name: each.rule for each in (*plan.rules, plan.baseline) if each.rule}
    limit = f"{plan.time_limit:g} s" if plan.time_limit else "none"
    write_page(
        folder,
        tables(evaluation),
        title="Evaluation",
        notes=evaluation.warnings,
        verdicts=[rule.verdict for rule in (*evaluation.rules, *evaluation.rivals)],
        plots=comparison_plots(measured) + weight_plots(rules),
        rules={name: show(rule) for name, rule in rules.items()},
        command=plan.command,
        facts=plan.environment | {"seed": plan.seed, "seeds": plan.seeds, "time limit": limit},
        configuration="",
    )


def weight_plots(rules: dict[str, Rule]) -> list[Plot]:
    kernels = {
        f"the kernel in {name}": rule.model_copy(update={"weights": rule.kernel.get("weights", {})})
        for name, rule in rules.items()
        if rule.kernel
    }
    return [
        Plot(f"Weights of {name}, scaled to a mean magnitude of 1", plots.weights(rule))
        for name, rule in (rules | kernels).items()
        if rule.weights
    ]


def comparison_plots(measured: Measurements) -> list[Plot]:
    labels = measured.labels
    legend = [(plots.colour(column), label) for column, label in enumerate(labels)]
    scatters = [
        Plot(
            f"Each instance: below the line, {labels[column]} is faster than {labels[over]}",
            plots.scatter(measured, column, over),
        )
        for column in range(1, 1 + len(measured.plan.rules))
        for over in (0, *measured.rivals)
    ]
    return [*scatters, Plot("Performance profile", plots.performance_profile(measured), legend)]


def write_page(folder: Path, shown: list[Table], **content: Any) -> None:
    content = {"overview": [], "to_paste": ""} | content
    page = _TEMPLATES.get_template("page.html").render(tables=shown, **content)
    write_atomically(folder / PAGE_FILE, page)
    if shown:
        write_atomically(folder / "tables.md", "\n\n".join(t.as_markdown() for t in shown) + "\n")
        write_atomically(folder / "tables.tex", "\n\n".join(t.as_latex() for t in shown) + "\n")
