"""Maps an optimiser's real vectors to rules. The zero vector is the starting rule."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastbranch._base.native import core
from fastbranch._rules.rule import Rule, native_rule
from fastbranch._training.checkpoint import Evolution
from fastbranch._training.space.factors import CHILD, KERNEL, MOST_TERMS
from fastbranch._training.space.family import LEAST_SPREAD, own_kernel

Vector = NDArray[np.float64]

_CHILDREN, _CHILD_WIDTH = ("down", "auto", "up"), 0.6  # a third of the first samples change it
_USUAL_SPREAD, _LARGEST_UNIT = 0.5, 4.0
# These have no say in a run alone.
OF_SCHEDULE = ("share", "size", "opening", "rooting", "boldness", "renewal", "idling", "lns")
_OF_SOLUTIONS = ("growth", "improving", "up_first")  # nor these in a proof alone
# What one unit of the vector does to a weight, to the log of a knob, and to any other knob.
_WEIGHT_STEP, _LOG_STEP, _STEP = 0.6, 2.5, 1.5
_IDLE = 0.2  # a weight stays put within so many units, or dozens of stray ones would blur the score


def genes_of_tree(
    start: Rule, features: Sequence[str], spreads: Mapping[str, float] | None
) -> dict[str, float]:
    """Gives each feature the same say, and leaves out those that could have none."""
    if not spreads:
        return dict.fromkeys([*start.weights, *features], 1.0)
    twins = not native_rule(start).strong_branches  # then psc_* and rel_* are the same
    others = [
        name
        for name in features
        if spreads.get(name, 0.0) >= LEAST_SPREAD
        and not (twins and name.startswith("psc_") and f"rel_{name[4:]}" in features)
    ]
    return {
        name: min(_USUAL_SPREAD / max(spreads.get(name, _USUAL_SPREAD), 1e-9), _LARGEST_UNIT)
        for name in [*start.weights, *others]
    }


def genes_of_kernel(
    features: Sequence[str], varying: Collection[str], *, whole: bool
) -> dict[str, float]:
    """The knobs and features that can have a say, if the cases are `whole` or else only proofs."""
    own, idle = core.kernel_features(), OF_SCHEDULE + (() if whole else _OF_SOLUTIONS)
    names = [name for name, meaning in own.items() if meaning]  # those that only the kernel has
    names += [name for name in features if name in own or name in varying]
    knobs = [name for name in core.kernel_knobs() if name not in idle]
    return dict.fromkeys(knobs, 1.0) | dict.fromkeys(names, _WEIGHT_STEP)


class Genome:
    def __init__(self, evolution: Evolution, *, short: bool) -> None:
        """`short` rules keep only their most influential weights, so that they stay readable."""
        self._start, self._units, self._short = evolution.origin, evolution.genes, short
        self._kernel = (own_kernel(self._start) or {}) if evolution.in_kernel else None
        self._knobs, given = core.kernel_knobs(), self._start.weights
        if self._kernel is not None:
            given = self._kernel.get("weights") or core.kernel_weights()
        names = [name for name in self._units if name != CHILD and name not in self._knobs]
        largest = max(map(abs, given.values()), default=0.0)
        self._weights = {name: given.get(name, 0.0) / (largest or 1.0) for name in [*names, *given]}
        # The weights' scale has no effect, so the largest stays put. From zero, none can.
        anchor = max(self._weights, key=lambda name: abs(self._weights[name])) if largest else None
        self._genes = [name for name in self._units if name != anchor]
        self.dimension = max(len(self._genes), 2)  # the least that CMA-ES can adapt
        if self._kernel is not None:  # a knob may need a newer format than the origin has
            self._start = Rule(**dict(self.rule([0.0] * self.dimension)))

    def rule(self, position: Vector | Sequence[float]) -> Rule:
        return self._start.model_copy(update=self.members(position))

    def members(self, position: Vector | Sequence[float]) -> dict[str, Any]:
        """Those of a rule that the position sets."""
        weights, others = dict(self._weights), dict[str, Any]()
        idle = _IDLE if self._short and self._kernel is not None else 0.0
        for name, step in zip(self._genes, map(float, position), strict=False):
            if name == CHILD:
                child = _CHILDREN.index(self._start.first_child) + round(step / _CHILD_WIDTH)
                others["first_child"] = _CHILDREN[min(max(child, 0), 2)]
            elif name in self._knobs:
                others[name] = self._knob(name, step)
            else:
                weights[name] += self._units[name] * math.copysign(max(abs(step) - idle, 0), step)
        weights = self._shortened(weights) if self._short else weights
        if self._kernel is not None:
            return {KERNEL: self._kernel | others | {"weights": weights}}
        return others | {"weights": weights, "strong_branching": self._start.strong_branching}

    def _shortened(self, weights: dict[str, float]) -> dict[str, float]:
        def influence(name: str) -> float:
            """Strong branching would end with the last rel_ feature."""
            stays = name == "rel_score" and self._weights[name]
            return math.inf if stays else abs(weights[name]) / self._units.get(name, 1.0)

        ranked = sorted(filter(weights.get, weights), key=influence, reverse=True)
        return {name: float(f"{weights[name]:.3g}") for name in ranked[:MOST_TERMS]}

    def _knob(self, name: str, step: float) -> float:
        usual, least, most, _ = self._knobs[name]
        start = (self._kernel or {}).get(name, usual)
        is_a_size = least >= 0 and usual < most and start > 0
        value = start * math.exp(min(_LOG_STEP * step, 50)) if is_a_size else start + _STEP * step
        return float(np.clip(float(f"{value:.3g}"), least, most))
