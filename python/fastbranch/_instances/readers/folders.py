"""Tells the instances in a folder from its READMEs, solutions and logs."""

import glob
import warnings
from pathlib import Path

from fastbranch._base.errors import InputError
from fastbranch._instances.readers.model_files import (
    FORMATS,
    OTHER_FORMATS,
    UNSUPPORTED,
    format_by_content,
    format_of,
)

KNAPSACK_FORMATS = ("dat", "txt")

_NO_MODELS = {"set", "json", "toml", "sol", "log", "md", "csv", "tsv", "py"}
_ARCHIVES = {"zip", "tar", "tgz", "7z", "rar", "zst", "lz4", "z"}


def instance_files(place: str, paths: list[Path], *, is_folder: bool) -> list[Path]:
    """The files that may hold instances. What looks like one and is left out gets a warning."""
    files, skipped, folders = [], [], []
    for path in paths:
        if path.name.startswith("."):
            continue
        if path.is_dir():
            folders.append(path)
        elif format_of(path) in FORMATS or format_of(path) in KNAPSACK_FORMATS:
            files.append(path)
        elif reason := _reason_to_mention(path):
            skipped.append(f"{path}: {reason}")
    hints = [_first_of(skipped)] if skipped else []
    if is_folder or not files:
        hints += _subfolder_hint(folders)
    if not files:
        raise InputError("; ".join([f"{place}: no instance files found", *hints]))
    for hint in hints:
        warnings.warn(hint, stacklevel=2)
    return files


def _reason_to_mention(path: Path) -> str | None:
    extension = format_of(path)
    if extension in _NO_MODELS or not path.is_file():
        return None
    if extension in _ARCHIVES or path.suffix.lower() == ".zip":
        return "unpack it if it holds models"
    if extension in OTHER_FORMATS:
        return UNSUPPORTED
    if found := format_by_content(path):
        return f"it looks like a model; name it as a source, or end its name in .{found}"
    return None


def _first_of(skipped: list[str]) -> str:
    more = f" (and {len(skipped) - 1} more)" if len(skipped) > 1 else ""
    return f"skipped {skipped[0]}{more}"


def _subfolder_hint(folders: list[Path]) -> list[str]:
    holders = [folder for folder in folders if _holds_models(folder)]
    if not holders:
        return []
    names = ", ".join(folder.name for folder in holders[:5]) + (", ..." if holders[5:] else "")
    pattern = Path(glob.escape(str(holders[0].parent)), "**", "*")
    return [f"the models in the sub-folders {names} are not read; the glob '{pattern}' reads them"]


def _holds_models(folder: Path) -> bool:
    return any(format_of(path) in FORMATS for path in folder.rglob("*.*"))
