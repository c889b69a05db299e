"""From beliefs to choices: the likeliest best one, the next to try, and the one to hand out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from fastbranch._training.policy import MOST_TERMS
from fastbranch._training.settings.beliefs import Beliefs
from fastbranch._training.settings.costs import Array
from fastbranch._training.settings.factors import Choice
from fastbranch._training.settings.kernel import KERNEL, WHOLE
from fastbranch._training.settings.model import root_of
from fastbranch._training.settings.space import TERM
from fastbranch._training.settings.strategies import CHILD, SCORE, STRONG

Move = Mapping[str, str | None]

_LEAST_EFFECT = 0.002  # in log cost
_RISK = 0.45**2  # the variance of one trial's effect: beyond it, too many solves end at their cap
_NEW_TERMS = 2  # in one choice
_SOLVES_A_TERM = 250  # terms are many and mostly useless, so a short ledger can afford few
_CAUTION = 0.25  # standard deviations that a move of the centre must gain
_PLUGIN_GROUPS = ("cuts", "heuristics", "presolving")
_NOT_PLAIN = ("fitted", "start", "propagation")
_TRIALS_A_SCORE = 4
_RIVALS = 60  # latest choices that may replace the centre whole
# What a change must be worth to be kept: so much, and so many standard deviations more.
_WORTH_A_SETTING = (0.004, 0.3)
_WORTH_A_WEIGHT = (0.015, 0.5)
_WORTH_WEIGHTS = (0.015, 1.0)  # all together: they were picked from many for looking good
_PRICE_OF_BREVITY = 0.03  # in log cost
_CERTAIN = 0.01  # a standard deviation


def moves_from(beliefs: Beliefs, centre: Choice) -> list[Move]:
    """Each change of one factor that could matter, and whole groups of plugins off or on."""
    encoding = beliefs.encoding
    live = [
        name
        for name, spread in zip(encoding.names, beliefs.prior.spreads, strict=True)
        if spread > 0
    ]
    moves: list[Move] = [{name: label} for name, label in live if centre.get(name) != label]
    moves += [{name: None} for name in centre]
    for group in _PLUGIN_GROUPS:
        moves.append(all_off(beliefs, [group]))
        moves.append({name: None for name in centre if beliefs.space.factors[name].group == group})
    moves.append({name: None for name in centre if name.startswith(TERM)})
    if SCORE in centre:
        moves.append({SCORE: None, STRONG: None})
    if KERNEL in beliefs.space.factors and KERNEL not in centre:
        moves += with_kernel(beliefs)
    distinct = {
        frozenset(moved.items()): move
        for move in reversed(moves)
        if (moved := beliefs.space.moved(centre, move)) != centre
    }
    return list(distinct.values())


def all_off(beliefs: Beliefs, groups: Sequence[str]) -> Choice:
    encoding = beliefs.encoding
    return {
        name: label
        for (name, label), factor, spread in zip(
            encoding.names, encoding.factors, beliefs.prior.spreads, strict=True
        )
        if label == "off" and factor.group in groups and spread > 0
    }


def with_kernel(beliefs: Beliefs) -> list[Choice]:
    """It brings its own heuristics. Some families need the root's cuts; on others they slow it."""
    return [
        all_off(beliefs, ("heuristics", "restarts", *cuts)) | {KERNEL: WHOLE}
        for cuts in (["cuts"], [])
    ]


class Neighbourhood:
    """The moves from a centre, with the joint distribution of their effects."""

    def __init__(self, beliefs: Beliefs, centre: Choice) -> None:
        self._beliefs, self.centre = beliefs, centre
        self._moves = moves_from(beliefs, centre)
        moved = [beliefs.space.moved(centre, move) for move in self._moves]
        self._effects, covariance = beliefs.effects_with_covariance(centre, moved)
        self._variances = np.diag(covariance).clip(0)
        self._root = root_of(covariance, 1e-8)

    @property
    def size(self) -> int:
        return len(self._moves)

    def trial(self, rng: np.random.Generator, temperature: float) -> Choice:
        """Thompson sampling: the best choice if the effects were as in one draw."""
        draw = self._effects + temperature * self._root @ rng.standard_normal(len(self._moves))
        affordable = len(self._beliefs.entries) / _SOLVES_A_TERM + rng.random()
        return self._combined(draw, _RISK, min(int(affordable), _NEW_TERMS))

    def improved(self) -> Choice:
        """The centre, or a choice that is expected to be better."""
        cautious = self._effects + _CAUTION * np.sqrt(self._variances)
        rivals = [self._combined(cautious, risk) for risk in (0.0, _RISK / 8, _RISK)]
        rivals += [{}, self._beliefs.space.start]
        rivals += [entry.choice for entry in self._beliefs.entries[-_RIVALS:]]
        effects, spreads = self._beliefs.effects_with_spreads(self.centre, rivals)
        best = int(np.argmin(effects + _CAUTION * spreads))
        return rivals[best] if effects[best] + _CAUTION * spreads[best] < 0 else self.centre

    def _combined(self, effects: Array, risk: float, new_terms: int = _NEW_TERMS) -> Choice:
        space, choice = self._beliefs.space, self.centre
        touched: set[str] = set()
        for k in np.argsort(effects, kind="stable"):
            move = self._moves[k]
            if effects[k] > -_LEAST_EFFECT:
                break
            if touched and (self._variances[k] > risk or not touched.isdisjoint(move)):
                continue
            moved = space.moved(choice, move)
            terms = sum(name.startswith(TERM) for name in touched | move.keys())
            too_long = space.term_count(moved) > max(MOST_TERMS, space.term_count(choice))
            if not too_long and (terms <= new_terms or not any(TERM in name for name in move)):
                choice, risk = moved, risk - self._variances[k]
                touched |= move.keys()
        return choice


def plainest(beliefs: Beliefs, choice: Choice) -> Choice:
    """The same settings with the best of SCIP's own branching: any score, effort and child."""
    space = beliefs.space
    base = space.moved(choice, {name: None for name in choice if name.startswith(TERM)})
    options = [
        [(name, label) for label in (None, *space.factors[name].levels) if label not in _NOT_PLAIN]
        for name in (STRONG, CHILD, SCORE)
        if name in space.factors
    ]
    rivals = [space.moved(base, dict(move)) for move in product(*options)]
    effects, spreads = beliefs.effects_with_spreads(choice, rivals)
    return rivals[int(np.argmin(effects + _CAUTION * spreads))]


def untried_scores(beliefs: Beliefs, plain: Choice) -> list[Choice]:
    """Trials that SCIP's scores still lack. Weights must not beat one on its prior alone."""
    space, tried = beliefs.space, Counter(entry.choice.get(SCORE) for entry in beliefs.entries)
    labels = space.factors[SCORE].levels if SCORE in space.factors else ()
    return [
        space.moved(plain, {SCORE: label})
        for label in labels
        if label not in _NOT_PLAIN
        for _ in range(_TRIALS_A_SCORE - tried[label])
    ]


def margin_of_weights(beliefs: Beliefs, choice: Choice, plain: Choice) -> float:
    """In standard deviations. Below zero, they are not shown to beat SCIP's own branching."""
    (worth,), (spread,) = beliefs.effects_with_spreads(choice, [plain])
    return float((worth - _WORTH_WEIGHTS[0]) / max(spread, 1e-9) - _WORTH_WEIGHTS[1])


def pruned(beliefs: Beliefs, choice: Choice) -> tuple[Choice, dict[str, float]]:
    """Without the changes that are worth nothing, and the worth in log cost of the others.

    Few solves leave every change in doubt. Dropping each for that would drop most of the gain, so
    the settings that go may cost only a little in all.
    """
    space, allowance = beliefs.space, _PRICE_OF_BREVITY
    while True:
        without = {name: space.moved(choice, {name: None}) for name in choice}
        means, spreads = beliefs.effects_with_spreads(choice, list(without.values()))
        worths = dict(zip(without, means.tolist(), strict=True))
        doubts = dict(zip(without, spreads.tolist(), strict=True))
        surplus, prices = {}, {}
        for name, worth in worths.items():
            is_weight = name.startswith(TERM) or (name == SCORE and choice[name] != "start")
            least, deviations = _WORTH_A_WEIGHT if is_weight else _WORTH_A_SETTING
            surplus[name] = worth - least - deviations * doubts[name]
            prices[name] = 0.0 if is_weight else max(worth - _LEAST_EFFECT, 0.0)
        idle = [name for name in worths if surplus[name] < 0 and prices[name] <= allowance]
        if not idle:
            if STRONG in choice and SCORE in choice and SCORE not in without[STRONG]:
                worths[STRONG] = max(worths[STRONG] - worths[SCORE], 0.0)  # it went with the score
            return choice, worths
        first = min(idle, key=lambda name: worths[name] / (doubts[name] + _CERTAIN))
        allowance -= prices[first]
        # Two changes can stand in for each other, so only the harmless ones go together.
        harmless = [name for name in idle if doubts[name] < _CERTAIN and not prices[name]]
        choice = space.moved(without[first], dict.fromkeys(harmless))
