"""Factors for SCIP's plugins, read from its parameters: each one off, rarer or stronger."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from fastbranch._rules.settings import Settings, defaults
from fastbranch._training.space.factors import Factor, Level

_Factors = Iterator[tuple[str, Factor]]

_OFF = 1e-4
# They take up the user's own solutions, or hand on those of other plugins.
_NEEDED = {"completesol", "trysol", "trivial", "indicator", "subnlp"}
_LINEAR_HANDLERS = ("linear", "knapsack", "setppc", "logicor", "varbound")
# Off by default, and of use on any mixed-integer program.
_DORMANT = ("localbranching", "proximity", "dins", "scheduler", "coefdiving", "twoopt", "oddcycle")
# Kinds of cuts that have a switch of their own, but that another separator makes.
_MADE_BY = dict.fromkeys(("cmir", "flowcover", "knapsackcover"), "separating/aggregation")
_MADE_BY |= dict.fromkeys(("gomorymi", "strongcg"), "separating/gomory")
# A separator's own limits on work, where it has them.
_LIGHTER: dict[str, Settings] = {
    "tries": {"maxfailsroot": 20, "maxfails": 5, "maxtestdelta": 2, "trynegscaling": False},
    "rows": {"maxaggrsroot": 1, "maxaggrs": 1},
}


def plugin_factors() -> dict[str, Factor]:
    return dict([*_heuristics(), *_separators(), *_presolvers(), *_propagators()])


def _plugins(pattern: str) -> Iterator[tuple[str, str, int]]:
    """The name, the parameter and its default."""
    for key, value in defaults().items():
        if key.count("/") == 2 and fnmatchcase(key, pattern):
            yield key.split("/")[1], key, int(value)


def _off(noun: str, plugin: str, settings: Settings, spread: float) -> dict[str, Level]:
    return {"off": Level(f"{noun} off", settings, spread=spread, keeps={plugin: _OFF})}


def _heuristics() -> _Factors:
    diving: Settings = {}
    for name, key, frequency in _plugins("heuristics/*/freq"):
        plugin, noun = f"heuristics/{name}", f"heuristic {name}"
        if name in _DORMANT:
            on = Level(f"{noun} on", {key: 10}, 0.1, 0.07)
            yield plugin, Factor("heuristics", {"on": on}, "tree")
        elif frequency >= 0 and name not in _NEEDED:
            levels = _off(noun, plugin, {key: -1}, 0.12)
            if frequency > 1:
                often: Settings = {key: max(frequency // 4, 1)}
                for quota, share in (("maxlpiterquot", 4), ("nodesquot", 3)):
                    if (given := defaults().get(f"{plugin}/{quota}")) is not None:
                        often[f"{plugin}/{quota}"] = min(round(share * float(given), 3), 1.0)
                levels["often"] = Level(f"{noun} more often", often, 0.01, 0.1, {plugin: 3.0})
            if needs := "diving" if name.endswith("diving") else None:
                diving[key] = -1
            yield plugin, Factor("heuristics", levels, plugin=plugin, needs=needs)
    # One by one they never all go: the next takes the time, or starts only in a longer solve.
    levels = _off("all diving heuristics", "heuristics/*diving", diving, 0.08)
    yield "diving", Factor("heuristics", levels)


def _separators() -> _Factors:
    for name, key, frequency in _plugins("separating/*/freq"):
        plugin, noun = f"separating/{name}", f"{name} cuts"
        if name in _DORMANT:
            yield plugin, Factor("cuts", {"on": Level(f"{noun} on", {key: 0}, 0.1, 0.07)}, "cuts")
        elif frequency >= 0:
            levels, milder = _off(noun, plugin, {key: -1}, 0.45), None
            limit = int(defaults().get(key := f"{plugin}/maxroundsroot", 0))
            for rounds in (each for each in (10, 3, 1) if limit < 0 or each < limit):
                words = f"{noun} in at most {rounds} of the root's rounds"
                keeps = {plugin: 0.45 if milder else 0.6}
                levels[f"{rounds} rounds"] = Level(words, {key: rounds}, 0.0, 0.2, keeps, milder)
                milder = f"{rounds} rounds"
            yield plugin, Factor("cuts", levels, plugin=plugin, needs=_MADE_BY.get(name))
            for what, limits in _LIGHTER.items():
                own = {f"{plugin}/{key}": value for key, value in limits.items()}
                if own.keys() <= defaults().keys():
                    levels = {
                        "fewer": Level(f"{noun} of fewer {what}", own, 0, 0.15, {plugin: 0.5})
                    }
                    yield f"{plugin}/{what}", Factor("cuts", levels, plugin=plugin, needs=plugin)
    for name in _LINEAR_HANDLERS:
        plugin, key = f"separating/{name}", f"constraints/{name}/sepafreq"
        levels = _off(f"cuts from {name} rows", plugin, {key: -1}, 0.25)
        yield plugin, Factor("cuts", levels, plugin=plugin)


def _presolvers() -> _Factors:
    keys = {name: key for name, key, rounds in _plugins("presolving/*/maxrounds") if rounds}
    keys["probing"] = "propagating/probing/maxprerounds"
    keys["components"] = "constraints/components/maxprerounds"
    for name, key in keys.items():
        if name not in _NEEDED:
            levels = _off(f"{name} presolving", plugin := f"presolving/{name}", {key: 0}, 0.12)
            yield plugin, Factor("presolving", levels, plugin=plugin)
    for name, key, _ in _plugins("constraints/*/presolpairwise"):
        if name in _LINEAR_HANDLERS:
            plugin, words = f"presolving/{name}", f"no comparing of pairs of {name} rows"
            level = Level(words, {key: False}, spread=0.06, keeps={plugin: 0.6})
            yield plugin, Factor("presolving", {"quick": level}, plugin=plugin)


def _propagators() -> _Factors:
    keys = {name: key for name, key, frequency in _plugins("propagating/*/freq") if frequency > 0}
    keys |= {name: f"constraints/{name}/propfreq" for name in _LINEAR_HANDLERS}
    keys.pop("symmetry", None)
    for name, key in keys.items():
        plugin = f"propagating/{name}"
        level = Level(f"{name} propagation at the root only", {key: 0}, 0.0, 0.15, {plugin: 0.1})
        yield plugin, Factor("propagation", {"root": level}, plugin=plugin)
