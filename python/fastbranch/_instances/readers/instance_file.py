"""A file of instances that is yet to be read, by the reader that fits it."""

import dataclasses
import os
import warnings
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from fastbranch._base.errors import InputError
from fastbranch._base.text import counted, unicode_only
from fastbranch._instances.instance import Instance
from fastbranch._instances.limits import limits_in
from fastbranch._instances.readers.knapsack_files import NotAKnapsackError, read_knapsacks
from fastbranch._instances.readers.model_files import (
    FORMATS,
    OTHER_FORMATS,
    UNSUPPORTED,
    format_by_content,
    format_of,
    read_model,
)
from fastbranch._rules.settings import Settings

_MOST_NOTES = 3  # of one file


class Notes:
    """Doubts about files. One that many files share is said once."""

    def __init__(self) -> None:
        self._paths: dict[str, list[Path]] = defaultdict(list)

    def add(self, path: Path, notes: list[str]) -> None:
        notes = list(dict.fromkeys(notes))
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES - 1] += f" (and {len(notes) - _MOST_NOTES} more)"
        for note in notes[:_MOST_NOTES]:
            self._paths[note].append(path)

    def warn(self) -> None:
        for note, (path, *others) in self._paths.items():
            more = f" and {counted(len(others), 'other file')}" if others else ""
            warnings.warn(f"{path}{more}: {note}", stacklevel=2)


@dataclass
class InstanceFile:
    path: Path
    pick: int | None = None  # one instance of a collection
    found_in: str | None = None  # the folder or glob, in which it may be something else
    is_last: bool = False  # of those found there
    prefix: str = ""  # tells it from files of the same name
    folder_limits: Settings = field(default_factory=dict)

    @cached_property
    def limits(self) -> Settings:
        own = limits_in(self.path) if format_of(self.path) == "cip" else None
        return self.folder_limits if own is None else own

    def read(self, layout: str | None, notes: Notes) -> list[Instance]:
        found = self._read_all(layout, notes)
        if self.pick is not None:
            if self.pick >= len(found):
                raise InputError(
                    f"{self.path}#{self.pick}: the file has instances 0 to {len(found) - 1}"
                )
            found = [found[self.pick]]
        return [
            dataclasses.replace(
                each, name=unicode_only(self.prefix + each.name), _limits=self.limits
            )
            for each in found
        ]

    def _read_all(self, layout: str | None, notes: Notes) -> list[Instance]:
        extension = format_of(self.path)
        known = extension if extension in FORMATS else format_by_content(self.path)
        if known is None and extension in OTHER_FORMATS:
            raise InputError(f"{self.path}: {UNSUPPORTED}")
        try:
            if known is None:
                return read_knapsacks(self.path, layout)
            instance, doubts = read_model(self.path, known)
        except InputError as error:
            if self.found_in and isinstance(error, NotAKnapsackError):
                return []
            if not self.found_in or not (extension == "txt" or (known and extension == "dat")):
                raise
            warnings.warn(f"skipped {error}", stacklevel=2)  # such a file can be anything
            return []
        notes.add(self.path, doubts)
        return [instance]


def name_apart(files: list[InstanceFile]) -> None:
    """Files of one name in several folders get the part of their path that differs."""
    namesakes = defaultdict(list)
    for file in files:
        namesakes[file.path.name].append(file)
    for group in namesakes.values():
        folders = [file.path.absolute().parent for file in group]
        shared = os.path.commonpath(folders)
        for file, folder in zip(group, folders, strict=True):
            file.prefix = "".join(f"{part}/" for part in folder.relative_to(shared).parts)
