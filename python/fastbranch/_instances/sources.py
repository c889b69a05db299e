"""Turns what a user names as a source into instances and generators."""

import dataclasses
import glob
import os
import random
import re
import warnings
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

import pyscipopt

from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import StrPath
from fastbranch._base.text import counted
from fastbranch._instances.families import FAMILIES
from fastbranch._instances.generators import Generator, Purpose, from_family, from_function
from fastbranch._instances.instance import Instance, from_model
from fastbranch._instances.limits import limits_of_folder, shared
from fastbranch._instances.readers.folders import instance_files
from fastbranch._instances.readers.instance_file import InstanceFile, Notes, name_apart
from fastbranch._instances.readers.knapsack_layouts import LAYOUTS
from fastbranch._rules.settings import Settings

Source: TypeAlias = StrPath | Instance | pyscipopt.Model | Callable[[int], object]
SourceLike: TypeAlias = Source | Iterable[Source]

_PICK = re.compile(r"(.+)#([0-9]{1,9})", re.DOTALL)


class Sources:
    """Finds the files at once, and reads each when it is first needed."""

    def __init__(self, given: list[Source], layout: str | None, seed: int) -> None:
        self.layout, self.seed = layout, seed
        self.generators: list[Generator] = []
        self._ready: list[Instance] = []
        self._waiting: deque[Instance | InstanceFile] = deque()
        self._fruitful: set[str | None] = set()
        for source in _named_apart(given):
            self._add(source)
        if not self._waiting and not self.generators:
            raise InputError("no instances were given")
        name_apart([each for each in self._waiting if isinstance(each, InstanceFile)])

    @property
    def instances(self) -> list[Instance]:
        """All the given ones."""
        return self.first(None)

    @property
    def shared_limits(self) -> Settings:
        """The captured limits that all instances have, without reading them."""
        if self.generators:
            return {}
        return shared(
            each._limits if isinstance(each, Instance) else each.limits
            for each in (*self._ready, *self._waiting)
        )

    def take(self, count: int | None, *, otherwise: int) -> list[Instance]:
        """The first `count` given instances, and as many of each generator.

        Without a count: all given ones, a whole test set, or `otherwise` generated ones.
        """
        return self.first(count) + self.generated(count, otherwise=otherwise)

    def generated(self, count: int | None, *, otherwise: int) -> list[Instance]:
        return [
            generator.instance(self.seed, Purpose.PUBLIC, index)
            for generator in self.generators
            for index in range(count or generator.size or otherwise)
        ]

    @property
    def unread(self) -> int:
        return len(self._waiting)

    def shuffled(self) -> Iterator[tuple[int, list[Instance]]]:
        """Each unread file's place and instances, in an order in which any start is a sample."""
        notes, waiting = Notes(), list(self._waiting)
        places = random.Random(self.seed).sample(range(len(waiting)), len(waiting))
        # The last file of a folder tells whether the folder held any instance.
        places.sort(key=lambda k: getattr(waiting[k], "is_last", False))
        try:
            for k in places:
                each = waiting[k]
                yield k, [each] if isinstance(each, Instance) else self._read(each, notes)
        finally:
            notes.warn()

    def first(self, count: int | None) -> list[Instance]:
        """Of the given ones."""
        notes = Notes()
        while self._waiting and (count is None or len(self._ready) < count):
            next_one = self._waiting[0]
            if isinstance(next_one, Instance):
                self._ready.append(next_one)
            else:
                self._ready += self._read(next_one, notes)
            self._waiting.popleft()
        notes.warn()
        return self._ready[:count]

    def _read(self, file: InstanceFile, notes: Notes) -> list[Instance]:
        found = file.read(self.layout, notes)
        if found:
            self._fruitful.add(file.found_in)
        elif file.is_last and file.found_in not in self._fruitful:
            notes.warn()
            raise InputError(f"{file.found_in}: no instance files found")
        return found

    def _add(self, source: object) -> None:
        if isinstance(source, Instance):
            self._waiting.append(source)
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
                self._waiting.append(generator.instance(self.seed, Purpose.PUBLIC, int(pick[2])))
            else:
                self.generators.append(from_family(text))
                if os.path.isdir(text):  # noqa: PTH112
                    warnings.warn(f"{text} is the family; ./{text} is the folder", stacklevel=2)
        elif path.is_dir():
            self._add_found(text, sorted(path.iterdir()), is_folder=True)
        elif path.exists():
            self._waiting.append(InstanceFile(path))
        elif pick and Path(pick[1]).is_file():
            self._waiting.append(InstanceFile(Path(pick[1]), pick=int(pick[2])))
        elif re.search(r"[*?[]", text):
            matches = glob.glob(str(path), recursive=True)  # noqa: PTH207
            self._add_found(text, sorted(map(Path, matches)), is_folder=False)
        elif re.fullmatch(r"\w+(:.*)?", text):
            raise unknown("file, folder or family", text.partition(":")[0], FAMILIES)
        else:
            raise InputError(f"{text}: no such file or folder")

    def _add_found(self, place: str, paths: list[Path], *, is_folder: bool) -> None:
        files = instance_files(place, paths, is_folder=is_folder)
        limits = limits_of_folder(files[0].parent) if is_folder else {}
        self._waiting += [
            InstanceFile(path, found_in=place, is_last=path is files[-1], folder_limits=limits)
            for path in files
        ]


def _named_apart(given: list[Source]) -> list[Source]:
    """Copies the models. Those that share a name, as unnamed ones do, get their position."""
    sources = [from_model(each) if isinstance(each, pyscipopt.Model) else each for each in given]
    counts = Counter(each.name for each in sources if isinstance(each, Instance))
    return [
        dataclasses.replace(each, name=f"{each.name}#{position}")
        if isinstance(each, Instance) and (counts[each.name] > 1 or not each.name)
        else each
        for position, each in enumerate(sources)
    ]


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
    layout = layout.lower() if isinstance(layout, str) else layout
    if layout is not None and layout not in LAYOUTS:
        raise unknown("layout", layout, LAYOUTS)
    return Sources(listed(sources), layout, seed)


def without_limits(instances: list[Instance], names: Collection[str]) -> list[Instance]:
    return [
        dataclasses.replace(each, _limits={k: v for k, v in each._limits.items() if k not in names})
        for each in instances
    ]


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
