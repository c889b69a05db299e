"""Saves the models that a program gives to SCIP."""

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from weakref import WeakSet

import pyscipopt

from fastbranch._base.files import StrPath, make_folder, write_atomically
from fastbranch._base.interception import Observer, observing
from fastbranch._layers.cip import as_cip
from fastbranch._layers.original import Original
from fastbranch._rules.settings import as_set_file

_LIMITS_FILE = "limits.set"
_LIMITS = ("limits/gap", "limits/absgap", "limits/time")


def capture(folder: StrPath) -> AbstractContextManager[None]:
    """A `with` block that saves each model as SCIP receives it, and solves it as usual.

    It sees PySCIPOpt, and PuLP, Pyomo, CVXPY and linopy where they solve through it. No file is
    overwritten, and no model saved twice. What cannot be saved is a warning when the block ends.
    """
    path = Path(folder).expanduser().absolute()  # the program may change its directory
    make_folder(path)
    return observing(_Capture(path))


def limits_among(sources: Iterable[object]) -> Path | None:
    """The first file of limits that `capture` left in one of these sources."""
    folders = (source for source in sources if isinstance(source, str | os.PathLike))
    files = (os.path.expanduser(Path(folder, _LIMITS_FILE)) for folder in folders)  # noqa: PTH111
    return next(map(Path, filter(os.path.isfile, files)), None)


class _Capture(Observer):
    rank = 0
    innermost_only = False
    if_unused = "nothing was captured"

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self._seen: WeakSet[pyscipopt.Model] = WeakSet()

    def before_solve(self, model: pyscipopt.Model) -> None:
        try:
            is_resumed = model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM and model in self._seen
            if not is_resumed:
                self._seen.add(model)
                self._save(Original(model))
            self._keep_limits(model)
        except Exception as error:  # whatever it is, the user's solve goes on
            self.note(f"{self._folder}: could not save a model: {error}")

    def _save(self, problem: Original) -> None:
        content = as_cip(problem).encode()
        # Named by its content, so that threads, processes and later runs need not agree on more.
        ending = f"-{hashlib.sha256(content).hexdigest()[:16]}.cip"
        if not any(self._folder.glob(f"*{ending}")):
            stem = re.sub(r"[^A-Za-z0-9]+", "-", Path(problem.name).stem)[:60].strip("-")
            path = self._folder / f"{stem or 'model'}{ending}"
            try:
                write_atomically(path, content)
            except OSError:
                if not path.exists():  # or else another writer was quicker
                    raise
        for extra in problem.extras():
            self.note(f"{self._folder}: a model was saved without its {extra}")

    def _keep_limits(self, model: pyscipopt.Model) -> None:
        path = self._folder / _LIMITS_FILE
        limits = as_set_file({name: model.getParam(name) for name in _LIMITS})
        if path.exists():
            if path.read_text(errors="replace") != limits:
                self.note(f"{path} was kept, though a solve had other gap or time limits")
        elif limits:
            write_atomically(path, limits)
