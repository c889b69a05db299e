"""Random points of the space that training searches."""

import numpy as np

from fastbranch._rules.features import MEANINGS
from fastbranch._training.space.family import Evolved, Family
from fastbranch._training.space.space import Space


def evolved_weights(count):
    """As evolution leaves them for SCIP's tree."""
    rng = np.random.default_rng(0)
    names = [rng.choice([*MEANINGS], 5, replace=False).tolist() for _ in range(count)]
    weights = [{name: round(rng.normal(), 3) for name in each} for each in names]
    return [Evolved(members={"weights": each}, effect=0) for each in weights]


SPACE = Space(
    Family(
        classes=["x*", "binary, with cost, locked up", "integer, with cost, locked both ways"],
        short_rows=0.5,
        evolved=evolved_weights(12),
    )
)


def random_choice(seed, space=SPACE):
    """From a few changes to nearly all, and often with whole groups of plugins off."""
    rng = np.random.default_rng(seed)
    shares = {factor.group: rng.choice([0, 0.2, 0.6, 1]) for factor in space.factors.values()}
    choice = {}
    for name, factor in space.factors.items():
        if rng.random() < shares[factor.group]:
            levels = list(factor.levels)
            level = levels[0] if factor.plugin and rng.random() < 0.7 else str(rng.choice(levels))
            choice = space.moved(choice, {name: level})
    return choice


def random_point(seed):
    return SPACE.rule(random_choice(seed))
