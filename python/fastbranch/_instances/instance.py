"""One mixed-integer program, parsed and ready for any number of solves."""

import hashlib
import os
import re
import tempfile
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyscipopt
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from fastbranch._base.errors import InputError
from fastbranch._base.native import core
from fastbranch._instances.hints import give_hints
from fastbranch._instances.readers.names import original_name
from fastbranch._rules.settings import Settings

INFINITY = 1e20  # SCIP's
BINARY, INTEGER, CONTINUOUS = 0, 1, 3  # SCIP_VARTYPE

# SCIP itself changes that timing mask in a solve.
_WITHOUT_BEARING = re.compile(
    r"^(display|table|timing|reading|write)/|/fastbranch/|catchctrlc|genvbounds/timingmask"
)


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem to solve or train on. Make one with `Instance.from_arrays`."""

    name: str
    _problem: core.Problem = field(repr=False)
    _stated_optimum: float | None = field(default=None, repr=False)
    # The content and extension of a problem that arrays cannot hold: its only exact form.
    _file: tuple[bytes, str] | None = field(default=None, repr=False)
    # As it was captured. They hold in each solve, unless its settings name them.
    _limits: Settings = field(default_factory=dict, repr=False)

    @classmethod
    def from_arrays(
        cls,
        objective: ArrayLike,
        matrix: Any,
        *,
        lhs: ArrayLike = -np.inf,
        rhs: ArrayLike = np.inf,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = True,
        maximize: bool = False,
        name: str = "arrays",
    ) -> Self:
        """Optimises `objective @ x` with `lhs <= matrix @ x <= rhs` and `lower <= x <= upper`.

        The matrix is dense or scipy.sparse. A scalar stands for all rows or all variables.
        """
        rows = _sparse(matrix)
        height, width = rows.shape
        costs = _vector("objective", objective, width)
        if not (np.abs(costs) < INFINITY).all():
            raise InputError("objective: values must be finite and below 1e20")
        lows, highs = _vector("lower", lower, width), _vector("upper", upper, width)
        kinds = np.where((lows >= 0) & (highs <= 1), BINARY, INTEGER)
        problem = core.Problem(
            maximize=bool(maximize),
            offset=0.0,
            objective=costs,
            lower=lows,
            upper=highs,
            types=np.where(_vector("integer", integer, width) != 0, kinds, CONTINUOUS),
            starts=rows.indptr,
            columns=rows.indices,
            values=rows.data,
            lhs=_vector("lhs", lhs, height),
            rhs=_vector("rhs", rhs, height),
        )
        return cls(name, problem)

    def __reduce__(self) -> tuple[Any, ...]:
        if require_portable(self)._file is None:
            state = (self.name, self._problem.state(), self._stated_optimum)
            return _from_state, state, {"_limits": self._limits}
        return _read_again, (self.name, self._file), {"_limits": self._limits}

    @cached_property
    def _fingerprint(self) -> str:
        """A hash of the content. For a linear program it ignores names and the file format."""
        arrays, digest = self._problem.arrays(), hashlib.sha256()
        if (limit := self._problem.objective_limit) is not None:  # it can change the answer
            digest.update(repr(limit).encode())
        if arrays is None:
            digest.update(as_file(self, "cip"))
            return digest.hexdigest()[:16]
        # SCIP's readers shuffle the variables as they learn their types.
        order = arrays.pop("creation_order")
        order = order if len(order) else np.arange(len(arrays["objective"]))
        rows = matrix_of(arrays)[:, order]
        rows.sort_indices()
        arrays |= {key: arrays[key][order] for key in ("objective", "lower", "upper", "types")}
        arrays |= {"columns": rows.indices, "values": rows.data}
        arrays["types"] = arrays["types"] == CONTINUOUS
        for key in sorted(arrays):
            numbers = np.clip(np.asarray(arrays[key], dtype="<f8"), -INFINITY, INFINITY)
            digest.update(f"{key}{numbers.size}".encode() + (numbers + 0.0).tobytes())  # no -0.0
        return digest.hexdigest()[:16]


def from_model(model: pyscipopt.Model) -> Instance:
    """A snapshot of the model's original problem."""
    try:
        problem = core.Problem.copy_of(model.to_ptr(False))
    except (core.ScipError, ValueError) as error:
        raise InputError(str(error)) from None
    _warn_of_what_stays_behind(model)
    return Instance(model.getProbName(), problem)


def _warn_of_what_stays_behind(model: pyscipopt.Model) -> None:
    """The texts name no model, so that Python shows each once for a whole family."""
    if plugins := core.own_plugins(model.to_ptr(False)):
        warnings.warn(
            f"a Model is solved without its own {', '.join(plugins)}, as no Python runs in "
            "these solves; Rule.attach keeps a model's plugins",
            stacklevel=1,
        )
    changed = core.changed_parameters(model.to_ptr(False))
    if lost := [name for name in changed if not _WITHOUT_BEARING.search(name)]:
        more = f" and {len(lost) - 3} more" if len(lost) > 3 else ""
        warnings.warn(
            f"a Model is solved without the parameters set on it ({', '.join(lost[:3])}{more}); "
            "give them as settings",
            stacklevel=1,
        )


def from_file(name: str, content: bytes, extension: str) -> tuple[Instance, str]:
    """Also returns what SCIP's reader printed."""
    is_rewritten = extension in ("lp", "mps")  # by our parsers, with escaped names
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"instance.{extension}")
        copy.write_bytes(content)
        try:
            if not is_rewritten and not core.Problem.survives_reading(os.fsencode(copy), extension):
                raise InputError("its reader crashes; the file is damaged, or nested too deeply")
            problem, log = core.Problem.read(os.fsencode(copy), extension)
        except core.ScipError as error:
            raise InputError(str(error).replace(str(copy), name)) from None
    if is_rewritten and b"{~" in content:
        problem.rename(list(map(_unescaped, problem.variable_names())))
    return Instance(name, problem, _file=None if problem.is_linear else (content, extension)), log


def _unescaped(name: bytes) -> bytes:
    return original_name(name.decode(errors="surrogateescape")).encode(errors="surrogateescape")


def _from_state(name: str, state: tuple[Any, ...], stated_optimum: float | None) -> Instance:
    return Instance(name, core.Problem.from_state(state), stated_optimum)


def _read_again(name: str, file: tuple[bytes, str]) -> Instance:
    instance = from_file(name, *file)[0]
    if file[1] == "cip":
        give_hints(instance._problem, file[0])
    return instance


def require_portable(instance: Instance) -> Instance:
    """SCIP's writers round numbers and drop attributes, so we do not write a model to send it."""
    if instance._file is None and not instance._problem.is_linear:
        raise InputError(
            f"{instance.name}: only a plain linear Model can go to another process; "
            "save this one with writeProblem, and give the file"
        )
    return instance


def matrix_of(arrays: dict[str, Any]) -> "scipy.sparse.csr_array[np.float64]":
    shape = (len(arrays["lhs"]), len(arrays["objective"]))
    return scipy.sparse.csr_array((arrays["values"], arrays["columns"], arrays["starts"]), shape)


def as_file(instance: Instance, extension: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"instance.{extension}")
        instance._problem.write(os.fsencode(path), extension)
        return path.read_bytes()


def _sparse(matrix: Any) -> "scipy.sparse.csr_array[np.float64]":
    try:
        rows = scipy.sparse.csr_array(matrix, dtype=np.float64, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"matrix: {error}") from None
    if rows.ndim != 2:
        raise InputError(f"matrix: must have two dimensions, not the shape {rows.shape}")
    rows.sum_duplicates()
    rows.eliminate_zeros()
    if not (np.abs(rows.data) < INFINITY).all():
        raise InputError("matrix: values must be finite and below 1e20")
    return rows


def _vector(name: str, values: ArrayLike, length: int) -> NDArray[np.float64]:
    try:
        vector = np.broadcast_to(np.asarray(values, dtype=np.float64), (length,))
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected one number or {length}, to fit the matrix") from None
    if np.isnan(vector).any():
        raise InputError(f"{name}: holds NaN")
    return vector
