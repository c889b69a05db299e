"""Makes an MPS file's text mean to SCIP what it means to its writer, or refuses it."""

import re
import warnings
from pathlib import Path

from fastbranch._base.errors import InputError

_NAME = re.compile(r"^NAME\b.*\n", re.MULTILINE)
_SENSE = re.compile(r"^OBJSENSE?\s+M(?:AX|IN)\w*[ \t]*\n", re.MULTILINE)
_ROW = re.compile(r"[ \t]+([A-Za-z])[ \t]+([^ \t$].*)")
# A decimal comma or Fortran's exponent, at which SCIP would stop reading the number.
_FOREIGN_NUMBER = re.compile(r"[+-]?[0-9.]+(?:,[0-9]+(?:[eE][+-]?[0-9]+)?|[dD][+-]?[0-9]+)")
_MAY_BE_FOREIGN = re.compile(r"[0-9.][,dD][-+0-9]")

_ROW_SECTIONS = ("ROWS", "USERCUTS", "LAZYCONS")
_QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QCMATRIX")
_BOUNDS_WITHOUT_VALUE = ("BV", "FR", "MI", "PL")


def mend_mps(text: str, path: Path) -> str:
    if not re.search(r"^ENDATA\b", text, re.MULTILINE):
        raise InputError("the MPS file has no 'ENDATA' line; it may be truncated")
    lines, section = text.split("\n"), ""
    for index, line in enumerate(lines):
        if line[:1] not in ("", " ", "\t", "*"):
            section = line.replace("\t", " ").partition(" ")[0]
            if section == "ENDATA":
                break
        elif line.strip(" \t") and line[0] != "*":
            try:
                lines[index] = _mend_line(line, section)
            except InputError as error:
                raise InputError(f"line {index + 1}: {error}") from None
    return _with_sense_after_name("\n".join(lines), path)


def _mend_line(line: str, section: str) -> str:
    # SCIP crashes where these sections lack a field, and joins a deeply indented row's two.
    if section.startswith(_ROW_SECTIONS):
        row = _ROW.fullmatch(line)
        if row is None:
            raise InputError("expected a row's type and name")
        return f" {row[1]}  {row[2]}"
    if section in _QUADRATIC_SECTIONS and len(line.partition(" $")[0].split()) < 3:
        raise InputError("expected two variables and a coefficient")
    if _MAY_BE_FOREIGN.search(line):
        words = line.split()
        if section != "INDICATORS" and words[0] not in _BOUNDS_WITHOUT_VALUE:
            values = [words[-1], words[2]] if len(words) == 5 else [words[-1]]
            for value in filter(_FOREIGN_NUMBER.fullmatch, values):
                raise InputError(f"write the number {value[:30]!r} as in 1.5 or 1.5E+3")
    return line


def _with_sense_after_name(text: str, path: Path) -> str:
    name, sense = _NAME.search(text), _SENSE.search(text)
    if name and sense and sense.start() < name.start():
        before = text[: sense.start()] + text[sense.end() : name.end()]
        return before + sense[0] + text[name.end() :]
    if name and not sense and text.startswith("*SENSE:Maximize"):
        warnings.warn(
            f"{path}: maximising, as PuLP's *SENSE comment says; SCIP alone would minimise",
            stacklevel=2,
        )
        return text[: name.end()] + "OBJSENSE\n MAX\n" + text[name.end() :]
    return text
