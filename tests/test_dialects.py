"""LP and MPS files mean to fastbranch what they mean to their writers, or are refused."""

import bz2
import dataclasses
import gzip
import lzma
import shutil
import zipfile
from pathlib import Path

import pyscipopt
import pytest

import fastbranch
import samples
from fastbranch import InputError
from fastbranch._instances.readers.lp_parser import parse_lp
from support import instances

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FILES = Path(__file__).parent / "files"
OPTIMA = {
    "user_cuts.lp": 52,
    "pulp_gen.lp": 43,
    "pulp_st.lp": 45,
    "pulp_min.lp": 47,
    "pulp_max.lp": 49,
    "pulp_bin.lp": 52,
    "jump_semicontinuous.lp": 16,
    "spaces_in_names.mps": -48,
    "jump_constant_first.lp": 43.5,
    "ranged_row.lp": 47,
    "lazy_level.lp": 38,
    "objsense_lower_case.mps": 48,
    "objsense_column_one.mps": 48,
}
BOX = "Maximize\n obj: 3 x + 2 y{}\nSubject To\n {}\nBounds\n x <= 4\n y <= 5\n{}\nEnd\n"


def lp(row="c: x + y <= 6", after="", objective=""):
    return "a.lp", BOX.format(objective, row, after)


def mps(*edits):
    text = samples.MPS
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return "a.mps", text


def saved(name, text):
    Path(name).write_bytes(text.encode())
    return name


def solved(source, **options):
    (found,) = fastbranch.solve(source, threads=1, **options)
    assert found.status == "optimal"
    return found


@pytest.mark.parametrize("name", OPTIMA)
def test_dialects_in_any_case_and_line_ending(name):
    assert solved(FILES / name).objective == pytest.approx(OPTIMA[name])
    text = (FILES / name).read_text()
    for changed in (text.upper(), text.lower().replace("\n", "\r\n")):
        assert solved(saved(name, changed)).objective == pytest.approx(OPTIMA[name])


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        (lp("c: 2 + x + y - 1 <= 7"), 16),
        (lp("c: x + x + y <= 8 - y"), 12),
        (("a.lp", "min: x\nst:\n c: x >= -9\nBounds:\n -5 <= x <= 5\nEnd"), -5),
        (lp("c: 6 >= x\n + y"), 16),
        (lp("c: -inf <= x + y <= 6"), 16),
        (lp("x + y <= 6\n - x >= -1"), 13),
        (lp("st: x + y =< 6\n 1st-week: x < 1\n r: >= -1"), 13),
        (lp("c: x + y + 0 z <= 6", objective=" + 1 - 3 + x"), 18),
        (lp("c: 2*x + y + x(a-b) <= 6", objective=" + x(a-b)"), 11.5),
        (lp("c: x + y + inf <= 9", "inf >= 3\n inf <= inf"), 16),
        (lp("c: x + y + free <= 6", "free free\n free >= 0"), 16),
        (lp("end + x + y <= 6", "end >= 1"), 14),
        (lp("c: x + y + 2 bin <= 6.5", "bin >= 1\nGenerals\n bin\n y"), 12.5),
        (lp("c: b = 1 -> x + y <= 2\n d: b >= 1", "Binary\n b"), 6),
        (lp("c: b = 0 -> 1 <= x + y <= 2\n d: b <= 0", "Binary\n b"), 6),
        (lp(after="SOS\n s: S1:: x:1 y:2\nGenerals\n x"), 12),
        (lp("c: x + y <= 6\n x: S1:: x:1 y:2"), 12),
        (lp("c: - [ x ^ 2 ] >= -4"), 16),
        (lp(objective=" - [ 2 x^2 + 2 y * y ] / 2", after="Generals\n x y"), 3),
        (lp("c: x + y <= 6.5", "y >= 3\nSemi-Continuous\n y\nGenerals\n y"), 16.5),
        (lp("c: x + y <= 6\nLazy Constraints\n d: x <= 3\nUser Cuts\n e: y <= 9"), 15),
        (mps("y         9.0", "y 1\n LO BND y -3", "4.5", "8"), 11),
        (mps("RHS\n", "RHS\n RHS profit -4\n"), 15),
        (mps(" L  room", " E  room", "4.5", "9\nRANGES\n R room -20", "2.0", "-2"), 9),
        (mps(" UP BND       ", " UP ", "RHS       room", "room"), 11),
        (mps("UP BND       y         9.0", "LO BND y 2\n SC BND y 9", "2.0", "1"), 9),
        (mps("ENDATA", "SOS\n S1 SOS s 1\n s x 1\n s y 2\nENDATA"), 9),
        (mps("ENDATA", "QUADOBJ\n x y -3\n y x -3\nENDATA"), 9),
        (mps("ENDATA", "QCMATRIX room\n x x 1\nENDATA"), 8),
        (
            mps(
                "UP BND       y         9.0",
                "BV BND y",
                "ENDATA",
                "INDICATORS\n IF room y 0\nENDATA",
                "4.5",
                "1",
            ),
            11,
        ),
        (mps("BND       x", "BND $x", "    x  ", "$x ", "NAME          sample\n", ""), 11),
    ],
)
def test_what_the_formats_can_say(file, optimum):
    assert solved(saved(*file)).objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (("a.lp", (FILES / "lp_solve_format.lp").read_text()), "lp_solve's LP format"),
        (("a.lp", (FILES / "general_constraints.lp").read_text()), "'General Constraints' is not"),
        (("a.lp", "Maximize multi-objectives\n a: Priority=1\n x\nEnd"), "several objectives"),
        (("a.lp", "max\n x\nst\n a: x <= 1\n b: x +\n"), "truncated"),
        (("a.lp", "max\n x\nst\n a: x <= 1\n b: x <= 4"), "truncated"),
        (lp("c: x + bin <= 6", "General\nx\nbin\ny"), "line 10: 'bin' may be the variable"),
        (lp("c: x + y <= 4,5"), "'4,5' with a decimal point"),
        (lp("c: x * y <= 4"), "square brackets"),
        (lp("c: b = 1 <-> x <= 4"), "'<->' are not supported"),
        (lp(after="PWLObj\n x: (0, 1) (1, 2)"), "'PWLObj' is not supported"),
        (lp(after="Generals\n z"), "line 9: 'z' is no section, and in neither"),
        (mps("BOUNDS", " OTHER room 1\nBOUNDS"), "line 14: RHS has a second vector 'OTHER'"),
        (mps("ENDATA", "GENCONS\nENDATA"), "'GENCONS' is not supported"),
        (mps(" N  profit", " N  profit 2 1 0 0"), "several objectives"),
        (mps(" L  room", " L  room\n G  room"), "two rows are named 'room'"),
    ],
)
def test_what_cannot_be_read_is_refused_by_its_cause(file, message):
    with pytest.raises(InputError, match=message):
        instances(saved(*file))


@pytest.mark.parametrize(
    ("file", "optimum", "message"),
    [
        (("a.mps", (FILES / "negative_upper.mps").read_text()), -22, "becomes -infinity"),
        (("a.lp", (FILES / "no_end_line.lp").read_text()), 17, "may be truncated"),
        (mps(" L  room", " N  spare\n L  room"), 11, "N row 'spare'"),
    ],
)
def test_a_doubt_is_one_warning(file, optimum, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert solved(saved(*file)).objective == optimum
    assert len(caught) == 1


@pytest.mark.parametrize("count", ["variables", "integers", "rows", "nonzeros"])
def test_a_part_that_scip_drops_is_noticed(count):
    (instance,) = instances(saved("a.lp", samples.LP))
    with pytest.raises(InputError, match=r"the file has 9 .*, but SCIP read"):
        dataclasses.replace(parse_lp(samples.LP), **{count: 9}).require_all_in(
            instance._problem.arrays()
        )


def test_any_compression_and_extension():
    for suffix, module in {"gz": gzip, "bz2": bz2, "xz": lzma}.items():
        Path(f"a.mps.{suffix}").write_bytes(module.compress(samples.MPS.encode("utf-16")))
    with zipfile.ZipFile("a.mps.zip", "w") as archive:
        archive.writestr("a.mps", samples.MPS)
    for name in ("model", "a.txt", "a.lp"):
        saved(name, samples.MPS)
    found = instances(sorted(Path().glob("[am]*")))
    assert (len(found), len({each._fingerprint for each in found})) == (7, 1)


def test_a_folder_gives_all_its_models_or_says_which_not():
    folder = Path(shutil.copytree(FILES / "mixed_folder", "all"))
    for name in ("a.set", "rule.json"):
        saved(folder / name, "{}")
    assert [each.objective for each in fastbranch.solve(folder, threads=1)] == [62, 66, 58, 51, 46]
    for name, message in {"b.mps.zst": "unpack it", "b.model": "looks like a model"}.items():
        saved(folder / name, samples.MPS)
        with pytest.warns(UserWarning, match=f"skipped all/{name}: .*{message}"):
            assert len(instances(folder)) == 5
        (folder / name).unlink()


def test_subfolders_are_named_with_the_glob_that_reads_them():
    shutil.copytree(FILES / "only_subfolders", "all")
    with pytest.raises(InputError, match=r"north, south .* 'all/\*\*/\*'"):
        instances("all")
    assert [each.name for each in instances("all/**/*")] == ["north/yard.lp", "south/yard.lp"]


def test_a_count_reads_no_more_files_than_it_needs():
    for name, text in {"a.lp": samples.LP, "b.lp": samples.LP, "c.lp": "damaged"}.items():
        saved(name, text)
    assert len(instances(".", count=2)) == 2
    with pytest.raises(InputError, match=r"c\.lp"):
        instances(".")


def test_unnamed_models_and_variables_of_one_name_are_told_apart():
    model = pyscipopt.Model()
    for upper in (3, 7):
        model.addVar("load", "I", ub=upper, obj=-1)
    assert [each.name for each in instances([model, model])] == ["model#0", "model#1"]
    with pytest.warns(UserWarning, match="several variables are named 'load'"):
        assert solved(model).solution == {"load": 3, "load#2": 7}
    model.addCons(model.getVars()[0] ** 2 <= 4)
    with pytest.warns(UserWarning, match="named 'load'; the solution numbers them"):
        assert solved(model).solution == {"load": 2, "load#2": 7}


def test_scip_reads_a_solution_whatever_the_names():
    text = (FILES / "spaces_in_names.mps").read_text().replace("ELM B", "NAME1")
    assert "ASH C" in solved(saved("a.mps", text), solution="a.sol").solution
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(
        saved(
            "b.mps",
            text.replace("K A", "K_A")
            .replace("H C", "H_C")
            .replace("W 1", "W_1")
            .replace("N 2", "N_2"),
        )
    )
    assert model.getSolObjVal(model.readSolFile("a.sol")) == -48
