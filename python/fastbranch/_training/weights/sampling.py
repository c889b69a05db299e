"""Solves that show how the features vary, with some strong branching on the side to fit to."""

from collections.abc import Sequence
from statistics import fmean

from fastbranch._rules.rule import Rule, StrongBranching
from fastbranch._solving.jobs import Case, Job
from fastbranch._training.arena import Arena
from fastbranch._training.weights import imitation

_LEAST_CASES, _MOST_CASES = 4, 30
_MOST_NODES = 400  # of one solve
_FEW_NODES, _ENOUGH_NODES = 50, 250  # with samples
# Of the budget: for one solve, for all, and for all while the samples are few.
_SOLVE_SHARE, _SHARE, _MOST_SHARE = 0.02, 0.03, 0.08
_NO_SAY = 1e-6  # a weight that only makes the plugin compute its feature


def sampling_rule(features: Sequence[str], like: Rule) -> Rule:
    """Branches by pseudocosts alone, so that they are as a cheap rule will find them.

    The kernel would leave SCIP no nodes to sample.
    """
    weights = dict.fromkeys(features, _NO_SAY) | {"rel_score": 1.0}
    members = {
        "weights": weights,
        "strong_branching": StrongBranching(candidates=0),
        "kernel": None,
    }
    return like.model_copy(update=members)


def study_features(
    arena: Arena, like: Rule, cases: Sequence[Case]
) -> tuple[dict[str, float], dict[str, float]]:
    """Each feature's spread among a node's candidates, and weights that imitate strong branching.

    Counts of nodes and iterations get strong branching itself, so they need no such weights.
    """
    features, budget = arena.config.features, arena.budget
    strategy = arena.strategy(sampling_rule(features, like))
    strategy.settings.setdefault("limits/totalnodes", _MOST_NODES)
    timed, limit, count = arena.objective.is_timed, arena.time_limit, _LEAST_CASES
    if timed and limit and budget.seconds:
        limit, count = min(limit, _SOLVE_SHARE * budget.seconds), _MOST_CASES
    jobs = [Job(case, strategy, limit, keep_samples=timed) for case in cases[:count]]
    tables, spreads, nodes, began = [], [], 0, budget.share_spent
    with arena.solving(jobs, began + _MOST_SHARE) as results:
        for result in results:
            tables.append(result._samples)
            spreads += [dict(result._spreads)] if result.nodes > 1 and result._spreads else []
            nodes += len(set(result._samples.get("node", ())))
            if nodes >= (_ENOUGH_NODES if budget.share_spent < began + _SHARE else _FEW_NODES):
                break
    if not spreads:
        return {}, {}
    means = {name: round(fmean(each[name] for each in spreads), 4) for name in features}
    varying = [name for name in features if means[name]]
    return means, imitation.fit(imitation.Lessons.of(tables, varying))
