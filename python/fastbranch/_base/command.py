"""Spells a call as the command that repeats it."""

import os
import shlex
from collections.abc import Iterable, Mapping


def command_line(verb: str, arguments: Iterable[object], flags: Mapping[str, object]) -> str:
    """Python objects, which no command can name, appear as placeholders."""
    words = ["fastbranch", verb, *dict.fromkeys(map(_word, arguments))]
    for name, value in flags.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif value is not None:
            for word in dict.fromkeys(map(_word, value if isinstance(value, list) else [value])):
                words += [f"--{flag}", word]
    return " ".join(words)


def _word(value: object) -> str:
    if isinstance(value, str | int | float | os.PathLike):
        return shlex.quote(str(value))
    return f"<{getattr(value, '__name__', type(value).__name__)}>"
