"""Keeps a rule's training instances out of its evaluation."""

import warnings
from collections.abc import Set

from fastbranch._base.errors import InputError
from fastbranch._base.text import counted
from fastbranch._instances.instance import Instance
from fastbranch._instances.sources import Sources

_GENERATED = 100  # instances of a generator, unless a count is given


def take_unseen(sources: Sources, count: int | None, seen: Set[str]) -> list[Instance]:
    """As `Sources.take`. Later files take the places of those that are left out."""
    given = sources.first(count)
    while count and (missing := count - sum(each._fingerprint not in seen for each in given)):
        if len(more := sources.first(len(given) + missing)) == len(given):
            break
        given = more
    taken = given + sources.generated(count, otherwise=_GENERATED)
    unseen = [each for each in taken if each._fingerprint not in seen]
    if not unseen:
        raise InputError(
            "every instance was used in training, which would flatter the rule; "
            "give others, or pass --include-training"
        )
    if known := [each.name for each in taken if each._fingerprint in seen]:
        warnings.warn(
            f"left out {counted(len(known), 'training instance')}, such as {known[0]}", stacklevel=3
        )
    return unseen
