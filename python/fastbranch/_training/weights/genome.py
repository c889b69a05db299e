"""Maps an optimiser's real vectors to rules. The zero vector is the starting rule."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastbranch._base.native import core
from fastbranch._rules.rule import Rule
from fastbranch._training.checkpoint import Evolution
from fastbranch._training.space.factors import CHILD, KERNEL
from fastbranch._training.space.family import own_kernel
from fastbranch._training.weights.roots import RootCase

Vector = NDArray[np.float64]

_CHILDREN, _CHILD_WIDTH = ("down", "auto", "up"), 0.6  # a third of the first samples change it
_MOST_TERMS = 12  # of a rule that is easy to read
# The search sets some of these, and quick solves seldom reach the others.
NOT_EVOLVED = ("share", "size", "boldness", "opening", "lns")
OF_SCHEDULE = (*NOT_EVOLVED, "rooting", "renewal", "idling")  # have no say on a stored root
_OF_SOLUTIONS = ("growth", "improving", "up_first")  # nor these in a proof alone
# What one unit of the vector does to a weight, to the log of a knob, and to any other knob.
_WEIGHT_STEP, _LOG_STEP, _STEP = 3.0, 2.5, 1.5
_IDLE = 0.1  # a gene stays put within so many units, or dozens of stray ones would blur the rule


def genes_of_tree(start: Rule, features: Sequence[str]) -> dict[str, float]:
    return dict.fromkeys([*start.weights, *_without_twins(features)], _WEIGHT_STEP)


def genes_of_kernel(features: Sequence[str], roots: Sequence[RootCase] | None) -> dict[str, float]:
    """The knobs and features that can have a say on these roots, or else in whole solves."""
    own, idle = core.kernel_features(), [*(OF_SCHEDULE if roots else NOT_EVOLVED)]
    idle += [] if all(case.is_whole for case in roots or ()) else _OF_SOLUTIONS
    frozen = [item for case in roots or () for item in case.run.root.arrays["frozen"].items()]
    varying = {name for name, values in frozen if len(set(values)) > 1}
    names = [name for name, meaning in own.items() if meaning]  # those that only the kernel has
    names += [name for name in _without_twins(features) if name in own or name in varying]
    knobs = [name for name in core.kernel_knobs() if name not in idle]
    return dict.fromkeys(knobs, 1.0) | dict.fromkeys(names, _WEIGHT_STEP)


def _without_twins(features: Sequence[str]) -> list[str]:
    """psc_* differs from rel_* only by what strong branching saw."""
    return [n for n in features if not (n.startswith("psc_") and f"rel_{n[4:]}" in features)]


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
        steps = np.sign(position) * np.maximum(np.abs(position) - _IDLE * self._short, 0)
        for name, step in zip(self._genes, steps.tolist(), strict=False):
            if name == CHILD:
                child = _CHILDREN.index(self._start.first_child) + round(step / _CHILD_WIDTH)
                others["first_child"] = _CHILDREN[min(max(child, 0), 2)]
            elif name in self._knobs:
                others[name] = self._knob(name, step)
            else:
                weights[name] += self._units[name] * step
        weights = self._shortened(weights) if self._short else weights
        if self._kernel is not None:
            return {KERNEL: self._kernel | others | {"weights": weights}}
        return others | {"weights": weights, "strong_branching": self._start.strong_branching}

    def _shortened(self, weights: dict[str, float]) -> dict[str, float]:
        """Strong branching would end with the last rel_ feature."""
        first = "rel_score" if self._weights.get("rel_score") else None
        ranked = sorted(filter(weights.get, weights), key=lambda n: (n != first, -abs(weights[n])))
        return {name: float(f"{weights[name]:.3g}") for name in ranked[:_MOST_TERMS]}

    def _knob(self, name: str, step: float) -> float:
        usual, least, most, _ = self._knobs[name]
        start = (self._kernel or {}).get(name, usual)
        is_a_size = least >= 0 and usual < most and start > 0
        value = start * math.exp(min(_LOG_STEP * step, 50)) if is_a_size else start + _STEP * step
        return float(np.clip(float(f"{value:.3g}"), least, most))
