"""A copy of a presolved model gets a plan of its own."""

import pyscipopt
import pytest
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, SCIP_STAGE

from fastbranch import Rule
from kernel_models import GENERAL, TREE, kernel_nodes, model_with, optimum_of


def copy_after_presolving(model):
    model.presolve()
    assert model.getStage() == SCIP_STAGE.PRESOLVED
    copy = pyscipopt.Model(sourceModel=model, origcopy=True)
    copy.hideOutput()
    return copy


class Counter(pyscipopt.Branchrule):
    calls = 0

    def branchexeclp(self, allowaddcons):
        self.calls += 1
        return {"result": SCIP_RESULT.DIDNOTRUN}


class SmallItem(pyscipopt.Pricer):
    """Adds one item, which fits into what the large ones leave."""

    is_added = False

    def pricerinit(self):
        self.row = self.model.getTransformedCons(self.model.getConss(False)[0])

    def pricerredcost(self):
        if not self.is_added and -1.5 - self.model.getDualsolLinear(self.row) < -1e-6:
            self.is_added = True
            self.model.addConsCoeff(
                self.row, self.model.addVar("small", "B", obj=-1.5, pricedVar=True), 1
            )
        return {"result": SCIP_RESULT.SUCCESS}

    def pricerfarkas(self):
        return {"result": SCIP_RESULT.SUCCESS}


def test_it_has_the_kernel_where_that_is_safe():
    copy = copy_after_presolving(model_with(GENERAL))
    copy.optimize()
    assert (copy.getObjVal(), kernel_nodes(copy) > 0) == (pytest.approx(optimum_of(TREE)), True)


@pytest.mark.parametrize("name", ["general", "mkp"])
def test_the_users_branching_rule_is_asked_first(name):
    copy = copy_after_presolving(model_with(Rule.load(name), nodes=10))
    copy.includeBranchrule(own := Counter(), "own", "", 100_000, -1, 1)
    copy.optimize()
    assert (own.calls > 0, Rule.guard_action(copy), kernel_nodes(copy)) == (True, "held back", 0)


def test_a_pricer_reaches_the_optimum_over_all_columns():
    model = pyscipopt.Model()
    model.hideOutput()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.disablePropagation()
    load = sum(weight * model.addVar(vtype="B", obj=-2 * weight) for weight in (10, 20, 30, 40))
    model.addCons(load <= 55, modifiable=True)
    model.addCons(load <= 56)
    GENERAL.attach(model)
    copy = copy_after_presolving(model)
    copy.includePricer(SmallItem(), "small", "")
    copy.optimize()
    assert copy.getObjVal() == pytest.approx(-101.5)
