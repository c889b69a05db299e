"""Reads checkpoints of earlier formats."""

from collections.abc import Mapping
from typing import Any

from fastbranch._training.config import TrainConfig
from fastbranch._training.paper import protocol

_GONE = ("imitated", "switches", "races_run")
_GONE_FROM_MEMORY = {"bred", "bred_effect", "doubt"}


def migrated(stored: Mapping[str, Any]) -> Mapping[str, Any]:
    for old, step in ((1, _from_format_1), (2, _from_format_2)):
        if stored["format"] == old:
            stored = step(stored)
    return stored


def _from_format_2(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The search passes over the solves under bred weights, a choice that it no longer has."""
    fields = {**stored, "format": 3}
    if isinstance(memory := fields.get("memory"), dict):
        fields["memory"] = {key: memory[key] for key in memory.keys() - _GONE_FROM_MEMORY}
    return fields


def _from_format_1(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The best rule, the spent budget, the curve and the test all stay.

    Positions in format 1 also coded settings. Where they did, the search starts again from the
    best rule; the paper's method goes on exactly.
    """
    fields = {key: value for key, value in stored.items() if key not in _GONE}
    fields |= {"format": 2, "origin": stored.get("best")}
    stage = fields.setdefault("stage", "probe")
    if stage in ("test", "done") or not isinstance(stored.get("config"), dict):
        return fields
    config = TrainConfig(**stored["config"])
    is_paper = config.optimizer == "one-plus-one"
    tuned_effort = config.metric in ("time", "gap") and any("rel_" in f for f in config.features)
    if is_paper and config.tune == "rule" and not tuned_effort:
        fields["origin"] = protocol.starting_rule(config)
        if stage in ("imitation", "switches"):
            fields |= {"stage": "evolution", "race": None}
        return fields
    fields |= {"search": {}, "race": None, "curve_start": len(stored.get("curve", []))}
    if is_paper:
        return fields | {"stage": "probe" if stage == "probe" else "evolution"}
    return fields | {"stage": "search", "start": stored.get("best")}
