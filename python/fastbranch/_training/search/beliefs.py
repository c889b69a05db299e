"""What the ledger says about choices: the profile's prior and the model, fitted together."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fastbranch._training.ledger import Entry
from fastbranch._training.memory import Memory
from fastbranch._training.objective import Objective
from fastbranch._training.search.costs import Array, costs_of
from fastbranch._training.search.encoding import Encoding
from fastbranch._training.search.model import SHAPE, Model
from fastbranch._training.search.prior import Prior
from fastbranch._training.space.factors import Choice

_LEVEL_DOUBT, _DOUBT = 0.7, 0.5  # standard deviations of the logs of a level's scale, and others
_LARGEST_LOG = 1.5


class Beliefs:
    def __init__(
        self,
        encoding: Encoding,
        ledger: Sequence[Entry],
        memory: Memory,
        objective: Objective,
        horizon: float,
    ) -> None:
        self.encoding, self.space = encoding, encoding.space
        self.prior = Prior(encoding, ledger, encoding.choices([memory.centre])[0], objective)
        self.entries = self.prior.entries
        self.ended = [entry.is_finished or not objective.cost for entry in self.entries]
        self.costs = costs_of(self.entries, objective, horizon, self.space.start)
        self._logs = logs = defaultdict(float, memory.scales)
        self._keys = [
            (f"{name}: {label}", f"group: {factor.group}")
            for (name, label), factor in zip(encoding.names, encoding.factors, strict=True)
        ]
        self._scales = np.exp([logs[own] + logs[group] for own, group in self._keys])
        shape = {name: median * math.exp(logs[name]) for name, median in SHAPE.items()}
        points, means = self.prior.embedded(self.prior.chosen, self._scales)
        instances = [entry.instance for entry in self.entries]
        self._model = Model(points, means, instances, self.costs, shape, objective.quantile)

    def live(self) -> list[tuple[str, str]]:
        """The levels that could matter."""
        return [self.encoding.names[k] for k in np.flatnonzero(self.prior.spreads)]

    def effects(self, base: Choice, others: Sequence[Choice]) -> tuple[Array, Array]:
        """The expected log cost of each over that of `base`, and their covariance."""
        points, means = self._embedded([base, *others])
        return self._model.effects(points, means), self._model.covariance(points)

    def effects_with_spreads(self, base: Choice, others: Sequence[Choice]) -> tuple[Array, Array]:
        effects, covariance = self.effects(base, others)
        return effects, np.sqrt(np.diag(covariance).clip(0))

    def saving(self, choice: Choice, other: Choice) -> float:
        """In log cost, by the profiles alone: of the plugins that only `other` runs."""
        own, others = self.prior.overhead(self.encoding.choices([choice, other]))
        return float(others - own)

    def expected_costs(self, choice: Choice) -> dict[int, float]:
        """By instance."""
        (point,), (mean,) = self._embedded([choice])
        shift, instances = self.costs.shift, self._model.instances.tolist()
        costs = np.exp(self._model.on_instances(point, mean).clip(max=50)) - shift
        return dict(zip(instances, costs.clip(shift / 2).tolist(), strict=True))

    def better_scales(self) -> dict[str, float]:
        """One step towards the scales that explain the ledger best: a few effects are large."""
        (by_column, by_shape), logs = self._model.gradients(), defaultdict(float, self._logs)
        by_group: defaultdict[str, float] = defaultdict(float)

        def step(key: str, gradient: float, doubt: float, curvature: float) -> None:
            change = (gradient - logs[key] / doubt**2) / (curvature + 1 / doubt**2)
            logs[key] = round(min(logs[key] + min(max(change, -0.3), 0.3), _LARGEST_LOG), 3)

        for (own, group), gradient in zip(self._keys, by_column.tolist(), strict=False):
            step(own, gradient, _LEVEL_DOUBT, 3)
            by_group[group] += gradient
        for group, gradient in by_group.items():
            step(group, gradient, _DOUBT, 20)
        for name, gradient in by_shape.items():
            step(name, gradient, _DOUBT, len(self.entries) / (2 if "noise" in name else 20))
        return {key: log for key, log in logs.items() if log}

    def _embedded(self, choices: Sequence[Choice]) -> tuple[Array, Array]:
        return self.prior.embedded(self.encoding.choices(choices), self._scales)
