"""Multidimensional knapsack files: single instances and OR-Library's collections."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from fastbranch._base.documents import naming
from fastbranch._base.errors import InputError
from fastbranch._base.files import read_text
from fastbranch._instances.instance import INFINITY, Instance
from fastbranch._instances.readers.knapsack_layouts import LAYOUTS, Knapsack, Numbers

MOST_WEIGHTS = 10**8

# As in mknap2: a title, a line of plus signs, then the numbers.
_TITLE = re.compile(r"^[ \t]*problem[ \t]+\S+\s+\+{3,}[ \t]*$", re.MULTILINE)
_RULER = re.compile(r"\+{3,}")
_COMMENT = re.compile(r"(?://|#).*")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


class NotAKnapsackError(InputError):
    """The text is something else altogether, such as a README or a log."""


def read_knapsacks(path: Path, layout: str | None) -> list[Instance]:
    text = read_text(path, any_code_page=True)
    if not _TITLE.search(text) and not _starts_with_sizes(text):
        raise NotAKnapsackError(
            f"{path}: not a knapsack file, and its extension names none of SCIP's formats"
        )
    with naming(path):
        blocks = _blocks(text)
        knapsacks = _interpret(blocks, layout)
    return [
        _instance(path.name if len(blocks) == 1 else f"{path.name}#{index}", knapsack)
        for index, knapsack in enumerate(knapsacks)
    ]


def _instance(name: str, knapsack: Knapsack) -> Instance:
    plain = Instance.from_arrays(
        knapsack.profits, knapsack.weights, rhs=knapsack.capacities, upper=1, maximize=True
    )
    return Instance(name, plain._problem, float(knapsack.optimum) or None)


def _starts_with_sizes(text: str) -> bool:
    return all(word.isdigit() for word in _COMMENT.sub("", text).split(maxsplit=2)[:2] or [""])


def _numbers(text: str) -> Numbers:
    words = _COMMENT.sub("", text).split()
    for word in words:
        if not _NUMBER.fullmatch(word) or abs(float(word)) >= INFINITY:
            raise InputError(f"expected a number below 1e20, not {word[:30]!r}")
    return np.array(words, dtype=np.float64)


def _size(numbers: Numbers) -> int:
    """How many numbers an instance with this header has, without an optimum."""
    if len(numbers) < 2:
        raise InputError("the file ends where an instance should begin; it may be truncated")
    first, second = numbers[:2]
    if min(first, second) < 1 or first % 1 or second % 1:
        raise InputError(f"the sizes {first:g} and {second:g} are not positive whole numbers")
    if first * second > MOST_WEIGHTS:
        raise InputError(
            f"the header claims {first:.0f} × {second:.0f} weights; the limit is {MOST_WEIGHTS:,}"
        )
    return int(2 + first + second + first * second)


def _blocks(text: str) -> list[Numbers]:
    """The numbers of each instance."""
    _, *titled = _TITLE.split(text)
    if titled:
        return [_whole(_numbers(_RULER.split(block)[0])) for block in titled]
    numbers = _numbers(text)
    # A collection has its count on a line of its own, but line breaks are only a hint.
    has_count_line = len(_COMMENT.sub("", text).lstrip().partition("\n")[0].split()) == 1
    readings: list[Callable[[], list[Numbers]]]
    readings = [lambda: [_whole(numbers)], lambda: _collection(numbers)]
    likelier, other = readings[::-1] if has_count_line else readings
    try:
        return likelier()
    except InputError as error:
        try:
            return other()
        except InputError:
            raise error from None


def _whole(numbers: Numbers) -> Numbers:
    size = _size(numbers)
    if len(numbers) not in (size, size + 1):
        cause = "; the file may be truncated" if len(numbers) < size else ""
        raise InputError(
            f"a knapsack of {numbers[0]:.0f} × {numbers[1]:.0f} has {size} numbers, or "
            f"{size + 1} with its optimum, but there are {len(numbers)}{cause}"
        )
    return numbers


def _collection(numbers: Numbers) -> list[Numbers]:
    count, rest = int(numbers[0]), numbers[1:]
    blocks: list[Numbers] = []
    while len(blocks) < count:
        with naming(f"instance {len(blocks)} of {count}"):
            size = _size(rest) + 1
            if len(rest) < size:
                raise InputError(f"has {len(rest)} of {size} numbers; the file may be truncated")
        blocks.append(rest[:size])
        rest = rest[size:]
    if len(rest) or not blocks:
        raise InputError(f"{len(rest)} numbers follow the {count} instances that it announces")
    return blocks


def _interpret(blocks: list[Numbers], layout: str | None) -> list[Knapsack]:
    readings: dict[str, list[Knapsack]] = {}
    for name, read in LAYOUTS.items():
        found = [read(int(block[0]), int(block[1]), block[2:]) for block in blocks]
        if all(found):
            readings[name] = list(filter(None, found))
    if layout in readings:
        return readings[layout]
    if layout is not None:
        raise InputError(f"has one number too few for --layout {layout}; it may be truncated")
    # One file has one layout, so a few odd instances of a collection may be outvoted.
    sensible = {
        name: knapsacks
        for name, knapsacks in readings.items()
        if np.mean([knapsack.makes_sense() for knapsack in knapsacks]) > 0.5
    }
    if not sensible:
        raise InputError(
            "makes sense as a knapsack in no known token order; it may be truncated, "
            f"or say which with --layout {'|'.join(LAYOUTS)}"
        )
    # An item that fits nowhere is possible, but it speaks against a layout.
    flawless = {name: found for name, found in sensible.items() if all(k.fits.all() for k in found)}
    first, *others = (flawless or sensible).values()
    if not all(all(map(Knapsack.same_problem, first, other)) for other in others):
        raise InputError(
            f"makes sense in several token orders; say which with --layout {'|'.join(sensible)}"
        )
    return first
