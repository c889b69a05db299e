"""SCIP's CIP and PIP readers pass over what they do not know, and stop where the file does."""

import re

from fastbranch._base.errors import InputError

_CIP_NOTHING = r"(?:[ \t]*(?:#.*)?\n)*+"
_PIP_NOTHING = r"(?:\s|\\.*)*+"
# Each part must follow the one before it, and is named if it does not.
_FRAMES = {
    "cip": {
        "STATISTICS": rf"{_CIP_NOTHING}STATISTICS.*\n",
        "OBJECTIVE": rf"(?:[ \t]*[\w ]+:.*\n|[ \t]*(?:#.*)?\n)*+OBJECTIVE.*\n{_CIP_NOTHING}",
        "Sense": r"(?:[ \t]*(?i:offset|scale).*\n)*+[ \t]*(?i:sense).*\n",
        "VARIABLES": rf"(?:{_CIP_NOTHING}[ \t]*(?i:offset|scale).*\n)*+{_CIP_NOTHING}"
        r"(?=VARIABLES|FIXED|CONSTRAINTS|END)",
        "END": r"(?:(?!END).*\n)*+END",
        "nothing after END": rf"{_CIP_NOTHING}\Z",
    },
    "pip": {
        "Minimize or Maximize": rf"{_PIP_NOTHING}(?i:(?:min|max)(?:imize|imum)?)(?=\s)",
        "End": rf"(?:(?![ \t]*(?i:end)\s).*\n)*+[ \t]*(?i:end){_PIP_NOTHING}",
        "nothing after End": r"\Z",
    },
}


def require_whole(text: str, extension: str) -> None:
    """The text ends with a newline."""
    at = 0
    for expected, pattern in _FRAMES.get(extension, {}).items():
        match = re.compile(pattern).match(text, at)
        if match is None:
            line = text.count("\n", 0, at) + 1
            raise InputError(f"expected {expected} from line {line} on; it may be truncated")
        at = match.end()
