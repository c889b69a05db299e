"""Maps real vectors to the kernel's weights and knobs. The zero vector is the starting rule."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fastbranch._base.native import core
from fastbranch._rules.rule import Rule
from fastbranch._training.kernel.roots import RootCase
from fastbranch._training.settings.kernel import own_kernel
from fastbranch._training.settings.space import scaled
from fastbranch._training.weights.space import Vector

_OF_HANDOVER = ("share", "size")  # no say in a run alone
_OF_SOLUTIONS = ("growth", "improving", "up_first")  # nor these in a proof alone
_MOSTLY = 0.7
# What one unit of the vector does to a weight, to the log of a knob, and to any other knob.
_WEIGHT_STEP, _LOG_STEP, _STEP = 0.6, 2.5, 1.5
_IDLE = 0.2  # a weight stays put within so many units, or dozens of stray ones would blur the score


def genes_for(cases: Sequence[RootCase], features: Sequence[str]) -> list[str]:
    """The knobs and features that can have a say on such cases. `features` are those allowed."""
    own = core.kernel_features()
    varying = frozenset().union(*(case.varying for case in cases))
    are_whole = sum(case.is_whole for case in cases) >= _MOSTLY * len(cases)
    idle = _OF_HANDOVER + (() if are_whole else _OF_SOLUTIONS)
    return [
        *(name for name in core.kernel_knobs() if name not in idle),
        *(name for name, meaning in own.items() if meaning),  # those that only the kernel has
        *(name for name in features if name in own or name in varying),
    ]


class KernelSpace:
    def __init__(self, start: Rule, genes: Sequence[str]) -> None:
        self._start, self._knobs = start, core.kernel_knobs()
        self._kernel = own_kernel(start) or {}
        self._weights = scaled(self._kernel.get("weights", {})) or core.kernel_weights()
        # The weights' scale has no effect, so the largest stays put.
        anchor = max(self._weights, key=lambda name: abs(self._weights[name]))
        self._genes = [name for name in genes if name != anchor]

    @property
    def dimension(self) -> int:
        return len(self._genes)

    def rule(self, position: Vector | Sequence[float], terms: int | None = None) -> Rule:
        """With only so many `terms`, the largest."""
        kernel: dict[str, Any] = dict(self._kernel)
        weights = dict(self._weights)
        for name, step in zip(self._genes, position, strict=True):
            if name in self._knobs:
                kernel[name] = self._knob(name, step)
            else:
                change = _WEIGHT_STEP * math.copysign(max(abs(step) - _IDLE, 0.0), step)
                weights[name] = float(f"{weights.get(name, 0.0) + change:.3g}")
        ranked = sorted(filter(weights.get, weights), key=lambda name: -abs(weights[name]))
        kernel["weights"] = {name: weights[name] for name in ranked[:terms]}
        return self._start.model_copy(update={"kernel": kernel})

    def _knob(self, name: str, step: float) -> float:
        usual, least, most, _ = self._knobs[name]
        start = self._kernel.get(name, usual)
        is_a_size = least >= 0 and 0 < usual < most and start > 0
        value = start * math.exp(min(_LOG_STEP * step, 50)) if is_a_size else start + _STEP * step
        return float(np.clip(float(f"{value:.3g}"), least, most))
