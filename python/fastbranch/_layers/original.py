"""Reads a model's original problem through SCIP's C functions.

PySCIPOpt has no getters for nonlinear expressions or for the weights of special ordered sets.
"""

import ctypes
import os
import tempfile
from ctypes import POINTER, c_char_p, c_double, c_int, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import pyscipopt

from fastbranch._base.errors import InputError

Pointer = int

_USUAL_FLAGS = ("Initial", "Separated", "Enforced", "Checked", "Propagated")


class _Getters:
    """SCIP's functions that take pointers and return one type, named without the prefix."""

    def __init__(self, result: Any) -> None:
        self._result = result

    def __getattr__(self, name: str) -> Any:
        function = _library()[f"SCIP{name}"]
        function.restype = self._result

        def call(*pointers: Pointer) -> Any:
            return function(*map(c_void_p, pointers))

        setattr(self, name, call)
        return call


@cache
def _library() -> ctypes.PyDLL:
    return ctypes.PyDLL(pyscipopt.scip.__file__)  # finds the symbols of the SCIP that it links


integer, real, text, pointer = map(_Getters, (c_int, c_double, c_char_p, c_void_p))
integers, reals, pointers = (_Getters(POINTER(kind)) for kind in (c_int, c_double, c_void_p))

_capsule_pointer = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@cache
def _stock_handlers() -> int:
    model = pyscipopt.Model()
    return int(integer.getNConshdlrs(_capsule_pointer(model.to_ptr(False), b"scip")))


class Original:
    """Valid while the model is not changed."""

    def __init__(self, model: pyscipopt.Model) -> None:
        self.model = model
        self.scip = scip = _capsule_pointer(model.to_ptr(False), b"scip")
        if model.getStage() == pyscipopt.SCIP_STAGE.INIT:
            raise InputError("it holds no problem")
        if (
            integer.getNConshdlrs(scip) > _stock_handlers()
            or integer.getNActivePricers(scip)
            or integer.getNActiveBenders(scip)
        ):
            raise InputError("no file can hold its own constraint handler, pricer or Benders cuts")
        if integer.isExact(scip):
            raise InputError("it is in SCIP's exact mode")
        self.name: str = text.getProbName(scip).decode(errors="replace")
        self.infinity: float = real.infinity(scip)
        self.variables: list[Pointer] = pointers.getOrigVars(scip)[: integer.getNOrigVars(scip)]
        self.constraints: list[Pointer] = pointers.getOrigConss(scip)[: integer.getNOrigConss(scip)]

    def extras(self) -> list[str]:
        """What the model has that no file format holds."""
        found = {
            "branching priorities": any(map(integer.varGetBranchPriority, self.variables)),
            "objective limit": abs(real.getObjlimit(self.scip)) < self.infinity,
            "constraint flags, such as initial=False": not all(
                getattr(integer, f"consIs{flag}")(constraint)
                for constraint in self.constraints
                if handler_of(constraint) == "linear"
                for flag in _USUAL_FLAGS
            ),
        }
        return [name for name, is_there in found.items() if is_there]

    def printed_constraints(self) -> list[str]:
        """As SCIP's CIP writer prints them: with 15 digits, and named x0, x1 and c0, c1."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.cip")
            write = _library()["SCIPwriteOrigProblem"]
            if write(c_void_p(self.scip), os.fsencode(path), b"cip", True) != 1:
                raise InputError("SCIP cannot write it")
            body = path.read_text(errors="replace").rpartition("\nCONSTRAINTS\n")[2]
        lines = body.removesuffix("END\n").split(";\n")[:-1]
        if len(lines) != len(self.constraints):
            raise InputError("SCIP cannot write all of its constraints")
        return lines


def handler_of(constraint: Pointer) -> str:
    return str(text.conshdlrGetName(pointer.consGetHdlr(constraint)).decode())
