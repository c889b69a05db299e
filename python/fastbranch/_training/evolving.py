"""Evolves the weights, in the kernel or in SCIP's tree, and offers the result to the search."""

import math
from collections.abc import Iterator
from statistics import fmean

import numpy as np

from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Evolution
from fastbranch._training.paper import protocol
from fastbranch._training.space.factors import KERNEL, SCORE
from fastbranch._training.space.family import Evolved
from fastbranch._training.weights import cma
from fastbranch._training.weights.genome import Genome, genes_of_kernel, genes_of_tree
from fastbranch._training.weights.roots import Roots
from fastbranch._training.weights.solves import Solves

_SHARE = 0.75  # of what is left before the test; whole solves judge the result in the rest
_FIRST_CASES = 8
_LARGEST_SIGMA = 1e30  # it grows without end where the weights have no say


def steps(arena: Arena, evolution: Evolution) -> Iterator[None]:
    state, config, memory = arena.state, arena.config, arena.state.memory
    if evolution.until is None:
        left = arena.test_starts - arena.budget.share_spent
        evolution.until = arena.test_starts - config.select * (1 - _SHARE) * left
    cases = (Roots if evolution.on_roots else Solves)(arena, evolution)
    evolution.genes = evolution.genes or _genes(arena, evolution, cases)
    genome = Genome(evolution, short=not config._is_elitist)
    method = (protocol if config._is_elitist else cma).iterations(state, evolution, genome, cases)
    while (
        evolution.genes and len(state.curve) != config.iterations and (point := next(method, None))
    ):
        state.curve.append(point)
        if config._is_elitist or not config.select:
            state.best = genome.rule(_latest(arena, evolution)[0])
        if not config.sigma_min < point.sigma < _LARGEST_SIGMA:
            break
        yield
    if len(state.curve) > evolution.first:
        position, effect = _latest(arena, evolution)
        source = memory.best.get(KERNEL if evolution.in_kernel else SCORE)
        beyond = source if evolution.origin.weights == state.best.weights else None
        memory.evolved.append(
            Evolved(members=genome.members(position), effect=effect, beyond=beyond)
        )


def _latest(arena: Arena, evolution: Evolution) -> tuple[list[float], float]:
    """The position to keep, and its expected effect on log cost.

    Noise keeps a population's mean wandering around the optimum; an average of its path is closer.
    """
    curve = arena.state.curve[evolution.first :]
    if arena.config._is_elitist:
        return curve[-1].position, 0.0
    recent = curve[-max(len(curve) // 4, 1) :]
    share = arena.state.memory.kernel_share if evolution.on_roots else 1.0
    effect = share * fmean(math.log(point.fitness) for point in recent)
    return list(np.mean([point.position for point in recent], axis=0)), effect


def _genes(arena: Arena, evolution: Evolution, cases: Roots | Solves) -> dict[str, float]:
    """None if the kernel gets only subtrees, which leaves no roots to evolve on."""
    if arena.config._is_elitist:
        return protocol.genes(arena.config, evolution)
    if not evolution.in_kernel:
        return genes_of_tree(evolution.origin, arena.config.features)
    roots = cases.batch(_FIRST_CASES) if isinstance(cases, Roots) else None
    return {} if roots == [] else genes_of_kernel(arena.config.features, roots)
