"""SCIP's parameters: the named sets, .set files and their validation.

Settings map parameter names to values. A name may hold `*`; a full name wins over a pattern.
"""

import math
import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import pyscipopt

from fastbranch._base.documents import naming
from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import StrPath, read_text
from fastbranch._base.native import core

Value = bool | int | float | str
Settings = dict[str, Value]
SettingsLike = StrPath | Mapping[str, Value]

NO_HEURISTICS: Settings = {"heuristics/*/freq": -1}
NAMED: dict[str, Settings] = core.named_settings()

_LINE = re.compile(r'([^\s=]+)\s*=\s*("[^"]*"|[^\s#"]+)\s*(?:fix\s*)?(?:#.*)?')


@cache
def defaults() -> Settings:
    return dict(pyscipopt.Model().getParams())


_matching = cache(core.matching)


def expand(settings: Mapping[str, Value]) -> Settings:
    """The same settings by full names only."""
    patterns_first = sorted(settings, key=lambda key: "*" not in key)
    return {name: settings[key] for key in patterns_first for name in _matching(key)}


def changes(settings: Mapping[str, Value]) -> Settings:
    """The parameters that differ from SCIP's defaults."""
    return {name: value for name, value in expand(settings).items() if value != defaults()[name]}


def scips_branching(settings: Mapping[str, Value]) -> str:
    """The name of SCIP's branching rule that comes first under these settings."""
    values = defaults() | expand(settings)
    return max(_matching("branching/*/priority"), key=lambda name: int(values[name])).split("/")[1]


def describe(settings: Mapping[str, Value]) -> str:
    changed = changes(settings)
    for name, named in NAMED.items():
        if changes(named) == changed:
            return name
    return "custom"


@cache
def _is_effort(key: str, value: Value) -> bool:
    return all(core.is_effort(name, value) for name in _matching(key))


def effort_only(settings: Settings) -> Settings:
    """Without limits, tolerances, files and modes, which a rule never carries."""
    return {key: value for key, value in settings.items() if _is_effort(key, value)}


def resolve(settings: SettingsLike) -> Settings:
    """Validated settings from a name, a .set file or a mapping."""
    if isinstance(settings, Mapping):
        return validate(settings)
    if not isinstance(settings, str | os.PathLike):
        raise InputError(f"settings are a name, a .set file or a mapping, not {settings!r}")
    if isinstance(settings, str) and settings in NAMED:
        return dict(NAMED[settings])
    path = Path(settings)
    if not path.suffix and not path.exists():
        raise unknown("settings", str(settings), NAMED)
    text = read_text(path, any_code_page=True)
    with naming(path):
        settings = validate(_parse(text))
    # SCIP can write all its parameters. Such a file fixes only those that the user changed.
    if len(settings) > len(defaults()) / 2:
        return {name: value for name, value in settings.items() if not _is_default(name, value)}
    return settings


def _is_default(name: str, value: Value) -> bool:
    default = defaults().get(name)
    if isinstance(value, float) and isinstance(default, float):
        return math.isclose(value, default, rel_tol=1e-14)  # files have 15 digits
    return value == default


def validate(settings: Mapping[str, object]) -> Settings:
    """Each value in its parameter's type."""
    try:
        typed = core.checked_settings(dict(settings)) if settings else {}
    except core.ScipError as error:
        raise InputError(str(error)) from None
    if "numerics/infinity" in changes(typed):
        raise InputError("numerics/infinity must stay 1e20, with which instances are read")
    return typed


def _is_letter(name: str) -> bool:
    """PySCIPOpt gives characters and strings alike as str; a string's "-" means no file."""
    default = defaults()[name]
    return isinstance(default, str) and len(default) == 1 and default.isalpha()


def _parse(text: str) -> dict[str, str]:
    values = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if line and not line.startswith("#"):
            match = _LINE.fullmatch(line)
            if match is None:
                raise InputError(f"line {number}: expected 'parameter = value', not {line[:60]!r}")
            values[match[1]] = match[2].strip('"')
    return values


def as_set_file(settings: Mapping[str, Value]) -> str:
    def spelt(name: str, value: Value) -> str:
        if isinstance(value, bool):
            return str(value).upper()
        return f'"{value}"' if isinstance(value, str) and not _is_letter(name) else str(value)

    return "".join(f"{name} = {spelt(name, value)}\n" for name, value in changes(settings).items())
