"""What a solve tells training: its profile, its course and its classes of variables."""

import pytest

import fastbranch
from fastbranch import InputError, Rule
from fastbranch._base.native import core
from fastbranch._instances.instance import from_model
from fastbranch._solving.solver import Solver
from support import BARE, SMALL, counts, instances, job, model_of

DEPOTS = "facility:customers=12,facilities=6"


def test_a_profile_names_what_ran_and_leaves_the_tree_alone():
    (instance,) = instances(SMALL)
    plain, default, lean = Solver(1).solve(
        [
            job(instance, settings="default"),
            job(instance, settings="default", keep_profile=True),
            job(instance, keep_profile=True),
        ]
    )
    assert (counts([plain]), plain._profile) == (counts([default]), {})
    assert default._profile["separating/gomory"][0] > 0
    assert sum(found for name, (_, found) in default._profile.items() if "heuristics" in name) > 0
    ran = {name for name in lean._profile if name.startswith(("heuristics", "separating"))}
    # A handler's separation clock also runs while it adds its rows to the first LP.
    assert ran <= {"separating/knapsack"}
    assert not any(lean._profile[name][1] for name in ran)


def test_the_course_of_a_solve_leads_to_its_result():
    (result,) = Solver(1).solve([job(instances(SMALL)[0])])
    times, values = zip(*result._incumbents, strict=True)
    assert list(times) == sorted(times)
    assert list(values) == sorted(values)
    assert values[-1] == result.objective
    assert 0 < result._root_seconds < result.seconds


def test_a_rule_can_leave_branching_to_scip():
    ours, scips = (
        fastbranch.solve(SMALL, count=3, rule=rule, settings="lean", threads=1)
        for rule in (Rule(weights={}, branching="scip"), "relpscost")
    )
    assert counts(ours) == counts(scips)


def test_priorities_go_by_the_longest_name_and_give_way_to_the_models_own():
    (instance,) = instances("mkp:n=20,m=3")

    def nodes(priorities, own=()):
        model = model_of(instance, BARE)
        for variable in model.getVars():
            if variable.name.startswith(own):
                model.chgVarBranchPriority(variable, 1)
        Rule(weights={}, branching="scip", priorities=priorities).attach(model)
        model.optimize()
        return model.getNTotalNodes(), model.getNLPIterations()

    assert len({nodes({"x1*": 1}), nodes({"x1*": -1}), nodes({})}) == 3
    assert nodes({"x*": 1, "x1*": 2}) == nodes({"x1*": 1})
    assert nodes({"x1*": 1}, own="x2") == nodes({}, own="x2")


def test_kinds_tell_variables_apart_without_names():
    model = model_of(instances(DEPOTS)[0])
    model.addVar("spare", "I", ub=9)
    kinds = {kind for _, kind in core.kinds_of_variables(from_model(model)._problem)}
    assert kinds == {"binary, with cost, locked down", "integer, no cost, free"}


def test_a_rule_is_stored_in_the_oldest_format_that_holds_it():
    for rule, format in ((Rule(weights={}), 1), (Rule(weights={}, priorities={"a*": 1}), 2)):
        rule.save("rule.json")
        assert (Rule.load("rule.json"), rule.format) == (rule, format)
    with pytest.raises(InputError, match="no class of variables"):
        Rule(weights={}, priorities={"open": 1})
    with pytest.raises(InputError, match="neither weights"):
        Rule(weights={"ncon": 1}, branching="scip")
