"""Maximum independent set on Barabási-Albert graphs, after Bergman et al. (2016)."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import PositiveInt, model_validator

from fastbranch._base.errors import InputError
from fastbranch._instances.families.family import Family, incidence
from fastbranch._instances.instance import Instance


class IndependentSet(Family):
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        "easy": {},
        "medium": {"nodes": 1000},
        "hard": {"nodes": 1500},
    }

    nodes: PositiveInt = 500
    affinity: PositiveInt = 4

    @property
    def entries(self) -> int:
        return self.nodes**2

    @model_validator(mode="after")
    def _enough_nodes(self) -> Self:
        if self.nodes <= self.affinity:
            raise InputError("nodes must exceed affinity")
        return self

    def make(self, rng: np.random.Generator, index: int) -> Instance:
        neighbours = self._graph(rng)
        cliques = _partition(neighbours)
        clique_of = {node: number for number, clique in enumerate(cliques) for node in clique}
        rows = [clique for clique in cliques if len(clique) > 1] + [
            [node, other]
            for node in range(self.nodes)
            for other in sorted(neighbours[node])
            if node < other and clique_of[node] != clique_of[other]
        ]
        row_of_entry = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        matrix = incidence(row_of_entry, np.concatenate(rows), (len(rows), self.nodes))
        return Instance.from_arrays(np.ones(self.nodes), matrix, rhs=1, upper=1, maximize=True)

    def _graph(self, rng: np.random.Generator) -> list[set[int]]:
        neighbours: list[set[int]] = [set() for _ in range(self.nodes)]
        degrees = np.zeros(self.nodes)
        for node in range(self.affinity, self.nodes):
            chances = degrees[:node] / degrees.sum() if node > self.affinity else None
            chosen = rng.choice(node, self.affinity, replace=False, p=chances)
            degrees[chosen] += 1
            degrees[node] = self.affinity
            for other in chosen.tolist():
                neighbours[node].add(other)
                neighbours[other].add(node)
        return neighbours


def _partition(neighbours: list[set[int]]) -> list[list[int]]:
    """Greedy cliques, highest degree first."""

    def rank(node: int) -> tuple[int, int]:
        return -len(neighbours[node]), node

    left = set(range(len(neighbours)))
    cliques = []
    for centre in sorted(left, key=rank):
        if centre in left:
            clique = [centre]
            for node in sorted(neighbours[centre] & left, key=rank):
                if neighbours[node].issuperset(clique):
                    clique.append(node)
            left.difference_update(clique)
            cliques.append(clique)
    return cliques
