"""Splits an MPS file into its sections' headers and their lines of fields."""

import re
from collections.abc import Iterator

from fastbranch._base.errors import InputError

ROW_SECTIONS = ("ROWS", "USERCUTS", "LAZYCONS")
QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
_SECTIONS = {
    *ROW_SECTIONS,
    *QUADRATIC_SECTIONS,
    *("NAME", "OBJSENSE", "OBJSENS", "OBJSEN", "OBJNAME", "COLUMNS", "RHS", "RANGES", "BOUNDS"),
    *("SOS", "INDICATORS", "ENDATA"),
}
# A card's number or a comment may follow.
_FIXED_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})(?: {11}.*| *| +\$.*)")


class Records:
    """Gives each line as its section, if it opens one, and its fields."""

    def __init__(self, text: str, *, fixed: bool) -> None:
        self._text, self._fixed = text, fixed
        self.line = 0

    def __iter__(self) -> Iterator[tuple[str, list[str]]]:
        section = ""
        for number, line in enumerate(self._text.split("\n"), 1):
            self.line = number
            fields = line.split()
            if not fields or line[0] == "*":
                continue
            if section == "ENDATA":
                yield "", fields
                continue
            indented = line[0] in " \t"
            if len(fields) < 3 or not indented:
                word = fields[0].upper()
                if word in _SECTIONS and (
                    len(fields) == 1
                    or (word == "NAME" and section in ("", "OBJSENSE"))
                    or (not indented and (word != section or word in ("QCMATRIX", "QSECTION")))
                ):
                    section = word
                    yield section, fields[1:]
                    continue
                if not indented and len(fields) == 1 and not section.startswith("OBJ"):
                    raise InputError(f"the section {fields[0][:30]!r} is not supported")
            if self._fixed and "'MARKER'" not in line.upper() and section[:3] != "OBJ":
                fields = _fixed_fields(line)
            yield "", fields


def _fixed_fields(line: str) -> list[str]:
    """By their columns, so that a name may hold spaces."""
    match = _FIXED_FIELDS.fullmatch(line.ljust(61))
    if not match:
        raise InputError("the fields are not in the columns of the fixed format")
    return [field.strip() for field in match.groups() if field.strip()]
