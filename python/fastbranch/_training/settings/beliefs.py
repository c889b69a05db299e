"""What the ledger says about choices: the profile's prior and the model, fitted together."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fastbranch._training.objective import Objective
from fastbranch._training.settings.costs import Array, costs_of
from fastbranch._training.settings.encoding import Encoding
from fastbranch._training.settings.factors import Choice
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.memory import Memory
from fastbranch._training.settings.model import SHAPE, Model
from fastbranch._training.settings.plugins import EMPHASIS
from fastbranch._training.settings.prior import Prior

_LEVEL_DOUBT = 0.7  # the standard deviations of the logs of the prior's scales
_GROUP_DOUBT = 0.5
_SHAPE_DOUBT = 0.5
_LARGEST_LOG = 1.5
_MOSTLY_STOPPED = 0.8
_OFTEN_EMPTY, _LEAST_EMPTY = 0.2, 3  # solves without a solution: their share, and their number


class Rows:
    """The latest entries of a ledger as arrays. A fit costs the same however long the ledger is."""

    MOST = 1000

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self._arrays: dict[int, tuple[Array, Array]] = {}
        self._read = 0
        self._defaults: list[int] = []

    def of(self, ledger: Sequence[Entry]) -> tuple[list[Entry], Array, Array]:
        """The first solves under SCIP's default stay, since the speed-up is over those."""
        if len(self._defaults) < self.MOST // 20:
            self._defaults += [k for k in range(self._read, len(ledger)) if not ledger[k].choice]
            self._read = len(ledger)
        first = max(len(ledger) - self.MOST, 0)
        old = [k for k in self._defaults[: self.MOST // 20] if k < first]
        encoding = self.encoding
        self._arrays = {
            k: self._arrays.get(k)
            or (encoding.choices([ledger[k].choice])[0], encoding.profile(ledger[k]))
            for k in (*old, *range(first, len(ledger)))
            if k in self._arrays or encoding.space.known(ledger[k].choice)
        }
        chosen, profiles = map(np.array, zip(*self._arrays.values(), strict=True))
        return [ledger[k] for k in self._arrays], chosen, profiles


class Beliefs:
    def __init__(
        self,
        rows: Rows,
        ledger: Sequence[Entry],
        memory: Memory,
        objective: Objective,
        horizon: float,
    ) -> None:
        self.encoding = encoding = rows.encoding
        self.space = encoding.space
        self.fragile = frozenset(memory.fragile)
        self.entries, chosen, profiles = rows.of(ledger)
        tree_shares = np.array([_tree_share(entry) for entry in self.entries])
        kernel_shares = np.array([e.kernel_share(timed=objective.is_timed) for e in self.entries])
        branched = np.array([entry.nodes > 1 for entry in self.entries])
        if not objective.is_timed:  # no time may enter, or the run would not repeat
            profiles[:, 0] = 0.0
            tree_shares = 0.8 * branched * (1 - kernel_shares)
        # A stand-in spends far more of its time at the root than what it stands for.
        real = np.array([entry.instance >= 0 for entry in self.entries])
        real |= not real.any()
        self.prior = Prior(
            encoding,
            chosen[real],
            profiles[real],
            tree_shares[real],
            encoding.choices([memory.centre])[0],
            kernel_shares=kernel_shares[real],
            branches=bool(branched.any()),
            seeks_solutions=objective.cost is None or _mostly_stopped(self.entries),
            lacks_solutions=objective.in_seconds and _lack_solutions(self.entries),
        )
        self._logs = defaultdict(float, memory.scales)
        self._keys = [
            (f"{name}: {label}", f"group: {factor.group}")
            for (name, label), factor in zip(encoding.names, encoding.factors, strict=True)
        ]
        self._scales = np.exp([self._logs[own] + self._logs[group] for own, group in self._keys])
        self._costs = costs_of(self.entries, objective, horizon, self.fragile)
        self._model = Model(
            *self.prior.embedded(chosen, self._scales),
            np.array([entry.instance for entry in self.entries]),
            self._costs,
            {name: median * math.exp(self._logs[name]) for name, median in SHAPE.items()},
            self.fragile,
        )

    @property
    def shift(self) -> float:
        return self._costs.shift

    @property
    def is_measured(self) -> bool:
        """Whether they rest on real instances, and mostly on solves that reached their end."""
        guessed = self._costs.censored | self._costs.foretold
        return all(entry.instance >= 0 for entry in self.entries) and bool(guessed.mean() < 0.5)

    def effects(self, base: Choice, others: Sequence[Choice]) -> Array:
        """The expected log cost of each over that of `base`."""
        return self._model.effects(*self._embedded([base, *others]))

    def effects_with_covariance(
        self, base: Choice, others: Sequence[Choice]
    ) -> tuple[Array, Array]:
        points, means = self._embedded([base, *others])
        return self._model.effects(points, means), self._model.covariance(points)

    def effects_with_spreads(self, base: Choice, others: Sequence[Choice]) -> tuple[Array, Array]:
        effects, covariance = self.effects_with_covariance(base, others)
        return effects, np.sqrt(np.diag(covariance).clip(0))

    def expected_costs(self, choice: Choice) -> dict[int, float]:
        """By instance."""
        points, means = self._embedded([choice])
        shift = self._costs.shift
        costs = np.exp(self._model.on_instances(points[0], means[0]).clip(max=50)) - shift
        return dict(
            zip(self._model.instances.tolist(), costs.clip(shift / 2).tolist(), strict=True)
        )

    def better_scales(self) -> dict[str, float]:
        """One step towards the scales that explain the ledger best: a few effects are large."""
        gradients, logs = self._model.gradients(), defaultdict(float, self._logs)
        by_group: defaultdict[str, float] = defaultdict(float)

        def step(key: str, gradient: float, doubt: float, curvature: float) -> None:
            change = (gradient - logs[key] / doubt**2) / (curvature + 1 / doubt**2)
            logs[key] = round(min(logs[key] + min(max(change, -0.3), 0.3), _LARGEST_LOG), 3)

        for (own, group), gradient in zip(self._keys, gradients.columns.tolist(), strict=False):
            step(own, gradient, _LEVEL_DOUBT, 3)
            by_group[group] += gradient
        for group, gradient in by_group.items():
            step(group, gradient, _GROUP_DOUBT, 20)
        for name, gradient in gradients.shape.items():
            curvature = len(self.entries) / (2 if "noise" in name else 20)
            step(name, gradient, _SHAPE_DOUBT, 3 if name == "stand-in" else curvature)
        return {key: log for key, log in logs.items() if log}

    def _embedded(self, choices: Sequence[Choice]) -> tuple[Array, Array]:
        return self.prior.embedded(self.encoding.choices(choices), self._scales)


def _tree_share(entry: Entry) -> float:
    """Of SCIP's own tree. A solve that was stopped there is taken to have as long again to go."""
    in_tree = entry.outcome == "stopped" and entry.nodes > 1
    share = (1 + entry.tree_share) / 2 if in_tree else entry.tree_share
    kernel = entry.kernel_share(timed=True)
    return share * max(1 - kernel / max(entry.tree_share, 1e-3), 0.0)


def _hardly_finish(real: Sequence[Entry]) -> bool:
    return sum(entry.outcome == "stopped" for entry in real) > _MOSTLY_STOPPED * len(real)


def _mostly_stopped(entries: Sequence[Entry]) -> bool:
    """Then a user's solves may well end at a limit too, with whatever solution they have."""
    real = [entry for entry in entries if entry.instance >= 0]
    return len(real) < len(entries) and _hardly_finish(real)


def _lack_solutions(entries: Sequence[Entry]) -> bool:
    """Whether hardly a real solve finishes, and many find nothing without the remedy."""
    real = [entry for entry in entries if entry.instance >= 0]
    unaided = [entry for entry in real if EMPHASIS not in entry.choice]
    empty = sum(entry.outcome == "stopped" and entry.objective is None for entry in unaided)
    return _hardly_finish(real) and empty >= max(_OFTEN_EMPTY * len(unaided), _LEAST_EMPTY)
