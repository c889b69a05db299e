"""What became of a rule in one solve: for the program, for SCIP's log and for `logging`."""

import logging
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from weakref import WeakKeyDictionary

from pyscipopt import SCIP_STAGE, Model

from fastbranch._base.interception import Observer
from fastbranch._base.native import core
from fastbranch._base.pyomo_call import once_audible, problem_name
from fastbranch._base.text import printable
from fastbranch._rules.guard import GuardAction

_logger = logging.getLogger("fastbranch")
_logger.addHandler(logging.NullHandler())  # a program without logging has the warnings


@dataclass(frozen=True)
class SolveRecord:
    """One solve under a rule. The figures of a solve that goes on after a pause are its totals."""

    name: str
    started: datetime
    status: str  # as from `Model.getStatus`
    applied: bool  # whether the rule, or a part of it, was in force to the end
    guard: GuardAction
    held_back: tuple[str, ...]  # "kernel", "branching", "lazy rows" and names of parameters
    reason: str  # why the rule did not apply as a whole, or what kept the kernel out
    seconds: float  # SCIP's solving time
    kernel_share: float  # of those seconds
    kernel_nodes: int = 0  # its own count; SCIP's holds only what their work would have bought

    def __str__(self) -> str:
        action = "applied in part" if self.applied and self.guard else self.guard or "applied"
        kernel = f", {self.kernel_share:.0%} in the kernel" if self.kernel_share else ""
        line = f"{self.name}: rule {action}; {self.status} after {self.seconds:.2f} s{kernel}"
        return printable(f"{line}; {self.reason}" if self.reason else line)


class Recorder(Observer):
    """Logs the solves of models that have a rule attached."""

    def __init__(self) -> None:
        super().__init__()
        self._begun: WeakKeyDictionary[Model, tuple[datetime, str]] = WeakKeyDictionary()

    def before_solve(self, model: Model) -> None:
        if core.is_attached(model.to_ptr(False)):
            self.begin(model)

    def begin(self, model: Model, remark: str = "") -> None:
        if model.getStage() not in (SCIP_STAGE.INIT, SCIP_STAGE.SOLVED):  # or SCIP does nothing
            self._begun[model] = datetime.now().astimezone(), remark

    def after_solve(self, model: Model) -> None:
        begun = self._begun.pop(model, None)
        if begun and (model.getStage(), model.getStatus()) != (SCIP_STAGE.PRESOLVED, "unknown"):
            record = _record_of(model, *begun)
            core.log_line(model.to_ptr(False), str(record))
            self.publish(record)

    def publish(self, record: SolveRecord) -> None:
        once_audible(partial(log, record))


def log(record: SolveRecord) -> None:
    level = logging.WARNING if record.guard else logging.INFO
    _logger.log(level, "%s", record, extra={"solve": record})


def _record_of(model: Model, started: datetime, remark: str) -> SolveRecord:
    name, in_force, held, reason, kernel_seconds, nodes = core.latest_solve(model.to_ptr(False))
    guard, seconds = core.guard_action(model.to_ptr(False)), model.getSolvingTime()
    failure = "it was failing, so SCIP's defaults took over" if guard == "fell back" else ""
    return SolveRecord(
        name=problem_name(name),
        started=started,
        status=model.getStatus(),
        applied=not guard or (guard == "held back" and in_force),
        guard=guard,
        held_back=tuple(held),
        reason="; ".join(filter(None, (failure, remark, reason))),
        seconds=seconds,
        kernel_share=min(kernel_seconds / seconds, 1.0) if seconds else 0.0,
        kernel_nodes=nodes,
    )
