"""Choices and profiles as arrays."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from fastbranch._training.settings.costs import Array
from fastbranch._training.settings.factors import Choice
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.space import Space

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
                row[self._matching(pattern)] = np.log(share)
        self._chains = {name: self._chain(*name) for name in self.names}

    def choices(self, choices: Sequence[Choice]) -> Array:
        rows = np.zeros((len(choices), len(self.names)))
        for row, choice in zip(rows, choices, strict=True):
            row[[column for item in choice.items() for column in self._chains[item]]] = 1.0
        return rows

    def profile(self, entry: Entry) -> Array:
        """Each part's share of the time, and its yield."""
        values = np.zeros((2, len(self.parts)))
        for name, measured in entry.profile.items():
            if name in self.part:
                values[:, self.part[name]] = measured
        return values

    def _matching(self, pattern: str) -> list[int]:
        if pattern in self.part:
            return [self.part[pattern]]
        return [column for part, column in self.part.items() if fnmatchcase(part, pattern)]

    def _chain(self, name: str, label: str | None) -> list[int]:
        if label is None or (name, label) not in self.column:
            return []
        column = self.column[name, label]
        return [column, *self._chain(name, self.levels[column].beyond)]
