"""A study's folder: its design, a run folder for each rule, and an evaluation for each set."""

from pathlib import Path

from fastbranch._base.documents import require_same
from fastbranch._base.files import write_atomically
from fastbranch._base.folders import STUDY_FILE, require_unused
from fastbranch._study.design import Design, Run


def is_started(folder: Path, design: Design) -> bool:
    """Refuses a folder that holds other work."""
    if not (folder / STUDY_FILE).exists():
        require_unused(folder)
        return False
    stored = stored_design(folder)
    require_same(
        folder,
        *(each.model_dump() | {"settings": each.settings or {}} for each in (stored, design)),
    )
    return True


def start(folder: Path, design: Design) -> None:
    write_atomically(folder / STUDY_FILE, design.model_dump_json(indent=1))


def stored_design(folder: Path) -> Design:
    return Design._from_json(folder / STUDY_FILE)


def run_folder(folder: Path, run: Run) -> Path:
    return folder / "rules" / run.name
