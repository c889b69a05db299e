"""A rule as a parameter file for plain SCIP."""

from pathlib import Path

from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath, require_writable, write_atomically
from fastbranch._rules import settings as _settings
from fastbranch._solving.strategy import SCIP_RULES, RuleLike, resolve


def export(rule: RuleLike, out: StrPath) -> str:
    """Writes a rule's settings as a .set file for plain SCIP. Returns what the file leaves out."""
    strategy = resolve(rule, None)
    require_writable(Path(out))
    if Path(out).exists() and Path(out).suffix.lower() != ".set":
        raise InputError(f"{out}: exists and is no .set file; choose another name")
    if strategy.rule is None:
        settings, note = SCIP_RULES[strategy.scip_rule], "This file is the whole rule."
    else:
        settings = strategy.settings
        note = (
            "This file holds the rule's SCIP settings only. Its weights, strong branching and "
            "first child need the fastbranch plugin; without it SCIP branches by relpscost."
        )
    write_atomically(Path(out), f"# {note}\n{_settings.as_set_file(settings)}")
    return note
