"""Makes an LP file's text mean to SCIP what it means to its writer, or refuses it."""

import re

from fastbranch._base.errors import InputError

_COMMENT = re.compile(r"\\.*")
_SENSE = re.compile(r"\A(\s*)(min|max)(?:imi[sz]e|imum)?\b(?:[ \t]*:)?", re.IGNORECASE)
_END = re.compile(r"(?<![^\s+\-:<>=*^\[])end(?![^\s+\-<>=*^\]])(?!\s*:)", re.IGNORECASE)
# An index such as [0,1] directly after a name. A quadratic term's bracket follows an operator.
_INDEX = re.compile(r"(?<=[^\s\[+\-:<>=*^])\[[^\[\]\s^*]*\]")
_OPERATOR = re.compile(r"[\[\]+\-:<>=]")
_ESCAPE = re.compile(r"\{~([0-9a-f]{2})\}")


def mend_lp(text: str) -> str:
    """SCIP skips an objective that it does not recognise, and stops at any `end`, in silence."""
    text, found = _SENSE.subn(r"\1\2 ", _COMMENT.sub("", text))
    if not found:
        raise InputError("the LP file does not start with 'Minimize' or 'Maximize'")
    for _ in range(3):  # indices may nest
        text = _INDEX.sub(_escaped, text)
    ends = [match.start() for match in _END.finditer(text)]
    if not ends:
        raise InputError("the LP file has no 'End' line; it may be truncated")
    if len(ends) > 1:
        line = text.count("\n", 0, ends[0]) + 1
        raise InputError(f"line {line}: SCIP would stop reading at 'end'; rename that variable")
    return text


def original_name(name: str) -> str:
    """Undoes the escaping of indices."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), name)


def _escaped(index: re.Match[str]) -> str:
    return _OPERATOR.sub(lambda match: f"{{~{ord(match[0]):02x}}}", index[0])
