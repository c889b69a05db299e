"""The extension module, bound to the SCIP that PySCIPOpt has loaded."""

import atexit
import os

import pyscipopt.scip

import fastbranch._core as core

try:
    core.bind_scip(os.fsencode(pyscipopt.scip.__file__))
except RuntimeError as error:
    raise ImportError(f"{error}; run: pip install 'pyscipopt>=6,<7'") from None

# No worker may be inside SCIP while the process unloads it.
atexit.register(core.shut_down)

__all__ = ["core"]
