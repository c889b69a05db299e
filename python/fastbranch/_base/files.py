"""Reading files as users save them, and writing ours so that a crash loses nothing."""

import codecs
import fcntl
import gzip
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fastbranch._base.errors import InputError

StrPath = str | os.PathLike[str]

LARGEST_FILE = 2**31  # bytes, unpacked

# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            content = bytearray()
            while chunk := stream.read(1 << 20):
                content += chunk
                if len(content) > LARGEST_FILE:
                    raise InputError(f"{path}: larger than the limit of 2 GiB")
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip data is truncated or damaged") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if not content:
        raise InputError(f"{path}: the file is empty")
    return bytes(content)


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if content[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if content[:1] == b"\0" else "utf-8"


def read_text(path: Path, *, any_code_page: bool = False) -> str:
    """The file's text with plain newlines and spaces.

    `any_code_page` is for files in which letters beyond ASCII cannot change the meaning.
    """
    content = read_bytes(path)
    encoding = _encoding_of(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if not (any_code_page and encoding == "utf-8"):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}: line {line} is not {encoding}; save it as UTF-8") from None
        text = content.decode("latin-1")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text.replace("\xa0", " ")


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
