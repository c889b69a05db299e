"""One row for each solve, and the CSV file that keeps them."""

import csv
import dataclasses
import io
import json
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import (
    NonNegativeFloat,
    NonNegativeInt,
    SerializerFunctionWrapHandler,
    model_serializer,
)

from fastbranch._base.documents import Document, naming
from fastbranch._base.errors import InputError
from fastbranch._base.files import read_text, write_atomically
from fastbranch._base.text import printable
from fastbranch._evaluation.lp_bound import lp_bound
from fastbranch._rules.guard import GuardAction
from fastbranch._solving.jobs import Job, Result, as_record, finished
from fastbranch._solving.progress import Incumbent, thinned

_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_TEXTS = ("instance", "rule", "message", "reason")
_MOST_INCUMBENTS = 500  # keeps their cell within what csv and spreadsheets read


class Row(Document):
    case: NonNegativeInt
    strategy: NonNegativeInt
    instance: str
    rule: str
    seed: int
    status: str
    objective: float | None = None
    dual_bound: float | None = None
    gap: float | None = None
    lp_bound: float | None = None  # of unsolved instances only
    message: str = ""
    nodes: NonNegativeInt
    iterations: NonNegativeInt
    strong_iterations: NonNegativeInt
    restarts: NonNegativeInt
    seconds: NonNegativeFloat
    wall_seconds: NonNegativeFloat
    incumbents: list[Incumbent] | None = None  # None in format 1
    guard: GuardAction = ""
    reason: str = ""
    root_seconds: NonNegativeFloat | None = None  # None before format 3, and for a rival

    @model_serializer(mode="wrap")
    def _without_empty_additions(self, as_usual: SerializerFunctionWrapHandler) -> Any:
        """A checkpoint's rows of format 2 stay as they were stored."""
        fields = as_usual(self).items()
        return {
            key: value for key, value in fields if key in _COLUMNS[2] or value not in ("", None)
        }

    @cached_property
    def result(self) -> Result:
        shared = {field.name for field in dataclasses.fields(Result)}
        return Result(name=self.instance, **self.model_dump(include=shared))


_COLUMNS = {
    version: list(Row.model_fields)[: list(Row.model_fields).index(last) + 1]
    for version, last in {1: "wall_seconds", 2: "guard", 3: "root_seconds"}.items()
}


def make_row(key: tuple[int, int], job: Job, result: Result, *, with_lp: bool = True) -> Row:
    fields = as_record(result)
    has_gap = with_lp and not finished(result) and result.objective is not None
    return Row(
        case=key[0],
        strategy=key[1],
        instance=fields.pop("name"),
        rule=job.strategy.name,
        seed=job.case.seed,
        lp_bound=lp_bound(job.case.instance) if has_gap else None,
        incumbents=_incumbents(result),
        root_seconds=None if job.rival else min(result._root_seconds, result.seconds),
        **fields,
    )


def as_stored(row: Row, version: int) -> Row:
    """Without what a folder of that format cannot keep."""
    return Row(**row.model_dump(include=set(_COLUMNS[version])))


def _incumbents(result: Result) -> list[Incumbent]:
    found = list(result._incumbents)
    if result.objective is not None and not found:
        found = [(result.seconds, result.objective)]
    return [(round(seconds, 6), value) for seconds, value in thinned(found, _MOST_INCUMBENTS)]


def write_rows(path: Path, rows: Sequence[Row], version: int | None = None) -> None:
    """By default in the oldest format that holds the rows, but at least in 2."""
    version = version or (3 if any(row.root_seconds is not None for row in rows) else 2)
    lines = [",".join(_COLUMNS[version]) + "\n", *(_as_line(row, version) for row in rows)]
    write_atomically(path, "".join(lines))


def append_row(path: Path, row: Row, version: int) -> None:
    try:
        with path.open("ab") as file:
            file.write(_as_line(row, version).encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def read_rows(path: Path) -> list[Row]:
    """The rows that are whole: a crash may have cut the last line short."""
    header, *lines = read_text(path, any_code_page=True).split("\n")
    columns = header.split(",")
    if columns not in _COLUMNS.values():
        raise InputError(f"{path}: its columns are not the ones that fastbranch wrote")
    rows = []
    for number, line in enumerate(lines[:-1], start=2):
        with naming(f"{path}, line {number}"):
            rows.append(_from_line(line, columns))
    return rows


def _from_line(line: str, columns: list[str]) -> Row:
    try:
        values = next(csv.reader([line]))
        given = columns[: max(len(values), len(_COLUMNS[1]))]  # the newer ones may be left out
        cells: dict[str, Any] = dict(zip(given, values, strict=True))
    except (ValueError, csv.Error):
        raise InputError(f"expected {len(columns)} values") from None
    try:
        incumbents = json.loads(cells.pop("incumbents", None) or "null")
    except (ValueError, RecursionError):
        raise InputError("incumbents: expected a list of [seconds, objective]") from None
    texts = {key: cells.pop(key, "").removeprefix("'") for key in _TEXTS}
    return Row(**texts, **{key: cell for key, cell in cells.items() if cell}, incumbents=incumbents)


def _as_line(row: Row, version: int) -> str:
    fields = {name: getattr(row, name) for name in _COLUMNS[version]}
    if fields.get("incumbents") is not None:
        fields["incumbents"] = json.dumps(row.incumbents, separators=(",", ":"))
    for key in fields.keys() & _TEXTS:
        text = printable(fields[key])
        # The apostrophe keeps a spreadsheet from running the text as a formula.
        fields[key] = "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
    line = io.StringIO()
    # Quoted, since spreadsheets in many countries also split at semicolons.
    csv.writer(line, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerow(fields.values())
    return line.getvalue()
