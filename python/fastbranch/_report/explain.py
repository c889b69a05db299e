"""A rule in words."""

from fastbranch._base.native import core
from fastbranch._base.text import printable
from fastbranch._report.changes import changes_and_settings
from fastbranch._rules import settings as _settings
from fastbranch._rules.features import MEANINGS
from fastbranch._rules.rule import Rule, is_edited, native_rule, normalised_weights, valid_training
from fastbranch._rules.settings import scips_branching
from fastbranch._solving.strategy import SCIP_RULES, RuleLike, resolve

_EDITED = "This rule was edited since its test, so it has no verdict. `evaluate` tests it again."
_FIRST_CHILD = {
    "h": "SCIP's choice",
    "u": "up",
    "d": "down",
    "l": "the one nearer to the LP's value",
    "p": "the one with the lower pseudocost",
    "i": "the one with more inferences",
    "r": "the one towards which the value has moved since the root",
}


def show(rule: RuleLike) -> str:
    """Explains a rule in words."""
    strategy = resolve(rule, None)
    if strategy.rule is None:
        changes = _settings.as_set_file(SCIP_RULES[strategy.scip_rule])
        return f"{strategy.name} is one of SCIP's own rules.\n{changes}".rstrip()
    return _in_words(strategy.rule)


def _in_words(rule: Rule) -> str:
    training = valid_training(rule)
    parts = [
        [_EDITED] if is_edited(rule) else str(training.get("verdict") or "").splitlines(),
        changes_and_settings(rule),
        [*_weights(rule), *_priorities(rule), *_effort(rule)],
        _kernel(rule),
        [f"Made by: {training['command']}"] if "command" in training else [],
    ]
    return "\n\n".join("\n".join(map(printable, lines)) for lines in parts if lines)


def _priorities(rule: Rule) -> list[str]:
    ranked = sorted(rule.priorities.items(), key=lambda item: -item[1])
    heading = ["Classes of variables come first by these priorities, and others have 0:"]
    return heading * bool(ranked) + [f"  {priority:+6}  {name}" for name, priority in ranked]


def _weights(rule: Rule) -> list[str]:
    if rule.branching == "scip":
        return [
            f"SCIP's own rule {scips_branching(rule.settings)} chooses the variable to branch on."
        ]
    weights = {name: weight for name, weight in normalised_weights(rule).items() if weight}
    if not weights:
        return ["All weights are zero: it branches on the most fractional variable."]
    width = max(map(len, weights))
    return ["It branches on the variable with the highest weighted sum of:"] + [
        f"  {weight:+6.2f}  {name:{width}}  {MEANINGS[name]}" for name, weight in weights.items()
    ]


def _kernel(rule: Rule) -> list[str]:
    if rule.kernel is None:
        return []
    knobs, meanings = core.kernel_knobs(), core.kernel_features() | MEANINGS
    weights = rule.kernel.get("weights", rule.weights) or core.kernel_weights()
    return [
        "The kernel searches the tree beside SCIP, where the LP is small enough.",
        *(
            f"  {name} = {value:g}: {knobs[name][3]}"
            for name, value in rule.kernel.items()
            if name in knobs
        ),
        "It branches by:",
        *(f"  {weight:+6.2f}  {name}: {meanings[name]}" for name, weight in weights.items()),
    ]


def _effort(rule: Rule) -> list[str]:
    """By the parameters that a solve gets, whichever member of the rule sets them."""
    effort, native = rule.strong_branching, native_rule(rule)
    parameters = dict(native.parameters)
    reliability = parameters.get("branching/relpscost/maxreliable")
    limits = [
        phrase.format(value)
        for phrase, value in (
            ("on its {} best candidates", effort.candidates),
            ("down to depth {}", effort.depth),
            ("until a pseudocost's observations reach {:g}", reliability),
        )
        if value is not None
    ]
    how = (", ".join(limits) or "as in relpscost") if native.strong_branches else "none"
    strong = [f"Strong branching: {how}."] if rule.branching == "weights" else []
    child = _FIRST_CHILD[str(parameters.get("nodeselection/childsel", "h"))]
    lazy = f"Rows of at most {rule.lazy_rows} terms enter the LP only when they are violated."
    return [*strong, f"First child: {child}.", *[lazy] * bool(rule.lazy_rows)]
