"""Saves the models that a program gives to SCIP."""

import hashlib
import re
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

import pyscipopt

from fastbranch._base.files import StrPath, make_folder, write_atomically
from fastbranch._base.interception import Observer, observing
from fastbranch._instances.limits import LIMITS, limits_in, limits_line, limits_of_folder
from fastbranch._layers.cip import as_cip
from fastbranch._layers.original import Original
from fastbranch._rules.settings import Settings, changes


def capture(folder: StrPath) -> AbstractContextManager[None]:
    """A `with` block that saves each model as SCIP receives it, and solves it as usual.

    It sees PySCIPOpt, and PuLP, Pyomo, CVXPY and linopy where they solve through it. No file is
    overwritten, and no model saved twice. What cannot be saved is a warning when the block ends.
    """
    path = Path(folder).expanduser().absolute()  # the program may change its directory
    make_folder(path)
    _saved_in(path)
    return observing(_Capture(path))


@cache
def _saved_in(folder: Path) -> dict[str, Path]:
    """By the hashes in their names. Listed once, so that a full folder costs a model no more."""
    return {path.stem.rpartition("-")[2]: path for path in folder.glob("*.cip")}


class _Capture(Observer):
    rank = 0
    innermost_only = False
    if_unused = "nothing was captured"

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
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

    def _save(self, problem: Original, limits: Settings) -> Path | None:
        """Returns the file if it is new."""
        content = as_cip(problem)
        for extra in problem.extras():
            self.note(f"{self._folder}: a model was saved without its {extra}")
        # Named by its content, so that threads, processes and later runs need not agree on more.
        digest = hashlib.sha256(content.encode()).hexdigest()[:16]
        stem = re.sub(r"[^A-Za-z0-9]+", "-", Path(problem.name).stem)[:60].strip("-")
        new = self._folder / f"{stem or 'model'}-{digest}.cip"
        path = _saved_in(self._folder).setdefault(digest, new)
        if not path.exists():
            path = _saved_in(self._folder)[digest] = new
        if path.exists():
            kept = limits_in(path)
            if limits != (limits_of_folder(self._folder) if kept is None else kept):
                self.note(
                    f"{self._folder}: a model was solved again with other gap or time limits; "
                    "its file keeps the first"
                )
            return None
        try:
            write_atomically(path, limits_line(limits) + content)
        except OSError:
            if not path.exists():  # or else another writer was quicker
                raise
        return path
