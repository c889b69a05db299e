"""A model in the one spelling that SCIP cannot misread, and what SCIP must find in it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fastbranch._base.errors import InputError
from fastbranch._instances.instance import CONTINUOUS

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
FRACTION = r"[0-9]{1,99}/[1-9][0-9]{0,99}(?![0-9.eE])"  # as SCIP's exact mode writes numbers
ZERO = 1e-9  # SCIP takes a coefficient up to this size for none


@dataclass(frozen=True)
class Canonical:
    text: str
    notes: list[str]  # doubts that the user should hear of
    variables: int
    integers: int
    rows: int
    nonzeros: int

    def require_all_in(self, arrays: dict[str, Any]) -> None:
        counts = {
            "variables": (self.variables, len(arrays["types"])),
            "integer variables": (self.integers, np.sum(arrays["types"] != CONTINUOUS)),
            "rows": (self.rows, len(arrays["lhs"])),
            "nonzeros": (self.nonzeros, len(arrays["values"])),
        }
        for what, (written, read) in counts.items():
            if written != read:
                raise InputError(f"the file has {written} {what}, but SCIP read {read}")
