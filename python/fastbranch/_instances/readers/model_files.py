"""Model files. SCIP reads a copy, which for LP and MPS is rewritten; the user's is only read."""

import re
from pathlib import Path

from fastbranch._base.documents import naming
from fastbranch._base.errors import InputError
from fastbranch._base.files import read_bytes, read_start, read_text
from fastbranch._instances.hints import give_hints
from fastbranch._instances.instance import Instance, from_file
from fastbranch._instances.readers.frames import require_whole
from fastbranch._instances.readers.lp_parser import parse_lp
from fastbranch._instances.readers.mps_parser import parse_mps
from fastbranch._instances.readers.names import original_name
from fastbranch._rules.settings import defaults

FORMATS = frozenset({"mps", "lp", "cip", "nl", "opb", "wbo", "pip", "osil", "fzn", "cnf"})
if "reading/zplreader/changedir" in defaults():  # conda-forge's SCIP has ZIMPL, the wheel's has not
    FORMATS |= {"zpl"}
OTHER_FORMATS = frozenset({"sav", "gms", "mod", "mzn", "cbf", "wcnf", "pb", "zpl"}) - FORMATS
UNSUPPORTED = "this format is not supported; write the model as MPS or LP"

_AS_READ = "surrogateescape"
_PARSERS = {"lp": parse_lp, "mps": parse_mps}
_ALIASES = {"rew": "mps", "qps": "mps", "rlp": "lp"}
_PACKED = re.compile(r"\.(?:gz|bz2|xz|lzma|zip)$")
# Any other warning of SCIP's readers means that they dropped or guessed something.
_HARMLESS = re.compile(
    "not integral|out of range|problem name|initial point|declared as|has no entries"
)
_STARTS = {
    "mps": re.compile(
        r"(?:\s|^\*.*)*+(?:(?:NAME|OBJSEN).*\n(?:.*\n){0,20}?)?\s*ROWS\s*$", re.I | re.M
    ),
    "lp": re.compile(
        r"(?:\s|\\.*)*+(?:min|max)(?:imi[sz]e|imum)?[\s:]"
        r"(?:[^+\-]{0,200}[+\-]|(?s:.*)^\s?(?:subject to|st|s\.t\.)\s)",
        re.I | re.M,
    ),
}


def format_of(path: Path) -> str:
    """By the extension."""
    extension = Path(_PACKED.sub("", path.name.lower())).suffix.removeprefix(".")
    return _ALIASES.get(extension, extension)


def format_by_content(path: Path) -> str | None:
    return _format_of_text(read_start(path))


def _format_of_text(text: str) -> str | None:
    return next((name for name, start in _STARTS.items() if start.match(text)), None)


def read_model(path: Path, extension: str) -> tuple[Instance, list[str]]:
    """Also returns the doubts that the user should hear of."""
    if extension not in _PARSERS:
        may_be_binary = extension == "nl"
        text = "" if may_be_binary else read_text(path, any_code_page=True) + "\n"
        if extension == "cip":  # SCIP takes no space after a semicolon
            text = re.sub(r";[ \t]+\n", ";\n", text)
        content = read_bytes(path) if may_be_binary else text.encode(errors=_AS_READ)
        with naming(path):
            require_whole(text, extension)
            instance, notes = _read_by_scip(path.name, content, extension)
            if extension == "cip":
                give_hints(instance._problem, content)
        return instance, notes
    text = read_text(path, any_code_page=True)
    extension = _format_of_text(text[:4096]) or extension
    with naming(path):
        canonical = _PARSERS[extension](text)
        content = canonical.text.encode(errors=_AS_READ)
        instance, notes = _read_by_scip(path.name, content, extension)
        if arrays := instance._problem.arrays():
            canonical.require_all_in(arrays)
    return instance, canonical.notes + notes


def _read_by_scip(name: str, content: bytes, extension: str) -> tuple[Instance, list[str]]:
    try:
        instance, log = from_file(name, content, extension)
    except InputError as error:
        message = original_name(str(error))
        if extension in _PARSERS:  # the lines are those of our copy
            message = re.sub(r" in line [0-9]+", "", message)
        raise InputError(f"SCIP cannot read it: {message}") from None
    # Of two bounds the later counts, though SCIP says that relaxing one is not allowed.
    doubts = re.findall(r"(?m)^Warning: (?!Relaxing).*", log)
    for doubt in doubts:
        if not _HARMLESS.search(doubt):
            raise InputError(f"SCIP would not read all of it: {original_name(doubt)}")
    return instance, [f"SCIP's reader: {original_name(doubt)}" for doubt in doubts]
