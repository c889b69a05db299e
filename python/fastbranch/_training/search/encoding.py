"""A ledger's choices and profiles as arrays."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from fastbranch._training.ledger import Entry
from fastbranch._training.search.costs import Array
from fastbranch._training.space.factors import Choice
from fastbranch._training.space.space import Space

MOST_ROWS = 1000

_OTHER_PARTS = ("branching", "conflicts", "presolving/symmetry", "propagating/symmetry")


class Encoding:
    """A column for each level, and one for each part of a profile."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.names = [(name, label) for name, f in space.factors.items() for label in f.levels]
        self.factors = [space.factors[name] for name, _ in self.names]
        self.levels = [space.factors[name].levels[label] for name, label in self.names]
        self.column = {name: column for column, name in enumerate(self.names)}
        plugins = [factor.plugin for factor in self.factors if factor.plugin]
        self.parts = list(dict.fromkeys([*plugins, *_OTHER_PARTS]))
        self.part = {name: column for column, name in enumerate(self.parts)}
        self.kinds = np.array([part.partition("/")[0] for part in self.parts])
        self.log_keeps = np.zeros((len(self.names), len(self.parts)))
        for row, level in zip(self.log_keeps, self.levels, strict=True):
            for pattern, share in level.keeps.items():
                row[[fnmatchcase(part, pattern) for part in self.parts]] = np.log(share)
        self._chains = {name: self._chain(*name) for name in self.names}
        self._rows: dict[int, tuple[Array, Array]] = {}

    def rows(self, ledger: Sequence[Entry]) -> tuple[list[Entry], Array, Array]:
        """The latest entries, so that a fit costs the same however long the ledger is.

        The first solves under SCIP's default stay, since the speed-up is over those.
        """
        first = max(len(ledger) - MOST_ROWS, 0)
        old = [k for k in range(min(first, MOST_ROWS)) if not ledger[k].choice][: MOST_ROWS // 20]
        self._rows = {
            k: self._rows.get(k) or (self.choices([ledger[k].choice])[0], self._profile(ledger[k]))
            for k in (*old, *range(first, len(ledger)))
            if k in self._rows or self._is_known(ledger[k])
        }
        chosen, profiles = map(np.array, zip(*self._rows.values(), strict=True))
        return [ledger[k] for k in self._rows], chosen, profiles

    def choices(self, choices: Sequence[Choice]) -> Array:
        rows = np.zeros((len(choices), len(self.names)))
        for row, choice in zip(rows, choices, strict=True):
            row[[column for item in choice.items() for column in self._chains[item]]] = 1.0
        return rows

    def _is_known(self, entry: Entry) -> bool:
        """A stored ledger may name levels and cases that this space does not have."""
        return entry.instance >= 0 and self.space.within(entry.choice) == entry.choice

    def _profile(self, entry: Entry) -> Array:
        """Each part's share of the time, and its yield."""
        values = np.zeros((2, len(self.parts)))
        for name, measured in entry.profile.items():
            if name in self.part:
                values[:, self.part[name]] = measured
        return values

    def _chain(self, name: str, label: str | None) -> list[int]:
        if label is None or (name, label) not in self.column:
            return []
        column = self.column[name, label]
        return [column, *self._chain(name, self.levels[column].beyond)]
