"""SCIP's parameters: the named sets, .set files and their validation.

Settings map parameter names to values. A name may hold `*`; a full name wins over a pattern.
"""

import math
import os
import re
import sys
from collections.abc import Mapping
from fnmatch import fnmatchcase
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

NO_CUTS: Settings = {"separating/*/freq": -1, "constraints/*/sepafreq": -1}
NO_HEURISTICS: Settings = {"heuristics/*/freq": -1}
_ROOT_CUTS: Settings = {"separating/maxrounds": 0, "presolving/maxrestarts": 0}
NAMED: dict[str, Settings] = {
    "default": {},
    "root-cuts": _ROOT_CUTS,
    "lean": _ROOT_CUTS | NO_CUTS | NO_HEURISTICS,
}

_LINE = re.compile(r'([^\s=]+)\s*=\s*("[^"]*"|[^\s#"]+)\s*(?:fix\s*)?(?:#.*)?')


@cache
def defaults() -> Settings:
    return dict(pyscipopt.Model().getParams())


@cache
def _matching(pattern: str) -> list[str]:
    if "*" not in pattern:
        return [pattern] if pattern in defaults() else []
    return [
        name
        for name in defaults()
        if name.count("/") == pattern.count("/") and fnmatchcase(name, pattern)
    ]


def expand(settings: Mapping[str, Value]) -> Settings:
    """The same settings by full names only."""
    patterns_first = sorted(settings, key=lambda key: "*" not in key)
    return {name: settings[key] for key in patterns_first for name in _matching(key)}


def changes(settings: Mapping[str, Value]) -> Settings:
    """The parameters that differ from SCIP's defaults."""
    return {name: value for name, value in expand(settings).items() if value != defaults()[name]}


def describe(settings: Mapping[str, Value]) -> str:
    changed = changes(settings)
    for name, named in NAMED.items():
        if changes(named) == changed:
            return name
    return "custom"


@cache
def can_change_answer(key: str) -> bool:
    """Whether it names any parameter that is not known to set effort alone."""
    return any(core.classify(name) != core.ParameterClass.effort for name in _matching(key))


def effort_only(settings: Settings) -> Settings:
    """Without limits, tolerances, files and modes, which a rule never carries."""
    return {key: value for key, value in settings.items() if not can_change_answer(key)}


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
    typed: Settings = {}
    for key, value in settings.items():
        names = _matching(str(key))
        if not names:
            raise unknown("SCIP parameter", str(key), defaults())
        if len({type(defaults()[name]) for name in names}) > 1:
            raise InputError(f"{key} matches SCIP parameters of different types")
        typed[key] = _as_type_of(names[0], value)
        if "numerics/infinity" in names and typed[key] != defaults()["numerics/infinity"]:
            raise InputError("numerics/infinity must stay 1e20, with which instances are read")
    if typed:
        _ask_scip(tuple(expand(typed).items()))
    return typed


@cache
def _ask_scip(parameters: tuple[tuple[str, Value], ...]) -> None:
    try:
        core.check_parameters(parameters)
    except core.ScipError as error:
        raise InputError(str(error)) from None


def _as_type_of(name: str, value: object) -> Value:
    default = defaults()[name]
    if isinstance(default, bool):
        if str(value).lower() in ("true", "false"):
            return str(value).lower() == "true"
        raise InputError(f"{name} must be TRUE or FALSE, not {value!r}")
    if isinstance(default, str):
        if not isinstance(value, str) or not value.isprintable() or '"' in value:
            raise InputError(f"{name} must be plain text, not {value!r}")
        if _is_letter(name) and not (len(value) == 1 and value.isascii()):
            raise InputError(f"{name} must be one letter, not {value!r}")
        return value
    try:
        number = type(default)(str(value))
        if isinstance(number, int) and abs(number) < 2**63:
            return number
        if isinstance(number, float) and not math.isnan(number):
            # SCIP writes the largest float with 15 digits, which rounds it up to infinity.
            return math.copysign(min(abs(number), sys.float_info.max), number)
    except (ValueError, OverflowError):
        pass
    kind = "a whole number" if isinstance(default, int) else "a number"
    raise InputError(f"{name} must be {kind}, not {value!r}")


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
