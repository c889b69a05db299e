"""Saves the models that a program gives to SCIP."""

import hashlib
import json
import re
from contextlib import AbstractContextManager
from datetime import datetime
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

import pyscipopt

from fastbranch._base.files import StrPath, make_folder, write_atomically
from fastbranch._base.interception import Observer, observing
from fastbranch._base.pyomo_call import problem_name
from fastbranch._instances.hints import hints_line
from fastbranch._instances.limits import LIMITS, limits_in, limits_line, limits_of_folder
from fastbranch._layers.cip import as_cip, column_names
from fastbranch._layers.original import Original
from fastbranch._rules.settings import Settings, changes


def capture(
    folder: StrPath, *, label: object = None, solve: bool = True
) -> AbstractContextManager[None]:
    """A `with` block that saves each model as SCIP receives it, and solves it as usual.

    A model keeps its limits, starts, branching priorities and objective limit. The block
    sees PySCIPOpt, and PuLP, Pyomo, CVXPY and linopy where they solve through it. No file is
    overwritten, and no model saved twice. What cannot be saved is a warning when the block ends.

    The `label`, such as a date, starts the name of each file. With `solve=False` the block ends
    as soon as it has saved a model, so open one for each. It stops only the thread that opened it.

    A model that comes again keeps its first name and comments, but another objective limit makes
    another model. Flags such as `initial=False` are not saved, and disjunctions keep 15 digits. A
    `limits.set` in the folder holds for files without limits of their own.
    """
    path = Path(folder).expanduser().absolute()  # the program may change its directory
    make_folder(path)
    _saved_in(path)
    return observing(_Capture(path, None if label is None else str(label), solve=solve), None)


@cache
def _saved_in(folder: Path) -> dict[str, Path]:
    """By the hashes in their names. Listed once, so that a full folder costs a model no more."""
    return {path.stem.rpartition("-")[2]: path for path in folder.glob("*.cip")}


def _origin_line(name: str, label: str | None) -> str:
    """For people and their scripts: it has no bearing on a solve."""
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    origin = {"format": 1, "problem": name, "time": now}
    if label is not None:
        origin |= {"format": 2, "label": label}
    return f"# fastbranch captured: {json.dumps(origin)}\n"


def _stem(name: str, label: str | None) -> str:
    """A label keeps its letters, of up to four bytes each in a name of at most 255."""
    labelled = re.sub(r"\W+", "-", label or "").strip("-")[:50]
    return labelled or re.sub(r"[^A-Za-z0-9]+", "-", Path(name).stem)[:60].strip("-") or "model"


class _Capture(Observer):
    rank = 0
    innermost_only = False
    if_unused = "nothing was captured"

    def __init__(self, folder: Path, label: str | None, *, solve: bool) -> None:
        super().__init__()
        self._folder, self._label, self._solves = folder, label, solve
        # With its file, if that was written for it.
        self._seen: WeakKeyDictionary[pyscipopt.Model, Path | None] = WeakKeyDictionary()

    def before_solve(self, model: pyscipopt.Model) -> None:
        try:
            limits = changes({name: model.getParam(name) for name in LIMITS})
            if model.getStage() == pyscipopt.SCIP_STAGE.PROBLEM or model not in self._seen:
                self._seen[model] = None
                self._seen[model] = self._save(Original(model), limits)
            elif (path := self._seen[model]) and limits_in(path) != limits:
                # A solve that goes on after a pause or after presolving ends by its last limits.
                content = path.read_bytes().partition(b"\n")[2]
                write_atomically(path, limits_line(limits).encode() + content)
        except Exception as error:  # whatever it is, the user's solve goes on
            self.note(f"{self._folder}: could not save a model: {error}")

    def ends_block(self) -> bool:
        """The program would fail, or worse go on, without a solution."""
        if not self._solves and not self.is_at_home:
            self.note(
                f"{self._folder}: a model was solved despite solve=False, since another thread or "
                "process had opened the block; open it around the solve itself"
            )
        return not self._solves and self.is_at_home

    def _save(self, problem: Original, limits: Settings) -> Path | None:
        """Returns the file if it is new."""
        content, hints = as_cip(problem), problem.hints(column_names(problem))
        name, line = problem_name(problem.name), hints_line(hints)
        if not all(constraint.has_usual_flags for constraint in problem.constraints):
            self.note(
                f"{self._folder}: a model was saved without its constraint flags, "
                "such as initial=False"
            )
        # Named by its content, so that threads, processes and later runs need not agree on more.
        limit = "" if hints.objective_limit is None else repr(hints.objective_limit)
        digest = hashlib.sha256((content + limit).encode()).hexdigest()[:16]
        new = self._folder / f"{_stem(name, self._label)}-{digest}.cip"
        path = _saved_in(self._folder).setdefault(digest, new)
        if not path.exists():
            path = _saved_in(self._folder)[digest] = new
        if path.exists():
            if self._label is not None and path != new:
                self.note(f"{path}: the model of {self._label!r} is the same, and has no file")
            kept = limits_in(path)
            if limits != (limits_of_folder(self._folder) if kept is None else kept):
                self.note(
                    f"{self._folder}: a model was solved again with other gap or time limits; "
                    "its file keeps the first"
                )
            if line and line.encode() not in path.read_bytes():
                self.note(
                    f"{self._folder}: a model was solved again with other starts or branching "
                    "priorities; its file keeps the first"
                )
            return None
        try:
            origin = _origin_line(name, self._label)
            write_atomically(path, limits_line(limits) + origin + line + content)
        except OSError:
            if not path.exists():  # or else another writer was quicker
                raise
        return path
