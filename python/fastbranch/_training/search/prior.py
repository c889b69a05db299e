"""What the profiles lead us to expect of each change, before its own solves speak."""

from collections.abc import Sequence

import numpy as np

from fastbranch._training.ledger import Entry
from fastbranch._training.objective import Objective
from fastbranch._training.search.costs import Array
from fastbranch._training.search.encoding import Encoding

# The share of a part's time that the rest of the solve loses again without it: if it yields
# nothing, and if all yield of its kind is its own.
_PAYBACK = {
    "heuristics": (0.1, 0.6),
    "separating": (0.1, 0.5),
    "presolving": (0.35, 0.6),
    "propagating": (0.4, 1.3),
    "branching": (0.5, 0.5),
    "conflicts": (0.6, 0.6),
}
_RUNNING = 0.01
_LEAST_CORE = 0.12  # of a solve: the parts of a profile overlap a little
_LEAST_SHARE = 0.002
_LEAST_YIELD = 0.02  # a plugin that found nothing may, once others are off
_OVERHEAD_SPREAD = 0.35


class Prior:
    """A plugin that takes much of the leader's time, and yields little, is the first to go."""

    def __init__(
        self, encoding: Encoding, ledger: Sequence[Entry], centre: Array, objective: Objective
    ) -> None:
        """The solves nearest to the centre count most, so it is profiled anew as it moves."""
        self._encoding, self._seeks_solutions = encoding, objective.cost is None
        self.entries, self.chosen, profiles = entries, chosen, _ = encoding.rows(ledger)
        tree_shares = np.array([_tree_share(entry) for entry in entries])
        kernel_shares = np.array([e.kernel_share(timed=objective.is_timed) for e in entries])
        branched = np.array([entry.nodes > 1 for entry in entries])
        self._branches = branched.any()
        if not objective.is_timed:  # no time may enter, or the run would not repeat
            profiles[:, 0] = 0.0
            tree_shares = 0.8 * branched * (1 - kernel_shares)
        distances = np.abs(chosen - centre).sum(axis=1)
        nearness = 1 / (1 + np.argsort(np.argsort(distances, kind="stable")) / 8) ** 1.5
        keeps = np.exp(chosen @ encoding.log_keeps)
        shares, yields = profiles[:, 0], profiles[:, 1]
        core = np.maximum(1 - shares.sum(axis=1, keepdims=True), _LEAST_CORE)
        # Each part's time over that of the rest, had it run as by default.
        keeps[keeps < _RUNNING] = 0.0
        self._ratios = nearness @ (keeps * shares / core) / (nearness @ keeps**2 + 1e-9)
        self._yields = np.zeros(len(encoding.parts))
        for kind in _PAYBACK:
            own = yields[:, encoding.kinds == kind]
            portions = own / np.maximum(own.sum(axis=1, keepdims=True), 1)
            running = keeps[:, encoding.kinds == kind] > 0
            self._yields[encoding.kinds == kind] = (
                nearness @ (running * portions) / (nearness @ running + 1e-9)
            )
        low, high = np.array([_PAYBACK[kind] for kind in encoding.kinds]).T
        self._payback = low + (high - low) * np.sqrt(np.minimum(self._yields, 1))
        self.tree_share = float(nearness @ tree_shares / nearness.sum())
        self.kernel_share = float(nearness @ kernel_shares / nearness.sum())
        self._of_cuts = np.array([factor.scope == "cuts" for factor in encoding.factors], bool)
        self._cut_yields = self._yields * (encoding.kinds == "separating")

        rest = 1 + np.exp(centre @ encoding.log_keeps) @ self._ratios
        in_tree = max(self.tree_share, tree_shares.mean() / 2, 0.01) ** 0.5
        priors = [self._of_level(column, rest, in_tree) for column in range(len(encoding.names))]
        self.means, self.spreads = np.reshape(priors, (-1, 2)).T

    def embedded(self, chosen: Array, scales: Array) -> tuple[Array, Array]:
        """Points whose distances are the expected sizes of differences, and their prior means."""
        keeps = np.exp(chosen @ self._encoding.log_keeps)
        overhead = self.overhead(chosen)
        # Limits on cuts act only through the separators that run.
        cutting = (keeps > _RUNNING) @ self._cut_yields / max(self._cut_yields.sum(), 1e-9)
        acting = np.where(self._of_cuts, chosen * np.sqrt(cutting)[:, None], chosen)
        points = np.column_stack([acting * self.spreads * scales, _OVERHEAD_SPREAD * overhead])
        return points, acting @ self.means + overhead

    def overhead(self, chosen: Array) -> Array:
        """What the plugins that each choice runs add to its log cost."""
        keeps = np.exp(chosen @ self._encoding.log_keeps)
        return np.asarray(
            np.log1p((self._payback + (1 - self._payback) * keeps).clip(0) @ self._ratios)
        )

    def _of_level(self, column: int, rest: float, in_tree: float) -> tuple[float, float]:
        factor, level = self._encoding.factors[column], self._encoding.levels[column]
        mean, spread = level.mean, level.spread
        if factor.scope == "kernel":  # however small the tree is now: a cheap root makes it grow
            return (mean, spread) if self._branches else (0.0, spread / 4)
        if self._seeks_solutions and factor.group == "heuristics":
            mean, spread = (0.0 if factor.plugin else mean / 4), 2 * spread
        if factor.scope == "tree":
            return mean * in_tree**0.5, spread * in_tree
        if factor.plugin is None:
            return mean, spread
        part = self._encoding.part[factor.plugin]
        share, found = self._ratios[part] / (rest + self._ratios[part]), self._yields[part]
        if share < _LEAST_SHARE and not found:
            return 0.0, 0.0
        if factor.group == "presolving":  # SCIP counts too little of what presolvers do
            found = max(found / 2, min(5 * share, 1.0))
        size = min(max(found, _LEAST_YIELD), 1.0) ** 0.5
        return mean, float(np.hypot(spread * size, 0.3 * share))


def _tree_share(entry: Entry) -> float:
    """Of SCIP's own tree. A solve that was stopped there is taken to have as long again to go."""
    in_tree = entry.outcome == "stopped" and entry.nodes > 1
    share = (1 + entry.tree_share) / 2 if in_tree else entry.tree_share
    return share * max(1 - entry.kernel_share(timed=True) / max(entry.tree_share, 1e-3), 0.0)
