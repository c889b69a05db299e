"""How large an instance is, before presolving."""

import re
from typing import NamedTuple

from fastbranch._instances.instance import CONTINUOUS, Instance, as_file


class Size(NamedTuple):
    rows: int
    columns: int
    integers: int
    nonzeros: int | None  # of a plain linear model


def size_of(instance: Instance) -> Size:
    if arrays := instance._problem.arrays():
        types = arrays["types"]
        integers = int((types != CONTINUOUS).sum())
        return Size(len(arrays["lhs"]), len(types), integers, len(arrays["values"]))
    variables, _, constraints = as_file(instance, "cip").partition(b"\nCONSTRAINTS\n")
    kinds, rows = (re.findall(rb"(?m)^  \[(\w+)", part) for part in (variables, constraints))
    return Size(len(rows), len(kinds), kinds.count(b"binary") + kinds.count(b"integer"), None)
