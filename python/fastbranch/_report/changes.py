"""A rule's settings, grouped by the changes that training made and ranked by their worth."""

from contextlib import suppress

from pydantic import BaseModel, ConfigDict, ValidationError

from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import Rule, native_rule, valid_training


class _Change(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    words: str
    worth: float | None  # if it was measured
    parameters: list[str] = []


def changes_and_settings(rule: Rule) -> list[str]:
    """Values come from the rule itself. No setting is left out, whatever `training` says."""
    training = valid_training(rule)
    values = rule.settings | _settings.expand(rule.settings) | dict(native_rule(rule).parameters)
    is_guessed = training.get("changes_measured") is False
    lines: list[str] = []
    shown: set[str] = set()
    for change in _ranked(training.get("changes")):
        names = [name for name in change.parameters if name in values]
        worth = "" if change.worth is None or is_guessed else f"{change.worth:.2f}"
        lines.append(f"{worth:>8}  {change.words}")
        lines += [f"{'':12}{name} = {values[name]}" for name in names]
        shown.update(names)
    others = [
        f"  {key} = {value}"
        for key, value in rule.settings.items()
        if key not in shown and not _settings.expand({key: value}).keys() <= shown
    ]
    if not lines:
        return [f"SCIP settings: {_settings.describe(rule.settings)}.", *others]
    heading = "Changes, by the factor that each is worth, as estimated in training:"
    if is_guessed:
        heading = "Changes, in the order of their worth as guessed in training:"
    return [heading, *lines, *(["Other SCIP settings:", *others] if others else [])]


def _ranked(recorded: object) -> list[_Change]:
    """Without what is malformed, since users may write anything into `training`."""
    changes = []
    for entry in recorded if isinstance(recorded, list) else []:
        with suppress(ValidationError):
            changes.append(_Change.model_validate(entry))
    return sorted(changes, key=lambda change: -(change.worth or 0))
