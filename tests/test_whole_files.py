"""A reader uses every line of a file, or refuses the file and says where."""

import gzip
import json
import os
import pickle
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pyscipopt
import pytest

import fastbranch
import samples
from fastbranch import InputError, TrainConfig
from fastbranch._base import files
from fastbranch._base.native import core
from fastbranch._instances.instance import from_model
from fastbranch._study.design import Design
from support import DATA, instances

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FAULTS = Path(__file__).parent / "files" / "faults"
REFUSED = {
    "binary_out_of_bounds.lp": "line 8: 'tent' is binary",
    "cut_before_binaries.lp": "line 8: .*'End'.*truncated",
    "lindo_gin_after_end.lp": "line 6: 'GIN'.*LINDO",
    "lindo_int_after_end.lp": "line 5: 'INT'.*LINDO",
    "lindo_row_labels.lp": r"line 3: '2\)'.*LINDO",
    "second_qsection.mps": "line 17: QSECTION",
    "typo_in_bounds.mps": "line 16: .*'baem'",
    "typo_in_columns.mps": "line 10: .*'swa'",
    "typo_in_rhs.mps": "line 14: .*'odrer'",
    "xpress_semicontinuous.lp": "line 8: Xpress's semi-continuous",
    "xpress_sos_row.lp": "line 5: '= S1' is Xpress's",
}
LP = "Maximize\n 3 beam + 2 post\nSubject To\n c: beam + post <= 6\nBounds\n beam <= 4\nEnd\n"
SOS = (FAULTS / "sos_set_named_s1.mps").read_text()
CIP = (
    "STATISTICS\nOBJECTIVE\n  Sense : maximize\nVARIABLES\n"
    "  [integer] <x>: obj=1, original bounds=[0,10]\n"
    "CONSTRAINTS\n  [linear] <c>: +2<x> <= 7;\nEND\n"
)
PIP = "Maximize\n obj: x\nSubject to\n c: 2 x <= 7\nGeneral\n x\nEnd\n"
CHECK_SET = sorted(path for path in DATA.glob("scip-check/*/**/*") if path.is_file())


def saved(name, text):
    Path(name).write_text(text)
    return name


def solved(source):
    (result,) = fastbranch.solve(source, threads=1)
    return result


@pytest.mark.parametrize("name", REFUSED)
def test_a_typo_or_another_dialect_is_named(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        instances(FAULTS / name)


@pytest.mark.parametrize(
    ("name", "text", "optimum"),
    [
        ("a.mps", SOS, -21),
        ("a.mps", SOS.replace(" S1 S1\n", " S1 SOS S1 1\n"), -21),
        ("a.lp", (FAULTS / "product_without_star.lp").read_text(), 14),
        ("a.lp", LP.replace("3 beam", "7/2 beam"), 18),
        ("a.lp", LP.replace("End", " spare <= 3\nEnd\n\\ a comment"), 16),
        ("a.mps", samples.MPS.replace("4.5", "7/2") + "* a comment\nIMPORTANCES\nx 2\n", 9),
        ("a.cip", CIP, 3),
        ("a.cip", CIP.replace("\n", " \n"), 3),
        ("a.pip", PIP, 3),
    ],
)
def test_what_is_whole_is_read(name, text, optimum):
    assert solved(saved(name, text)).objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.lp", LP.replace("beam <= 4", "baem <= 4"), "line 6: 'baem' .* 'beam'"),
        ("a.lp", LP.replace("c:", "CAP) -"), "line 4: .*LINDO"),
        ("a.lp", LP.replace("c: ", "!"), "line 4: .*LINDO"),
        ("a.lp", LP.replace("End", "Binaries"), "line 7: .*truncated"),
        ("a.lp", LP.replace("End", "Binaries\n post\nGenerls\n beam\nEnd"), "line 9: 'Generls'"),
        ("a.lp", "\\* a *\\\n" + LP.replace("3 beam", "3beam"), "line 3: '3beam' .*PuLP"),
        ("a.mps", samples.MPS + "QUADOBJ\n x x 2\nENDATA\n", "line 18: 'QUADOBJ' follows"),
        ("a.mps", samples.MPS.replace("BOUNDS\n UP", "BOUNDS UP"), "line 14: .* follows BOUNDS"),
        ("a.mps", samples.MPS.replace("4.5", "4.5 room 9"), "line 13: 'room' has two values"),
        ("a.mps", samples.MPS.replace("y         9", "x 9"), "line 16: 'x' has two UP bounds"),
        ("a.mps", samples.MPS.replace("9.0", "-1\n BV BND y"), "line 17: 'y' is binary"),
        ("a.mps", SOS.replace(" S1 S1\n", " S1\n"), "line 17: .*no member"),
        ("a.mps", SOS.replace("S1 pie", "other pie"), "line 19: .*its set 'other'"),
        ("a.cip", CIP.removesuffix("END\n"), "expected END from line 4"),
        ("a.cip", CIP + "  [linear] <d>: <x> <= 1;\n", "nothing after END from line 8"),
        ("a.cip", CIP.replace("Sense", "Sens"), "expected Sense from line 3"),
        ("a.cip", CIP.replace("VARIABLES", "VARS"), "expected VARIABLES from line 4"),
        ("a.cip", CIP.replace("maximize", "most"), "unknown objective sense"),
        ("a.pip", PIP.replace("Maximize", "Maximise"), "expected Minimize or Maximize"),
        ("a.pip", PIP.partition("General")[0], "expected End"),
        ("a.cnf", "p cnf 2 3\n1 2 0\n-1 0\n", "expected 3 clauses"),
    ],
)
def test_a_line_that_would_be_lost_is_refused(name, text, message):
    with pytest.raises(InputError, match=message):
        instances(saved(name, text))


@pytest.mark.parametrize("bounds", ["LO BND y 2\n UP BND y 1", "UP BND y -1\n LO BND y 0"])
def test_a_binary_without_a_value_is_infeasible(bounds):
    text = samples.MPS.replace("UP BND       y         9.0", f"BV BND y\n {bounds}")
    assert solved(saved("a.mps", text)).status == "infeasible"


@pytest.mark.parametrize("path", CHECK_SET, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_scips_check_set_is_read_as_scip_reads_it(path):
    def content(instance):
        """Whatever the order and the names of the rows and of the variables that SCIP adds."""
        if instance._problem.is_linear:
            return instance._fingerprint
        instance._problem.write(b"a.cip", "cip")
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem("a.cip")
        columns = [
            (v.getObj(), v.getLbOriginal(), v.getUbOriginal(), v.vtype()) for v in model.getVars()
        ]
        rows = [
            (row.getConshdlrName(), model.getConsNVars(row))
            + ((model.getLhs(row), model.getRhs(row)) if row.isLinear() else ())
            for row in model.getConss()
        ]
        return model.getObjectiveSense(), model.getObjoffset(), sorted(columns), sorted(rows)

    (ours,) = instances(path)
    if path.parent.name == "MIPEX":  # SCIP reads their fractions only in its exact mode
        fraction = {"Side-coeftest.lp": -26.0, "flugpl_rational.mps": 0.9}[path.name]
        assert np.isin(fraction, ours._problem.arrays()["values"])
        return
    plain = pyscipopt.Model()
    plain.hideOutput()
    plain.readProblem(str(path))
    assert content(ours) == content(from_model(plain))


@pytest.mark.parametrize("name", ["deep.cip", "deep.nl"])
def test_a_file_that_crashes_scips_reader_is_refused(name):
    depth = 400_000
    nl_start = (
        "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 1\n 0 0\n 0 0 0 0 0\n"
    )
    texts = {
        "deep.cip": nested(depth),
        "deep.nl": nl_start + "O0 0\n" + "o15\n" * depth + "v0\nb\n0 0 1\n",
    }
    with pytest.raises(InputError, match=f"{name}: .*nested too deeply"):
        instances(saved(name, texts[name]))


def nested(depth):
    return CIP.replace("[linear] <c>: +2<x>", f"[nonlinear] <c>: {'(' * depth}2*<x>{')' * depth}")


def test_the_stated_depth_is_read():
    assert solved(saved("a.cip", nested(1000))).objective == 3


@pytest.mark.parametrize(
    ("limit", "line", "message"),
    [("LARGEST_FILE", b" + x\n", "larger than"), ("LONGEST_LINE", b" + x ", "a line is longer")],
)
def test_an_oversized_file_is_refused_in_little_memory(limit, line, message, monkeypatch):
    monkeypatch.setattr(files, limit, 2**25)
    Path("a.lp.gz").write_bytes(gzip.compress(line * 2**18) * 40)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            instances("a.lp.gz")
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_names_in_a_code_page_stay_apart():
    Path("a.lp").write_bytes(LP.replace("beam", "café").replace("post", "cafè").encode("cp1252"))
    assert solved("a.lp").solution == {"caf\\xe9": 4, "caf\\xe8": 2}


def test_a_nonlinear_model_has_its_own_names_in_every_solve():
    text = samples.LP.replace(" hours: make[0,a-b] <= 3.5", " hours: [ make[0,a-b]^2 ] <= 10")
    (instance,) = instances(saved("a.lp", text))
    for each in (instance, pickle.loads(pickle.dumps(instance))):
        names = [name for name, _ in core.kinds_of_variables(each._problem)]
        assert sorted(names) == ["make[0,a-b]", "make[1,c]"]


def test_names_stay_with_their_variables_whatever_their_types():
    text = "max\n a[1] + b[1] + c[1] + d[1]\nst\n r: [ a[1]^2 ] <= 99\nBounds\n a[1] <= 2.5\n"
    text += " b[1] <= 4\n d[1] <= 7\nGenerals\n d[1] b[1]\nBinaries\n c[1]\nEnd\n"
    assert solved(saved("a.lp", text)).solution == {"a[1]": 2.5, "b[1]": 4, "c[1]": 1, "d[1]": 7}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_files_and_folders_whose_names_are_not_utf8():
    name = os.fsdecode(b"caf\xe9")
    first, *_ = fastbranch.generate("mkp:n=10,m=2", count=3, out=name)
    first.rename(first.with_name(f"{name}.mps"))
    rule = saved(f"{name}.json", samples.RULE)
    fastbranch.evaluate(rule, on=name, threads=1, out=f"{name}-evaluation")
    trained = fastbranch.train(name, solves=50, threads=1, out=f"{name}-run")
    assert fastbranch.train(out=f"{name}-run", resume=True).verdict == trained.verdict
    plan = json.loads(Path(f"{name}-evaluation/evaluation.json").read_text())
    assert plan["instances"][0]["name"] == "caf\\xe9.mps"


def test_our_own_files_take_any_case_and_whole_numbers_with_a_point():
    plain = 'format = 1\npreset = "paper"\nmetric = "nodes"\nseed = 0\nstart = "zero"\n'
    plain += 'settings = { "separating/maxrounds" = 0 }\n'
    typed = re.sub(r"= (\d)", r"= \1.0", plain)
    for word in ("paper", "nodes", "zero"):
        typed = typed.replace(word, word.upper())
    assert TrainConfig.load(saved("a.toml", typed)) == TrainConfig.load(saved("b.toml", plain))
    design = Design(features=["EB2"], metrics=["NODES"], sizes=[2.0], settings="LEAN")
    assert design == Design(features=["EB2"], metrics=["nodes"], sizes=[2], settings="lean")
