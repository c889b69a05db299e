"""Files for SCIP's readers. SCIP gets a mended copy; the user's file is only read."""

import os
import re
import tempfile
import warnings
from pathlib import Path

from fastbranch._documents import naming
from fastbranch._errors import InputError
from fastbranch._files import read_bytes, read_text
from fastbranch._instances.instance import Instance
from fastbranch._native import core

FORMATS = frozenset({"mps", "lp", "cip", "nl", "opb", "wbo", "pip", "osil", "fzn", "cnf", "zpl"})

# An index such as [0,1] directly after a name. A quadratic term's bracket follows an operator.
_INDEX = re.compile(r"(?<=[^\s\[+\-:<>=*^])\[[^\[\]\s^*]*\]")
_OPERATOR = re.compile(r"[\[\]+\-:<>=]")
_ESCAPE = re.compile(r"\{~([0-9a-f]{2})\}")
_LP_COMMENT = re.compile(r"\\.*")
_LP_END = re.compile(r"(?:^|\s)end(?:\s|$)", re.IGNORECASE)
_LP_SENSE = re.compile(r"(?:^|\s)(?:min|max)(?:imi[sz]e|imum)?\b", re.IGNORECASE)
_MPS_NAME = re.compile(r"^NAME\b.*\n", re.MULTILINE)
_MPS_SENSE = re.compile(r"^OBJSENSE?\s+M(?:AX|IN)\w*[ \t]*\n", re.MULTILINE)


def format_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix.removeprefix(".")


def read_model(path: Path) -> Instance:
    extension = format_of(path)
    if extension == "nl":  # may be binary
        content = read_bytes(path)
    else:
        text = read_text(path, any_code_page=True) + "\n"
        with naming(path):
            mended = _mend_lp(text) if extension == "lp" else text
            content = (_mend_mps(text, path) if extension == "mps" else mended).encode()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"instance.{extension}")
        copy.write_bytes(content)
        try:
            problem, log = core.Problem.read(os.fsencode(copy), extension)
        except core.ScipError as error:
            cause = original_name(str(error)).replace(str(copy), path.name)
            raise InputError(f"{path}: SCIP cannot read it: {cause}") from None
    doubts = [line for line in log.splitlines() if line.startswith("Warning")]
    if doubts:
        more = f" (and {len(doubts) - 1} more)" if len(doubts) > 1 else ""
        warnings.warn(f"{path}: SCIP's reader: {original_name(doubts[0])}{more}", stacklevel=2)
    return Instance(path.name, problem)


def original_name(name: str) -> str:
    """Undoes the escaping of an LP file's names."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), name)


def _mend_lp(text: str) -> str:
    text = _LP_COMMENT.sub("", text)
    # SCIP takes a file that lacks either for a smaller problem.
    if not _LP_END.search(text):
        raise InputError("the LP file has no 'End' line; it may be truncated")
    if not _LP_SENSE.search(text):
        raise InputError("the LP file has no 'Minimize' or 'Maximize' section")

    def escape(index: re.Match[str]) -> str:
        return _OPERATOR.sub(lambda match: f"{{~{ord(match[0]):02x}}}", index[0])

    for _ in range(3):  # indices may nest
        text = _INDEX.sub(escape, text)
    return text


def _mend_mps(text: str, path: Path) -> str:
    if not re.search(r"^ENDATA\b", text, re.MULTILINE):
        raise InputError("the MPS file has no 'ENDATA' line; it may be truncated")
    name, sense = _MPS_NAME.search(text), _MPS_SENSE.search(text)
    if name and sense and sense.start() < name.start():
        before = text[: sense.start()] + text[sense.end() : name.end()]
        return before + sense[0] + text[name.end() :]
    if name and not sense and text.startswith("*SENSE:Maximize"):
        warnings.warn(
            f"{path}: maximising, as PuLP's *SENSE comment says; SCIP alone would minimise",
            stacklevel=2,
        )
        return text[: name.end()] + "OBJSENSE\n MAX\n" + text[name.end() :]
    return text
