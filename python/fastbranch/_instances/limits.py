"""The gap and time limits under which a model was captured.

They are a comment in the first line of its file, which SCIP passes over. Older captured folders
have one `limits.set` for all their models.
"""

import json
from collections.abc import Iterable
from pathlib import Path

from fastbranch._base.documents import naming
from fastbranch._base.errors import InputError
from fastbranch._base.files import read_start
from fastbranch._rules import settings as _settings
from fastbranch._rules.settings import Settings

LIMITS = ("limits/gap", "limits/absgap", "limits/time")

_MARK = "# fastbranch limits: "


def limits_line(limits: Settings) -> str:
    return f"{_MARK}{json.dumps(limits)}\n"


def limits_in(path: Path) -> Settings | None:
    """None if the file does not say."""
    line = read_start(path).partition("\n")[0]
    if not line.lower().startswith(_MARK):
        return None
    with naming(f"{path}: line 1"):
        try:
            limits = json.loads(line[len(_MARK) :].lower())
        except (ValueError, RecursionError):
            limits = None
        if not isinstance(limits, dict) or not limits.keys() <= set(LIMITS):
            raise InputError(f"expected a JSON object with any of {', '.join(LIMITS)}")
        return _settings.validate(limits)


def limits_of_folder(folder: Path) -> Settings:
    path = folder / "limits.set"
    return _settings.resolve(path) if path.is_file() else {}


def shared(all_limits: Iterable[Settings]) -> Settings:
    """Those on which all agree."""
    common: Settings | None = None
    for limits in all_limits:
        common = dict(limits.items() if common is None else limits.items() & common.items())
        if not common:
            break
    return dict(sorted((common or {}).items()))
