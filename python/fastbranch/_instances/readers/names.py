"""Carries any name through SCIP's readers, by spelling out the characters that they misread."""

import re

_ESCAPE = re.compile(r"\{~([0-9a-f]{2})\}")


def escaped(name: str, characters: re.Pattern[str]) -> str:
    return characters.sub(lambda match: f"{{~{ord(match[0]):02x}}}", name)


def disguised(name: str) -> str:
    """A spelling that is neither a keyword nor a number."""
    return f"{{~{ord(name[0]):02x}}}{name[1:]}"


def original_name(name: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), name) if "{~" in name else name


def quoted(name: str) -> str:
    return repr(original_name(name)[:60])
