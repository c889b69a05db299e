"""The HTML page of an evaluation or a training run, and its table files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2

from fastbranch._base.files import write_atomically
from fastbranch._base.folders import PAGE_FILE, RULE_FILE
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._report import plots
from fastbranch._report.explain import show
from fastbranch._report.tables import Table, tables
from fastbranch._rules.rule import Rule
from fastbranch._training.checkpoint import Checkpoint

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_FITNESS = {"cma": "population over starting rule", "one-plus-one": "parent's mean"}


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
        verdicts=[rule.verdict for rule in evaluation.rules],
        plots=[*(_weights(*item) for item in rules.items()), *_comparisons(measured)],
        rules={name: show(rule) for name, rule in rules.items()},
        command=plan.command,
        facts=plan.environment | {"seed": plan.seed, "seeds": plan.seeds, "time limit": limit},
        configuration="",
    )


def write_training_report(
    folder: Path, state: Checkpoint, test: tuple[Measurements, Evaluation] | None
) -> None:
    config, figures = state.config, []
    if state.curve:
        curve = plots.learning_curve(state.curve, _FITNESS.get(config.optimizer, "fitness"))
        figures.append(Plot(f"Learning curve: {config.metric} on training instances", curve))
        figures.append(Plot("Step size", plots.step_size(state.curve)))
    figures.append(_weights("the rule", state.best))
    spent = {
        "solves": state.solves,
        "iterations": len(state.curve),
        "seconds": round(state.seconds),
    }
    useless = [f"Could not learn branching from {why}" for why in state.useless.values()]
    write_page(
        folder,
        tables(test[1]) if test else [],
        title="Training run",
        verdicts=[state.verdict or "This run is unfinished; go on with train --resume."],
        notes=(test[1].warnings if test else []) + useless,
        plots=figures + (_comparisons(test[0]) if test else []),
        rules={RULE_FILE: show(state.best)},
        command=state.command,
        facts=state.environment | spent,
        configuration=config.model_dump_json(indent=2, exclude_none=True),
    )


def _weights(name: str, rule: Rule) -> Plot:
    return Plot(f"Weights of {name}, scaled to a mean magnitude of 1", plots.weights(rule))


def _comparisons(measured: Measurements) -> list[Plot]:
    legend = [(plots.colour(k), each.name) for k, each in enumerate(measured.strategies)]
    scatters = [
        Plot(
            f"Each instance: {rule.name} is faster below the line", plots.scatter(measured, column)
        )
        for column, rule in enumerate(measured.plan.rules, start=1)
    ]
    return [*scatters, Plot("Performance profile", plots.performance_profile(measured), legend)]


def write_page(folder: Path, shown: list[Table], **content: Any) -> None:
    page = _TEMPLATES.get_template("page.html").render(tables=shown, **content)
    write_atomically(folder / PAGE_FILE, page)
    if shown:
        write_atomically(folder / "tables.md", "\n\n".join(t.as_markdown() for t in shown) + "\n")
        write_atomically(folder / "tables.tex", "\n\n".join(t.as_latex() for t in shown) + "\n")
