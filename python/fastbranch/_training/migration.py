"""Reads checkpoints of earlier formats."""

from collections.abc import Mapping
from typing import Any

from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.config import TrainConfig
from fastbranch._training.memory import Memory
from fastbranch._training.paper.protocol import starting_rule
from fastbranch._training.space.factors import SCORE
from fastbranch._training.space.family import EVOLVED
from fastbranch._training.splits import LEAST_TO_SPLIT, shuffled

_MOST_TEST_CASES = 1000  # in format 3


def migrated(stored: Mapping[str, Any]) -> Mapping[str, Any]:
    for old, step in ((1, _from_format_1), (2, _from_format_2), (3, _from_format_3)):
        if stored["format"] == old and isinstance(stored.get("config"), dict):
            stored = step(stored, TrainConfig(**stored["config"]))
    return stored


def _from_format_3(stored: Mapping[str, Any], config: TrainConfig) -> dict[str, Any]:
    """Its test began the stream anew each time. A standing rule tells of an earlier test."""
    plan = stored.get("test_plan")
    memory = {k: v for k, v in stored.get("memory", {}).items() if k in Memory.model_fields}
    if not memory.get("is_measured", True):
        memory["changes"] = [change | {"worth": None} for change in memory.get("changes", [])]
    fields = {**stored, "format": 4, "memory": memory}
    best = memory.get("best", {})
    if best.get(SCORE) == "fitted" or any(name.startswith("term/") for name in best):
        # The search had other ways to weights. Those that it found stay on as a choice.
        members = {"weights": stored["best"]["weights"]}
        memory["evolved"] = [*memory.get("evolved", []), {"members": members, "effect": 0.0}]
        memory["centre"] = memory["best"] = best | {SCORE: f"{EVOLVED}{len(memory['evolved'])}"}
    if evolution := stored.get("evolution"):
        fields["evolution"] = evolution | {"on_roots": evolution.get("in_kernel", False)}
    fields["test_drawn"] = len(plan["instances"]) if plan else 0
    if stored.get("standing") and not plan:
        fields["tested"] = stored.get("held_out", [])
        fields["test_drawn"] = _MOST_TEST_CASES if stored.get("generators") else 0
    return fields


def _from_format_2(stored: Mapping[str, Any], config: TrainConfig) -> dict[str, Any]:
    """The test keeps its instances, and an evolution or its selection goes on as an evolution."""
    fields = {key: stored[key] for key in stored.keys() & Checkpoint.model_fields}
    memory = dict(stored.get("memory", {}))
    memory["changes"] = [{k: c[k] for k in ("words", "worth")} for c in memory.get("changes", [])]
    useless = dict(why.rpartition(": ")[::2] for why in stored.get("useless", {}).values())
    given = shuffled([entry["fingerprint"] for entry in stored.get("instances", [])], config.seed)
    is_split = stored.get("generators") or len(given) >= LEAST_TO_SPLIT
    test = max(6, len(given) // 4) if is_split and not stored.get("generators") else 0
    first = test + len(given) // 5 if is_split else 0
    fields |= {"trained": given[first:] + given[test:first], "held_out": given[:test]}
    fields |= {"format": 3, "memory": memory, "troubles": useless | stored.get("troubles", {})}
    if fields["stage"] in ("evolution", "selection"):
        # The numbers of given instances have changed, so their sample is drawn again.
        kept = {k: v for k, v in stored.get("search", {}).items() if k != "sample" or not given}
        evolution = {"origin": stored.get("origin"), "first": stored.get("curve_start", 0)}
        evolution |= {"optimizer": kept, "drawn": stored.get("drawn", {}).get("TRAINING", 0)}
        return fields | {"stage": "evolution", "evolution": evolution}
    return fields | ({"stage": "search"} if fields["stage"] == "probe" else {})


def _from_format_1(stored: Mapping[str, Any], config: TrainConfig) -> dict[str, Any]:
    """Its positions also coded settings. Where they did, the run starts again from its best."""
    fields = {"stage": "probe", **stored, "format": 2, "origin": stored.get("best")}
    if fields["stage"] in ("probe", "test", "done"):
        return fields
    tuned_effort = config.metric in ("time", "gap") and any("rel_" in f for f in config.features)
    if not config._is_elitist:
        return fields | {"stage": "search", "start": stored.get("best")}
    if config.tune == "rule" and not tuned_effort:
        return fields | {"stage": "evolution", "origin": starting_rule(config)}
    return fields | {
        "stage": "evolution",
        "search": {},
        "curve_start": len(stored.get("curve", [])),
    }
