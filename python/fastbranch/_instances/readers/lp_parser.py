"""Reads the dialects of CPLEX's LP format, and writes the model again for SCIP.

SCIP takes a keyword for a header wherever it stands. Here its place decides.
"""

import difflib
import re
from collections import Counter, defaultdict

from fastbranch._base.errors import InputError
from fastbranch._instances.readers.canonical import NUMBER, Canonical
from fastbranch._instances.readers.lp_expressions import Expression, Expressions
from fastbranch._instances.readers.lp_tokens import INFINITE, Tokens
from fastbranch._instances.readers.names import disguised, original_name, quoted

_SENSES = ("Minimize", "Maximize")
_ROWS = ("Subject To", "Lazy Constraints", "User Cuts")
_TYPES = ("Generals", "Binaries", "Semis", "Semi-integers")
_SUPPORTED = (*_ROWS, *_TYPES, "Bounds", "SOS", "End")
_PULP_HEADERS = ("generals", "binaries", "sos")
_REVERSED = {"<=": ">=", ">=": "<=", "=": "="}
_SET_TYPE = re.compile(r"(?:[vk]:)?v::")
_MEMBER = re.compile(r"[vk]:\+?[n0]")
# Most of a large file: a labelled row of plain terms, before the next label.
_PLAIN_ROW = re.compile(r"v:(\+?n?v(?:\+n?v)*+=\+?[n0])(?=v:)")
_NO_BOUND = 1e300
_MOST_COMPARED = 20  # each with all other names
_LINDO_ROW = re.compile(r"!|[^(]*\)")  # a comment, or a label such as 2)
# The first lines of writers that keep variables which the model does not use.
_LISTS_UNUSED = re.compile(r"\s*\\(?: file written by highs|\* problem:)", re.IGNORECASE)
_BOUNDS_UNUSED = re.compile(r"\s*\\ ?(?:scip stat|encoding=|problem name:|model )", re.IGNORECASE)
_AS_PULP = "in a file with PuLP's first line; rename the variable, or delete that line"


def parse_lp(text: str) -> Canonical:
    if re.search(r";[ \t]*$", text, re.MULTILINE) and not re.search(
        r"(?im)^[ \t]*(?:end|subject\s+to|st|s\.t\.)[ \t]*$", text
    ):
        raise InputError(
            "this is lp_solve's LP format, and only CPLEX's is supported; "
            "have lp_solve write the model as MPS"
        )
    return _Parser(text).parse()


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = Tokens(text)
        self._expressions = Expressions(self._tokens)
        self._variables = self._expressions.variables
        self._by_highs = text.lstrip().lower().startswith("\\ file written by highs")
        self._lists_unused = bool(_LISTS_UNUSED.match(text))
        self._bounds_unused = self._lists_unused or bool(_BOUNDS_UNUSED.match(text))
        self._has_last_newline = text.rstrip(" \t").endswith("\n")
        self._section, self._spelling, self._indent = "", "", 0
        self._section_start = 0
        self._lines: list[str] = []
        self._rows = self._nonzeros = 0
        self._bounds: dict[str, dict[str, float]] = {}
        self._unused: set[str] = set()  # of those, the ones that came with their bound
        self._types: list[tuple[str, str]] = []
        self._semis: dict[str, None] = {}
        self._sets: list[str] = []
        self._notes: list[str] = []

    def parse(self) -> Canonical:
        tokens = self._tokens
        self._objective()
        while self._section != "End" and tokens.kind() != "$":
            if self._section in _ROWS and (plain := _PLAIN_ROW.match(tokens.kinds, tokens.at)):
                self._plain_row(plain)
            elif self._at_header():
                self._open_section()
            elif self._section in _TYPES:
                self._type()
            elif self._section == "Bounds":
                self._bound()
            elif self._section == "SOS" or _SET_TYPE.match(tokens.kinds, tokens.at):
                self._ordered_set()
            else:
                self._row()
        if self._section != "End":
            self._do_without_end()
        elif tokens.kind() != "$":
            hint = "LINDO's format is not supported"
            if not tokens.starts_line():
                hint = "if that is a variable, rename it"
            elif tokens.text().lower() not in ("gin", "int", "free", "slb", "sub"):
                hint = "move it before that, or delete it"
            raise tokens.error(f"{quoted(tokens.text())} follows 'End'; {hint}")
        self._refuse_misspelt_bounds()
        if tokens.by_pulp:
            self._refuse_products_read_as_names()
        return self._canonical()

    def _do_without_end(self) -> None:
        """The integers come last, so a file that lists some has not lost its rows or bounds."""
        tokens = self._tokens
        in_a_list = self._section in _TYPES
        is_bare = tokens.at == self._section_start
        if not self._types or is_bare or not (in_a_list or self._has_last_newline):
            raise tokens.error("the file stops without 'End'; it may be truncated, or else add it")
        self._notes.append("has no 'End' line; it may be truncated")

    def _objective(self) -> None:
        tokens = self._tokens
        sense, length = tokens.header()
        if sense not in _SENSES:
            raise InputError("the LP file does not start with 'Minimize' or 'Maximize'")
        tokens.at += length
        tokens.skip(":")
        several = tokens.text().lower() == "multi" and tokens.text(2).lower() == "objectives"
        self._label()
        objective = self._expressions.objective()
        if several or tokens.header()[0] in _SENSES:
            raise tokens.error("several objectives are not supported")
        if not tokens.header()[0]:
            raise tokens.unexpected("a sign or 'Subject To'")
        if objective.constant and tokens.by_pulp:
            tokens.at -= 1
            raise tokens.error(f"a lone number in the objective may be a name {_AS_PULP}")
        terms = [f"{term} / 2" if term.startswith("+ [") else term for term in objective.terms]
        self._lines += [sense, "objective:", *terms, f"{objective.constant:+}", "Subject To"]
        self._open_section()

    def _at_header(self) -> bool:
        tokens = self._tokens
        section, length = tokens.header()
        if not section:
            return False
        if tokens.kind(length) == ":":  # a row's label, but for a line such as `Bounds:`
            alone = tokens.starts_line(length + 1) and tokens.indent() <= self._indent
            return alone and section in ("Bounds", *_TYPES) and len(tokens.text()) > len("semi")
        if self._section in _TYPES:
            return self._ends_list(section, length)
        if length > 1 or tokens.starts_line(1):
            return True
        if tokens.kind(1) == "=" or (self._section, tokens.text(1).lower()) == ("Bounds", "free"):
            return False
        return tokens.kind(1) != "+" or (section == "Bounds" and not self._is_variable())

    def _ends_list(self, section: str, length: int) -> bool:
        """Whether a keyword in a list of variables is the next header."""
        tokens = self._tokens
        if self._by_highs:
            return tokens.starts_line() and tokens.indent() == 0
        if not self._is_variable():
            return section in _SUPPORTED or tokens.starts_line()
        if section == "End":
            return tokens.kind(1) == "$"
        if (
            section in (*_SENSES, "Subject To")
            or not (tokens.starts_line() and tokens.starts_line(length))
            or tokens.indent() > self._indent
            or (section == self._section and tokens.text() != self._spelling)
            or (tokens.by_pulp and tokens.text().lower() not in _PULP_HEADERS)
        ):
            return False
        if length > 1 or max(tokens.indent(-1), tokens.indent(1)) > self._indent:
            return True
        raise tokens.error(
            f"{quoted(tokens.text())} may be the variable or a section; rename that variable"
        )

    def _is_variable(self) -> bool:
        return self._tokens.name() in self._variables

    def _open_section(self) -> None:
        tokens = self._tokens
        self._section, length = tokens.header()
        self._spelling, self._indent = tokens.text(), tokens.indent()
        if self._section in _SENSES:
            raise tokens.error("several objectives are not supported")
        if self._section not in _SUPPORTED:
            raise tokens.error(f"the section '{self._section}' is not supported")
        tokens.at += length
        tokens.skip(":")
        if self._section == "Lazy Constraints" and not tokens.starts_line():
            tokens.at += tokens.kind() == "n" and tokens.starts_line(1)  # Gurobi's level
        self._section_start = tokens.at
        if self._section in _ROWS:
            # SCIP looks ahead, and would put the last row into the next section of rows.
            self._lines += ["Bounds", self._section]

    def _label(self) -> str:
        tokens = self._tokens
        if tokens.kind() not in "vkn0" or tokens.kind(1) != ":" or tokens.kind(2) == ":":
            return ""
        label = tokens.text()
        tokens.at += 2
        starts_as_number = label[0] in "0123456789." and not re.fullmatch(NUMBER, label)
        return f"{disguised(label) if starts_as_number else label}:"

    def _plain_row(self, plain: re.Match[str]) -> None:
        label = self._tokens.text()
        self._tokens.at = plain.start(1)
        self._lines.append(f"{label}: {self._expressions.verbatim(plain.end())}")
        self._rows += 1
        self._nonzeros += plain[1].count("v")

    def _row(self) -> None:
        tokens = self._tokens
        label = self._label()
        first = tokens.text() + (tokens.text(1) if tokens.kind() in "n0" else "")
        if not label and _LINDO_ROW.match(first):
            raise tokens.error(f"{quoted(first)} is LINDO's format; write 'name:' or '\\ comment'")
        if tokens.kinds.startswith(">", tokens.at + 3) and tokens.text(1) == "=":
            switch = self._expressions.variable()
            tokens.at += 1
            label += f" {switch} = {tokens.take('n0', '0 or 1')} ->"
            tokens.at += 1
        left = self._expressions.left_side()
        if left.constant and left.terms and tokens.by_pulp:
            raise tokens.error("a number stands for a variable; rename that variable")
        sense = tokens.take("=", "a sign or a comparison")
        start = tokens.at
        if sense == "=" and tokens.text().upper() in ("S1", "S2") and not self._is_variable():
            raise tokens.error(
                f"'= {tokens.text()}' is Xpress's special ordered set; use an SOS section, "
                "or move that variable to the left"
            )
        right = self._expressions.right_side()
        if right.terms and not left.terms:
            tokens.at = start
            self._range(label, left.constant, sense)
            return
        if right.terms and tokens.text() == "(":
            raise tokens.error("general constraints are not supported")
        if not (tokens.starts_line() or tokens.kind(1) == ":" or tokens.header()[0]):
            raise tokens.unexpected("the end of the row")
        left.terms += right.terms
        left.nonzeros += right.nonzeros
        self._add_row(label, left, sense, -right.constant)

    def _range(self, label: str, first: float, sense: str) -> None:
        tokens = self._tokens
        middle = self._expressions.left_side()
        self._add_row(label, middle, _REVERSED[sense], first)
        if tokens.skip("="):
            same_way = tokens.text(-1) == sense != "="
            last = self._expressions.right_side()
            if last.terms or not same_way:
                raise tokens.error("write a range as in -5 <= x + y <= 5")
            self._add_row(label, middle, sense, -last.constant)

    def _add_row(self, label: str, left: Expression, sense: str, right: float) -> None:
        terms = " ".join(left.terms)
        label = label or ("" if terms else "empty:")
        self._lines.append(f"{label} {terms} {sense} {right - left.constant + 0.0}")
        self._rows += 1
        self._nonzeros += left.nonzeros

    def _bound(self) -> None:
        tokens = self._tokens
        if tokens.kind() in "vk" and tokens.text(1).lower() == "free":
            self._bounds_of_variable().update({">=": -_NO_BOUND, "<=": _NO_BOUND})
            tokens.at += 1
            return
        # In `inf <= 5` the variable comes first, and in `inf >= x` it does not.
        infinity = tokens.kind(2) in "vk" and (
            tokens.text().lower() in INFINITE and tokens.text(2).lower() not in INFINITE
        )
        sides = []
        if tokens.kind() not in "vk" or infinity:
            value = self._value()
            sides.append((_REVERSED[tokens.take("=", "a comparison")], value))
        bounds = self._bounds_of_variable()
        if not sides or tokens.kind() == "=":
            sides.append((tokens.take("=", "a comparison or 'free'"), self._value()))
        if len(sides) == 2 and {sides[0][0], sides[1][0]} != {"<=", ">="}:
            raise tokens.error("write two bounds as in 0 <= x <= 5")
        for sense, value in sides:
            bounds.update(dict.fromkeys(("<=", ">=") if sense == "=" else (sense,), value))

    def _bounds_of_variable(self) -> dict[str, float]:
        if not self._is_variable():
            self._unused.add(self._tokens.name())
        return self._bounds.setdefault(self._expressions.variable(), {})

    def _value(self) -> float:
        tokens = self._tokens
        sign = tokens.sign()
        infinite = tokens.text().lower() in INFINITE
        return sign * min(float(tokens.take("k" if infinite else "n0", "a number")), _NO_BOUND)

    def _listed_variable(self) -> str:
        tokens = self._tokens
        if tokens.kind() in "vk" and not self._is_variable():
            if tokens.text().endswith((",", ";")):
                raise tokens.error("separate the names by spaces alone")
            if not self._lists_unused:
                raise tokens.error(
                    f"{quoted(tokens.text())} is no section, and in neither the objective, "
                    "a row nor a bound before it"
                )
            self._bounds[tokens.name()] = {}
        return self._expressions.variable()

    def _type(self) -> None:
        name = self._listed_variable()
        if self._section.startswith("Semi"):
            if self._tokens.kind() == "=":
                raise self._tokens.error(
                    "Xpress's semi-continuous threshold is not supported; give it under Bounds"
                )
            self._semis[name] = None
        if self._section != "Semis":
            self._types.append((self._section.replace("Semi-integers", "Generals"), name))

    def _ordered_set(self) -> None:
        tokens = self._tokens
        label = self._label()
        kind = tokens.text().upper()
        if kind not in ("S1", "S2") or not tokens.kinds.startswith("::", tokens.at + 1):
            raise tokens.unexpected("'S1::' or 'S2::'")
        tokens.at += 3
        members = []
        while _MEMBER.match(tokens.kinds, tokens.at) and (
            self._section == "SOS" or not tokens.starts_line()
        ):
            name = self._listed_variable()
            tokens.at += 1
            members.append(f"{name}:{self._value()}")
        if (label[:-1] or kind) in self._variables:  # SCIP would take it for a member
            label = f"{{~set}}{len(self._sets)}:"
        self._sets.append(f"{label} {kind}:: {' '.join(members)}")

    def _canonical(self) -> Canonical:
        lines = [*self._lines, "Bounds"]
        binaries = {name for section, name in self._types if section == "Binaries"}
        for name, bounds in self._bounds.items():
            lower, upper = bounds.get(">=", 0.0), bounds.get("<=", _NO_BOUND)
            if upper < 0 and name in self._semis:
                raise self._tokens.error_at(name, "is semi-continuous below 0: not supported")
            if name in binaries and (lower > 1 or upper < 0):
                raise self._tokens.error_at(name, "is binary, but its bounds allow neither 0 nor 1")
            if upper < 0 and ">=" not in bounds:
                self._notes.append(f"{quoted(name)} has a negative upper bound, and the lower 0")
            lines.append(f"{_bound_text(lower)} <= {name} <= {_bound_text(upper)}")
        lines += [f"{section} {name}" for section, name in self._types]
        # SCIP can leave the SOS section only by the end of the file.
        lines += ["Semis", *self._semis, "SOS", *self._sets, "End\n"]
        integers = len({name for _, name in self._types})
        variables = len(self._variables)
        return Canonical(
            "\n".join(lines), self._notes, variables, integers, self._rows, self._nonzeros
        )

    def _refuse_misspelt_bounds(self) -> None:
        """A bound may declare a variable, but not one that is nearly a variable without any."""
        if self._bounds_unused or not self._unused:
            return
        binaries = {name for section, name in self._types if section == "Binaries"}
        by_digits = defaultdict[str, dict[str, str]](dict)
        for name in self._variables - self._bounds.keys() - binaries:
            by_digits[re.sub("[^0-9]", "", name)][name.lower()] = name
        mentions = Counter(self._tokens.texts)
        for name in sorted(name for name in self._unused if mentions[name] == 1)[:_MOST_COMPARED]:
            alike = by_digits[re.sub("[^0-9]", "", name)]
            for meant in difflib.get_close_matches(name.lower(), alike, n=1, cutoff=0.75):
                raise self._tokens.error_at(
                    name, f"has only a bound; correct it to {quoted(alike[meant])}, or delete it"
                )

    def _refuse_products_read_as_names(self) -> None:
        declared = {*self._bounds, *(name for _, name in self._types)}
        for name in sorted(self._variables - declared):
            product = re.fullmatch(rf"{NUMBER}\*?(.+)", original_name(name))
            if product and product[1] in self._variables:
                raise self._tokens.error_at(name, f"may be a name or a product {_AS_PULP}")


def _bound_text(value: float) -> str:
    return str(value) if abs(value) < _NO_BOUND else "inf" if value > 0 else "-inf"
