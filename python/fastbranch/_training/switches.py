"""The choices beyond the weights that training may make.

None of them is a tolerance or a limit. The first level of each is SCIP's default.
"""

from collections.abc import Mapping
from typing import Any

from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import Rule, StrongBranching
from fastbranch._rules.settings import NO_CUTS, NO_HEURISTICS, Settings
from fastbranch._training.config import TrainConfig

Choice = dict[str, str]  # a level for each switch; one that is left out is at its first level


def _heuristics(**frequencies: int) -> Settings:
    return NO_HEURISTICS | {f"heuristics/{name}/freq": freq for name, freq in frequencies.items()}


_ROUNDING = {"simplerounding": 1, "rounding": 1, "zirounding": 1}

# Settled by racing, before the weights evolve.
LARGE: dict[str, dict[str, Settings]] = {
    "cuts": {
        "default": {},
        "root": {"separating/maxrounds": 0},
        "few": {"separating/maxrounds": 0, "separating/maxroundsroot": 3},
        "none": NO_CUTS,
    },
    "heuristics": {
        "default": {},
        "diving": _heuristics(**_ROUNDING, shifting=5, oneopt=1, farkasdiving=10, pscostdiving=10),
        "rounding": _heuristics(**_ROUNDING),
        "none": NO_HEURISTICS,
        "rens": _heuristics(**_ROUNDING, rens=0),
    },
    "presolve": {
        "default": {},
        "short": {"presolving/maxrounds": 2, "propagating/probing/maxprerounds": 0},
        # Not presolving/maxrounds = 0: without their presolving, SCIP 10.0 gets cardinality
        # constraints on binaries wrong.
        "none": {
            "presolving/*/maxrounds": 0,
            "propagating/*/maxprerounds": 0,
            "constraints/linear/maxprerounds": 0,
            "constraints/components/maxprerounds": 0,
        },
    },
    "conflicts": {"default": {}, "none": {"conflict/enable": False}},
    "restarts": {"default": {}, "none": {"presolving/maxrestarts": 0}},
}

# Evolved with the weights.
SMALL: dict[str, dict[str, Settings]] = {
    "symmetry": {"default": {}, "none": {"misc/usesymmetry": 0}},
    "propagation": {"default": {}, "short": {"propagating/maxrounds": 1}},
    "pricing": {"default": {}, "devex": {"lp/pricing": "d"}},
}

# Where the weights start, and with how much strong branching.
_BRANCHING: dict[str, dict[str, Any]] = {
    "reliability": {},
    "brief": {"candidates": 4, "reliability": 1.0},
    "pseudocosts": {"candidates": 0},
    "degree": {"candidates": 0},
    "imitated": {"candidates": 0},
    "imitated-brief": {"candidates": 4, "reliability": 1.0},
}
_DEGREE_WEIGHTS = {"open_neighbours": 4.0}

# Weights adapt to the first child, after which evolution cannot change it for the better.
_CHILDREN = ("auto", "down", "up")

_LEAN = {"cuts": "none", "heuristics": "rounding", "restarts": "none"}
_CORNERS: list[Choice] = [
    {},
    _LEAN | {"cuts": "few"},
    _LEAN | {"conflicts": "none", "presolve": "none"},
    _LEAN | {"branching": "pseudocosts"},
    _LEAN | {"conflicts": "none", "presolve": "none", "branching": "brief"},
    _LEAN | {"conflicts": "none", "branching": "degree"},
]
_IMITATING_CORNERS: list[Choice] = [
    _LEAN | {"conflicts": "none", "branching": "imitated"},
    _LEAN | {"branching": "imitated-brief"},
]
# These come last, since a stored race names its contenders by position.
_LAST_CORNERS: list[Choice] = [
    _LEAN | {"child": "down"},
    # For large LPs: a good solution at the root fixes many columns, and a restart removes them.
    {"cuts": "few", "heuristics": "rens", "branching": "pseudocosts"},
]
_LAST_CHANGES: list[Choice] = [{"heuristics": "rens"}]


def tunes_effort(config: TrainConfig) -> bool:
    """Counts of nodes and iterations get strong branching for free, so they may not set it."""
    return config.metric in ("time", "gap") and any(f.startswith("rel_") for f in config.features)


def settings_for(choice: Choice, config: TrainConfig) -> Settings:
    fixed = _settings.expand(config.settings or {})
    tuned = {
        key: value
        for switch, levels in (LARGE | SMALL).items()
        for key, value in levels[choice.get(switch, "default")].items()
        if not _settings.expand({key: value}).keys() <= fixed.keys()
    }
    return tuned | _settings.effort_only(config.settings or {})


def sampling_settings(config: TrainConfig) -> Settings:
    """Cheap ones, but with the cuts that the rule will likely meet: some features count them."""
    return settings_for(_LEAN if config.tune == "all" else {"heuristics": "rounding"}, config)


def rule_for(choice: Choice, config: TrainConfig, imitated: Mapping[str, float] = {}) -> Rule:
    """The rule that the weights evolve from."""
    branching = choice.get("branching", "reliability")
    weights = dict.fromkeys(config.features, 0.0)
    if branching.startswith("imitated"):
        weights |= imitated
        if branching == "imitated-brief" and "rel_score" in weights:  # so that its findings count
            weights["rel_score"] = max(map(abs, imitated.values()))
    elif config.start == "relpscost":
        products = [name for name in ("rel_score", "psc_score") if name in weights]
        weights |= dict.fromkeys(products[:1] or weights, 1.0)
        if branching == "degree":
            weights |= {name: w for name, w in _DEGREE_WEIGHTS.items() if name in weights}
    return Rule(
        weights=weights,
        strong_branching=StrongBranching(**_BRANCHING[branching]),
        first_child=choice.get("child", "auto"),
        settings=settings_for(choice, config),
    )


def contenders(
    incumbent: Choice | None, config: TrainConfig, imitated: Mapping[str, float]
) -> list[Choice]:
    """Far-apart choices at first; later the incumbent and all that differ from it in one switch."""
    free: dict[str, list[str]] = {}
    if config.tune == "all":
        free |= {switch: list(levels) for switch, levels in LARGE.items()}
    if tunes_effort(config):
        free["branching"] = [level for level in _BRANCHING if imitated or "imitated" not in level]
        free["child"] = list(_CHILDREN)
    if incumbent is None:
        corners = [*_CORNERS, *(_IMITATING_CORNERS if imitated else []), *_LAST_CORNERS]
        choices = [{key: level for key, level in each.items() if key in free} for each in corners]
    else:
        changes = [{switch: level} for switch, levels in free.items() for level in levels]
        changes.sort(key=lambda change: change in _LAST_CHANGES)
        choices = [incumbent | change for change in [{}, *changes]]
    distinct: dict[str, Choice] = {}
    for choice in choices:
        distinct.setdefault(rule_for(choice, config, imitated).model_dump_json(), choice)
    return list(distinct.values())
