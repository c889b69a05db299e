"""Maps the optimiser's real vectors to rules. The zero vector is the starting rule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastbranch._rules.rule import Rule, StrongBranching
from fastbranch._training import switches
from fastbranch._training.config import TrainConfig

Vector = NDArray[np.float64]

_LEVEL_WIDTH = 0.6  # with the default step size, a third of the first samples leave their level
_EFFORT_LEVELS: dict[str, Sequence[Any]] = {
    "candidates": (0, 2, 4, 8, 16, None),
    "depth": (0, 2, 4, 8, 16, None),
    "reliability": (1.0, 2.0, None),
}


@dataclass(frozen=True)
class _Gene:
    """A choice among ordered levels."""

    levels: Sequence[Any]
    start: Any

    def decode(self, coordinate: float) -> Any:
        position = self.levels.index(self.start) + round(coordinate / _LEVEL_WIDTH)
        return self.levels[min(max(position, 0), len(self.levels) - 1)]


class SearchSpace:
    def __init__(
        self, choice: switches.Choice, config: TrainConfig, imitated: Mapping[str, float] = {}
    ) -> None:
        self._choice = choice
        self._config = config
        self._start = switches.rule_for(choice, config, imitated)
        origin = np.array(list(self._start.weights.values()))
        self._origin = origin / (np.abs(origin).max() or 1.0)
        # The weights' scale has no effect, so one of them stays put. From zero, none can.
        anchor = int(np.argmax(np.abs(origin))) if origin.any() else None
        self._free = [k for k in range(len(origin)) if k != anchor]

        self._genes: dict[str, _Gene] = {}
        if config.preset != "paper":
            self._genes["first_child"] = _Gene(("down", "auto", "up"), self._start.first_child)
        if switches.tunes_effort(config):
            for name, levels in _EFFORT_LEVELS.items():
                self._genes[name] = _Gene(levels, getattr(self._start.strong_branching, name))
        if config.tune == "all":
            for name, settings in switches.SMALL.items():
                self._genes[name] = _Gene(list(settings), "default")

    @property
    def dimension(self) -> int:
        return max(len(self._free) + len(self._genes), 2)  # the least that CMA-ES can adapt

    def rule(self, position: Vector | Sequence[float]) -> Rule:
        weights = self._origin.copy()
        weights[self._free] += position[: len(self._free)]
        chosen = {
            name: gene.decode(float(coordinate))
            for (name, gene), coordinate in zip(
                self._genes.items(), position[len(self._free) :], strict=False
            )
        }
        effort = {name: chosen.pop(name) for name in _EFFORT_LEVELS if name in chosen}
        first_child = chosen.pop("first_child", "auto")
        return Rule(
            weights=dict(zip(self._start.weights, weights.tolist(), strict=True)),
            strong_branching=StrongBranching(**effort),
            first_child=first_child,
            settings=switches.settings_for(self._choice | chosen, self._config),
        )
