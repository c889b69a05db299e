"""Reads as many of the given instances as the budget can spare the time for."""

import math
import time
import warnings

from fastbranch._instances.instance import Instance
from fastbranch._instances.sources import Sources

_SHARE = 0.15  # of the budget
_FEW, _SHARE_IF_FEW = 60, 0.4  # instances, and what they are worth


def read_within(
    sources: Sources, seconds: float | None, files: int | None = None
) -> tuple[list[Instance], int | None]:
    """With how many files that took, unless it is all. A run that goes on reads its `files`."""
    began, total = time.monotonic(), sources.unread
    found: dict[int, list[Instance]] = {}
    count = 0
    for place, instances in sources.shuffled():
        found[place] = instances
        count += len({each._fingerprint for each in instances})  # which takes time too
        allowed = (_SHARE if count >= _FEW else _SHARE_IF_FEW) * (seconds or math.inf)
        if len(found) == files or (count and time.monotonic() - began > allowed):
            break
    if len(found) < total:
        warnings.warn(
            f"the budget allows reading {len(found):,} of the {total:,} files, "
            "so training uses a random sample",
            stacklevel=1,
        )
    sample = [each for place in sorted(found) for each in found[place]]
    return sample, len(found) if len(found) < total else None
