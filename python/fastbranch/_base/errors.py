"""Errors that are meant for the user's eyes."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, name or value that fastbranch cannot use. The message names the cause."""


class DisagreementError(RuntimeError):
    """Two rules gave different answers to one instance."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a misspelt name, with the nearest known one."""
    choices = list(known)
    nearest = difflib.get_close_matches(name.lower(), [choice.lower() for choice in choices], n=1)
    if nearest:
        match = next(choice for choice in choices if choice.lower() == nearest[0])
        hint = f"; did you mean {match!r}?"
    else:
        hint = f"; choose from {', '.join(choices)}" if len(choices) <= 30 else ""
    return InputError(f"unknown {kind} {name!r}{hint}")
