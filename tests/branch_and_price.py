"""A partitioning model that is solved only with its own pricer, propagator and branching."""

import itertools
import random

import pyscipopt
from pyscipopt import SCIP_RESULT

ITEMS = range(8)
rng = random.Random(0)
COST = {frozenset(g): rng.randint(10, 30) for k in (2, 3) for g in itertools.combinations(ITEMS, k)}
COST |= {frozenset([i]): 100 for i in ITEMS}


def cheapest(left):
    """The best partition into groups, by enumeration."""
    groups = [g for g in COST if g <= left and min(left) in g] if left else []
    return min((COST[g] + cheapest(left - g) for g in groups), default=0)


def solve(rule):
    model = pyscipopt.Model()
    model.hideOutput()
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    columns = [(frozenset([i]), model.addVar(vtype="I", obj=100)) for i in ITEMS]
    rows = [model.addCons(x == 1, modifiable=True, separate=False) for _, x in columns]
    decided = {}  # for each node: (item, item, together?)

    def allowed(group):
        pairs = decided.get(model.getCurrentNode().getNumber(), [])
        return all(
            (a in group) == (b in group) if same else not {a, b} <= group for a, b, same in pairs
        )

    class Pricer(pyscipopt.Pricer):
        def price(self, dual, weight):
            live = [model.getTransformedCons(row) for row in rows]
            duals = [dual(row) for row in live]
            reduced = {g: weight * COST[g] - sum(duals[i] for i in g) for g in COST if allowed(g)}
            group = min(reduced, key=reduced.get)
            if reduced[group] < -1e-6:
                columns.append((group, model.addVar(vtype="I", obj=COST[group], pricedVar=True)))
                for i in group:
                    model.addConsCoeff(live[i], columns[-1][1], 1)
            return {"result": SCIP_RESULT.SUCCESS}

        def pricerredcost(self):
            return self.price(model.getDualsolLinear, 1)

        def pricerfarkas(self):
            return self.price(model.getDualfarkasLinear, 0)

    class Forbid(pyscipopt.Prop):
        def propexec(self, timing):
            for group, x in columns:
                if not allowed(group) and model.tightenVarUb(model.getTransformedVar(x), 0)[0]:
                    return {"result": SCIP_RESULT.CUTOFF}
            return {"result": SCIP_RESULT.DIDNOTFIND}

    class Pairs(pyscipopt.Branchrule):
        def branchexeclp(self, may_add):
            for a, b in itertools.combinations(ITEMS, 2):
                if (
                    1e-6
                    < sum(model.getSolVal(None, x) for g, x in columns if {a, b} <= g)
                    < 1 - 1e-6
                ):
                    here = decided.get(model.getCurrentNode().getNumber(), [])
                    for same in (True, False):
                        child = model.createChild(0, model.getLocalEstimate())
                        decided[child.getNumber()] = [*here, (a, b, same)]
                    return {"result": SCIP_RESULT.BRANCHED}
            return {"result": SCIP_RESULT.DIDNOTRUN}

    pairs = Pairs()
    model.includePricer(Pricer(), "groups", "")
    model.includeProp(Forbid(), "forbid", "", 0, 0, pyscipopt.SCIP_PROPTIMING.BEFORELP, delay=False)
    model.includeBranchrule(pairs, "pairs", "", priority=50_000, maxdepth=-1, maxbounddist=1)
    rule.attach(model)
    model.setParams({"limits/nodes": 200, "conflict/enable": False})
    model.optimize()
    return model
