"""Endless, seeded supplies of instances: the built-in families and users' functions."""

import dataclasses
import enum
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyscipopt

from fastbranch._base.errors import InputError
from fastbranch._instances.families import parse_family
from fastbranch._instances.instance import Instance, from_model


class Purpose(enum.IntEnum):
    """Each has a seed stream of its own, so `evaluate` never meets what `train` drew."""

    PUBLIC = 0
    TRAINING = 1
    VALIDATION = 2
    TEST = 3


@dataclass(frozen=True)
class Generator:
    name: str
    make: Callable[[int, Purpose, int], Instance]  # seed, purpose, index
    size: int | None = None  # of a test set that the paper defines
    built_in: bool = False

    def instance(self, seed: int, purpose: Purpose, index: int) -> Instance:
        stream = "" if purpose is Purpose.PUBLIC else f"{purpose.name.lower()}-"
        made = self.make(seed, purpose, index)
        return dataclasses.replace(made, name=f"{self.name}#{stream}{index}")


def from_family(text: str) -> Generator:
    family = parse_family(text)
    salt = zlib.crc32(family.identity.encode())

    def make(seed: int, purpose: Purpose, index: int) -> Instance:
        return family.make(np.random.default_rng([salt, purpose, index, seed]), index)

    return Generator(text, make, family.size, built_in=True)


def from_function(function: Callable[[int], object]) -> Generator:
    name = getattr(function, "__name__", type(function).__name__)

    def make(seed: int, purpose: Purpose, index: int) -> Instance:
        # Below 2^32, which every seeding function takes. The top two bits are the purpose.
        start = int(np.random.SeedSequence(seed).generate_state(1)[0])
        made = function(purpose << 30 | (start + index) % 2**30)
        if isinstance(made, pyscipopt.Model):
            return from_model(made)
        if not isinstance(made, Instance):
            raise InputError(
                f"{name}(seed) must return a pyscipopt.Model or a fastbranch.Instance, "
                f"not {type(made).__name__}"
            )
        return made

    return Generator(name, make)
