"""The finalists that meet on the validation instances."""

from collections import defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence

from fastbranch._instances.generators import Purpose
from fastbranch._rules.rule import Rule, native_rule, normalised_weights
from fastbranch._solving.jobs import Job
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Race
from fastbranch._training.weights import racing

CASES = range(8, 500)
TOLERANCE = 0.01  # in mean log cost: less does not pay for a longer rule

_SPREAD_CASES = 4
_NEGLIGIBLE = 1e-6  # of the largest influence


def _measure_spreads(arena: Arena, rule: Rule, until: float) -> dict[str, float]:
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
    return dict(spreads) if any(spreads.values()) else {}


def race_finalists(
    arena: Arena, evolved: Rule, field: Callable[[dict[str, float]], list[Rule]], until: float
) -> Generator[None, None, Race]:
    """`field` gives the rules, from the spreads of the evolved rule's features."""
    state = arena.state
    if state.race is None:
        rules = field(_measure_spreads(arena, evolved, until))
        state.race = racing.new_race(list({r.model_dump_json(): r for r in rules}.values()))
    race = state.race
    while racing.run_round(race, arena, Purpose.VALIDATION, until, CASES):
        yield
    state.race = None
    return race


def finalists(rule: Rule, spreads: Mapping[str, float], lengths: Sequence[int]) -> list[Rule]:
    """The rule cut to its most influential features, shortest first. No spreads are equal ones."""
    spreads = spreads or dict.fromkeys(rule.weights, 1.0)
    influence = {name: abs(w) * spreads.get(name, 0.0) for name, w in rule.weights.items()}
    least = _NEGLIGIBLE * max(influence.values(), default=0.0)
    ranked = sorted((n for n in influence if influence[n] > least), key=lambda n: -influence[n])
    return [_with_only(rule, ranked[:length]) for length in (*lengths, len(ranked))]


def _with_only(rule: Rule, names: list[str]) -> Rule:
    # Strong branching would end with the last rel_ feature.
    if native_rule(rule).strong_branches and not any(name.startswith("rel_") for name in names):
        names = [*names, next(name for name in normalised_weights(rule) if name.startswith("rel_"))]
    kept = normalised_weights(Rule(weights={name: rule.weights[name] for name in names}))
    return rule.model_copy(update={"weights": {n: float(f"{w:.4g}") for n, w in kept.items()}})
