"""Writes a rule as a parameter file for plain SCIP."""

from pathlib import Path

from fastbranch._api.evaluate import evaluate
from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath, require_writable, write_atomically
from fastbranch._instances.sources import SourceLike
from fastbranch._layers.export import Gain, as_rule, file_parameters, note, unsolved
from fastbranch._rules.settings import as_set_file
from fastbranch._solving.strategy import SCIP_RULES, RuleLike, resolve


def export(
    rule: RuleLike,
    out: StrPath,
    *,
    on: SourceLike | None = None,
    count: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool = False,
) -> str:
    """Writes the nearest to a rule that SCIP's parameters reach, as a .set file.

    Returns what the file leaves out and how much of the rule's gain it keeps. With `on`, that is
    measured on these instances, as by `evaluate`, under the limits of a captured folder.
    """
    strategy, path = resolve(rule, None), Path(out)
    require_writable(path)
    if path.exists() and path.suffix.lower() != ".set":
        raise InputError(f"{out}: exists and is no .set file; choose another name")
    if on is None and (count, threads, time_limit) != (None, None, None):
        raise InputError("a count, threads or a time limit need instances to measure on: give --on")
    if strategy.rule is None:
        write_atomically(path, as_set_file(SCIP_RULES[strategy.scip_rule]))
        return "This file is the whole rule."
    gain = None
    if on is not None:
        evaluation = evaluate(
            [strategy.rule, as_rule(strategy.rule)],
            on=on,
            count=count,
            threads=threads,
            time_limit=time_limit,
            include_training=True,  # it compares two forms of one rule, and claims no gain
            progress=progress,
        )
        whole, exported = evaluation.rules
        gain = Gain(
            speedup=exported.speedup,
            rule_speedup=whole.speedup,
            instances=evaluation.instances,
            unsolved=unsolved([evaluation.baseline, whole, exported]),
        )
    write_atomically(path, as_set_file(file_parameters(strategy.rule)))
    return note(strategy.rule, gain)
