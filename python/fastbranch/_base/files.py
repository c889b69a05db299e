"""Reading files as users save them, and writing ours so that a crash loses nothing."""

import bz2
import fcntl
import gzip
import io
import json
import lzma
import os
import re
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from fastbranch._base.errors import InputError

StrPath = str | os.PathLike[str]

LARGEST_FILE = 2**31  # bytes, unpacked
LONGEST_LINE = 2**27


def _only_member(file: IO[bytes]) -> IO[bytes]:
    archive = zipfile.ZipFile(file)
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not Path(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        raise InputError(f"the zip archive holds {len(members)} files; unpack it")
    try:
        return archive.open(members[0])
    except RuntimeError:  # a password, or a method that Python lacks
        raise InputError("cannot open this kind of zip archive; unpack it") from None


# By the first bytes, whatever the file's name.
_PACKINGS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any] | None]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]", bz2.open),
    "xz": (rb"\xfd7zXZ|\]\0\0[\0\x80]", lzma.open),
    "zip": (rb"PK\x03\x04", _only_member),
    "zstd": (rb"\x28\xb5\x2f\xfd", None),
    "7z": (rb"7z\xbc\xaf", None),
}


def _unpacked(file: io.BufferedReader, size: int) -> Iterator[bytes]:
    start = file.peek(8)
    packing = next((name for name, (mark, _) in _PACKINGS.items() if re.match(mark, start)), None)
    unpack = _PACKINGS[packing][1] if packing else lambda plain: plain
    if unpack is None:
        raise InputError(f"{packing} is not supported; unpack it, or use gzip, bzip2 or xz")
    try:
        yield from iter(partial(unpack(file).read, size), b"")
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        if packing is None:
            raise
        raise InputError(f"the {packing} data is truncated or damaged") from None


def _chunks(path: Path, size: int = 2**20) -> Iterator[bytes]:
    total = line = 0
    try:
        with path.open("rb") as file:
            for chunk in _unpacked(file, size):
                total += len(chunk)
                line = 0 if b"\n" in chunk or b"\r" in chunk else line + len(chunk)
                if total > LARGEST_FILE:
                    raise InputError("larger than the limit of 2 GiB")
                if line > LONGEST_LINE:
                    raise InputError("a line is longer than the limit of 128 MiB")
                yield chunk
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is compressed."""
    if os.path.isfile(path):  # noqa: PTH113 - Path's may raise
        deque(_chunks(path), maxlen=0)  # keeps nothing, so that a refusal takes no memory
    content = b"".join(_chunks(path))
    if not content:
        raise InputError(f"{path}: the file is empty")
    return content


def read_start(path: Path) -> str:
    """Enough of any file to tell its format by. Empty if it cannot be read, or read only once."""
    try:
        return _as_text(next(_chunks(path, 4096), b""), "replace") if path.is_file() else ""
    except InputError:
        return ""


def _as_text(content: bytes, errors: str) -> str:
    text = content.decode(json.detect_encoding(content), errors).lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\xa0", " ").replace("\udca0", " ")  # spaces that do not break
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, *, any_code_page: bool = False) -> str:
    """The file's text with plain newlines and spaces.

    `any_code_page` is for files in which letters beyond ASCII cannot change the meaning. Bytes that
    are not Unicode then stay as they are, as Python's surrogate escapes.
    """
    try:
        text = _as_text(read_bytes(path), "surrogateescape" if any_code_page else "strict")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not {error.encoding}; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text


def write_atomically(path: Path, content: str | bytes) -> None:
    """Leaves either the old file or the whole new one."""
    target = path.resolve()  # a link stays a link
    draft = target.with_name(f".{target.name}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.is_file():
            draft.unlink()


def require_writable(path: Path) -> None:
    """Refuses a file name that could not be written, before the work that would fill it."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is a folder or a device; give a file name")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, FileNotFoundError, PermissionError) as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Creates the folder and keeps other writers out. The lock dies with the process."""
    make_folder(folder)
    with (folder / ".lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another process is writing to this folder") from None
        try:
            yield
        finally:
            fcntl.flock(lock, fcntl.LOCK_UN)  # a forked child may still hold the descriptor
