"""A training run's page. Its first screen is for whoever decides whether to use the rule."""

from collections import defaultdict
from pathlib import Path

from fastbranch._base.folders import CANDIDATE_FILE, RULE_FILE
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._report import plots
from fastbranch._report.explain import show
from fastbranch._report.page import Plot, comparison_plots, weight_plots, write_page
from fastbranch._report.tables import Table, number, tables, with_interval
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.claim import Test

_FITNESS = {"cma": "over the starting rule", "one-plus-one": "parent's mean"}
_REST = "LPs and the rest"
_KINDS = {"separating": "cuts", "propagating": "propagation", "conflicts": "conflict analysis"}
_KINDS |= {"kernel": "the kernel"}
_ON_ITS_OWN = 0.1  # the share of the time at which a plugin is named


def write_training_report(folder: Path, state: Checkpoint, test: Test | None) -> None:
    spent = {
        "solves": state.solves,
        "iterations": len(state.curve),
        "seconds": round(state.seconds),
    }
    notes = [f"{name}: {trouble}" for name, trouble in state.troubles.items()]
    overview = [_before_and_after(test.evaluation)] if test else []
    overview += [_changes(state), _time(state)]
    rules = {RULE_FILE: show(state.handed_out)}
    if state.has_new_rule and not state.kept:
        rules[CANDIDATE_FILE] = show(state.best)
    write_page(
        folder,
        tables(test.evaluation) if test else [],
        title="Training run",
        verdicts=(state.verdict or "This run is unfinished; go on with train --resume.").split(
            "\n"
        ),
        overview=[table for table in overview if table.rows and not state.found_nothing],
        to_paste="" if state.is_default(state.handed_out) else _to_paste(folder),
        notes=(test.evaluation.warnings if test else []) + notes,
        plots=_progress(state) + (comparison_plots(test.measured) if test else []),
        rules=rules,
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
            for label, each in ((before.label, before), ("With the rule", after))
        ],
    )


def _changes(state: Checkpoint) -> Table:
    return Table(
        f"What changed, and by what factor {state.config._objective.unit} would grow without it, "
        "where training measured that",
        ["change", "worth"],
        [[each.words, f"{each.worth:.2f}" if each.worth else ""] for each in state.memory.changes],
    )


def _time(state: Checkpoint) -> Table:
    plan = state.test_plan
    return Table(
        "Where the time goes, in mean seconds of a test solve",
        ["part", plan.label(plan.baseline) if plan else "", "with the rule"],
        [[part, *map(number, both)] for part, both in _time_by_part(state).items()],
    )


def _time_by_part(state: Checkpoint) -> dict[str, tuple[float, float]]:
    """The mean seconds of a test solve under the baseline and the rule, largest part first."""
    if not state.test_profiles or state.test_plan is None:
        return {}
    totals = [sum(row.seconds for row in state.test_rows if row.strategy == k) for k in (0, 1)]
    parts: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for name, seconds in state.test_profiles.items():
        kind, _, plugin = name.partition("/")
        is_large = any(own > _ON_ITS_OWN * all for own, all in zip(seconds, totals, strict=True))
        label = _KINDS.get(kind, kind) + (f" by {plugin}" if plugin and is_large else "")
        parts[label] = [sum(pair) for pair in zip(parts[label], seconds, strict=True)]
    parts[_REST] = [max(totals[k] - sum(each[k] for each in parts.values()), 0.0) for k in (0, 1)]
    count = len(state.test_plan.instances)
    ranked = sorted(parts.items(), key=lambda item: -item[1][0])
    return {label: (before / count, after / count) for label, (before, after) in ranked}


def _progress(state: Checkpoint) -> list[Plot]:
    config, figures = state.config, []
    if (milestones := state.memory.milestones) and state.memory.is_measured:
        caption = (
            f"The best rule so far: its gain in {config._objective.unit}, as estimated in training"
        )
        figures.append(Plot(caption, plots.best_so_far(milestones)))
    if state.curve:
        curve = plots.learning_curve(state.curve, _FITNESS[config.optimizer])
        figures.append(Plot(f"Evolution: {config._objective.unit} on training instances", curve))
        figures.append(Plot("Step size", plots.step_size(state.curve)))
    return figures + weight_plots({"the rule": state.best})
