"""Factors for the kernel: off, racing SCIP, or with the whole tree to itself."""

from dataclasses import replace
from typing import Any

from fastbranch._rules.rule import Rule
from fastbranch._training.settings.factors import Factor, Level

KERNEL, SIZE = "kernel", "kernel size"
RACING, WHOLE = "racing", "whole"


def kernel_factors(start: Rule | None, *, timed: bool) -> dict[str, Factor]:
    """Its nodes and pivots are far quicker than SCIP's, but as a rule there are more of them.

    Every level keeps what the starting rule's kernel has learnt.
    """
    levels = {
        RACING: Level("the kernel races SCIP", mean=-0.2 if timed else 0.3, spread=0.6, kernel={}),
        WHOLE: Level(
            "the kernel searches the tree",
            mean=0.0 if timed else 0.2,
            spread=0.35,
            beyond=RACING,
            kernel={"share": 1.0},
        ),
    }
    if start and (given := own_kernel(start)) is not None:
        learnt = {name: value for name, value in given.items() if name != "share"}
        levels = {k: replace(lv, kernel=learnt | (lv.kernel or {})) for k, lv in levels.items()}
        if all(level.kernel != given for level in levels.values()):
            words = "the starting rule's kernel"
            levels["start"] = Level(words, spread=0.25, beyond=RACING, kernel=given)
    # Where the kernel has the tree already, SCIP's is too small for this to be tried.
    large = Level("the kernel takes larger LPs", mean=0.05, spread=0.25, kernel={"size": 2e6})
    return {
        KERNEL: Factor("kernel", "kernel", levels),
        SIZE: Factor("kernel", "tree", {"large": large}),
    }


def own_kernel(rule: Rule) -> dict[str, Any] | None:
    """With the weights that it borrows from the rule, so that it can do without the rule's."""
    if rule.kernel is None or not rule.weights:
        return rule.kernel
    return {"weights": rule.weights} | rule.kernel
