"""From beliefs to choices: the likeliest best one, the next to try, and the one to hand out."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from fastbranch._training.search.beliefs import Beliefs
from fastbranch._training.search.costs import Array
from fastbranch._training.search.model import SHAPE, root_of
from fastbranch._training.space import factors
from fastbranch._training.space.factors import KERNEL, SCORE, STRONG, Choice, Move

_LEAST_EFFECT = 0.002  # in log cost
_RISK = 0.45**2  # the variance of one trial's effect: beyond it, too many solves end at their cap
_CAUTION = 0.25  # standard deviations that a move of the centre must gain
_RIVALS = 60  # latest choices that may replace the centre whole
# What a change must be worth to be kept: so much, and so many standard deviations more.
_LEAST_WORTH, _DEVIATIONS = 0.004, 0.3
_PRICE_OF_BREVITY = 0.03  # in log cost
_CERTAIN = 0.01  # a standard deviation
_FEW_SOLVES, _SOLVES_A_GUESS = 40, 3  # that finished: beyond the first, so many allow one guess
_LEAST_SAVING = 0.02  # in log cost
_SURE = 2.0  # standard errors


def all_off(beliefs: Beliefs, *groups: str) -> Choice:
    off = (name for name, label in beliefs.live() if label == "off")
    return {name: "off" for name in off if beliefs.space.factors[name].group in groups}


def with_kernel(beliefs: Beliefs) -> list[Choice]:
    """It brings its own heuristics. Some families need the root's cuts; on others they slow it."""
    bare = all_off(beliefs, "heuristics", "restarts") | {KERNEL: factors.WHOLE}
    return [bare | all_off(beliefs, "cuts"), bare] if KERNEL in beliefs.space.factors else []


class Neighbourhood:
    """The moves from a centre, with the joint distribution of their effects."""

    def __init__(self, beliefs: Beliefs, centre: Choice) -> None:
        self._beliefs, self.centre, space = beliefs, centre, beliefs.space
        moves: list[Move] = [{name: label} for name, label in beliefs.live()]
        moves += [{name: None} for name in centre]
        for group in ("cuts", "heuristics", "presolving"):
            moves.append(all_off(beliefs, group))
            moves.append({name: None for name in centre if space.factors[name].group == group})
        moves.append({SCORE: None, STRONG: None})
        if centre.get(KERNEL) in (None, space.start.get(KERNEL)):
            moves += with_kernel(beliefs)
        distinct = {frozenset(space.moved(centre, move).items()): move for move in reversed(moves)}
        distinct.pop(frozenset(centre.items()), None)
        self.moves = list(distinct.values())
        self._effects, covariance = beliefs.effects(centre, [dict(each) for each in distinct])
        self._variances, self._root = np.diag(covariance).clip(0), root_of(covariance, 1e-8)

    def trial(self, rng: np.random.Generator, temperature: float) -> Choice:
        """Thompson sampling: the best choice if the effects were as in one draw."""
        draw = self._effects + temperature * self._root @ rng.standard_normal(len(self.moves))
        return self._combined(draw, _RISK)

    def improved(self) -> Choice:
        """The centre, or a choice that is expected to be better."""
        cautious = self._effects + _CAUTION * np.sqrt(self._variances)
        rivals = [self._combined(cautious, risk) for risk in (0.0, _RISK / 8, _RISK)]
        latest = (entry.choice for entry in self._beliefs.entries[-_RIVALS:])
        rivals = [self.centre, *rivals, {}, self._beliefs.space.start, *latest]
        return _likeliest_best(self._beliefs, self.centre, rivals)

    def _combined(self, effects: Array, risk: float) -> Choice:
        space, choice = self._beliefs.space, self.centre
        touched: set[str] = set()
        for k in np.argsort(effects, kind="stable"):
            move = self.moves[k]
            if effects[k] > -_LEAST_EFFECT:
                break
            if touched and (self._variances[k] > risk or not touched.isdisjoint(move)):
                continue
            choice, risk = space.moved(choice, move), risk - self._variances[k]
            touched |= move.keys()
        return choice


def plainest(beliefs: Beliefs, choice: Choice) -> Choice:
    """The same settings with the best of SCIP's own branching: any score, effort and child."""
    space = beliefs.space
    options = [
        [(name, None)]
        + [(name, k) for k, level in factor.levels.items() if level.settings and k != "propagation"]
        for name, factor in space.factors.items()
        if name in (STRONG, factors.CHILD, SCORE)
    ]
    rivals = [space.moved(choice, dict(m)) for m in product(*options)]
    return _likeliest_best(beliefs, choice, rivals)


def pruned(beliefs: Beliefs, choice: Choice) -> Choice:
    """Without the changes that are worth nothing.

    Few solves leave every change in doubt. Dropping each for that would drop most of the gain, so
    the settings that go may cost only a little in all.
    """
    space, allowance = beliefs.space, _PRICE_OF_BREVITY
    while True:
        without = {name: space.moved(choice, {name: None}) for name in choice}
        means, spreads = beliefs.effects_with_spreads(choice, list(without.values()))
        worths = dict(zip(without, means.tolist(), strict=True))
        doubts = dict(zip(without, spreads.tolist(), strict=True))
        idle = {}  # with its price
        for name, worth in worths.items():
            price = max(worth - _LEAST_EFFECT, 0.0)
            if worth < _LEAST_WORTH + _DEVIATIONS * doubts[name] and price <= allowance:
                idle[name] = price
        if not idle:
            return choice
        first = min(idle, key=lambda name: worths[name] / (doubts[name] + _CERTAIN))
        allowance -= idle[first]
        # Two changes can stand in for each other, so only the harmless ones go together.
        harmless = [name for name, price in idle.items() if doubts[name] < _CERTAIN and not price]
        choice = space.moved(without[first], dict.fromkeys(harmless))


def cautious(beliefs: Beliefs, choice: Choice) -> Choice:
    """Few solves allow only the changes from the start that they, or the profiles, support.

    Of so many guesses some look good by luck, and any of them may lose an instance.
    """
    space, start = beliefs.space, beliefs.space.start
    guesses = [
        name
        for name, worth in worths_of(beliefs, choice, start, exact=False).items()
        if worth is None
        and beliefs.saving(choice, space.moved(choice, {name: start.get(name)})) < _LEAST_SAVING
    ]
    allowed = max(sum(beliefs.ended) - _FEW_SOLVES, 0) // _SOLVES_A_GUESS
    return space.moved(choice, {name: start.get(name) for name in guesses[allowed:]})


def worths_of(
    beliefs: Beliefs, choice: Choice, base: Choice, *, exact: bool
) -> dict[str, float | None]:
    """Of each change from `base`, in log cost and largest first. None unless solves measured it.

    That takes solves of the same instances with the change and without it. One without it that
    was stopped shows that it pays, but not the `exact` amount.
    """
    changed = [name for name in choice | base if choice.get(name) != base.get(name)]
    undone = {name: beliefs.space.moved(choice, {name: base.get(name)}) for name in changed}
    means, doubts = beliefs.effects_with_spreads(choice, list(undone.values()))
    if STRONG in undone and SCORE in undone and SCORE not in undone[STRONG]:
        means[changed.index(STRONG)] -= means[changed.index(SCORE)]  # it went with the score
    found: dict[str, float | None] = {}
    for k in np.argsort(-means, kind="stable"):
        sides: tuple[list[int], list[int]] = ([], [])
        for entry, ended in zip(beliefs.entries, beliefs.ended, strict=True):
            has_it = entry.choice.get(changed[k]) == choice.get(changed[k])
            sides[has_it].extend([entry.instance] * (ended or not (exact or has_it)))
        shared = set(sides[0]) & set(sides[1])
        counts = [sum(instance in shared for instance in side) for side in sides]
        error = math.sqrt(sum(SHAPE["noise"] / n for n in counts)) if min(counts) > 1 else math.inf
        found[changed[k]] = float(means[k]) if means[k] > _SURE * max(doubts[k], error) else None
    return found


def _likeliest_best(beliefs: Beliefs, base: Choice, rivals: Sequence[Choice]) -> Choice:
    effects, spreads = beliefs.effects_with_spreads(base, rivals)
    return rivals[int(np.argmin(effects + _CAUTION * spreads))]
