"""Weights that are found outside the search, and offered to it as choices."""

from collections.abc import Generator

import numpy as np

from fastbranch._training.arena import Arena
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.space import Space
from fastbranch._training.weights import breeding
from fastbranch._training.weights.sampling import study_features

_RECENT = 60  # entries that show how large trees are
_KEPT_OF_GAIN, _MOST_GAIN = 0.4, 0.2  # on pieces, that whole solves are expected to show


def imitate(arena: Arena, space: Space) -> None:
    """Finds the features that vary on this family, and the weights that imitation suggests."""
    memory = arena.state.memory
    branched = [e for e in reversed(arena.state.ledger) if e.nodes > 3]
    # On an instance that does not finish, the time for samples may all go to the root.
    branched.sort(key=lambda entry: entry.outcome != "finished")
    cases = [arena.searched(k) for k in dict.fromkeys(e.instance for e in branched)]
    memory.spreads, memory.fitted = study_features(arena, space.with_weights(memory.centre), cases)


def usual_nodes(ledger: list[Entry]) -> float:
    """Of the trees in which the time goes."""
    recent = ledger[-_RECENT:]
    return float(np.average([e.nodes for e in recent], weights=[e.seconds + 1e-6 for e in recent]))


def breed(
    arena: Arena, space: Space, until: float
) -> Generator[None, None, tuple[dict[str, float], float]]:
    """New weights from pieces, if any, and what they should gain over the centre's, in log cost."""
    memory = arena.state.memory
    like = space.with_weights(memory.centre)
    large = sorted(arena.state.ledger[-4 * _RECENT :], key=lambda entry: -entry.nodes)
    cases = [arena.searched(k) for k in dict.fromkeys(e.instance for e in large[:_RECENT])]
    growing = breeding.growing(arena, space.rule(memory.centre), cases)
    judge = breeding.PieceJudge(arena.solver, growing, arena.budget.deadline(until))
    weights, gain = like.weights, 0.0
    for lineage in breeding.breed(judge, like, memory.spreads or {}):
        weights, gain = lineage.parent, lineage.gain
        yield
    return {} if weights == like.weights else weights, min(_KEPT_OF_GAIN * gain, _MOST_GAIN)
