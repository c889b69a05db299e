"""Users' files are read rightly, or refused with the cause."""

import gzip
from pathlib import Path

import numpy as np
import pyscipopt
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import fastbranch
import samples
from fastbranch import InputError, Instance, Rule, TrainConfig
from fastbranch._instances.readers.model_files import FORMATS
from fastbranch._rules import settings as _settings
from support import instances, random_rule

ORLIB = samples.KNAPSACKS["orlib"]
FILES = {
    "a.lp": (samples.LP, samples.MODEL_OPTIMUM),
    "a.mps": (samples.MPS, samples.MODEL_OPTIMUM),
    "a.dat": (ORLIB, samples.KNAPSACK_OPTIMUM),
}
SAVED_AS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace("    ", "\t").replace(" ", "\t").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-8-sig")),
}


def written(name, content):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def optimum(source, **options):
    (found,) = fastbranch.solve(source, **options)
    assert found.status == "optimal"
    return found.objective


@pytest.mark.parametrize("how", SAVED_AS)
@pytest.mark.parametrize("name", FILES)
def test_instances_as_people_save_them(name, how):
    text, expected = FILES[name]
    content = SAVED_AS[how](text)
    path = written(f"mes données [1]/{name.upper()}" + ".GZ" * (how == "gzip"), content)
    assert optimum(path) == expected
    assert Path(path).read_bytes() == content


@pytest.mark.parametrize("how", SAVED_AS)
def test_rules_settings_and_configuration_as_people_save_them(how):
    save = SAVED_AS[how]
    assert Rule.load(written("r.JSON", save(samples.RULE))).weights == {
        "rel_score": 1,
        "ncon": -0.5,
    }
    assert _settings.resolve(written("s.SET", save(samples.SETTINGS))) == {
        "separating/maxrounds": 3,
        "conflict/enable": False,
        "lp/pricing": "d",
    }
    assert TrainConfig.load(written("c.TOML", save(samples.CONFIG))).budget == 90


@pytest.mark.parametrize("layout", samples.KNAPSACKS)
def test_knapsack_layouts_are_told_apart(layout):
    path = written("k.txt", samples.KNAPSACKS[layout])
    assert optimum(path) == optimum(path, layout=layout.split(",")[0]) == samples.KNAPSACK_OPTIMUM


def test_an_ambiguous_knapsack_asks_for_its_layout():
    path = written("k.dat", "3 1 0\n9 8 7\n5 6 4\n8\n")
    with pytest.raises(InputError, match=r"several token orders.*--layout orlib\|by-item"):
        instances(path)
    assert (optimum(path, layout="orlib"), optimum(path, layout="by-item")) == (9, 8)


def test_a_stated_optimum_is_checked():
    (found,) = fastbranch.solve(written("k.dat", ORLIB.replace("65", "66", 1)))
    assert found.status == "mismatch"
    assert "states the optimum 66, but SCIP finds 65" in found.message


def test_collections_with_a_count_or_with_prose():
    doubled = ORLIB.replace("65", "0", 1).replace("40 12", "80 12")
    counted = written("counted.txt", f"2\n{ORLIB}{doubled}")
    block = "+++++\n problem P.DAT\n\n +++++\n" + samples.KNAPSACKS["sac94"]
    prose = written(
        "prose.txt", f"Holds 2 problems.\n+++++\n2 5 // an example\n1 2 3\n{block}{block}"
    )
    assert [each.objective for each in fastbranch.solve([counted, prose])] == [65, 105, 65, 65]
    assert optimum("counted.txt#1") == 105
    with pytest.raises(InputError, match="has instances 0 to 1"):
        instances("counted.txt#2")


@pytest.mark.parametrize(
    "layout", ["orlib", "orlib, unknown optimum", "orlib, no optimum", "by-item"]
)
def test_no_truncated_knapsack_is_taken_for_another(layout):
    words = samples.KNAPSACKS[layout].split()
    for length in range(len(words)):
        with pytest.raises(InputError):
            instances(written("k.dat", " ".join(words[:length])))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.mps", "", "empty"),
        ("a.lp", " \n", "empty"),
        ("a.mps", samples.MPS[:-30], "ENDATA.*truncated"),
        ("a.lp", samples.LP[:-42], "End.*truncated"),
        ("a.lp", "hello\nEnd\n", "not start with 'Minimize'"),
        ("a.lp", samples.LP.replace("End", "End x"), "line 9: .*rename it"),
        ("a.mps", samples.MPS.replace("4.5", "4,5"), "line 13: write the number '4,5'"),
        ("a.mps", samples.MPS.replace("2.0", "2.0D+01"), "line 10: write the number"),
        ("a.mps", samples.MPS.replace("ENDATA", "QUADOBJ\n x\nENDATA"), "line 18: expected two"),
        ("a.lp", samples.LP.replace("<= 4.5", "<= <"), "line 5: expected"),
        ("a.mps", samples.MPS.replace("ROWS", "ROSW"), "line 4: the section 'ROSW'"),
        ("a.mps", samples.MPS.replace(" L  room", " room"), "line 6: expected a row's type"),
        ("a.mps.gz", gzip.compress(samples.MPS.encode(), mtime=0)[:40], "gzip.*truncated"),
        ("a.mps", b"\x7fELF\x02\x01\x00\x00", "not a text file"),
        ("a.dat", "2000000000 2000000000 0\n1 2 3", "the limit is 100,000,000"),
        ("a.dat", "999999999999\n" + ORLIB, "instance 1 of .*truncated"),
        ("a.dat", ORLIB.replace("25", "2,5", 1), "not '2,5'"),
        ("a.dat", ORLIB.replace("25", "nan", 1), "not 'nan'"),
        ("a.xlsx", "some text", "none of SCIP's formats"),
    ],
)
def test_bad_files_are_refused_in_one_line(name, content, message, capfd):
    with pytest.raises(InputError, match=f"^{name}: .*{message}") as raised:
        instances(written(name, content))
    assert "\n" not in str(raised.value)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("before", ["RHS       ", "3.0   "])
def test_an_entry_that_scip_ignores_is_refused(before):
    with pytest.raises(InputError, match="there is no row 'rom'"):
        instances(written("a.mps", samples.MPS.replace(f"{before}room", f"{before}rom ")))


@pytest.mark.parametrize("sense", ["Maximise", "MAXIMIZE:", "max:", "Maximum"])
def test_objective_senses_that_scip_would_skip(sense):
    assert optimum(written("a.lp", samples.LP.replace("Maximize", sense))) == samples.MODEL_OPTIMUM


def test_deeply_indented_mps_rows():
    text = samples.MPS.replace(" L  room", "    L room")
    assert optimum(written("a.mps", text)) == samples.MODEL_OPTIMUM


def test_pulps_sense_comment_is_obeyed():
    text = "*SENSE:Maximize\n" + samples.MPS.removeprefix("OBJSENSE\n    MAX\n")
    with pytest.warns(UserWarning, match="maximising"):
        assert optimum(written("a.mps", text)) == samples.MODEL_OPTIMUM


def test_bracketed_names_are_kept_and_quadratic_brackets_still_work():
    text = samples.LP.replace(" hours: make[0,a-b] <= 3.5", " hours: [ make[0,a-b]^2 ] <= 10")
    (found,) = fastbranch.solve(written("a.lp", text), solution="a.sol")
    assert found.solution == pytest.approx({"make[0,a-b]": 3, "make[1,c]": 1})
    assert "make[1,c] 1" in Path("a.sol").read_text()


def test_scip_reads_our_solution_files():
    paths = fastbranch.generate("mkp:n=12", count=2, out="files")
    for path, found in zip(paths, fastbranch.solve("files", solution="out"), strict=True):
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem(str(path))
        solution = model.readSolFile(f"out/{path.name}.sol")
        assert model.checkSol(solution, original=True)
        assert model.getSolObjVal(solution) == pytest.approx(found.objective)


def test_folders_and_globs_pass_over_what_is_no_instance():
    for name, (text, _) in FILES.items():
        written(f"all/{name}", text)
    for name in ("README", "README.txt", "a.sol", "a.log", "._a.mps", "scip.set", "notes.md"):
        written(f"all/{name}", "Solved 3 of 4.")
    written("all/empty.txt", "")
    written("all/solution.txt", "0 1 0 1 0")
    for source in ("all", "a?l/*"):
        with pytest.warns(UserWarning, match="skipped all/"):
            assert [each.name for each in instances(source)] == ["a.dat", "a.lp", "a.mps"]
    with pytest.raises(InputError, match="no instance files"):
        instances("all/*.log")
    with pytest.raises(InputError, match="no such file"):
        instances("all/b.mps")


def special_model(kind):
    model = pyscipopt.Model()
    model.hideOutput()
    x, y, z = (model.addVar(name, "C" if kind == "lp" else "I", ub=7) for name in "xyz")
    on = model.addVar("on", "B")
    model.addCons(3 * x + 5 * y + 7 * z <= 30.5)
    model.setObjective(4 * x + 7 * y + 9.5 * z + 3 * on + 100, "maximize")
    match kind:
        case "infeasible":
            model.addCons(2 * x + 2 * y == 3)
        case "unbounded":
            model.addVar("free", "I", obj=1)
        case "sos":
            model.addConsSOS1([x, y, z])
        case "indicator":
            model.addConsIndicator(y + z <= 2, on)
        case "nonlinear":
            model.addCons(y * y + x * z <= 11)
        case "objective limit":
            model.setObjlimit(1000)
    return model


@pytest.mark.parametrize("settings", ["default", "lean"])
@pytest.mark.parametrize(
    "kind", ["lp", "infeasible", "unbounded", "sos", "indicator", "nonlinear", "objective limit"]
)
def test_special_models_get_scips_own_answer(kind, settings):
    model = special_model(kind)
    (found,) = fastbranch.solve(model, rule=random_rule("all", 3), settings=settings)
    model.setParams(_settings.expand(_settings.NAMED[settings]))
    model.optimize()
    assert found.status == model.getStatus()
    expected = model.getObjVal() if found.status == "optimal" else None
    assert found.objective == pytest.approx(expected)


def test_semicontinuous_variables():
    text = "Minimize\n obj: x + 3 y\nSubject To\n c: x + y >= 1\nBounds\n 2.5 <= x <= 9\n"
    path = written("a.lp", text + "Semi-continuous\n x\nEnd\n")
    assert optimum(path, rule=random_rule("all", 0)) == 2.5


def test_a_model_with_python_constraints_is_refused():
    model = special_model("lp")
    model.includeConshdlr(pyscipopt.Conshdlr(), "lazy", "", needscons=False)
    with pytest.raises(InputError, match="own constraint handler"):
        fastbranch.solve(model)


@given(st.sampled_from([np.array, scipy.sparse.csc_matrix, scipy.sparse.coo_array, list]))
def test_arrays_of_any_kind(container):
    matrix = container(samples.WEIGHTS)
    options = {"rhs": samples.CAPACITIES, "upper": 1, "maximize": True}
    (found,) = fastbranch.solve(Instance.from_arrays(samples.PROFITS, matrix, **options))
    assert (found.objective, found.solution) == (65, {"x1": 1, "x3": 1})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": [1, 2, 3]}, "objective: expected one number or 2"),
        ({"objective": [1, np.inf]}, "objective: values must be finite"),
        ({"matrix": [[1, np.nan]]}, "matrix: values must be finite"),
        ({"matrix": [1, 2]}, "two dimensions"),
        ({"rhs": np.nan}, "rhs: holds NaN"),
    ],
)
def test_bad_arrays_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_arrays(**{"objective": [1, 2], "matrix": [[1, 2]]} | arguments)


@pytest.mark.skipif("zpl" in FORMATS, reason="this SCIP reads ZIMPL")
def test_a_zimpl_file_is_refused_by_name_and_skipped_in_a_folder():
    fastbranch.generate("mkp:n=14,m=3", count=1, out="files")
    Path("files/model.zpl").write_text("var x <= 1;\nmaximize profit: x;\n")
    with pytest.raises(InputError, match=r"model.zpl: this format is not supported"):
        fastbranch.solve("files/model.zpl")
    with pytest.warns(UserWarning, match=r"skipped .*model.zpl: this format is not supported"):
        assert len(fastbranch.solve("files")) == 1
