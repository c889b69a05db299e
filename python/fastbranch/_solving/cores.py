"""How many cores this process may really use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path


def usable_cores(
    cgroups: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")
) -> int:
    """The cores in the affinity mask, or fewer under a container's CPU quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([allowed or 1, *map(math.floor, _quotas(cgroups, membership))]))


def _quotas(cgroups: Path, membership: Path) -> Iterator[float]:
    own = [Path(line.split(":", 2)[-1].lstrip("/")) for line in _words(membership)]
    for group in {Path(), *own, *(parent for path in own for parent in path.parents)}:
        version1 = cgroups / "cpu" / group
        for words in (
            _words(cgroups / group / "cpu.max"),
            _words(version1 / "cpu.cfs_quota_us") + _words(version1 / "cpu.cfs_period_us"),
        ):
            if len(words) == 2 and all(map(str.isdigit, words)):  # not "max" or -1
                yield int(words[0]) / int(words[1])


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
