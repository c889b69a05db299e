"""Evolves a SCIP branching rule for your own mixed-integer programs."""

import importlib
from typing import TYPE_CHECKING

from fastbranch._base.version import VERSION

if TYPE_CHECKING:
    from fastbranch._api.check import check as check
    from fastbranch._api.evaluate import evaluate as evaluate
    from fastbranch._api.export import export as export
    from fastbranch._api.generate import generate as generate
    from fastbranch._api.report import report as report
    from fastbranch._api.solve import solve as solve
    from fastbranch._api.study import study as study
    from fastbranch._api.train import train as train
    from fastbranch._base.errors import DisagreementError as DisagreementError
    from fastbranch._base.errors import InputError as InputError
    from fastbranch._instances.instance import Instance as Instance
    from fastbranch._layers.capture import capture as capture
    from fastbranch._report.explain import show as show
    from fastbranch._rules.accelerate import accelerate as accelerate
    from fastbranch._rules.record import SolveRecord as SolveRecord
    from fastbranch._rules.rule import Rule as Rule
    from fastbranch._training.config import TrainConfig as TrainConfig

__version__ = VERSION

# Imported on first use: `--help` needs none of them, and `Rule` neither scipy nor matplotlib.
_HOMES = {
    "DisagreementError": "_base.errors",
    "InputError": "_base.errors",
    "Instance": "_instances.instance",
    "Rule": "_rules.rule",
    "SolveRecord": "_rules.record",
    "TrainConfig": "_training.config",
    "accelerate": "_rules.accelerate",
    "capture": "_layers.capture",
    "check": "_api.check",
    "evaluate": "_api.evaluate",
    "export": "_api.export",
    "generate": "_api.generate",
    "report": "_api.report",
    "show": "_report.explain",
    "solve": "_api.solve",
    "study": "_api.study",
    "train": "_api.train",
}
__all__ = [
    "DisagreementError",
    "InputError",
    "Instance",
    "Rule",
    "SolveRecord",
    "TrainConfig",
    "accelerate",
    "capture",
    "check",
    "evaluate",
    "export",
    "generate",
    "report",
    "show",
    "solve",
    "study",
    "train",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fastbranch' has no attribute {name!r}")
        return getattr(importlib.import_module(f"fastbranch.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
