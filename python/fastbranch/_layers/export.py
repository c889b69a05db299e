"""What a parameter file holds of a rule, and what it does not."""

from collections.abc import Iterable

from pydantic import BaseModel, ConfigDict, PositiveFloat, PositiveInt, ValidationError

from fastbranch._base.text import counted
from fastbranch._evaluation.outcome import Evaluation, Summary
from fastbranch._rules.rule import PLAIN_BRANCHING, Rule
from fastbranch._rules.settings import Settings

# OR-Tools refuses a whole file for one name that it does not know. In 9.15 its SCIP is 10.0.0,
# without Ipopt.
_NOT_IN_EVERY_SCIP = ("nlpi/ipopt/", "propagating/symmetry/nautymaxlevel")


class Gain(BaseModel):
    """The speed-ups over SCIP's default of the file and of the whole rule."""

    model_config = ConfigDict(allow_inf_nan=False)

    speedup: PositiveFloat
    rule_speedup: PositiveFloat
    instances: PositiveInt
    unsolved: int = 0


def stored_gain(rule: Rule) -> Gain | None:
    try:
        return Gain.model_validate(rule.training.get("export"))
    except ValidationError:
        return None


def with_gain(rule: Rule, test: Evaluation) -> Rule:
    """Training's test has also run the file, if all that the file lacks is the weights."""
    whole = test.rules[0]
    is_the_file = PLAIN_BRANCHING in rule.training and not rule.priorities
    if whole.split is None or not is_the_file or test.baseline.settings != "default":
        return rule
    gain = Gain(
        speedup=round(whole.split.settings_speedup, 3),
        rule_speedup=round(whole.speedup, 3),
        instances=test.instances,
        unsolved=unsolved([test.baseline, whole, *test.settings_alone]),
    )
    return rule.model_copy(update={"training": rule.training | {"export": gain.model_dump()}})


def unsolved(columns: Iterable[Summary]) -> int:
    return sum(each.solves - each.solved for each in columns)


def file_parameters(rule: Rule) -> Settings:
    parameters = rule.parameters().items()
    return {name: value for name, value in parameters if not name.startswith(_NOT_IN_EVERY_SCIP)}


def as_rule(rule: Rule) -> Rule:
    """A rule that solves as plain SCIP does with the file."""
    return Rule(weights={}, branching="scip", settings=file_parameters(rule))


def note(rule: Rule, gain: Gain | None) -> str:
    sentences = [_left_out(rule)]
    if dropped := sorted(rule.parameters().keys() - file_parameters(rule).keys()):
        sentences.append(f"Also left out, since some builds of SCIP lack it: {', '.join(dropped)}.")
    sentences.append(
        "The plugin's safety checks for special classes of constraints, such as cardinality, "
        "cumulative and disjunction, do not travel with the file."
    )
    return " ".join([*sentences, _kept(gain)])


def _left_out(rule: Rule) -> str:
    has_weights = rule.branching == "weights"
    by_pscost = has_weights and "branching/pscost/priority" in rule.parameters()
    parts = {
        "weights": has_weights,
        "priorities": rule.priorities,
        "depth limit on strong branching": not by_pscost
        and rule.strong_branching.depth is not None,
    }
    missing = " and ".join(name for name, is_missing in parts.items() if is_missing)
    if not missing:
        return "This file is the whole rule."
    instead = f"; SCIP branches by {'pscost' if by_pscost else 'relpscost'}" if has_weights else ""
    return f"The rule's {missing} need the fastbranch plugin and are left out{instead}."


def _kept(gain: Gain | None) -> str:
    if gain is None:
        return (
            "To measure how much of the gain it keeps: "
            "fastbranch export RULE --out FILE.set --on SOURCE"
        )
    if gain.rule_speedup <= 1:
        share = "the rule had no gain to keep"
    else:
        saved = (1 - 1 / gain.speedup) / (1 - 1 / gain.rule_speedup)
        share = f"the file keeps {min(max(saved, 0), 1):.0%} of the time that the rule saves"
    caveat = f" {counted(gain.unsolved, 'solve')} did not finish, so these figures are rough."
    return (
        f"On {counted(gain.instances, 'instance')} the speed-up over SCIP's default was "
        f"{gain.speedup:.2f} with the file and {gain.rule_speedup:.2f} with the whole rule: "
        f"{share}.{caveat if gain.unsolved else ''}"
    )
