"""Reads free and fixed MPS files, and writes the model again for SCIP.

SCIP guesses the format line by line, and takes the start of any word for a number.
"""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

from fastbranch._base.errors import InputError
from fastbranch._instances.readers import mps_bounds
from fastbranch._instances.readers.canonical import FRACTION, NUMBER, ZERO, Canonical
from fastbranch._instances.readers.mps_bounds import Bound
from fastbranch._instances.readers.mps_records import QUADRATIC_SECTIONS, ROW_SECTIONS, Records
from fastbranch._instances.readers.names import disguised, escaped, quoted

_NUMBER = re.compile(rf"[+-]?(?:{NUMBER}|inf|infinity)", re.IGNORECASE)
_MISREAD = re.compile(r" |^[$']")
_WITH_A_NAME = ("NAME", "QCMATRIX", "QSECTION")
_OBJECTIVE = "{~the-objective}"  # too long for the fixed format, which tells SCIP that it is free
# In bytes. SCIP cuts a column's name, and a line, without a word.
_LONGEST_COLUMN, _LONGEST_ROW = 254, 700


def parse_mps(text: str) -> Canonical:
    if "ENDATA" not in text.upper():
        raise InputError("the MPS file has no 'ENDATA' line; it may be truncated")
    # Only a name with a space makes the formats differ, and then the free one does not fit.
    free, fixed = _Parser(text, fixed=False), _Parser(text, fixed=True)
    free.read()
    if not free.failure:
        return free.canonical()
    fixed.read()
    best = max(free, fixed, key=lambda parser: (not parser.failure, parser.records.line))
    if best.failure:
        raise InputError(f"line {best.records.line}: {best.failure}")
    return best.canonical()


class _Parser:
    def __init__(self, text: str, *, fixed: bool) -> None:
        self.records = Records(text, fixed=fixed)
        self.failure = ""
        self._number = cache(_number)
        self._pulp_maximizes = text.lstrip()[:15].upper() == "*SENSE:MAXIMIZE"
        self._text = text
        self._section = self._sense = self._objective = self._column = ""
        # From the file's names to SCIP's. A free row has none there.
        self._rows: dict[str, str] = {}
        self._columns: dict[str, str] = {}
        self._rows_of_column: set[str] = set()
        self._in_markers = False
        self._marked: set[str] = set()
        self._nonzeros = 0
        self._vectors: dict[str, str] = {}
        self._sides: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self._bounds: list[Bound] = []
        self._stated: dict[tuple[str, str], float] = {}
        self._set_names: list[str] = []
        self._set_is_empty = False
        self._opened: set[str] = set()
        self._squares: dict[str, list[tuple[str, str, float]]] = {}
        self._lines: dict[str, list[str]] = {"ROWS": [], "COLUMNS": [], "SOS": [], "INDICATORS": []}
        self._notes: list[str] = []

    def read(self) -> None:
        take: Callable[[list[str]], None] = self._stray
        try:
            for section, fields in self.records:
                if section:
                    self._close()
                    take = self._open(section, fields)
                else:
                    take(fields)
            if "ENDATA" not in self._opened:
                raise InputError("the MPS file has no 'ENDATA' line; it may be truncated")
        except InputError as error:
            self.failure = str(error)

    def _close(self) -> None:
        """Refuses a section or a set that has lost a line."""
        if self._section.startswith("OBJSEN") and not self._sense:
            raise InputError("expected MIN or MAX before this line")
        if self._set_is_empty:
            raise InputError(f"the set {quoted(' '.join(self._set_names))} above has no member")

    def _open(self, section: str, fields: list[str]) -> Callable[[list[str]], None]:
        self._section = section
        self._opened.add(section)
        if section.startswith("OBJ"):
            take = self._objective_name if section == "OBJNAME" else self._objective_sense
            if fields:
                take(fields)
            return take
        if len(fields) > 1 and fields[0][0] not in "$*" and section not in _WITH_A_NAME:
            raise InputError(f"{quoted(' '.join(fields))} follows {section}; give it its own line")
        if section == "ENDATA" and "RHS" not in self._opened and "RHS" in self._column.upper():
            raise InputError(f"there is no RHS line, so {quoted(self._column)} would be a column")
        if section in ROW_SECTIONS:
            self._lines["ROWS"].append(section)
            return self._row
        if section in QUADRATIC_SECTIONS:
            self._open_quadratic(section, " ".join(fields))
            return self._square
        return {
            "NAME": self._stray,
            "COLUMNS": self._entries,
            "RHS": self._side,
            "RANGES": self._side,
            "BOUNDS": self._bound,
            "SOS": self._ordered_set,
            "INDICATORS": self._indicator,
            "ENDATA": self._after_the_end,
        }[section]

    def _after_the_end(self, fields: list[str]) -> None:
        """MIPLIB 3 has hints for branching there, which are no part of the model."""
        if [field.upper() for field in fields] == ["IMPORTANCES"]:
            self._section = "IMPORTANCES"
        elif self._section == "ENDATA" or len(fields) != 2 or not _NUMBER.fullmatch(fields[1]):
            raise InputError(f"{quoted(fields[0])} follows ENDATA; move it before, or delete it")

    def _stray(self, fields: list[str]) -> None:
        raise InputError(f"expected a section such as ROWS, not {quoted(fields[0])}")

    def _objective_sense(self, fields: list[str]) -> None:
        sense = fields[0][:3].upper()
        if sense not in ("MIN", "MAX") or len(_without_comment(fields, 1)) > 1:
            raise InputError(f"expected MIN or MAX, not {quoted(' '.join(fields))}")
        if self._sense not in ("", sense):
            raise InputError("the objective has both MIN and MAX")
        self._sense = sense

    def _objective_name(self, fields: list[str]) -> None:
        if self._objective not in ("", " ".join(fields)):
            raise InputError(f"the objective is {quoted(self._objective)} already")
        self._objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind, *rest = _without_comment(fields, 2)
        kind = kind.upper()
        if kind == "N" and len(rest) == 5:
            raise InputError("several objectives are not supported")
        if self._section == "LAZYCONS" and rest[1:] in (["1"], ["2"], ["3"]):
            del rest[1]  # Gurobi's level
        if kind not in ("N", "L", "G", "E") or len(rest) != 1:
            raise InputError("expected a row's type and name")
        (name,) = rest
        if name in self._rows:
            raise InputError(f"two rows are named {quoted(name)}")
        if kind != "N":
            self._rows[name] = _safe(name, _LONGEST_ROW)
            self._lines["ROWS"].append(f" {kind} {self._rows[name]}")
        elif self._objective in ("", name):
            self._objective, self._rows[name] = name, _OBJECTIVE
        else:
            self._rows[name] = ""
            self._notes.append(f"the N row {quoted(name)} is not the objective, and is ignored")

    def _entries(self, fields: list[str]) -> None:
        if len(fields) > 2 and fields[-2].upper() == "'MARKER'":
            self._marker(fields[-1].upper())
            return
        if len(fields) != 3:
            fields = _without_comment(fields, 5 if self._has_second_pair(fields, 3) else 3)
            if len(fields) not in (3, 5):
                raise InputError("expected a column, and one or two rows with their values")
        if fields[0] != self._column:
            self._start_column(fields[0])
        self._entry(fields[1], fields[2])
        if len(fields) == 5:
            self._entry(fields[3], fields[4])

    def _has_second_pair(self, fields: list[str], at: int) -> bool:
        return len(fields) > at and (fields[at] in self._rows or fields[at][0] != "$")

    def _marker(self, kind: str) -> None:
        if kind not in ("'INTORG'", "'INTEND'"):
            raise InputError(f"the marker {kind[:30]} is not supported")
        if kind == "'INTEND'" and not self._in_markers:
            raise InputError("the marker 'INTEND' has no 'INTORG' before it")
        self._in_markers = kind == "'INTORG'"
        self._lines["COLUMNS"].append(f" M 'MARKER' {kind}")

    def _start_column(self, name: str) -> None:
        if name in self._columns:
            raise InputError(f"two columns are named {quoted(name)}, or its lines are not together")
        self._column = name
        self._rows_of_column.clear()
        opens_a_set = name in ("S1", "S2") and re.search(r"(?im)^\s?SOS\b", self._text)
        self._columns[name] = disguised(name) if opens_a_set else _safe(name, _LONGEST_COLUMN)
        self._lines["COLUMNS"].append(f" {self._columns[name]} {_OBJECTIVE} 0")
        if self._in_markers:
            self._marked.add(self._columns[name])

    def _entry(self, name: str, number: str) -> None:
        value, row = self._number(number), self._any_row(name)
        if not row:
            return
        if row in self._rows_of_column:
            if row == _OBJECTIVE:
                raise InputError(f"{quoted(self._column)} has two objective coefficients")
            self._notes.append(f"{quoted(self._column)} is twice in {quoted(name)}; both count")
        self._rows_of_column.add(row)
        self._nonzeros += row != _OBJECTIVE and abs(value) > ZERO
        spelling = number if len(number) < 30 and "/" not in number else value
        self._lines["COLUMNS"].append(f" {self._columns[self._column]} {row} {spelling}")

    def _any_row(self, name: str) -> str:
        if name not in self._rows:
            raise InputError(f"there is no row {quoted(name)}")
        return self._rows[name]

    def _require_one_vector(self, name: str) -> None:
        """Solvers drop all but the first, and with them a line in which its name is misspelt."""
        if name and (first := self._vectors.setdefault(self._section, name)) != name:
            raise InputError(
                f"{self._section} has a second vector {quoted(name)}; "
                f"rename it to {quoted(first)}, or delete it"
            )

    def _side(self, fields: list[str]) -> None:
        if len(fields) > 3:
            fields = _without_comment(fields, 5 if self._has_second_pair(fields, 3) else 3)
        if not 2 <= len(fields) <= 5:
            raise InputError("expected one or two rows with their values")
        self._require_one_vector(fields.pop(0) if len(fields) % 2 else "")
        for name, number in zip(fields[::2], fields[1::2], strict=True):
            value, row = self._number(number), self._any_row(name)
            if (row, self._section) == (_OBJECTIVE, "RANGES"):
                raise InputError(f"the objective {quoted(name)} cannot have a range")
            if row and self._sides[self._section].setdefault(row, value) != value:
                raise InputError(f"{quoted(name)} has two values in {self._section}")

    def _bound(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind not in mps_bounds.WITH_VALUE + mps_bounds.WITHOUT_VALUE:
            raise InputError(f"the bound type {quoted(fields[0])} is not supported")
        has_value = kind in mps_bounds.WITH_VALUE
        rest = _without_comment(fields, 4 if has_value else 3)[1:]
        lacks_vector = len(rest) == 2 and rest[0] in self._columns and _NUMBER.fullmatch(rest[1])
        if len(rest) == 1 or (lacks_vector and (has_value or rest[1] not in self._columns)):
            rest.insert(0, "")
        if len(rest) == 2 and kind in ("SC", "SI"):
            rest.append("inf")
        if len(rest) != 3 and (has_value or len(rest) != 2):
            raise InputError("expected a bound's type, vector, column and value")
        value = self._number(rest[2]) if has_value else 0.0
        self._require_one_vector(rest[0])
        bound = Bound(kind, self._known_column(rest[1]), value)
        if self._stated.setdefault(bound[:2], value) != value:
            raise InputError(f"{quoted(rest[1])} has two {kind} bounds")
        if kind == "BV":
            stated = partial(self._stated_bounds, bound.column)
            if max(stated("LO", "LI", "FX")) > 1 or min(stated("UP", "UI", "FX")) < 0:
                raise InputError(
                    f"{quoted(rest[1])} is binary, but its bounds allow neither 0 nor 1"
                )
        self._bounds.append(bound)

    def _stated_bounds(self, column: str, *kinds: str) -> list[float]:
        return [self._stated.get((kind, column), 0.0) for kind in kinds]

    def _known_column(self, name: str) -> str:
        if name not in self._columns:
            raise InputError(f"there is no column {quoted(name)}")
        return self._columns[name]

    def _known_row(self, name: str) -> str:
        if self._rows.get(name, "") in ("", _OBJECTIVE):
            raise InputError(f"there is no constraint {quoted(name)}")
        return self._rows[name]

    def _ordered_set(self, fields: list[str]) -> None:
        if len(fields) == 1 and ":" in fields[0]:
            fields = fields[0].rsplit(":", 1)
        # A member's line may start with the name of its set, even if that is S1.
        names_its_set = len(fields) == 3 and fields[0] in self._set_names and fields[1] != "SOS"
        is_member = _NUMBER.fullmatch(fields[-1]) and (
            names_its_set or (len(fields) == 2 and fields[0] in self._columns)
        )
        if fields[0].upper() in ("S1", "S2") and not is_member:
            self._close()
            self._set_names = [name for name in fields[1:3] if name != "SOS"]
            self._set_is_empty = True
            names = [_safe(name, _LONGEST_COLUMN) for name in fields[1:2]]
            self._lines["SOS"].append(" ".join(["", fields[0].upper(), *names]))
        elif len(fields) in (2, 3) and self._lines["SOS"]:
            if len(fields) == 3:
                self._set_names = self._set_names or fields[:1]
                if fields[0] not in (*self._set_names, "SOS"):
                    raise InputError(f"this line is not under that of its set {quoted(fields[0])}")
            column, weight = self._known_column(fields[-2]), self._number(fields[-1])
            self._lines["SOS"].append(f" {column} {weight}")
            self._set_is_empty = False
        else:
            raise InputError("expected S1, S2, or a set's column and its weight")

    def _open_quadratic(self, section: str, row: str) -> None:
        if section == "QCMATRIX":
            self._section = f"QCMATRIX {self._known_row(row)}"
        elif section == "QSECTION":
            if row not in ("", self._objective):
                raise InputError("QSECTION is supported for the objective only; use QCMATRIX")
            self._section = "QUADOBJ"

    def _square(self, fields: list[str]) -> None:
        fields = _without_comment(fields, 3)
        if len(fields) not in (3, 5):
            raise InputError("expected two variables and a coefficient")
        for name, number in zip(fields[1::2], fields[2::2], strict=True):
            self._squares.setdefault(self._section, []).append(
                (self._known_column(fields[0]), self._known_column(name), self._number(number))
            )

    def _indicator(self, fields: list[str]) -> None:
        value = self._number(fields[3]) if len(fields) == 4 else 1
        if len(fields) not in (3, 4) or fields[0].upper() != "IF" or value not in (0, 1):
            raise InputError("expected IF, a row, a column, and 0 or 1")
        row, column = self._known_row(fields[1]), self._known_column(fields[2])
        self._lines["INDICATORS"].append(f" IF {row} {column} {value:.0f}")

    def canonical(self) -> Canonical:
        if self._objective and self._rows.get(self._objective) != _OBJECTIVE:
            raise InputError(f"OBJNAME: there is no N row {quoted(self._objective)}")
        if self._pulp_maximizes and not self._sense:
            self._sense = "MAX"
            self._notes.append(
                "maximising, as PuLP's *SENSE comment says; SCIP alone would minimise"
            )
        bounds = mps_bounds.spelled_out(self._bounds, self._marked, self._notes)
        lines = ["NAME", f"OBJSENSE {self._sense or 'MIN'}", "ROWS", f" N {_OBJECTIVE}"]
        lines += [*self._lines["ROWS"], "COLUMNS", *self._lines["COLUMNS"]]
        for section, sides in self._sides.items():
            lines += [section, *(f" V {row} {value}" for row, value in sides.items())]
        lines += ["BOUNDS", *(f" {kind} V {column} {value}" for kind, column, value in bounds)]
        lines += ["SOS", *self._lines["SOS"]]
        for section, entries in self._squares.items():
            whole = section == "QUADOBJ" and _has_both_triangles(entries)
            lines += ["QMATRIX" if whole else section, *(f" {a} {b} {q}" for a, b, q in entries)]
        lines += ["INDICATORS", *self._lines["INDICATORS"], "ENDATA\n"]
        integers = self._marked | {b.column for b in bounds if b.kind in mps_bounds.INTEGRAL}
        rows = sum(row not in ("", _OBJECTIVE) for row in self._rows.values())
        return Canonical(
            "\n".join(lines), self._notes, len(self._columns), len(integers), rows, self._nonzeros
        )


def _has_both_triangles(entries: list[tuple[str, str, float]]) -> bool:
    """QUADOBJ should hold one, but Pyomo writes both."""
    if set(entries) == {(b, a, q) for a, b, q in entries}:
        return True
    pairs = {(a, b) for a, b, _ in entries}
    for a, b in sorted(pairs):
        if a != b and (b, a) in pairs:
            raise InputError(
                f"QUADOBJ has {quoted(a)} and {quoted(b)} in both orders, but is not symmetric"
            )
    return False


def _number(text: str) -> float:
    if re.fullmatch(f"[+-]?{FRACTION}", text):
        return float(Fraction(text))
    if not (_NUMBER.fullmatch(text) and text.isascii()):
        raise InputError(f"write the number {text[:30]!r} as in 1.5 or 1.5E+3")
    return max(-1e300, min(float(text), 1e300))


def _without_comment(fields: list[str], at: int) -> list[str]:
    return fields[:at] if len(fields) > at and fields[at][0] == "$" else fields


def _safe(name: str, longest: int) -> str:
    safe = escaped(name, _MISREAD)
    if len(safe.encode(errors="surrogateescape")) > longest:
        raise InputError(f"the name {quoted(name)}... is longer than {longest} bytes")
    return safe
