"""Random points of the space that training searches."""

import numpy as np

from fastbranch._rules.features import MEANINGS
from fastbranch._training.space.family import Family
from fastbranch._training.space.space import Space

SPACE = Space(
    Family(
        classes=["x*", "binary, with cost, locked up", "integer, with cost, locked both ways"],
        short_rows=0.5,
        spreads=dict.fromkeys(MEANINGS, 0.3),
        fitted={"fractionality": 1.0, "rel_min": 0.5},
    )
)


def random_choice(seed, space=SPACE):
    """From a few changes to nearly all, and often with whole groups of plugins off."""
    rng = np.random.default_rng(seed)
    shares = {factor.group: rng.choice([0, 0.2, 0.6, 1]) for factor in space.factors.values()}
    shares["weights"] /= 6
    choice = {}
    for name, factor in space.factors.items():
        if rng.random() < shares[factor.group]:
            levels = list(factor.levels)
            level = levels[0] if factor.plugin and rng.random() < 0.7 else str(rng.choice(levels))
            choice = space.moved(choice, {name: level})
    return choice


def random_point(seed):
    return SPACE.rule(random_choice(seed))
