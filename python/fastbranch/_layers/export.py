"""What a parameter file holds of a rule, and what it does not."""

from collections.abc import Iterable

from pydantic import BaseModel, ConfigDict, PositiveFloat, PositiveInt, ValidationError

from fastbranch._base.text import counted
from fastbranch._evaluation.outcome import Summary
from fastbranch._rules.rule import Rule, valid_training
from fastbranch._rules.settings import Settings, scips_branching

# OR-Tools refuses a whole file for one name that it does not know. In 9.15 its SCIP is 10.0.0,
# without Ipopt, and its dynamic cut selector prints errors.
_NOT_IN_EVERY_SCIP = ("nlpi/ipopt/", "propagating/symmetry/nautymaxlevel", "cutselection/dynamic/")
# OR-Tools resets all parameters after a solve, and SCIP prints an error if that changes this one.
_SYMMETRY = "misc/usesymmetry"
# Once SCIP has multi-aggregated a SOS2 or semi-continuous variable, its optimum can be wrong. The
# plugin shields just those variables. A file cannot tell them from others.
_NO_MULTI_AGGREGATION = "presolving/donotmultaggr"


class Gain(BaseModel):
    """The speed-ups over SCIP's default of the file and of the whole rule."""

    model_config = ConfigDict(allow_inf_nan=False)

    speedup: PositiveFloat
    rule_speedup: PositiveFloat
    instances: PositiveInt
    unsolved: int = 0


def stored_gain(rule: Rule) -> Gain | None:
    try:
        return Gain.model_validate(valid_training(rule).get("export"))
    except ValidationError:
        return None


def unsolved(columns: Iterable[Summary]) -> int:
    return sum(each.solves - each.solved for each in columns)


def file_parameters(rule: Rule) -> Settings:
    parameters = rule.parameters().items()
    return {
        name: value
        for name, value in parameters
        if not name.startswith((*_NOT_IN_EVERY_SCIP, _SYMMETRY))
    } | {_NO_MULTI_AGGREGATION: True}


def as_rule(rule: Rule) -> Rule:
    """A rule that solves as plain SCIP does with the file."""
    return Rule(weights={}, branching="scip", settings=file_parameters(rule))


def note(rule: Rule, measured: Gain | None) -> str:
    """Without a gain that was `measured` on the file itself, it quotes one that the rule stores."""
    gaps = _gaps(rule)
    sentences = [
        *(gaps or ["This file is the whole rule."]),
        f"The plugin's {'guard and its ' if rule.guard else ''}safety checks for special classes "
        "of constraints, such as cardinality, cumulative and disjunction, do not travel with the "
        "file.",
        f'The line "{_NO_MULTI_AGGREGATION} = TRUE" keeps optima right with SOS2 constraints and '
        "semi-continuous variables; if your models have neither, you may delete it.",
    ]
    if measured:
        sentences.append(_figures(measured, is_whole=not gaps))
    elif gaps:
        if stored := stored_gain(rule):
            had = f" had {_SYMMETRY} in the file, and" if _SYMMETRY in rule.parameters() else ""
            sentences += [f"Training's test{had} gave these figures.", _figures(stored)]
        sentences.append(
            "To measure how much of the gain it keeps on your instances: "
            "fastbranch export RULE --out FILE.set --on SOURCE"
        )
    return " ".join(sentences)


def _gaps(rule: Rule) -> list[str]:
    """A sentence for each thing that the file lacks."""
    parameters, sentences = rule.parameters(), []
    brancher = scips_branching(parameters)
    parts = {
        "weights": rule.branching == "weights",
        "priorities": rule.priorities,
        "lazy rows": rule.lazy_rows,
        "kernel": rule.kernel is not None,
        "depth limit on strong branching": brancher == "relpscost"
        and rule.strong_branching.depth is not None,
    }
    if missing := " and ".join(name for name, is_missing in parts.items() if is_missing):
        instead = f"; SCIP branches by {brancher}" if parts["weights"] else ""
        need, are = ("needs", "is") if missing == "kernel" else ("need", "are")
        sentences.append(
            f"The rule's {missing} {need} the fastbranch plugin and {are} left out{instead}."
        )
    if dropped := [name for name in parameters if name.startswith(_NOT_IN_EVERY_SCIP)]:
        sentences.append(f"Left out, since some SCIPs cannot use it: {', '.join(dropped)}.")
    if _SYMMETRY in parameters:
        sentences.append(
            f'The line "{_SYMMETRY} = {parameters[_SYMMETRY]}" is left out, since it makes '
            "OR-Tools print an error; add it for any other program."
        )
    return sentences


def _figures(gain: Gain, *, is_whole: bool = False) -> str:
    text = (
        f"On {counted(gain.instances, 'instance')} the speed-up over SCIP's default was "
        f"{gain.speedup:.2f} with the file and {gain.rule_speedup:.2f} with the whole rule: "
    )
    if is_whole:
        text += "they differ only by the guard, that line and the noise of the clock."
    elif gain.rule_speedup <= 1:
        text += "the rule had no gain to keep."
    else:
        saved = (1 - 1 / gain.speedup) / (1 - 1 / gain.rule_speedup)
        text += (
            f"solves take {gain.rule_speedup / gain.speedup:.2f} times as long with the file, "
            f"which keeps {min(max(saved, 0), 1):.0%} of the time that the rule saves."
        )
    caveat = f" {counted(gain.unsolved, 'solve')} did not finish, so these figures are rough."
    return text + (caveat if gain.unsolved else "")
