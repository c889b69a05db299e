"""A training run's page. Its first screen is for whoever decides whether to use the rule."""

from pathlib import Path

from fastbranch._base.folders import CANDIDATE_FILE, RULE_FILE
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._report import plots
from fastbranch._report.explain import show
from fastbranch._report.page import Plot, comparison_plots, weight_plots, write_page
from fastbranch._report.tables import Table, number, tables, with_interval
from fastbranch._training import explanation
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.final_test import Test

_GUESSED = "guessed from smaller models and unfinished solves"
_FITNESS = {"cma": "population over starting rule", "one-plus-one": "parent's mean"}


def write_training_report(folder: Path, state: Checkpoint, test: Test | None) -> None:
    spent = {
        "solves": state.solves,
        "iterations": len(state.curve),
        "seconds": round(state.seconds),
    }
    notes = [f"Could not learn branching from {why}" for why in state.useless.values()]
    notes += [f"{name}: {trouble}" for name, trouble in state.troubles.items()]
    overview = [_before_and_after(test[1])] if test else []
    overview += [_changes(state), _time(state)]
    is_rejected = not state.kept and not state.found_nothing
    write_page(
        folder,
        tables(test[1]) if test else [],
        title="Training run",
        verdicts=[state.verdict or "This run is unfinished; go on with train --resume."],
        overview=[table for table in overview if table.rows and not state.found_nothing],
        to_paste=_to_paste(folder) if state.kept else "",
        notes=(test[1].warnings if test else []) + notes,
        plots=_progress(state) + (comparison_plots(test[0]) if test else []),
        rules={CANDIDATE_FILE if is_rejected else RULE_FILE: show(state.best)},
        command=state.command,
        facts=state.environment | spent,
        configuration=state.config.model_dump_json(indent=2, exclude_none=True),
    )


def _to_paste(folder: Path) -> str:
    load = f"fastbranch.Rule.load({str(folder / RULE_FILE)!r})"
    return (
        f"{load}.attach(model)  # PySCIPOpt, before model.optimize()\n"
        f"with {load}.applied(): ...  # PuLP, Pyomo, CVXPY or linopy"
    )


def _before_and_after(evaluation: Evaluation) -> Table:
    before, after = evaluation.baseline, evaluation.rules[0]
    return Table(
        "On the test instances",
        ["", "typical seconds", "mean seconds", "solved", "speed-up"],
        [
            [
                label,
                number(each.geometric_means["time"]),
                number(each.means["time"]),
                f"{each.solved}/{each.solves}",
                with_interval(after.speedup, after.speedup_ci) if each is after else "",
            ]
            for label, each in (("Before", before), ("With the rule", after))
        ],
    )


def _changes(state: Checkpoint) -> Table:
    return Table(
        f"What changed, and by what factor {state.config.metric} would grow without it, as "
        + ("estimated in training" if state.memory.is_measured else _GUESSED),
        ["change", "worth"],
        [[change.words, f"{change.worth:.2f}"] for change in explanation.kept_changes(state)],
    )


def _time(state: Checkpoint) -> Table:
    return Table(
        "Where the time goes, in mean seconds of a test solve",
        ["part", "before", "with the rule"],
        [[part, *map(number, both)] for part, both in explanation.time_by_part(state).items()],
    )


def _progress(state: Checkpoint) -> list[Plot]:
    config, figures = state.config, []
    if (milestones := state.memory.milestones) and (state.memory.is_measured or state.memory.shown):
        caption = f"The best rule so far: its gain in {config.metric}, as estimated in training"
        figures.append(Plot(caption, plots.best_so_far(milestones)))
    if state.curve:
        curve = plots.learning_curve(state.curve, _FITNESS[config.optimizer])
        figures.append(Plot(f"Evolution: {config.metric} on training instances", curve))
        figures.append(Plot("Step size", plots.step_size(state.curve)))
    return figures + weight_plots({"the rule": state.best})
