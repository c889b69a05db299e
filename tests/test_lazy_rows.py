"""Rows that enter SCIP's LP only when they are violated."""

import pyscipopt
import pytest

import fastbranch
from fastbranch import InputError, Rule
from fastbranch._base.native import core
from fastbranch._rules.settings import NAMED
from support import instances, model_of

PLANTS = "facility:customers=20,facilities=20"


class FirstBranching(pyscipopt.Eventhdlr):
    rows = bound = None

    def eventinit(self):
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.NODEBRANCHED, self)

    def eventexec(self, event):
        if self.rows is None:
            self.rows, self.bound = self.model.getNLPRows(), self.model.getLPObjVal()


def lazy(terms, **fields):
    return Rule(weights={}, branching="scip", lazy_rows=terms, **fields)


def solved(rule, parameters=NAMED["lean"]):
    model, first = model_of(instances(PLANTS)[0], parameters), FirstBranching()
    model.includeEventhdlr(first, "first", "")
    rule.attach(model)
    model.optimize()
    return model, first


@pytest.fixture(scope="module")
def plain():
    return solved(lazy(0))


@pytest.mark.parametrize("terms", [2, 1000])
def test_without_any_separation_fewer_rows_give_the_same_bound(plain, terms):
    model, first = solved(lazy(terms))
    assert first.rows < plain[1].rows / 2
    assert first.bound == pytest.approx(plain[1].bound, rel=1e-4)
    assert model.getObjVal() == pytest.approx(plain[0].getObjVal())


def test_the_kernel_gets_the_rows_that_scip_lacks(plain):
    model, _ = solved(lazy(2, kernel={"share": 1}))
    assert core.kernel_counts(model.to_ptr(False))["nodes"] > 0
    assert model.getObjVal() == pytest.approx(plain[0].getObjVal())


def test_they_outlast_restarts_and_a_second_solve(plain):
    restarts = {"presolving/maxrestarts": 2, "limits/autorestartnodes": 2}
    model, _ = solved(lazy(2), NAMED["lean"] | restarts)
    model.freeTransform()
    model.optimize()
    assert model.getNTotalNodes() > model.getNNodes()
    assert model.getObjVal() == pytest.approx(plain[0].getObjVal())


def test_they_are_held_back_beside_other_classes_of_constraints():
    model = model_of(instances(PLANTS)[0], NAMED["lean"] | {"limits/nodes": 1})
    model.addConsSOS1(model.getVars()[:2])
    lazy(2).attach(model)
    with pytest.warns(UserWarning, match="lazy rows"):
        model.optimize()


def test_the_field_is_checked_and_shown():
    assert (lazy(0).format, lazy(2).format) == (2, 3)
    assert "at most 2 terms" in fastbranch.show(lazy(2))
    with pytest.raises(InputError, match="lazy_rows: must be at least 0"):
        lazy(-1)
