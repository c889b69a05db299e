"""One row for each solve, and the CSV file that keeps them."""

import csv
import dataclasses
import io
import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from pydantic import NonNegativeFloat, NonNegativeInt

from fastbranch._base.documents import Document, naming
from fastbranch._base.errors import InputError
from fastbranch._base.files import read_text, write_atomically
from fastbranch._base.text import printable
from fastbranch._evaluation.lp_bound import lp_bound
from fastbranch._solving.jobs import Job, Result, as_record, finished

_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_TEXTS = ("instance", "rule", "message")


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

    @cached_property
    def result(self) -> Result:
        shared = {field.name for field in dataclasses.fields(Result)}
        return Result(name=self.instance, **self.model_dump(include=shared))


def make_row(key: tuple[int, int], job: Job, result: Result) -> Row:
    fields = as_record(result)
    has_gap = not finished(result) and result.objective is not None
    return Row(
        case=key[0],
        strategy=key[1],
        instance=fields.pop("name"),
        rule=job.strategy.name,
        seed=job.case.seed,
        lp_bound=lp_bound(job.case.instance) if has_gap else None,
        **fields,
    )


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    write_atomically(path, ",".join(Row.model_fields) + "\n" + "".join(map(_as_line, rows)))


def append_row(path: Path, row: Row) -> None:
    try:
        with path.open("ab") as file:
            file.write(_as_line(row).encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def read_rows(path: Path) -> list[Row]:
    """The rows that are whole: a crash may have cut the last line short."""
    header, *lines = read_text(path, any_code_page=True).split("\n")
    if header != ",".join(Row.model_fields):
        raise InputError(f"{path}: its columns are not the ones that fastbranch wrote")
    rows = []
    for number, line in enumerate(lines[:-1], start=2):
        with naming(f"{path}, line {number}"):
            try:
                cells = dict(zip(Row.model_fields, next(csv.reader([line])), strict=True))
            except (ValueError, csv.Error):
                raise InputError(f"expected {len(Row.model_fields)} values") from None
            texts = {key: cells.pop(key).removeprefix("'") for key in _TEXTS}
            rows.append(Row(**texts, **{key: cell for key, cell in cells.items() if cell}))
    return rows


def _as_line(row: Row) -> str:
    fields = row.model_dump()
    for key in _TEXTS:
        text = printable(fields[key])
        # The apostrophe keeps a spreadsheet from running the text as a formula.
        fields[key] = "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
    line = io.StringIO()
    # Quoted, since spreadsheets in many countries also split at semicolons.
    csv.writer(line, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerow(fields.values())
    return line.getvalue()
