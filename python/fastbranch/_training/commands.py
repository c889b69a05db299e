"""The commands that repeat a run, and that settle what its test left open."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from fastbranch._base.command import command_line
from fastbranch._base.files import write_atomically
from fastbranch._base.folders import CANDIDATE_FILE, RULE_FILE
from fastbranch._rules import features as _features
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import Settings
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.config import TrainConfig

_NEW_INSTANCES = "NEW_INSTANCES"  # for the user to fill in

_SETTINGS_FILE, _START_FILE, _LIMITS_FILE = "settings.set", "start.json", "test-limits.set"
_BASELINE_FILE = "baseline.json"
_SETTLING_CASES = 30


def keep_inputs(config: TrainConfig, folder: Path) -> dict[str, object]:
    """Writes the options that no word can spell to files, which a command can then name."""
    files: dict[str, object] = {}
    if config.settings is not None and config.settings not in _settings.NAMED.values():
        files["settings"] = _written(config.settings, folder / _SETTINGS_FILE)
    if isinstance(config.start, Rule):
        config.start.save(folder / _START_FILE)
        files["start"] = folder / _START_FILE
    return files


def to_repeat(config: TrainConfig, named: Sequence[object], files: Mapping[str, object]) -> str:
    """`files` name the settings and the starting rule."""
    implied = TrainConfig(preset=config.preset).model_dump() | {"preset": None}
    if config.optimizer == "one-plus-one":
        implied["tune"] = "rule"
    given = config.model_dump(exclude={"sources", "threads"})
    flags = {key: getattr(config, key) for key in given if given[key] != implied[key]}
    if "features" in flags:
        sets = [name for name, members in _features.SETS.items() if members == config.features]
        flags["features"] = ",".join(sets[:1] or config.features)
    if names := [name for name, each in _settings.NAMED.items() if each == config.settings]:
        flags["settings"] = names[0]
    flags |= {"budget": f"{config.budget:.15g}s"} if config.budget else {}
    return command_line("train", named, flags | _gap(config) | dict(files))


def to_settle(
    state: Checkpoint, named: Sequence[object], folder: Path | None, horizon: float | None
) -> str:
    """Only generators have instances left that neither training nor the test has used.

    Without a folder, the user first saves the rules under the names that they have here.
    """
    config, place = state.config, folder or Path()
    settings = config.settings or {}
    # Settings of effort would replace the rule's own, so those come with the baseline.
    limits = {key: value for key, value in settings.items() if key not in state.default.settings}
    baseline: Path | Rule | None = None
    if not state.kept:
        baseline = place / RULE_FILE
    elif state.default.settings:
        baseline = folder / _BASELINE_FILE if folder else state.default
        if isinstance(baseline, Path):
            state.default.save(baseline)
    flags: dict[str, object] = {
        "on": _NEW_INSTANCES if state.instances else list(named),
        "count": _SETTLING_CASES,
        "baseline": baseline,
        "settings": _written(limits, folder / _LIMITS_FILE)
        if limits and folder
        else limits or None,
        "time_limit": config.time_limit if config._objective.cost else horizon,
        "metric": None if config._objective.needs_proof else config.metric,
        "layout": config.layout,
    }
    rule = place / (RULE_FILE if state.kept else CANDIDATE_FILE)
    first = "" if folder else "Save the result's rule and candidate under those names. "
    where = ", with a folder of instances that this run has not used" * bool(state.instances)
    return (
        f"{first}This settles it{where}: {command_line('evaluate', [rule], flags | _gap(config))}"
    )


def _gap(config: TrainConfig) -> dict[str, object]:
    return {} if config.gap is None else {"gap": f"{100 * config.gap:.12g}%"}


def _written(settings: Settings, path: Path) -> Path:
    """Also values that are SCIP's defaults: to give one holds it fixed."""
    lines = (
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in settings.items()
    )
    write_atomically(path, "".join(lines))
    return path
