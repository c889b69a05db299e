"""Splits an LP file into tokens.

Each token has a kind of one character, so that a pattern over the kinds can look ahead:

    v  a name        k  a name that may also be a keyword or a number
    n  a number      0  a number that SCIP takes for zero
    +  a sign        =  a comparison      >  the arrow of an indicator
    ?  no token      $  the end           : [ ] * ^ /  themselves
"""

import bisect
import re
from fractions import Fraction
from functools import cache

from fastbranch._base.errors import InputError
from fastbranch._instances.readers.canonical import FRACTION, NUMBER, ZERO
from fastbranch._instances.readers.names import disguised, escaped, original_name, quoted

# The spellings of each section's header.
HEADERS = {
    spelling: section
    for section, spellings in {
        "Minimize": "min, minimize, minimise, minimum",
        "Maximize": "max, maximize, maximise, maximum",
        "Subject To": "st, st., s.t., subject to, such that",
        "Lazy Constraints": "lazy constraints",
        "User Cuts": "user cuts",
        "Bounds": "bound, bounds",
        "Generals": "gen, general, generals, int, integer, integers",
        "Binaries": "bin, binary, binaries",
        "Semis": "semi, semis, semicontinuous, semi - continuous, semi continuous",
        "Semi-integers": "semiinteger, semi - integer, semi - integers",
        "SOS": "sos",
        "End": "end",
        "General Constraints": "general constraints, general constraint, gencons, genconstrs",
        "PWLObj": "pwlobj",
        "PWL": "pwl",
        "Scenario": "scenario",
    }.items()
    for spelling in spellings.split(", ")
}
INFINITE = ("inf", "infinity")

_KEYWORDS = {spelling.split()[0] for spelling in HEADERS} | {*INFINITE, "nan"}
_LONGEST_TOKEN = 5000  # SCIP copies a token into a buffer of fixed size
_OPERATOR = re.compile(r"[\[\]+\-:<>=*^\\]")
_LIKE_A_NUMBER = re.compile(r"[0-9]|\.[0-9eE]|\.$|nan\(", re.IGNORECASE)
_LETTER = r"[^\[\]+\-:<>=*^]"
# An index, as in x[a-b,c[1]] or x(-1), belongs to its name whatever it holds.
_INDEX = r"\[(?:[^\[\]^*]|\[(?:[^\[\]^*]|\[[^\[\]^*]*+\])*+\])*+\]|\([^()]*+\)"
_TOKEN = re.compile(
    rf"(?P<bad><->|[0-9]+,[0-9]+|[,;\u2212\u2013].*)|(?P<fraction>(?<!\^){FRACTION})"
    rf"|(?P<number>{NUMBER})|(?P<arrow>->)"
    rf"|(?P<comparison>[<>=]=|=[<>]|[<>=])|(?P<mark>[\[\]+\-:*^/])"
    rf"|(?P<name>{_LETTER}(?:{_INDEX}|{_LETTER})*+)"
)
_LABEL = re.compile(r"[^\[\]+\-:<>=][^\[:<>=]*(?=:)")  # such as 1st-week:
_PULP_FILE = re.compile(r"\s*\\\* \S* \*\\[ \t]*\nM(?:in|ax)imize[ \t]*\n", re.IGNORECASE)
_PULP_NAME = re.compile(rf"(?!{NUMBER}$|[<=]+$|.*<=|.*::$)([^\[\]+\->/]+?)(:?)")


class Tokens:
    """The tokens of a file, and a position among them."""

    def __init__(self, text: str) -> None:
        # PuLP puts spaces between all tokens, and allows names such as 2x and 08:30.
        self.by_pulp = bool(_PULP_FILE.match(text))
        comment = r"(?<!\S)\\.*" if self.by_pulp else r"\\.*"
        self._lines = re.sub(comment, "", text).split("\n")
        self._starts: list[int] = []
        self.texts: list[str] = []
        kinds = []
        split = cache(_split_as_pulp if self.by_pulp else _split)
        for line in self._lines:
            self._starts.append(len(self.texts))
            for its_kinds, its_texts in map(split, line.split()):
                kinds.append(its_kinds)
                self.texts += its_texts
        self.kinds = "".join(kinds) + "$$$"
        self.texts += [""] * 3
        self.at = 0

    def kind(self, ahead: int = 0) -> str:
        return self.kinds[self.at + ahead]

    def text(self, ahead: int = 0) -> str:
        return self.texts[self.at + ahead]

    def name(self) -> str:
        """This token as SCIP must see it to take it for a variable."""
        return disguised(self.text()) if self.kind() == "k" else self.text()

    def take(self, kinds: str, expected: str) -> str:
        if self.kinds[self.at] not in kinds:
            raise self.unexpected(expected)
        self.at += 1
        return self.texts[self.at - 1]

    def skip(self, kinds: str) -> bool:
        found = self.kinds[self.at] in kinds
        self.at += found
        return found

    def sign(self) -> int:
        sign = 1
        while self.skip("+"):
            sign *= -1 if self.text(-1) == "-" else 1
        return sign

    def line(self, ahead: int = 0) -> int:
        return bisect.bisect_right(self._starts, self.at + ahead)

    def starts_line(self, ahead: int = 0) -> bool:
        return self.kind(ahead) == "$" or self._starts[self.line(ahead) - 1] == self.at + ahead

    def indent(self, ahead: int = 0) -> int:
        line = self._lines[self.line(ahead) - 1]
        return len(line) - len(line.lstrip())

    def header(self) -> tuple[str, int]:
        """The section that these words would open, and how many they are."""
        if self.kind() == "k":
            for length in (3, 2, 1):
                section = HEADERS.get(" ".join(self.texts[self.at : self.at + length]).lower())
                if section and (section == "Subject To" or self.line(length - 1) == self.line()):
                    return section, length
        return "", 0

    def error(self, message: str) -> InputError:
        past_the_end = self.kind() == "$"
        return InputError(f"line {self.line(-past_the_end)}: {message}")

    def error_at(self, name: str, message: str) -> InputError:
        """In the last line that has this variable."""
        spellings = (name, original_name(name))
        self.at = max(at for at, text in enumerate(self.texts) if text in spellings)
        return self.error(f"{quoted(name)} {message}")

    def unexpected(self, expected: str) -> InputError:
        if self.kind() == "$":
            return self.error(f"no 'End', and it stops before {expected}; it may be truncated")
        if re.match("[0-9]+,", self.text()):
            return self.error(f"write the number {quoted(self.text())} with a decimal point")
        if self.text() == "<->":
            return self.error("indicators with '<->' are not supported; use '->'")
        hint = "; a name cannot start with a digit" if self.kind() in "n0" else ""
        return self.error(f"expected {expected}, not {quoted(self.text())}{hint}")


def _split(word: str) -> tuple[str, list[str]]:
    name = word.removesuffix(":")
    if name.isidentifier() and name.lower() not in _KEYWORDS and len(name) <= _LONGEST_TOKEN:
        return ("v", [name]) if name == word else ("v:", [name, ":"])
    label = _LABEL.match(word)
    tokens = [_name(label[0])] if label else []
    tokens += map(_token, _TOKEN.finditer(word, label.end() if label else 0))
    return "".join(kind for kind, _ in tokens), [text for _, text in tokens]


def _split_as_pulp(word: str) -> tuple[str, list[str]]:
    whole = _PULP_NAME.fullmatch(word)
    if not whole or word == ":":
        return _split(word)
    kind, text = _name(whole[1])
    return kind + whole[2], [text, *whole[2]]


def _token(match: re.Match[str]) -> tuple[str, str]:
    text = str(float(Fraction(match[0]))) if match["fraction"] else match[0]
    match match.lastgroup:
        case "name":
            return _name(text)
        case "number" | "fraction" if len(text) <= _LONGEST_TOKEN:
            return "n" if float(text) > ZERO else "0", text
        case "comparison":
            return "=", "<=" if "<" in text else ">=" if ">" in text else "="
        case "arrow":
            return ">", text
        case "mark":
            return text.replace("-", "+"), text
    return "?", text


def _name(name: str) -> tuple[str, str]:
    if len(name) > _LONGEST_TOKEN:
        return "?", name
    doubtful = name.lower() in _KEYWORDS or _LIKE_A_NUMBER.match(name)
    return "k" if doubtful else "v", escaped(name, _OPERATOR)
