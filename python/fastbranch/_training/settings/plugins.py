"""Factors for SCIP's plugins, read from its parameters: each one off, rarer or stronger."""

from collections.abc import Iterator
from functools import cache

import pyscipopt

from fastbranch._rules.settings import Settings, changes, defaults
from fastbranch._training.settings.factors import OFF, Factor, Level

EMPHASIS = "all heuristics"

# They take up the user's own solutions, or hand on those of other plugins.
_NEEDED = {"completesol", "trysol", "trivial", "indicator", "subnlp"}
_LINEAR_HANDLERS = ("linear", "knapsack", "setppc", "logicor", "varbound")
# Off by default, and of use on any mixed-integer program.
_DORMANT = {
    "heuristics": ("localbranching", "proximity", "dins", "scheduler", "coefdiving", "twoopt"),
    "separating": ("oddcycle",),
}
# Kinds of cuts that have a switch of their own, but that another separator makes.
_MADE_BY = dict.fromkeys(("cmir", "flowcover", "knapsackcover"), "aggregation")
_MADE_BY |= dict.fromkeys(("gomorymi", "strongcg"), "gomory")
_DIVING = "diving"
_ROUNDS = (10, 3, 1)
# A separator's own limits on work, where it has them.
_LIGHTER: Settings = {"maxfailsroot": 20, "maxfails": 5, "maxtestdelta": 2, "trynegscaling": False}
_SHORTER: Settings = {"maxaggrsroot": 1, "maxaggrs": 1}


def plugin_factors() -> dict[str, Factor]:
    heuristics = [*_heuristics(), _diving(), (EMPHASIS, _emphasis())]
    return dict([*heuristics, *_separators(), *_presolvers(), *_propagators()])


def _plugins(kind: str, parameter: str) -> Iterator[tuple[str, int]]:
    for key, value in defaults().items():
        parts = key.split("/")
        if len(parts) == 3 and (parts[0], parts[2]) == (kind, parameter):
            yield parts[1], int(value)


def _single(group: str, plugin: str, **levels: Level) -> tuple[str, Factor]:
    return plugin, Factor(group, "plugin", levels, plugin)


def _off(noun: str, plugin: str, settings: Settings, spread: float) -> Level:
    return Level(f"{noun} off", settings, spread=spread, keeps={plugin: OFF})


def _dormant(group: str, noun: str, plugin: str, frequency: int) -> tuple[str, Factor]:
    on = Level(f"{noun} on", {f"{plugin}/freq": frequency}, mean=0.1, spread=0.07)
    return plugin, Factor(group, "tree" if group == "heuristics" else "cuts", {"on": on})


def _heuristics() -> Iterator[tuple[str, Factor]]:
    for name, frequency in _plugins("heuristics", "freq"):
        plugin, noun = f"heuristics/{name}", f"heuristic {name}"
        key = f"{plugin}/freq"
        if name in _DORMANT["heuristics"]:
            yield _dormant("heuristics", noun, plugin, 10)
        elif frequency >= 0 and name not in _NEEDED:
            levels = {"off": _off(noun, plugin, {key: -1}, 0.12)}
            if frequency > 1:
                often: Settings = {key: max(frequency // 4, 1)}
                for quota, share in (("maxlpiterquot", 4), ("nodesquot", 3)):
                    if (given := defaults().get(f"{plugin}/{quota}")) is not None:
                        often[f"{plugin}/{quota}"] = min(round(share * float(given), 3), 1.0)
                levels["often"] = Level(f"{noun} more often", often, 0.01, 0.1, {plugin: 3.0})
            needs = _DIVING if name.endswith(_DIVING) else None
            yield plugin, Factor("heuristics", "plugin", levels, plugin, needs)


def _diving() -> tuple[str, Factor]:
    """One by one they never all go: the next takes the time, or starts only in a longer solve."""
    settings: Settings = {
        f"heuristics/{name}/freq": -1
        for name, frequency in _plugins("heuristics", "freq")
        if name.endswith(_DIVING) and frequency >= 0
    }
    off = Level("all diving heuristics off", settings, 0.0, 0.08, {f"heuristics/*{_DIVING}": OFF})
    return _DIVING, Factor("heuristics", "always", {"off": off})


@cache
def _emphasis() -> Factor:
    """Solves that find no solution are too few and too costly to pick heuristics one by one."""
    model = pyscipopt.Model()
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.AGGRESSIVE)
    settings = {
        key: value
        for key, value in changes(model.getParams()).items()
        if key.split("/")[1] not in _NEEDED
    }
    level = Level("SCIP's aggressive heuristics", settings, -0.25, 0.3, {"heuristics/*": 2.0})
    return Factor("heuristics", "no solution", {"aggressive": level})


def _separators() -> Iterator[tuple[str, Factor]]:
    for name, frequency in _plugins("separating", "freq"):
        plugin, noun = f"separating/{name}", f"{name} cuts"
        key = f"{plugin}/freq"
        if name in _DORMANT["separating"]:
            yield _dormant("cuts", noun, plugin, 0)
        elif frequency >= 0:
            levels = {"off": _off(noun, plugin, {key: -1}, 0.45)}
            limit = int(defaults().get(f"{plugin}/maxroundsroot", 0))
            milder = None
            for rounds in (each for each in _ROUNDS if limit < 0 or each < limit):
                levels[f"{rounds} rounds"] = Level(
                    f"{noun} in at most {rounds} of the root's rounds",
                    {f"{plugin}/maxroundsroot": rounds},
                    spread=0.2,
                    keeps={plugin: 0.6 if milder is None else 0.45},
                    beyond=milder,
                )
                milder = f"{rounds} rounds"
            maker = f"separating/{_MADE_BY[name]}" if name in _MADE_BY else None
            yield plugin, Factor("cuts", "plugin", levels, plugin, maker)
            yield from _separator_effort(plugin, noun)
    for name in _LINEAR_HANDLERS:
        plugin, key = f"separating/{name}", f"constraints/{name}/sepafreq"
        yield _single("cuts", plugin, off=_off(f"cuts from {name} rows", plugin, {key: -1}, 0.25))


def _separator_effort(plugin: str, noun: str) -> Iterator[tuple[str, Factor]]:
    for name, words, limits in (
        ("tries", "fewer tries", _LIGHTER),
        ("rows", "fewer rows combined", _SHORTER),
    ):
        own = {f"{plugin}/{key}": value for key, value in limits.items()}
        if own.keys() <= defaults().keys():
            level = Level(f"{noun} with {words}", own, spread=0.15, keeps={plugin: 0.5})
            yield f"{plugin}/{name}", Factor("cuts", "plugin", {"fewer": level}, plugin, plugin)


def _presolvers() -> Iterator[tuple[str, Factor]]:
    keys = {
        name: f"presolving/{name}/maxrounds"
        for name, rounds in _plugins("presolving", "maxrounds")
        if rounds and name != "trivial"
    }
    keys["probing"] = "propagating/probing/maxprerounds"
    keys["components"] = "constraints/components/maxprerounds"
    for name, key in keys.items():
        plugin = f"presolving/{name}"
        yield _single("presolving", plugin, off=_off(f"{name} presolving", plugin, {key: 0}, 0.12))
    for name in _LINEAR_HANDLERS:
        plugin, key = f"presolving/{name}", f"constraints/{name}/presolpairwise"
        if key in defaults():
            words = f"no comparing of pairs of {name} rows"
            level = Level(words, {key: False}, spread=0.06, keeps={plugin: 0.6})
            yield _single("presolving", plugin, quick=level)


def _propagators() -> Iterator[tuple[str, Factor]]:
    keys = {
        name: f"propagating/{name}/freq"
        for name, frequency in _plugins("propagating", "freq")
        if frequency > 0 and name != "symmetry"
    }
    keys |= {name: f"constraints/{name}/propfreq" for name in _LINEAR_HANDLERS}
    for name, key in keys.items():
        plugin = f"propagating/{name}"
        level = Level(f"{name} propagation at the root only", {key: 0}, 0.0, 0.15, {plugin: 0.1})
        yield _single("propagation", plugin, root=level)
