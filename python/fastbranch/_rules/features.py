"""The branching features, as the extension lists them, and the named sets of them."""

from collections.abc import Iterable

from fastbranch._base.errors import InputError, unknown
from fastbranch._base.native import core

MEANINGS = core.feature_meanings()

_RELIABILITY = [name for name in MEANINGS if name.startswith("rel_")]
_PSEUDOCOST = [name for name in MEANINGS if name.startswith("psc_")]
_HISTORY = ["conflict", "conflict_length", "inference", "cutoff"]
_KNAPSACK = ["fractionality", "ncon", "efficiency"]

SETS = {
    "EB1": ["rel_score", *_HISTORY],
    "EB2": [*_PSEUDOCOST, *_KNAPSACK],
    "EB3": [*_RELIABILITY, *_PSEUDOCOST, *_HISTORY, *_KNAPSACK],
    "EB4": _RELIABILITY,
    "all": list(MEANINGS),
}


def resolve(features: str | Iterable[str]) -> list[str]:
    """Feature names from features and set names, listed or separated by commas."""
    sets = {name.lower(): members for name, members in SETS.items()}
    names: list[str] = []
    for word in features.split(",") if isinstance(features, str) else features:
        word = str(word).strip()
        if word not in MEANINGS and word.lower() not in sets:
            raise unknown("feature", word, [*SETS, *MEANINGS])
        names += sets.get(word.lower(), [word])
    if not names:
        raise InputError("name at least one feature")
    return list(dict.fromkeys(names))
