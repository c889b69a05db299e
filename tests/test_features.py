"""Each feature against a calculation that shares no code with the plugin."""

import ctypes
from collections import defaultdict

import numpy as np
import pyscipopt
import pytest
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT
from scipy.optimize import linprog

from fastbranch import Instance, Rule
from fastbranch._base.native import core
from fastbranch._rules import features as _features
from support import BARE, EARLY_RESTART, arrays, instances, model_of, random_rule

EVERYTHING = Rule(weights=dict.fromkeys(_features.MEANINGS, 1.0))
MEASURES = {
    "down": lambda down, up: down,
    "up": lambda down, up: up,
    "min": min,
    "max": max,
    "score": lambda down, up: max(down, 1e-6) * max(up, 1e-6),
}


class Observer(pyscipopt.Branchrule):
    """Runs before the plugin at each node, and leaves the branching to it."""

    def __init__(self, look):
        self.look = look

    def branchexeclp(self, allowaddcons):
        self.look(self.model)
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def branchexecps(self, allowaddcons):
        return {"result": SCIP_RESULT.DIDNOTRUN}


def observe(model, rule, look, events=None):
    """Solves, and returns what `look(model, candidates, values, features)` gave at each node."""
    seen = []

    def at_node(model, event=None):
        variables, values, _, _, count, _ = model.getLPBranchCands()
        features = core.feature_values(model.to_ptr(False))
        seen.append((features, look(model, variables[:count], values[:count], features)))

    rule.attach(model)
    if events:
        model.attachEventHandlerCallback(at_node, events)
    else:
        model.includeBranchrule(Observer(at_node), "observer", "", 10**7, -1, 1.0)
    model.optimize()
    assert seen
    return seen


def assert_all_match(seen, **tolerance):
    for features, expected in seen:
        for name, values in expected.items():
            assert features[name] == pytest.approx(values, **tolerance), name


def column_of(variable):
    return int(variable.name.rpartition("x")[2])


def local_bounds(model):
    variables = sorted(model.getVars(transformed=True), key=column_of)
    return np.array([(x.getLbLocal(), x.getUbLocal()) for x in variables])


def relaxation(data, bounds):
    return linprog(-data["objective"], data["matrix"], data["rhs"], bounds=bounds)


@pytest.mark.parametrize("permutation", [0, 7])
def test_structural_features_follow_their_definitions_on_a_knapsack(permutation):
    instance = instances("mkp:n=12,m=4,tau=0.5", seed=3)[0]
    data = arrays(instance)
    profits, weights, capacities = data["objective"], data["matrix"], data["rhs"]
    scarcity = (weights.sum(axis=1) - capacities) / weights.sum(axis=1)

    def expected(model, candidates, values, _):
        j, x = [column_of(each) for each in candidates], np.array(values)
        bounds = local_bounds(model)
        duals = np.abs(relaxation(data, bounds).ineqlin.marginals)
        tight = duals > 1e-9
        is_open = weights @ bounds[:, 1] > capacities
        free = (weights > 0) @ (bounds[:, 0] < bounds[:, 1]).astype(int)
        return {
            "fractionality": np.minimum(x, 1 - x),
            "ncon": (weights[:, j] > 0).mean(axis=0),
            "efficiency": profits[j] / (scarcity @ weights[:, j]),
            "objective": profits[j],
            "lp_value": x,
            "lp_fraction": x,
            "locks_up": (weights[:, j] > 0).sum(axis=0),
            "locks_down": np.zeros(len(j)),
            "tight_rows": (weights[tight][:, j] > 0).sum(axis=0),
            "tight_weight": (tight / np.linalg.norm(weights, axis=1)) @ weights[:, j],
            "dual_weight": duals @ weights[:, j],
            "open_rows": (weights[is_open][:, j] > 0).sum(axis=0),
            "first_index": j,
            "last_index": j,
            "open_neighbours": (is_open * (free - 1)) @ (weights[:, j] > 0),
        }

    shuffle = {"randomization/permutationseed": permutation, "randomization/permutevars": True}
    rule = Rule(weights=EVERYTHING.weights, strong_branching={"candidates": 0})
    seen = observe(model_of(instance, BARE | shuffle), rule, expected)
    assert len(seen) > 5
    assert_all_match(seen)


def test_general_integers_and_covering_rows():
    rows = {"lhs": [-12.25, -np.inf], "rhs": [np.inf, 6.5]}
    instance = Instance.from_arrays([3, -2], [[4, -1], [1, 4]], **rows, lower=-10, upper=10)
    features, _ = observe(model_of(instance, BARE), EVERYTHING, lambda *_: {})[0]
    assert features["lp_value"] == pytest.approx([-2.5, 2.25])
    assert features["lp_fraction"] == pytest.approx([0.5, 0.25])
    assert (features["locks_down"], features["locks_up"]) == ([1, 0], [1, 2])
    assert features["objective"] == [3, 2]
    assert np.isfinite(features["efficiency"]).all()


def test_reliability_features_are_the_gains_of_the_child_lps():
    instance = instances("mkp:n=20,m=5,tau=0.5,amax=999", seed=1)[0]
    data = arrays(instance)

    def expected(model, candidates, _, __):
        bounds = local_bounds(model)

        def gain(variable, value):
            child = bounds.copy()
            child[column_of(variable)] = value
            return relaxation(data, child).fun - relaxation(data, bounds).fun

        gains = [(gain(each, 0), gain(each, 1)) for each in candidates]
        return {f"rel_{name}": [f(*pair) for pair in gains] for name, f in MEASURES.items()}

    model = model_of(instance, BARE | {"limits/nodes": 1, "branching/checksol": False})
    seen = observe(model, EVERYTHING, expected, [SCIP_EVENTTYPE.NODEBRANCHED])
    assert len(seen[0][0]["rel_up"]) > 2
    assert_all_match(seen, rel=1e-6)


class OwnPseudocosts:
    """Eqs. 4 and 5, from the LPs of real nodes only."""

    def __init__(self, model):
        self.parents = {}
        self.gains = defaultdict(list)
        model.attachEventHandlerCallback(self.on_first_lp, [SCIP_EVENTTYPE.FIRSTLPSOLVED])

    def on_first_lp(self, model, event):
        node = model.getCurrentNode()
        if node.getDepth() and model.getLPSolstat() == pyscipopt.SCIP_LPSOLSTAT.OPTIMAL:
            (variable,), (bound,), _ = node.getParentBranchings()
            objective, values = self.parents[node.getParent().getNumber()]
            distance = bound - values[variable.name]
            # SCIP adds numerics/pseudocostdelta and keeps numerics/pseudocosteps away from zero.
            gain = (max(model.getLPObjVal() - objective, 0) + 1e-4) / max(abs(distance), 0.1)
            self.gains[variable.name, distance > 0].append(gain)
            self.gains["any", distance > 0].append(gain)

    def expected(self, model, candidates, values, _):
        named = {variable.name: x for variable, x in zip(candidates, values, strict=True)}
        self.parents[model.getCurrentNode().getNumber()] = (model.getLPObjVal(), named)

        def unit(name, up):
            return np.mean(self.gains[name, up] or self.gains["any", up] or [1.0])

        gains = [(x * unit(name, False), (1 - x) * unit(name, True)) for name, x in named.items()]
        return {f"psc_{name}": [f(*pair) for pair in gains] for name, f in MEASURES.items()}


@pytest.mark.parametrize("features", ["EB2", "EB3"])
def test_pure_pseudocosts_come_from_branching_alone(features):
    # With no incumbent no LP is cut off, so each child gives exactly one observation.
    limits = {"limits/nodes": 14, "nodeselection/breadthfirst/stdpriority": 10**6}
    instance = instances("mkp:n=40,m=8,tau=0.5,amax=999")[0]
    model = model_of(instance, BARE | limits | {"branching/checksol": False})
    rule = Rule(weights=dict.fromkeys(_features.SETS[features], 1.0))
    seen = observe(model, rule, OwnPseudocosts(model).expected)
    assert len(seen) > 10
    assert (model.getNStrongbranchLPIterations() > 0) == (features == "EB3")
    assert_all_match(seen, rel=1e-6)


def test_history_features_are_the_products_of_scips_counters():
    library = ctypes.CDLL(pyscipopt.scip.__file__)
    pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    counter = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int)
    counters = {
        "conflict": counter(("SCIPgetVarVSIDS", library)),
        "conflict_length": counter(("SCIPgetVarAvgConflictlength", library)),
        "inference": counter(("SCIPgetVarAvgInferences", library)),
        "cutoff": counter(("SCIPgetVarAvgCutoffs", library)),
    }

    def expected(model, candidates, *_):
        scip = pointer_in(model.to_ptr(False), b"scip")
        return {
            name: [
                MEASURES["score"](*(f(scip, x.ptr(), way) for way in (0, 1))) for x in candidates
            ]
            for name, f in counters.items()
        }

    weights = np.random.default_rng(0).integers(0, 100, (2, 16))  # a market split: many conflicts
    half = weights.sum(axis=1) // 2
    instance = Instance.from_arrays(np.arange(16), weights, lhs=half, rhs=half, upper=1)
    settings = {"heuristics/*/freq": -1, "separating/*/freq": -1, "limits/nodes": 300}
    settings |= {"conflict/useinflp": "c", "conflict/maxvarsfac": 1.0}
    seen = observe(model_of(instance, settings), EVERYTHING, expected)
    assert_all_match(seen, abs=0, rel=1e-9)
    for name in counters:
        assert len({value for features, _ in seen for value in features[name]}) > 3, name


def test_column_features_follow_presolving_cuts_and_restarts():
    def expected(model, candidates, *_):
        rows = [
            {x.name.removesuffix("_neg") for x in model.getConsVars(constraint)}
            for constraint in model.getConss()
            if constraint.isChecked()
        ]
        shapes.add((len(rows), model.getNVars()))
        if model.getDepth():  # below the root, SCIP's list also has local constraints
            return {}
        return {"ncon": [sum(x.name in row for row in rows) / len(rows) for x in candidates]}

    shapes = set()
    model = model_of(instances("mkp:n=40,m=8")[0], EARLY_RESTART)
    seen = observe(model, EVERYTHING, expected)
    assert len(shapes) > 1
    assert model.getNTotalNodes() > model.getNNodes()
    assert_all_match(seen)


@pytest.mark.parametrize("seed", range(4))
def test_the_plugin_branches_on_the_highest_score_of_equation_9(seed):
    rule = random_rule("all", seed, strong_branching={"candidates": 0})
    choices = {}

    def best(model, candidates, _, features):
        scores = np.zeros(len(candidates))
        for name, values in features.items():
            if any(values):
                t = np.array(values) / np.mean(values)
                scores += rule.weights[name] * t / (1 + t)
        choices[model.getCurrentNode().getNumber()] = candidates[scores.argmax()].name

    def on_child(model, event):
        if parent := event.getNode().getParent():
            branched.append((parent.getNumber(), event.getNode().getParentBranchings()[0][0].name))

    branched = []
    model = model_of(instances("mkp:n=20,m=5", seed=seed)[0], BARE)
    model.attachEventHandlerCallback(on_child, [SCIP_EVENTTYPE.NODEFOCUSED])
    observe(model, rule, best)
    assert len(branched) > 10
    assert [name for _, name in branched] == [choices[node] for node, _ in branched]
