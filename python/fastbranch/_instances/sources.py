"""Turns what a user names as a source into instances and generators."""

import glob
import os
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import pyscipopt

from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import StrPath
from fastbranch._base.text import counted
from fastbranch._instances.families import FAMILIES
from fastbranch._instances.generators import Generator, Purpose, from_family, from_function
from fastbranch._instances.instance import Instance, from_model
from fastbranch._instances.readers.knapsack_files import NotAKnapsackError, read_knapsacks
from fastbranch._instances.readers.knapsack_layouts import LAYOUTS
from fastbranch._instances.readers.model_files import FORMATS, format_of, read_model

Source: TypeAlias = StrPath | Instance | pyscipopt.Model | Callable[[int], object]
SourceLike: TypeAlias = Source | Iterable[Source]

_PICK = re.compile(r"(.+)#([0-9]{1,9})", re.DOTALL)
_KNAPSACK_FORMATS = ("dat", "txt")


@dataclass
class Sources:
    layout: str | None
    seed: int
    instances: list[Instance] = field(default_factory=list)
    generators: list[Generator] = field(default_factory=list)

    def take(self, count: int | None, *, otherwise: int) -> list[Instance]:
        """The first `count` given instances, and as many of each generator.

        Without a count: all given ones, a whole test set, or `otherwise` generated ones.
        """
        return self.instances[:count] + [
            generator.instance(self.seed, Purpose.PUBLIC, index)
            for generator in self.generators
            for index in range(count or generator.size or otherwise)
        ]

    def add(self, source: object) -> None:
        if isinstance(source, Instance):
            self.instances.append(source)
        elif isinstance(source, pyscipopt.Model):
            self.instances.append(from_model(source))
        elif isinstance(source, str | os.PathLike):
            self._add_named(str(os.fspath(source)), may_be_family=isinstance(source, str))
        elif callable(source):
            self.generators.append(from_function(source))
        else:
            raise InputError(
                "a source is a path, a family, a pyscipopt.Model, a function of a seed or "
                f"Instance.from_arrays(...), not {type(source).__name__}"
            )

    def _add_named(self, text: str, *, may_be_family: bool) -> None:
        if not text:
            raise InputError("a source's name is empty")
        path = Path(os.path.expanduser(text))  # noqa: PTH111 - Path's raises on an unknown user
        pick = _PICK.fullmatch(text)
        # A family wins over a folder of its name, so that no command changes its meaning.
        if may_be_family and _names_family(text):
            if pick:
                generator = from_family(pick[1])
                self.instances.append(generator.instance(self.seed, Purpose.PUBLIC, int(pick[2])))
            else:
                self.generators.append(from_family(text))
                if os.path.isdir(text):  # noqa: PTH112
                    warnings.warn(f"{text} is the family; ./{text} is the folder", stacklevel=2)
        elif path.is_dir():
            self._add_found(text, sorted(path.iterdir()))
        elif path.exists():
            self.instances += self._read(path)
        elif pick and Path(pick[1]).is_file():
            collection = self._read(Path(pick[1]))
            if int(pick[2]) >= len(collection):
                raise InputError(f"{text}: the file has instances 0 to {len(collection) - 1}")
            self.instances.append(collection[int(pick[2])])
        elif re.search(r"[*?[]", text):
            matches = glob.glob(str(path), recursive=True)  # noqa: PTH207
            self._add_found(text, sorted(map(Path, matches)))
        elif re.fullmatch(r"\w+(:.*)?", text):
            raise unknown("file, folder or family", text.partition(":")[0], FAMILIES)
        else:
            raise InputError(f"{text}: no such file or folder")

    def _add_found(self, place: str, paths: list[Path]) -> None:
        """Takes the instances among files that may also be READMEs, solutions and logs."""
        before = len(self.instances)
        for path in paths:
            if path.name.startswith(".") or path.is_dir():
                continue
            if format_of(path) in FORMATS:
                self.instances.append(read_model(path))
            elif format_of(path) in _KNAPSACK_FORMATS:
                try:
                    self.instances += read_knapsacks(path, self.layout)
                except NotAKnapsackError:
                    pass
                except InputError as error:
                    if format_of(path) == "dat":
                        raise
                    warnings.warn(f"skipped {error}", stacklevel=2)  # a .txt can be anything
        if len(self.instances) == before:
            raise InputError(f"{place}: no instance files found")

    def _read(self, path: Path) -> list[Instance]:
        if format_of(path) in FORMATS:
            return [read_model(path)]
        return read_knapsacks(path, self.layout)


def _names_family(text: str) -> bool:
    return re.split("[:#]", text)[0] in FAMILIES and not text.partition("#")[2].strip("0123456789")


def anchored(source: str, folder: Path) -> str:
    """The source as it would be named from outside that folder."""
    return source if _names_family(source) or source.startswith("~") else str(folder / source)


def listed(sources: SourceLike) -> list[Source]:
    if isinstance(sources, Iterable) and not isinstance(sources, str):
        return list(sources)
    return [sources]


def resolve(sources: SourceLike, *, layout: str | None = None, seed: int = 0) -> Sources:
    """Reads every file now, so that a bad one is found before any long work."""
    if layout is not None and layout not in LAYOUTS:
        raise unknown("layout", layout, LAYOUTS)
    resolved = Sources(layout, seed)
    for source in listed(sources):
        resolved.add(source)
    if not resolved.instances and not resolved.generators:
        raise InputError("no instances were given")
    return resolved


def distinct(instances: list[Instance]) -> list[Instance]:
    """Without copies, which would count as evidence twice or leak into a test set."""
    firsts: dict[str, Instance] = {}
    copies = []
    for instance in instances:
        if instance._fingerprint in firsts:
            copies.append(instance)
        firsts.setdefault(instance._fingerprint, instance)
    if copies:
        original = firsts[copies[0]._fingerprint]
        warnings.warn(
            f"left out {counted(len(copies), 'duplicate')}: "
            f"{copies[0].name} is the same as {original.name}",
            stacklevel=3,
        )
    return list(firsts.values())
