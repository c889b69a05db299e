"""Factors for SCIP's strategies: cut rounds, conflicts, restarts, node order, LP and branching."""

from fastbranch._rules.settings import Settings
from fastbranch._training.settings.factors import OFF, Factor, Level, Scope

STRONG = "strong branching"
SCORE = "score"
CHILD = "first child"

_FIRST = 1_000_000  # a priority above those of SCIP's own plugins
_NO_PROPAGATION: Settings = {"branching/relpscost/maxproprounds": 0}
_BRIEF: Settings = _NO_PROPAGATION | {
    "branching/relpscost/maxreliable": 1.0,
    "branching/relpscost/initcand": 10,
    "branching/relpscost/maxlookahead": 4,
}
_NO_STRONG: Settings = {
    "branching/relpscost/minreliable": 0.0,
    "branching/relpscost/maxreliable": 0.0,
}
_SEPARATORS = "separating/*"


def _only(group: str, scope: Scope, name: str, level: Level) -> Factor:
    return Factor(group, scope, {name: level})


def _root_rounds() -> Factor:
    levels: dict[str, Level] = {}
    for rounds in (10, 3, 1):
        levels[str(rounds)] = Level(
            f"at most {rounds} of the root's rounds of cuts",
            {"separating/maxroundsroot": rounds},
            spread=0.2,
            keeps={_SEPARATORS: 0.55},
            beyond=next(reversed(levels), None),
        )
    return Factor("cuts", "cuts", levels)


def _cuts() -> dict[str, Factor]:
    in_tree: Settings = {"separating/maxrounds": 0}
    stall: Settings = {"separating/maxstallroundsroot": 2}
    few: Settings = {"separating/maxcutsroot": 30, "separating/maxcuts": 10}
    deep: Settings = {"separating/maxlocalbounddist": 1.0, "separating/poolfreq": 1}
    return {
        "root rounds": _root_rounds(),
        "tree cuts": Factor(
            "cuts",
            "cuts",
            {
                "none": Level("no cuts below the root", in_tree, 0.0, 0.15, {_SEPARATORS: 0.8}),
                "more": Level("more cuts below the root", deep, 0.1, 0.12),
            },
        ),
        "stalling": _only(
            "cuts",
            "cuts",
            "short",
            Level("cuts end sooner once the bound stalls", stall, 0.0, 0.08, {_SEPARATORS: 0.8}),
        ),
        "cuts a round": _only("cuts", "cuts", "few", Level("fewer cuts a round", few, 0.02, 0.1)),
        "cut selection": Factor(
            "cuts",
            "cuts",
            {
                name: Level(
                    f"{name} cut selection", {f"cutselection/{name}/priority": _FIRST}, 0.03
                )
                for name in ("ensemble", "dynamic")
            },
        ),
    }


def _learning() -> dict[str, Factor]:
    no_bounds: Settings = {"conflict/useboundlp": "o"}
    proofs: Settings = {"conflict/useinflp": "d", "conflict/useboundlp": "d"}
    no_graph = proofs | {"conflict/useprop": False}
    return {
        "conflicts": Factor(
            "conflicts",
            "tree",
            {
                "off": Level(
                    "conflict analysis off", {"conflict/enable": False}, 0, 0.2, {"conflicts": OFF}
                ),
                "infeasible": Level(
                    "conflicts from infeasible nodes only", no_bounds, 0, 0.1, {"conflicts": 0.5}
                ),
                "proofs": Level(
                    "conflicts from dual proofs only", no_graph, 0, 0.12, {"conflicts": 0.5}
                ),
            },
        ),
        "restarts": _only(
            "restarts",
            "always",
            "off",
            Level("no restarts", {"presolving/maxrestarts": 0}, -0.04, 0.2),
        ),
        "symmetry": _only(
            "presolving",
            "always",
            "off",
            Level(
                "symmetry handling off",
                {"misc/usesymmetry": 0},
                mean=0.005,
                spread=0.04,
                keeps={"*/symmetry": OFF},
            ),
        ),
        "presolve rounds": _only(
            "presolving",
            "always",
            "2",
            Level(
                "two rounds of presolving",
                {"presolving/maxrounds": 2},
                mean=0.02,
                spread=0.15,
                keeps={"presolving/*": 0.3},
            ),
        ),
        "propagation rounds": _only(
            "propagation",
            "tree",
            "1",
            Level(
                "one round of propagation at a node",
                {"propagating/maxrounds": 1},
                spread=0.08,
                keeps={"propagating/*": 0.6},
            ),
        ),
    }


def _node_order() -> dict[str, Factor]:
    orders = {
        "bfs": ("best bound", 0.02, 0.12),
        "dfs": ("depth", 0.1, 0.25),
        "restartdfs": ("depth, with returns to the best bound", 0.05, 0.2),
    }
    children = {"d": "down", "u": "up", "p": "pseudocost's", "l": "nearer"}
    plunge: Settings = {
        "nodeselection/estimate/maxplungequot": 1.0,
        "nodeselection/estimate/minplungedepth": 10,
    }
    selection = {
        name: Level(
            f"nodes in order of {words}",
            {f"nodeselection/{name}/stdpriority": _FIRST},
            mean,
            spread,
        )
        for name, (words, mean, spread) in orders.items()
    }
    return {
        "node order": Factor(
            "nodes", "tree", selection | {"plunge": Level("longer dives", plunge)}
        ),
        CHILD: Factor(
            "nodes",
            "tree",
            {
                letter: Level(f"{word} child first", {"nodeselection/childsel": letter}, 0.03, 0.15)
                for letter, word in children.items()
            },
        ),
    }


def _lp() -> dict[str, Factor]:
    pricers = {"d": "devex", "q": "quick steepest edge"}
    # As in SCIP's emphasis on numerics. No scaling at all is as quick, but can change answers.
    scaled = Level("least-squares scaling of the LP", {"lp/scaling": 2}, 0.02, 0.18)
    kept: Settings = {"lp/rowagelimit": -1, "lp/cleanuprows": False, "lp/cleanuprowsroot": False}
    return {
        "pricing": Factor(
            "LP",
            "always",
            {
                letter: Level(f"{word} pricing in the LP", {"lp/pricing": letter}, 0.0, 0.07)
                for letter, word in pricers.items()
            },
        ),
        "LP presolve": _only(
            "LP", "always", "off", Level("LP presolving off", {"lp/presolving": False}, 0.0, 0.04)
        ),
        "LP scaling": _only("LP", "always", "least squares", scaled),
        "idle cuts": _only(
            "LP", "cuts", "kept", Level("idle cuts stay in the LP", kept, 0.0, 0.08)
        ),
    }


def _branching() -> dict[str, Factor]:
    no_time = {"branching": 0.05}
    inference: Settings = {"branching/inference/priority": _FIRST}
    without_lp = inference | {"lp/solvefreq": 0}
    return {
        STRONG: Factor(
            "branching",
            "tree",
            {
                "plain": Level(
                    "strong branching without propagation",
                    _NO_PROPAGATION,
                    keeps={"branching": 0.7},
                ),
                "brief": Level(
                    "brief strong branching", _BRIEF, 0.0, 0.15, {"branching": 0.4}, "plain"
                ),
                "none": Level("no strong branching", _NO_STRONG, 0.0, 0.2, no_time, "brief"),
            },
        ),
        SCORE: Factor(
            "branching",
            "tree",
            {
                "pscost": Level("SCIP's pscost branching", {"branching/pscost/priority": _FIRST}),
                "inference": Level("SCIP's inference branching", inference, 0.4, 0.45),
                "propagation": Level("search by propagation, with no LP", without_lp, 1.0, 0.9),
            },
        ),
    }


def strategy_factors() -> dict[str, Factor]:
    return _cuts() | _learning() | _node_order() | _lp() | _branching()
