"""The finalists that meet on the validation instances."""

from fastbranch._rule import Rule, native_rule, normalised_weights

_LENGTHS = (3, 6, 10)
_NEGLIGIBLE = 1e-3


def finalists(start: Rule, evolved: Rule) -> list[Rule]:
    """The evolved rule cut to its largest weights, shortest first, and the rule it came from."""
    rules = [shortened(evolved, length) for length in (*_LENGTHS, len(evolved.weights))]
    distinct = {
        rule.model_dump_json(): rule for rule in [*rules, shortened(start, len(start.weights))]
    }
    return list(distinct.values())


def shortened(rule: Rule, length: int) -> Rule:
    ranked = [(name, w) for name, w in normalised_weights(rule).items() if abs(w) >= _NEGLIGIBLE]
    kept = ranked[:length]
    if native_rule(rule).strong_branches:  # which ends with the last rel_ feature
        kept += [item for item in ranked if item[0].startswith("rel_")][:1]
    return rule.model_copy(update={"weights": {name: round(w, 3) for name, w in kept}})
