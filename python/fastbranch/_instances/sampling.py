"""Reads as many of the given instances as the budget can spare the time for."""

import math
import time
import warnings
from collections.abc import Iterable

from fastbranch._instances.instance import Instance
from fastbranch._instances.sources import Sources

_SHARE = 0.15  # of the budget
_FEW, _SHARE_IF_FEW = 60, 0.4  # instances, and what they are worth


def read_within(
    sources: Sources, seconds: float | None, needed: Iterable[str] = ()
) -> tuple[list[Instance], int | None]:
    """With how many files that took, unless it is all. It finds the `needed` fingerprints first."""
    began, total, missing = time.monotonic(), sources.unread, set(needed)
    found: dict[int, list[Instance]] = {}
    count = 0
    for place, instances in sources.shuffled():
        found[place] = instances
        fingerprints = {each._fingerprint for each in instances}  # which takes time too
        count, missing = count + len(fingerprints), missing - fingerprints
        allowed = (_SHARE if count >= _FEW else _SHARE_IF_FEW) * (
            math.inf if seconds is None else seconds
        )
        if count and not missing and time.monotonic() - began > allowed:
            break
    if len(found) < total:
        warnings.warn(
            f"the budget allows reading {len(found):,} of the {total:,} files, "
            "so training uses a random sample",
            stacklevel=1,
        )
    sample = [each for place in sorted(found) for each in found[place]]
    return sample, len(found) if len(found) < total else None
