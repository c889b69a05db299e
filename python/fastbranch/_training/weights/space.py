"""Maps an optimiser's real vectors to rules. The zero vector is the starting rule."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from fastbranch._rules.rule import Rule, native_rule

Vector = NDArray[np.float64]

_CHILDREN = ("down", "auto", "up")
_CHILD_WIDTH = 0.6  # with the default step size, a third of the first samples leave their level
_USUAL_SPREAD = 0.5
_LEAST_SPREAD = 0.02
_LARGEST_SCALE = 4.0


class WeightSpace:
    def __init__(
        self, start: Rule, scales: Mapping[str, float], *, with_child: bool = False
    ) -> None:
        """`scales` holds the features, each with the weight that one unit of the vector adds."""
        self._start, self._names, self._with_child = start, list(scales), with_child
        origin = np.array([start.weights.get(name, 0.0) for name in scales])
        self._origin = origin / (np.abs(origin).max() or 1.0)
        # The weights' scale has no effect, so one of them stays put. From zero, none can.
        anchor = int(np.argmax(np.abs(origin))) if origin.any() else None
        self._free = [k for k in range(len(origin)) if k != anchor]
        self._scales = np.array(list(scales.values()))[self._free]

    @property
    def dimension(self) -> int:
        return max(len(self._free) + self._with_child, 2)  # the least that CMA-ES can adapt

    def rule(self, position: Vector | Sequence[float]) -> Rule:
        weights = self._origin.copy()
        weights[self._free] += self._scales * np.asarray(position[: len(self._free)])
        child = _CHILDREN.index(self._start.first_child)
        if self._with_child:
            child += round(float(position[len(self._free)]) / _CHILD_WIDTH)
        return self._start.model_copy(
            update={
                "weights": dict(zip(self._names, weights.tolist(), strict=True)),
                "first_child": _CHILDREN[min(max(child, 0), len(_CHILDREN) - 1)],
            }
        )


def feature_scales(
    start: Rule, features: Sequence[str], spreads: Mapping[str, float] | None
) -> dict[str, float]:
    """Gives each feature the same say, and leaves out those that could have none."""
    if not spreads:
        return dict.fromkeys([*start.weights, *features], 1.0)
    twins = not native_rule(start).strong_branches  # then psc_* and rel_* are the same
    return {
        name: min(_USUAL_SPREAD / max(spreads.get(name, _USUAL_SPREAD), 1e-9), _LARGEST_SCALE)
        for name in [*start.weights, *features]
        if name in start.weights
        or (
            spreads.get(name, 0.0) >= _LEAST_SPREAD
            and not (twins and name.startswith("psc_") and f"rel_{name[4:]}" in features)
        )
    }
