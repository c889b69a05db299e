"""Runs of the kernel alone on kept root LPs. Their work is counted, so each run repeats."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from fastbranch._base.native import core
from fastbranch._rules.rule import Rule, native_rule

_MOST_WORK = 10**18  # fits the kernel's counters


class Root:
    """Made from a result's `_root`."""

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        self.arrays = arrays

    @cached_property
    def native(self) -> core.Root:
        return core.Root(self.arrays)

    def __reduce__(self) -> tuple[type["Root"], tuple[Mapping[str, Any]]]:
        """Leaves `native` behind."""
        return Root, (self.arrays,)


class RootRun(NamedTuple):
    root: Root
    rule: Rule
    work: float
    cutoff: float = math.inf  # any other leaves only the proof of that bound, in one pass


def run_natively(
    runs: Sequence[RootRun], threads: int, go_on: Callable[[], bool] = lambda: True
) -> list[dict[str, Any]]:
    """No outcomes at all once `go_on` says no."""
    distinct = {id(run.rule): run.rule for run in runs}
    rules = {key: native_rule(rule, {}) for key, rule in distinct.items()}
    native = [
        (root.native, rules[id(rule)], int(min(work, _MOST_WORK)), cutoff, math.isfinite(cutoff))
        for root, rule, work, cutoff in runs
    ]
    return core.run_roots(native, threads, go_on)
