"""The finalists that meet on the validation instances."""

from collections import defaultdict

from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule, native_rule, normalised_weights
from fastbranch._solving.jobs import Job
from fastbranch._training.arena import Arena

_LENGTHS = (3, 6, 10)
_SPREAD_CASES = 4
_NEGLIGIBLE = 1e-6  # of the largest influence


def measure_spreads(arena: Arena, rule: Rule, until: float) -> dict[str, float]:
    """How much each feature differs among a node's candidates.

    A feature that is the same for all decides nothing, however far its weight has drifted.
    """
    count = int(min(_SPREAD_CASES, arena.affordable(until)))
    cases = arena.draw(Purpose.TRAINING, count).values()
    spreads: defaultdict[str, float] = defaultdict(float)
    jobs = [Job(case, arena.strategy(rule), arena.time_limit) for case in cases]
    with arena.solving(jobs, until) as results:
        for result in results:
            for name, spread in result._spreads:
                spreads[name] += spread
    return dict(spreads) if any(spreads.values()) else dict.fromkeys(rule.weights, 1.0)


def finalists(start: Rule, evolved: Rule, spreads: dict[str, float]) -> list[Rule]:
    """The evolved rule cut to its most influential features, shortest first, and its ancestor."""
    influence = {name: abs(w) * spreads.get(name, 0.0) for name, w in evolved.weights.items()}
    least = _NEGLIGIBLE * max(influence.values(), default=0.0)
    ranked = sorted((n for n in influence if influence[n] > least), key=lambda n: -influence[n])
    rules = [_with_only(evolved, ranked[:length]) for length in (*_LENGTHS, len(ranked))]
    rules.append(_with_only(start, [name for name, weight in start.weights.items() if weight]))
    return list({rule.model_dump_json(): rule for rule in rules}.values())


def _with_only(rule: Rule, names: list[str]) -> Rule:
    # Strong branching would end with the last rel_ feature.
    if native_rule(rule).strong_branches and not any(name.startswith("rel_") for name in names):
        names = [*names, next(name for name in normalised_weights(rule) if name.startswith("rel_"))]
    kept = normalised_weights(Rule(weights={name: rule.weights[name] for name in names}))
    return rule.model_copy(update={"weights": {n: float(f"{w:.4g}") for n, w in kept.items()}})
