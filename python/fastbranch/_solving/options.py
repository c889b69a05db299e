"""The options that several commands share, validated in one place."""

import math
import re
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fastbranch._base.documents import Document
from fastbranch._base.errors import InputError
from fastbranch._rules import settings as _settings
from fastbranch._rules.settings import Settings

Count = Annotated[int, Field(ge=1, le=10**9)]
Seconds = Annotated[float, Field(gt=0)]
Seed = Annotated[int, Field(ge=0, lt=2**30)]
Threads = Annotated[int, Field(ge=1, le=4096)]
Metric = Literal["time", "primal"]
Rival = Literal["highs", "cpsat"]
RIVALS: dict[Rival, str] = {"highs": "HiGHS", "cpsat": "CP-SAT"}


def _as_fraction(gap: Any) -> float:
    text = str(gap).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"must be a share such as 1% or 0.01, not {gap!r:.60}")
    if text.endswith("%"):
        return float(f"{number / 100:.15g}")  # so that 0.7% is exactly what 0.007 is
    if number >= 1:
        raise InputError(f"{text} would be {100 * number:g}%; write {text}% or a number below 1")
    return number


Gap = Annotated[float, BeforeValidator(_as_fraction)]  # SCIP's limits/gap


_UNITS = {"h": 3600, "m": 60, "min": 60, "s": 1, "": 1}
_DURATION = re.compile(r"([0-9]+(?:\.[0-9]+)?) *(h|min|m|s|$) *")


def _as_seconds(duration: Any) -> Any:
    if isinstance(duration, timedelta):
        return duration.total_seconds()
    if not isinstance(duration, str):
        return duration
    text = duration.strip().lower()
    if not text or _DURATION.sub("", text):
        raise InputError(f"expected a duration such as 90s, 10m or 1h30m, not {duration!r}")
    return sum(float(number) * _UNITS[unit] for number, unit in _DURATION.findall(text))


Duration = Annotated[Seconds, BeforeValidator(_as_seconds)]


def _resolved(settings: Any) -> Settings | None:
    if isinstance(settings, str) and settings.lower() in _settings.NAMED:
        settings = settings.lower()
    return None if settings is None else _settings.resolve(settings)


ResolvedSettings = Annotated[Settings | None, BeforeValidator(_resolved)]


def anchor_settings(fields: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A .set file that a configuration file names is relative to that file's folder."""
    settings = fields.get("settings")
    is_file = isinstance(settings, str) and Path(settings).suffix
    return fields | {"settings": folder / str(settings)} if is_file else fields


class Options(Document):
    count: Count | None = None
    settings: ResolvedSettings = None
    seed: Seed = 0
    seeds: Count = 1
    threads: Threads | None = None
    solve_threads: Threads = 1
    time_limit: Seconds | None = None
    gap: Gap | None = None
    metric: Metric = "time"
    against: list[Rival] = Field(default_factory=list)
    min_speedup: Annotated[float, Field(gt=0)] | None = None
