"""Disjoint, endless streams of cases for training and for the test."""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from fastbranch._base.errors import InputError
from fastbranch._instances.generators import Generator, Purpose
from fastbranch._instances.instance import Instance
from fastbranch._instances.sources import Sources, distinct
from fastbranch._solving.jobs import Case
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.claim import LEAST_TEST_CASES

LEAST_TO_SPLIT = 15

_ENOUGH_HELD_OUT = 9  # so that the signed-rank test can bear a loss or two
_MOST_REPEATS = 50  # in a row, after which a generator is taken to have no new instance


class Splits:
    def __init__(
        self,
        sources: Sources,
        sample: list[Instance],
        earlier: Checkpoint | None = None,
        seen: Collection[str] = (),
    ) -> None:
        """An instance of an `earlier` run keeps its side and its place. None `seen` is held out."""
        self.instances, self.generators = distinct(sample), sources.generators
        self._seed, count = sources.seed, len(self.instances)
        new = {instance._fingerprint: instance for instance in self.instances}
        self.trained, self.held_out = (
            [new.pop(fingerprint) for fingerprint in side if fingerprint in new]
            for side in ((earlier.trained, earlier.held_out) if earlier else ([], []))
        )
        lacking = max(min(_ENOUGH_HELD_OUT, 2 * count // 5), count // 4) - len(self.held_out)
        spare = shuffled(new.keys() - seen, self._seed)
        is_enough = count >= LEAST_TO_SPLIT and len(self.held_out) + len(spare) >= LEAST_TEST_CASES
        if is_enough and not self.generators:
            self.held_out += map(new.pop, spare[: max(lacking, 0)])
        self.trained += [new[each] for each in (*spare, *sorted(new.keys() & seen)) if each in new]
        # Too few to hold some out: the streams then differ only in SCIP's seeds.
        self.by_seed_only = not self.held_out and not self.generators
        self.most = math.inf if self.generators else len(self.trained)  # distinct, in training
        # No later evaluation can meet these instances.
        self.is_built_in = not self.instances and all(each.built_in for each in self.generators)
        for generator in self.generators:
            if not generator.built_in:
                self._require_seeded(generator)

    def case(self, purpose: Purpose, index: int) -> Case:
        """The sources take turns. Given instances come round again with new seeds."""
        given = self.held_out if purpose is Purpose.TEST and not self.by_seed_only else self.trained
        turn, stream = divmod(index, len(self.generators) + bool(given))
        if stream < len(self.generators):
            return Case(self.generators[stream].instance(self._seed, purpose, turn))
        lap, position = divmod(turn, len(given))
        return Case(given[position], 3 * lap + purpose if self.by_seed_only else lap)

    def test_cases(
        self, first: int, used: Collection[str], taken: Iterable[str]
    ) -> Iterator[tuple[int, Case]]:
        """With their places in the stream. Instances that are not `used` come first.

        A generator's repeats of those, or of what the test has `taken`, are skipped.
        """
        self.held_out.sort(key=lambda instance: instance._fingerprint in used)
        met, repeats = {*used, *taken}, 0
        for index in itertools.count(first):
            case = self.case(Purpose.TEST, index)
            is_repeat = bool(self.generators) and case.instance._fingerprint in met
            met.add(case.instance._fingerprint)
            repeats = repeats + 1 if is_repeat else 0
            if not repeats or repeats > _MOST_REPEATS:
                yield index, Case(case.instance, index) if repeats else case

    def _require_seeded(self, generator: Generator) -> None:
        first, again, *others = (
            generator.instance(self._seed, Purpose.TRAINING, index)._fingerprint
            for index in (0, 0, 1, 2, 3)
        )
        if first != again:
            raise InputError(f"{generator.name}(seed) gives different instances for one seed")
        if set(others) == {first}:
            raise InputError(f"{generator.name}(seed) gives the same instance for every seed")


def shuffled(fingerprints: Iterable[str], seed: int) -> list[str]:
    """By content, so that neither names nor the order of files matter."""
    ranked = sorted(fingerprints)
    return [ranked[k] for k in np.random.default_rng(seed).permutation(len(ranked))]
