"""Where the time went and goes, and what each kept change is worth."""

import math
from collections import defaultdict

from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.settings.memory import Change

_REST = "the LPs and the tree"
_KINDS = {
    "separating": "cuts",
    "heuristics": "heuristics",
    "presolving": "presolving",
    "propagating": "propagation",
    "branching": "branching",
    "conflicts": "conflict analysis",
    "kernel": "the kernel",
}
_ON_ITS_OWN = 0.1  # the share of the time at which a plugin is named
_NOTABLE = 1.03
_IN_A_SENTENCE = 3


def time_by_part(state: Checkpoint) -> dict[str, tuple[float, float]]:
    """The mean seconds of a test solve under the baseline and the rule, largest part first."""
    if not state.test_profiles or state.test_plan is None:
        return {}
    totals = [sum(row.seconds for row in state.test_rows if row.strategy == k) for k in (0, 1)]
    parts: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for name, seconds in state.test_profiles.items():
        kind, _, plugin = name.partition("/")
        is_large = any(own > _ON_ITS_OWN * all for own, all in zip(seconds, totals, strict=True))
        label = f"{_KINDS[kind]} by {plugin}" if plugin and is_large else _KINDS[kind]
        parts[label] = [sum(pair) for pair in zip(parts[label], seconds, strict=True)]
    parts[_REST] = [max(totals[k] - sum(each[k] for each in parts.values()), 0.0) for k in (0, 1)]
    count = len(state.test_plan.instances)
    ranked = sorted(parts.items(), key=lambda item: -item[1][0])
    return {label: (before / count, after / count) for label, (before, after) in ranked}


def kept_changes(state: Checkpoint) -> list[Change]:
    """The small ones of each group are joined into one."""
    notable = [change for change in state.memory.changes if change.worth >= _NOTABLE]
    small: defaultdict[str, list[Change]] = defaultdict(list)
    for change in state.memory.changes:
        if change.worth < _NOTABLE:
            small[change.group].append(change)
    joined = [
        Change(
            group=group,
            words="; ".join(change.words for change in changes),
            worth=math.prod(change.worth for change in changes),
        )
        for group, changes in small.items()
    ]
    return sorted(notable, key=lambda change: -change.worth) + joined


def in_sentences(state: Checkpoint) -> list[str]:
    sentences = []
    if parts := time_by_part(state):
        before, after = (_largest(parts, column) for column in (0, 1))
        sentences.append(f"The baseline spent {before}; the rule spends {after}.")
    notable = [change for change in state.memory.changes if change.worth >= _NOTABLE]
    notable.sort(key=lambda change: -change.worth)
    if notable and state.memory.is_measured:
        worths = (f"{change.words} ({change.worth:.2f})" for change in notable[:_IN_A_SENTENCE])
        sentences.append(f"In training, these changes were worth most: {'; '.join(worths)}.")
    return sentences


def _largest(parts: dict[str, tuple[float, float]], column: int) -> str:
    total = sum(seconds[column] for seconds in parts.values()) or 1.0
    ranked = sorted(parts, key=lambda label: -parts[label][column])[:2]
    return " and ".join(f"{parts[label][column] / total:.0%} on {label}" for label in ranked)
