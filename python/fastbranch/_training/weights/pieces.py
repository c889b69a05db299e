"""Cuts small subtrees out of recorded trees, on which rules can be compared cheaply.

A piece knows its cutoff and runs no heuristic, so no luck in finding solutions blurs its cost. A
node with too large a subtree gets a lower cutoff: its piece asks how fast a rule lifts the bound.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import NO_HEURISTICS, Settings
from fastbranch._solving.jobs import Cap, Case, Job
from fastbranch._solving.strategy import Strategy
from fastbranch._solving.tree import BoundChange, Piece, Tree

_SMALLEST = 0.4  # of the size that is asked for
_TRIES = 3  # for each piece that a tree could hold
_ROOT_IS_PAID: Settings = {
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "separating/maxroundsroot": 0,
    "misc/usesymmetry": 0,
}


def cut(tree: Tree, rng: np.random.Generator, branchings: int, most: int) -> list[Piece]:
    """Pieces from all depths, in which the tree's own rule made about so many branchings."""
    parents, bounds, is_open = (np.array([node[k] for node in tree.nodes]) for k in range(3))
    order, starts, sizes = _preorder(parents)
    needed = np.flatnonzero(~is_open & (bounds < tree.cutoff))
    pieces: dict[int, Piece] = {}
    for below in rng.permutation(needed)[: math.ceil(_TRIES * min(len(needed) / branchings, most))]:
        path = [k for k in _ancestry(parents, below) if sizes[k] >= _SMALLEST * branchings]
        if not path or (node := path[rng.integers(len(path))]) in pieces:
            continue
        subtree = order[starts[node] : starts[node] + sizes[node]]
        branched = np.sort(bounds[subtree[~is_open[subtree]]])
        cutoff = bounds[subtree[is_open[subtree]]].min(initial=tree.cutoff)
        cutoff = branched[branchings:].min(initial=cutoff)
        if np.sum(branched < cutoff - 1e-6 * max(abs(cutoff), 1)) >= _SMALLEST * branchings:
            known = max((count for count in tree.histories if count <= node), default=1)
            pieces[node] = Piece(
                _path(tree, parents, node), cutoff, tree.cuts, tree.histories[known]
            )
    return list(pieces.values())[:most]


def strategy_for(rule: Rule) -> Strategy:
    """Settings at the root have done their work, and the user's limits are not meant for pieces."""
    tree_only = {k: v for k, v in rule.settings.items() if not k.startswith("heuristics/")}
    return Strategy(name="rule", rule=rule, settings=tree_only | NO_HEURISTICS | _ROOT_IS_PAID)


def job_for(tree: Tree, piece: Piece, strategy: Strategy, cap: Cap | None = None) -> Job:
    return Job(Case(tree.root), strategy, cap=cap, piece=piece)


def _ancestry(parents: NDArray[np.intp], node: int) -> Iterator[int]:
    while node >= 0:
        yield int(node)
        node = parents[node]


def _path(tree: Tree, parents: NDArray[np.intp], node: int) -> list[BoundChange]:
    return [change for k in reversed(list(_ancestry(parents, node))) for change in tree.nodes[k][3]]


def _preorder(
    parents: NDArray[np.intp],
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
    """The nodes in an order in which each subtree is one stretch; its start; and its length."""
    above = parents.tolist()
    sizes, starts = [1] * len(above), [0] * len(above)
    for node in range(len(above) - 1, 0, -1):
        sizes[above[node]] += sizes[node]
    free = [1] * len(above)
    for node in range(1, len(above)):
        starts[node] = free[above[node]]
        free[above[node]] += sizes[node]
        free[node] = starts[node] + 1
    return np.argsort(starts), np.array(starts), np.array(sizes)
