"""Each captured model keeps its own limits, and every command solves it under them."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import fastbranch
from fastbranch import InputError
from fastbranch._solving.jobs import Case, Job
from fastbranch._solving.strategy import resolve
from support import ROOT, instances, model_of

pytestmark = pytest.mark.filterwarnings("error")

RELEASED = ROOT / "tests" / "released" / "format-2"
LOOSE = {"limits/gap": 0.5, "limits/time": 30.0}
OPTIMA = pytest.approx([-482, -476, -475])  # of the released folder


def capture(*all_limits, folder="files", first=0):
    with fastbranch.capture(folder):
        for index, limits in enumerate(all_limits, start=first):
            model = model_of(instances(f"mkp:n=14,m=3#{index}")[0], limits)
            model.setProbName(f"day{index}")
            model.optimize()


def limits_of(source):
    return [each._limits for each in instances(source)]


def statuses(source, **options):
    return [each.status for each in fastbranch.solve(source, threads=1, **options)]


def test_a_late_gap_is_that_of_its_model_alone():
    capture({}, LOOSE, {"limits/absgap": 0.25})
    assert limits_of("files") == [{}, LOOSE, {"limits/absgap": 0.25}]
    assert statuses("files")[:2] == statuses("files/day[01]*") == ["optimal", "gaplimit"]
    assert pickle.loads(pickle.dumps(instances("files")[1]))._limits == LOOSE


def test_given_limits_win():
    capture(LOOSE)
    (path,) = Path("files").iterdir()
    assert statuses("files", gap=0) == statuses(path, settings={"limits/gap": 0}) == ["optimal"]
    path.write_text(path.read_text().replace("30.0", "0", 1))
    assert (statuses(path), statuses(path, time_limit=30)) == (["timelimit"], ["gaplimit"])


def test_a_search_does_not_outlast_a_models_own_time_limit():
    capture(LOOSE)
    case, default = Case(*instances("files")), resolve("relpscost", None)
    assert [Job(case, default, limit).time_limit for limit in (5, 99)] == [5, 30]


def test_evaluate_and_train_name_the_limits_that_all_share():
    limits = {"limits/gap": 0.001, "limits/time": 30.0}
    capture(limits, limits)
    assert "gap of 0.1%" in fastbranch.evaluate("pscost", on="files", threads=1).rules[0].verdict
    fastbranch.train("files", solves=50, threads=1, out="run")
    assert json.loads(Path("run/checkpoint.json").read_text())["config"]["settings"] == limits


def test_evaluate_uses_limits_that_differ():
    capture({}, LOOSE)
    fastbranch.evaluate("pscost", on="files", threads=1, out="out")
    rows = Path("out/solves.csv").read_text().splitlines()[1:]
    assert [("day1" in row, "gaplimit" in row) for row in sorted(rows)] == [
        *[(False, False)] * 2,
        *[(True, True)] * 2,
    ]


def test_a_model_that_comes_again_keeps_its_first_limits():
    capture(LOOSE)
    with pytest.warns(UserWarning, match="other gap or time limits"):
        capture({})
    assert limits_of("files") == [LOOSE]


def test_limits_that_are_set_after_presolving_count():
    model = model_of(instances("mkp:n=14,m=3")[0])
    with fastbranch.capture("files"):
        model.presolve()
        model.setParams(LOOSE)
        model.optimize()
    assert limits_of("files") == [LOOSE]


@pytest.mark.parametrize("limits", ["{", '{"lp/scaling": 0}', '{"limits/gap": -1}'])
def test_damaged_limits_are_refused(limits):
    capture({})
    (path,) = Path("files").iterdir()
    path.write_text(path.read_text().replace("{}", limits, 1))
    with pytest.raises(InputError, match=r"day0.*cip: line 1: "):
        instances("files")


def test_a_folder_is_listed_once(monkeypatch):
    capture({})
    monkeypatch.setattr(Path, "glob", lambda *_: pytest.fail("listed again"))
    capture({}, {}, {})
    assert len(list(Path("files").iterdir())) == 3


def test_a_released_folder_gives_its_limits_to_its_own_models():
    shutil.copytree(RELEASED / "captured", "files")
    assert statuses("files") == ["gaplimit"] * 3
    assert sorted(r.objective for r in fastbranch.solve("files", gap=0, threads=1)) == OPTIMA
    capture({})
    assert limits_of("files") == [{}, LOOSE, LOOSE, LOOSE]


def test_a_released_evaluation_goes_on_without_the_limits_that_it_never_had():
    shutil.copytree(RELEASED / "captured-evaluation", "out")
    before = Path("out/solves.csv").read_text().splitlines(keepends=True)
    Path("out/solves.csv").write_text("".join(before[:-1]))
    with pytest.warns(UserWarning, match="started without the captured limits/gap"):
        fastbranch.evaluate("pscost", on=RELEASED / "captured", threads=1, out="out")
    assert Path("out/solves.csv").read_text().count('"optimal"') == len(before) - 1
