"""Disjoint, endless streams of cases for training, validation and test."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fastbranch._base.errors import InputError
from fastbranch._instances.generators import Generator, Purpose
from fastbranch._instances.instance import Instance
from fastbranch._instances.sources import Sources, distinct
from fastbranch._solving.jobs import Case
from fastbranch._training.pricing import LEAST_TEST_CASES

LEAST_TO_SPLIT = 15


class Splits:
    def __init__(self, sources: Sources, sample: list[Instance] | None = None) -> None:
        self.instances = distinct(sources.instances if sample is None else sample)
        self.generators = sources.generators
        self._seed = sources.seed
        # Too few to hold some out: the three streams then differ only in SCIP's seeds.
        self.by_seed_only = 0 < len(self.instances) < LEAST_TO_SPLIT and not self.generators
        self._parts = self._partition()
        for generator in self.generators:
            if not generator.built_in:
                self._require_seeded(generator)

    def case(self, purpose: Purpose, index: int) -> Case:
        """The sources take turns. Given instances come round again with new seeds."""
        streams: list[Callable[[int], Case]] = [
            partial(self._generated, generator, purpose) for generator in self.generators
        ]
        if self._parts[purpose] and not (streams and purpose is Purpose.TEST):
            streams.append(partial(self._given, purpose))
        turn, stream = divmod(index, len(streams))
        return streams[stream](turn)

    def searched(self, index: int, turn: int) -> Case:
        """Training and validation instances alike, as they are. Few are permuted by the `turn`."""
        given = self._searched_parts
        if self.by_seed_only:
            return Case(given[index % len(given)], 3 * turn + Purpose.TRAINING)
        number, stream = divmod(index, len(self.generators) + bool(given))
        if stream < len(self.generators):
            return self._generated(self.generators[stream], Purpose.TRAINING, number)
        return Case(given[number % len(given)])

    @property
    def searched_instances(self) -> int | None:
        """How many distinct ones there are, if they are not endless."""
        return None if self.generators else len(self._searched_parts)

    @property
    def _searched_parts(self) -> list[Instance]:
        training = self._parts[Purpose.TRAINING]
        return training if self.by_seed_only else training + self._parts[Purpose.VALIDATION]

    @property
    def test_instances(self) -> int | None:
        """How many distinct ones there are, if they are not endless."""
        return None if self.generators else len(self._parts[Purpose.TEST])

    @property
    def is_built_in(self) -> bool:
        """Whether no later evaluation can meet these instances."""
        return not self.instances and all(generator.built_in for generator in self.generators)

    def _generated(self, generator: Generator, purpose: Purpose, index: int) -> Case:
        return Case(generator.instance(self._seed, purpose, index))

    def _given(self, purpose: Purpose, index: int) -> Case:
        lap, position = divmod(index, len(self._parts[purpose]))
        return Case(self._parts[purpose][position], 3 * lap + purpose if self.by_seed_only else lap)

    def _partition(self) -> dict[Purpose, list[Instance]]:
        # By content, so that neither names nor the order of files matter.
        ranked = sorted(self.instances, key=lambda instance: instance._fingerprint)
        shuffled = [ranked[k] for k in np.random.default_rng(self._seed).permutation(len(ranked))]
        if self.by_seed_only:
            return dict.fromkeys(Purpose, shuffled)
        test = 0 if self.generators else max(LEAST_TEST_CASES, len(shuffled) // 4)
        held_out = test + len(shuffled) // 5
        return {
            Purpose.TEST: shuffled[:test],
            Purpose.VALIDATION: shuffled[test:held_out],
            Purpose.TRAINING: shuffled[held_out:],
        }

    def _require_seeded(self, generator: Generator) -> None:
        first, again, *others = (
            generator.instance(self._seed, Purpose.TRAINING, index)._fingerprint
            for index in (0, 0, 1, 2, 3)
        )
        if first != again:
            raise InputError(f"{generator.name}(seed) gives different instances for one seed")
        if set(others) == {first}:
            raise InputError(f"{generator.name}(seed) gives the same instance for every seed")
