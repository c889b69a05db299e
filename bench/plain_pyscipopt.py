"""What a competent user would write with PySCIPOpt and numpy alone."""

import time

import numpy as np
import pyscipopt
from pyscipopt import SCIP_BRANCHDIR, SCIP_RESULT


def solve(data, parameters, weights=None):
    """Solves a knapsack given as arrays; with weights, by the Python rule."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams(parameters | {"timing/statistictiming": False, "misc/catchctrlc": False})
    items = [model.addVar(f"x{j}", "B", obj=profit) for j, profit in enumerate(data["profits"])]
    for row, capacity in zip(data["weights"], data["capacities"], strict=True):
        load = pyscipopt.quicksum(a * x for a, x in zip(row, items, strict=True) if a)
        model.addCons(load <= capacity, dynamic=True)
    model.setMaximize()
    rule = WeightedRule(weights or {})
    if weights:
        model.includeBranchrule(rule, "python", "", 1_000_000, -1, 1.0)
    model.optimizeNogil()
    record = {
        "nodes": model.getNTotalNodes(),
        "iterations": model.getNLPIterations(),
        "scoring_calls": rule.calls,
        "scoring_seconds": rule.seconds,
    }
    model.freeProb()
    return record


class WeightedRule(pyscipopt.Branchrule):
    """Eq. 9 on EB2, or on EB4 with strong branching as far as PySCIPOpt offers it.

    As in the native plugin, the clock leaves out strong branching and making the children.
    """

    RELIABLE_AFTER = 4

    def __init__(self, weights):
        self.strong = any(name.startswith("rel_") for name in weights)
        prefix = "rel" if self.strong else "psc"
        names = [f"{prefix}_{measure}" for measure in ("up", "down", "min", "max", "score")]
        names += [] if self.strong else ["fractionality", "ncon", "efficiency"]
        self.weights = np.array([weights.get(name, 0.0) for name in names])
        self.weights /= np.abs(self.weights).max() or 1.0
        self.calls, self.seconds = 0, 0.0

    def branchinitsol(self):
        self.columns = None
        self.observations = {}

    def branchexecps(self, allowaddcons):
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def branchexeclp(self, allowaddcons):
        model, start = self.model, time.perf_counter()
        variables, values, fractions, _, count, _ = model.getLPBranchCands()
        variables, fractions = variables[:count], np.array(fractions[:count])
        cost = model.getVarPseudocost
        down = fractions * [cost(x, SCIP_BRANCHDIR.DOWNWARDS) for x in variables]
        up = (1 - fractions) * [cost(x, SCIP_BRANCHDIR.UPWARDS) for x in variables]
        if self.strong and count > 1:
            pause = time.perf_counter()
            result = self.strong_branch(variables, values, fractions, down, up)
            start += time.perf_counter() - pause
            if result is not None:
                return {"result": result}
        best = self.choose(variables, fractions, down, up)
        self.calls += 1
        self.seconds += time.perf_counter() - start
        model.branchVarVal(variables[best], values[best])
        return {"result": SCIP_RESULT.BRANCHED}

    def choose(self, variables, fractions, down, up):
        fractionality = np.minimum(fractions, 1 - fractions)
        product = np.maximum(down, 1e-6) * np.maximum(up, 1e-6)
        rows = [up, down, np.minimum(down, up), np.maximum(down, up), product]
        if not self.strong:
            if self.columns is None:
                self.columns = self.column_features()
            rows += [fractionality, *self.columns[:, [x.getIndex() for x in variables]]]
        features = np.array(rows)
        means = features.mean(axis=1, keepdims=True)
        scores = self.weights @ (features / (features + means + 1e-300))
        return np.where(scores >= scores.max() - 1e-12, fractionality, -1).argmax()

    def column_features(self):
        """ncon and efficiency by variable index, once a run."""
        model = self.model
        variables = model.getVars(transformed=True)
        length, use, profit = np.zeros((3, max(x.getIndex() for x in variables) + 1))
        profit[[x.getIndex() for x in variables]] = [abs(x.getObj()) for x in variables]
        # A constraint's own row has its name; cuts have other names.
        constraints = {c.name for c in model.getConss() if c.isChecked()}
        rows = [row for row in model.getLPRowsData() if row.name in constraints]
        for row in rows:
            members = [column.getVar().getIndex() for column in row.getCols()]
            entries = np.array(row.getVals())
            highest = entries[entries > 0].sum() + row.getConstant()
            lowest = entries[entries < 0].sum() + row.getConstant()
            cut_off = max(highest - row.getRhs(), 0) + max(row.getLhs() - lowest, 0)
            length[members] += 1
            use[members] += min(cut_off / (highest - lowest), 1) * np.abs(entries)
        efficiency = np.divide(profit, use, out=np.zeros_like(use), where=use > 0)
        return np.array([length / max(len(rows), 1), efficiency])

    def strong_branch(self, variables, values, fractions, down, up):
        """Overwrites the gains of unreliable candidates. PySCIPOpt has no propagating variant."""
        model, objective = self.model, self.model.getLPObjVal()
        unreliable = [
            k
            for k, x in enumerate(variables)
            if self.observations.get(x.getIndex(), 0) < self.RELIABLE_AFTER
        ]
        if not unreliable:
            return None
        infeasible = None
        model.startStrongbranch()
        for k in unreliable:
            x = variables[k]
            below, above, _, _, no_down, no_up, _, _, error = model.getVarStrongbranch(x, 100)
            if error:
                break
            if no_down or no_up:
                infeasible = (k, no_down, no_up)
                break
            down[k], up[k] = max(below - objective, 0), max(above - objective, 0)
            model.updateVarPseudocost(x, -fractions[k], down[k], 1.0)
            model.updateVarPseudocost(x, 1 - fractions[k], up[k], 1.0)
            self.observations[x.getIndex()] = self.observations.get(x.getIndex(), 0) + 1
        model.endStrongbranch()
        if infeasible is None:
            return None
        k, no_down, no_up = infeasible
        if no_down and no_up:
            return SCIP_RESULT.CUTOFF
        if no_down:
            model.chgVarLb(variables[k], np.ceil(values[k]))
        else:
            model.chgVarUb(variables[k], np.floor(values[k]))
        return SCIP_RESULT.REDUCEDDOM
