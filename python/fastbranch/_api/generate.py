"""Writes a family's instances as files."""

import re
from pathlib import Path

from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import StrPath, make_folder, write_atomically
from fastbranch._instances.generators import Purpose, from_family
from fastbranch._instances.instance import as_file
from fastbranch._solving.options import Options

_FORMATS = ("mps", "lp")


def generate(
    family: str, *, count: int, out: StrPath, seed: int = 0, format: str = "mps"
) -> list[Path]:
    """Writes the instances that `solve` and `evaluate` draw from this family and seed."""
    options = Options(count=count, seed=seed)
    count, seed = options.count or count, options.seed
    format = str(format).lower()
    if format not in _FORMATS:
        raise unknown("format", format, _FORMATS)
    generator = from_family(family)
    stem = re.sub(r"[^\w.]+", "-", family)
    digits = max(4, len(str(count - 1)))
    make_folder(Path(out))
    paths = []
    for index in range(count):
        path = Path(out, f"{stem}-{index:0{digits}}.{format}")
        content = as_file(generator.instance(seed, Purpose.PUBLIC, index), format)
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path}: exists and holds something else; choose another folder")
        write_atomically(path, content)
        paths.append(path)
    return paths
