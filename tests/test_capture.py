"""`capture` saves exactly what SCIP receives, and never gets in the way of the solve."""

import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyscipopt import SCIP_RESULT, Conshdlr, Model, cos, exp, log, quicksum, sin, sqrt

import fastbranch
from fastbranch._instances.instance import from_model
from fastbranch._layers.cip import as_cip
from fastbranch._layers.names import repaired
from fastbranch._layers.original import Original
from support import SMALL, arrays, instances, model_of, run_python

pytestmark = pytest.mark.filterwarnings("error")


def knapsack(capacity=7, kind=Model):
    model = kind()
    model.hideOutput()
    x, y = model.addVar("x", "I", obj=-3), model.addVar("y", "I", obj=-4)
    model.addCons(2 * x + 3 * y <= capacity)
    return model


def saved(folder="files"):
    return sorted(Path(folder).glob("*.cip"))


def read(path):
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


def written_and_read(model):
    Path("model.cip").write_text(as_cip(Original(model)), encoding="utf-8")
    return read("model.cip")


NUMBERS = st.floats(-1e9, 1e9).filter(lambda value: abs(value) > 1e-8)
NAMES = st.text("xy1_ <>=~#;[](),:\\\n\té\xa0", max_size=5) | st.sampled_from(
    ["x", "x_2", "x[free]", "END", "inf", "x[B]", "é" * 600]
)


@given(
    st.lists(
        st.tuples(NAMES, st.sampled_from("BICM"), NUMBERS, NUMBERS, st.none() | NUMBERS),
        min_size=1,
        max_size=5,
    ),
    st.lists(st.tuples(NAMES, st.none() | NUMBERS, NUMBERS), max_size=3),
    NUMBERS,
    st.sampled_from(["minimize", "maximize"]),
)
def test_every_bit_survives_whatever_the_names(columns, rows, offset, sense):
    def content(model):
        variables = model.getVars()
        place = {variable.getIndex(): j for j, variable in enumerate(variables)}
        return (
            (model.getObjectiveSense(), model.getObjoffset()),
            [
                (v.vtype(), v.isImpliedIntegral(), v.getObj(), v.getLbOriginal(), v.getUbOriginal())
                for v in variables
            ],
            [
                (model.getLhs(row), model.getRhs(row), model.getConsVals(row))
                for row in model.getConss()
            ],
            [[place[v.getIndex()] for v in model.getConsVars(row)] for row in model.getConss()],
        )

    model = Model()
    costs, weights = [], []
    for name, kind, cost, weight, lower in columns:
        if lower is not None and kind != "C":
            lower = round(lower)  # SCIP rounds an integer's bounds, when it reads or else solves
        variable = model.addVar(name, kind, lb=0 if kind == "B" else lower)
        costs.append(cost * variable)
        weights.append(weight * variable)
    for name, lhs, rhs in rows:
        row = quicksum(weights) <= (rhs if lhs is None else max(lhs, rhs))
        model.addCons(row if lhs is None else (lhs <= row), name=name)
    model.setObjective(quicksum(costs) + offset, sense)
    assert content(written_and_read(model)) == content(model)


def test_names_are_kept_where_they_can_be():
    given = [b"a<b", b"load", b"a_b", b"load", b"load_2", b"", b"ship[Rome, 2]", b"\xff"]
    kept = ["a_b_2", "load", "a_b", "load_3", "load_2", "x", "ship[Rome, 2]", "_"]
    assert repaired(given, "x", nested=False) == kept


def test_the_file_builds_the_same_tree():
    model = model_of(instances("mkp:n=25,m=4")[0])
    with fastbranch.capture("files"):
        model.optimize()
    again = Model()
    again.hideOutput()
    again.setParam("reading/dynamicconss", False)
    again.readProblem(str(saved()[0]))
    again.optimize()
    assert again.getNLPIterations() == model.getNLPIterations() > 50
    np.testing.assert_equal(arrays(from_model(again)), arrays(from_model(model)))


THIRD = 1 / 3
SPECIAL = {
    "indicator": lambda m, x, b: [
        m.addConsIndicator(x[0] + THIRD * x[1] <= 1, b[0], name="same"),
        m.addConsIndicator(x[2] >= 9, b[1], activeone=False, name="same"),
        m.addCons(x[2] + 4 * b[1] <= 8),
    ],
    "sos1": lambda m, x, b: m.addConsSOS1(x),
    "sos2": lambda m, x, b: m.addConsSOS2(x, weights=[0.001, 0.003, 0.002]),
    "cardinality": lambda m, x, b: m.addConsCardinality(x, 2),
    "quadratic": lambda m, x, b: m.addCons(THIRD * x[0] * x[1] + x[2] ** 2 - x[1] <= 2),
    "nonlinear": lambda m, x, b: [
        m.addCons((exp(THIRD * x[0]) - log(x[1] + 1) + abs(x[2] - 1) ** 1.5 <= 3) >= -2),
        m.addCons(sqrt(x[1]) + sin(x[0]) * cos(b[0]) - 2 / (x[2] + 1) <= 2),
    ],
    "logic": lambda m, x, b: [m.addConsAnd(b[:2], b[2]), m.addConsXor(b, False)],
    "knapsack": lambda m, x, b: m.addConsKnapsack(b, [2, 3, 4], 5),
    "disjunction": lambda m, x, b: m.addConsDisjunction([x[0] <= 1, x[1] + x[2] <= 3]),
    "empty_row": lambda m, x, b: [m.addCons(quicksum([]) <= 1), m.addCons(x[0] == THIRD)],
}


@pytest.mark.parametrize("kind", SPECIAL)
def test_special_constraints_keep_their_optimum(kind):
    model = Model()
    model.hideOutput()
    x = [model.addVar("x(1,<2>)", ub=5, obj=-cost) for cost in (3, 2.5, 2)]
    b = [model.addVar("b", "B", obj=-cost) for cost in (20, 1.5, 1)]
    SPECIAL[kind](model, x, b)
    with fastbranch.capture("files"):
        model.optimize()
    (result,) = fastbranch.solve("files", threads=1)
    assert result.objective == pytest.approx(model.getObjVal(), abs=1e-4)
    assert result.objective > -59.9  # the constraints bind
    if kind in ("indicator", "quadratic", "nonlinear"):
        assert repr(THIRD) in saved()[0].read_text()


def test_semicontinuous_variables_keep_their_bound():
    Path("a.lp").write_text(
        f"min\n x\nst\n c: x >= 0.1\nbounds\n {THIRD} <= x <= 2\nsemi-continuous\n x\nend\n"
    )
    again = written_and_read(read("a.lp"))
    again.optimize()
    assert again.getObjVal() == THIRD


def test_every_way_to_a_solve_is_seen():
    class Mine(Model):
        def optimize(self):
            super().optimize()

    early, presolved = knapsack(5), knapsack(6)
    presolved.presolve()
    with fastbranch.capture("files"):
        early.optimize()
        presolved.optimize()
        knapsack(7, Mine).optimize()
        knapsack(8).optimizeNogil()
        Model.optimize(knapsack(9))
        early.freeTransform()
        early.chgRhs(early.getConss()[0], 10)
        early.optimize()
    optima = sorted(result.objective for result in fastbranch.solve("files", threads=1))
    assert optima == [-15, -13, -12, -10, -9, -7]


def test_a_layer_may_be_imported_inside_the_block():
    run_python("""
import fastbranch
with fastbranch.capture("files"):
    import pulp
    problem = pulp.LpProblem("my plan")
    problem += pulp.LpVariable("x", 1, 3)
    problem.solve(pulp.SCIP_PY(msg=False))
""")
    assert [path.name[:8] for path in saved()] == ["my-plan-"]


def test_nothing_is_overwritten_or_saved_twice():
    with fastbranch.capture("files"):
        knapsack().optimize()
    (first,) = saved()
    first.write_text("edited")
    renamed = knapsack()
    renamed.setProbName("../other")
    with fastbranch.capture("files"):
        for model in (knapsack(), renamed, knapsack(8), knapsack(8)):
            model.optimize()
    assert len(list(Path("files").iterdir())) == 2
    assert first.read_text() == "edited"


def test_an_exception_restores_pyscipopt():
    before = dict(vars(Model))
    with pytest.raises(ZeroDivisionError), fastbranch.capture("files"):
        raise ZeroDivisionError
    knapsack().optimize()
    assert (dict(vars(Model)), saved()) == (before, [])


def test_nested_blocks_both_save_even_if_the_directory_changes():
    home = Path.cwd()
    with fastbranch.capture("outer"):
        with fastbranch.capture("inner"):
            os.chdir("inner")
            knapsack(7).optimize()
        knapsack(8).optimize()
    assert (len(saved(home / "outer")), len(saved(home / "inner"))) == (2, 1)


def test_a_thread_uses_its_own_block_or_else_any():
    both_open = threading.Barrier(2, timeout=60)

    def in_own_block(capacity):
        with fastbranch.capture(f"own{capacity}"):
            both_open.wait()
            knapsack(capacity).optimizeNogil()
            both_open.wait()

    with fastbranch.capture("files"), ThreadPoolExecutor(2) as pool:
        list(pool.map(in_own_block, (5, 6)))
        list(pool.map(lambda capacity: knapsack(capacity).optimizeNogil(), (7, 7, 8, 9)))
    assert [len(saved(folder)) for folder in ("own5", "own6", "files")] == [1, 1, 3]


def test_a_block_without_a_solve_names_the_solvers():
    with pytest.warns(UserWarning, match="SCIP_PY.*scip_direct") as caught:  # noqa: SIM117
        with fastbranch.capture("files"):
            fastbranch.solve(SMALL, threads=1)
    assert caught[0].filename == __file__


def test_a_failure_to_save_leaves_the_solve_alone():
    model = knapsack()
    with pytest.warns(UserWarning, match="could not save"), fastbranch.capture("files"):
        Path("files").rmdir()
        model.optimize()
    assert model.getObjVal() == -10


def test_a_folder_that_cannot_be_made_is_refused():
    Path("files").touch()
    with pytest.raises(fastbranch.InputError, match="cannot make this folder"):
        fastbranch.capture("files")


def test_a_model_with_python_constraints_is_not_saved_in_part():
    class Lazy(Conshdlr):
        def conscheck(self, *_):
            return {"result": SCIP_RESULT.FEASIBLE}

        consenfolp = consenfops = conscheck

        def conslock(self, *_):
            pass

    model = knapsack()
    model.includeConshdlr(Lazy(), "lazy", "", needscons=False)
    with pytest.warns(UserWarning, match="own constraint handler"), fastbranch.capture("files"):
        model.optimize()
    assert (model.getObjVal(), saved()) == (-10, [])


def test_what_no_file_holds_is_named():
    model = knapsack()
    model.addCons(model.getVars()[0] <= 5, initial=False)
    with (
        pytest.warns(UserWarning, match="without its constraint flags"),
        fastbranch.capture("files"),
    ):
        model.optimize()
    assert len(saved()) == 1


def small_model(seed=0):
    return model_of(instances("mkp:n=14,m=3", seed=seed)[0])


@pytest.mark.parametrize(
    ("label", "stem"),
    [(date(2031, 5, 4), "2031-05-04"), (0, "0"), ("../Köln\n=1", "Köln-1"), ("𠀀" * 99, "𠀀" * 50)],
)
def test_a_label_names_the_instance_and_is_kept_whole(label, stem):
    with fastbranch.capture("files", label=label):
        small_model().optimize()
    (solved,) = fastbranch.solve("files")
    assert (solved.name.rpartition("-")[0], solved.status) == (stem, "optimal")
    origin = Path("files", solved.name).read_text().splitlines()[1].partition(": ")[2]
    assert json.loads(origin)["label"] == str(label)


def test_a_model_that_comes_again_under_another_label_is_named():
    for _ in range(2):
        with fastbranch.capture("files", label="monday", solve=False):
            small_model().optimize()
    with (
        pytest.warns(UserWarning, match="monday-.*cip: the model of 'tuesday' is the same"),
        fastbranch.capture("files", label="tuesday", solve=False),
    ):
        small_model().optimize()
    assert len(list(Path("files").iterdir())) == 1


def test_without_solving_the_innermost_such_block_ends_and_the_model_stays_as_it_was():
    model, reached = small_model(), []
    with fastbranch.Rule.load("general").applied() as records, fastbranch.capture("outer"):
        with fastbranch.capture("unsolved", solve=False), fastbranch.capture("inner"):
            with suppress(Exception):
                model.optimize()
            reached.append("after the solve")
        reached.append("after the block")
    assert (reached, records, model.getStageName()) == (["after the block"], [], "PROBLEM")
    assert len(list(Path().glob("*/*.cip"))) == 3


def test_another_thread_cannot_end_the_block_and_solves():
    model = small_model()
    with (
        pytest.warns(UserWarning, match="solved despite solve=False"),
        fastbranch.capture("files", solve=False),
        ThreadPoolExecutor(1) as pool,
    ):
        pool.submit(model.optimize).result()
    assert model.getStatus() == "optimal"
