"""What a family's models are made of: classes of integer variables, and short rows."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from fastbranch._base.native import core
from fastbranch._instances.instance import Instance

_MOST_CLASSES = 6
_LEAST_MEMBERS = 2
# Up to the first index, which is a number or a bracket; or else only the first word.
_STEMS = (re.compile(r"[^\d\[(]+[\[(]?"), re.compile(r"[^\W\d_]+[\W_]?"))


def classes_of(instances: Sequence[Instance]) -> list[str]:
    """By the stems of their names, or else by structure. None if all are of one class."""
    variables = [
        each for instance in instances for each in core.kinds_of_variables(instance._problem)
    ]
    for stem in _STEMS:
        stems = Counter(f"{found[0]}*" for name, _ in variables if (found := stem.match(name)))
        if len(stems) <= 3 * _MOST_CLASSES and (named := _largest(stems, len(instances))):
            return named
    return _largest(Counter(kind for _, kind in variables), len(instances))


def short_rows_of(instances: Sequence[Instance]) -> float:
    """The share of rows with two terms. Only a linear model can leave them out of its LP."""
    linear = filter(None, (each._problem.arrays() for each in instances))
    lengths = [length for arrays in linear for length in np.diff(arrays["starts"])]
    return round(lengths.count(2) / max(len(lengths), 1), 2)


def _largest(sizes: Counter[str], instances: int) -> list[str]:
    classes = [
        name
        for name, size in sizes.most_common(_MOST_CLASSES)
        if size >= _LEAST_MEMBERS * instances and name.isprintable()
    ]
    return classes if len(classes) > 1 else []
