"""The files in a run's, an evaluation's and a study's folder."""

from pathlib import Path

from fastbranch._base.errors import InputError

RULE_FILE = "rule.json"
CHECKPOINT_FILE = "checkpoint.json"
LEDGER_FILE = "ledger.jsonl"
CANDIDATE_FILE = "candidate.json"
PLAN_FILE = "evaluation.json"
ROWS_FILE = "solves.csv"
STUDY_FILE = "study.json"
PAGE_FILE = "report.html"


def require_unused(folder: Path) -> None:
    """New work never overwrites other work."""
    for name in (RULE_FILE, CHECKPOINT_FILE, PLAN_FILE, STUDY_FILE, ROWS_FILE, PAGE_FILE):
        if (folder / name).exists():
            raise InputError(f"{folder}: already holds {name}; choose another --out")
