"""Files for SCIP's readers. SCIP gets a mended copy; the user's file is only read."""

import warnings
from pathlib import Path

from fastbranch._base.documents import naming
from fastbranch._base.errors import InputError
from fastbranch._base.files import read_bytes, read_text
from fastbranch._instances.instance import Instance, from_file
from fastbranch._instances.readers.lp_text import mend_lp, original_name
from fastbranch._instances.readers.mps_text import mend_mps

FORMATS = frozenset({"mps", "lp", "cip", "nl", "opb", "wbo", "pip", "osil", "fzn", "cnf", "zpl"})


def format_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix.removeprefix(".")


def read_model(path: Path) -> Instance:
    extension = format_of(path)
    if extension == "nl":  # may be binary
        content = read_bytes(path)
    else:
        text = read_text(path, any_code_page=True) + "\n"
        with naming(path):
            if extension in ("lp", "mps"):
                text = mend_lp(text) if extension == "lp" else mend_mps(text, path)
        content = text.encode()
    try:
        instance, log = from_file(path.name, content, extension)
    except InputError as error:
        raise InputError(f"{path}: SCIP cannot read it: {original_name(str(error))}") from None
    doubts = [line for line in log.splitlines() if line.startswith("Warning")]
    if doubts:
        more = f" (and {len(doubts) - 1} more)" if len(doubts) > 1 else ""
        warnings.warn(f"{path}: SCIP's reader: {original_name(doubts[0])}{more}", stacklevel=2)
    return instance
