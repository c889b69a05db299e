"""Damaged files are read or refused with an InputError; nothing else may happen."""

import contextlib
import os
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import samples
from fastbranch import InputError, Rule, TrainConfig
from fastbranch._evaluation.rows import Row, read_rows
from fastbranch._instances.families import parse_family
from fastbranch._rules import settings as _settings
from support import instances

EXAMPLES = int(os.environ.get("FASTBRANCH_FUZZ_EXAMPLES", "60"))
ORLIB = samples.KNAPSACKS["orlib"]
ROW = '0,1,"a","b",0,"optimal",1.5,1.5,0.0,"","",3,4,5,0,0.1,0.1\n'

READERS = {
    "a.dat": (ORLIB, instances),
    "counted.txt": (f"2\n{ORLIB}{ORLIB}", instances),
    "prose.txt": ("Text\n problem A\n++++\n" + samples.KNAPSACKS["sac94"], instances),
    "a.lp": (samples.LP, instances),
    "a.mps": (samples.MPS, instances),
    "rule.json": (samples.RULE.replace("}\n}", '}, "settings": {"lp/pricing": "d"}}'), Rule.load),
    "a.set": (samples.SETTINGS, _settings.resolve),
    "a.toml": (samples.CONFIG + 'settings = { "conflict/enable" = false }', TrainConfig.load),
    "solves.csv": (",".join(Row.model_fields) + "\n" + ROW, lambda name: read_rows(Path(name))),
    "family": ("mkp:set2,n=20,tau=0.5", lambda name: parse_family(Path(name).read_text("latin-1"))),
}
TOKENS = [
    *(char.encode() for char in "\n\r\t 0-.e[]{}\"'=:,#*\\\0é²٣"),
    *b"nan inf 1e999 -1 null true [] {} 99999999999999999999 \xff\xfe \x1f\x8b End ENDATA".split(),
    b"9" * 5000,
    b"[" * 5000,
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 999), st.integers(0, 12), st.sampled_from(TOKENS) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=4,
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", READERS)
@settings(max_examples=EXAMPLES)
@given(edits=EDITS)
def test_a_damaged_file_is_read_or_refused(name, edits):
    text, read = READERS[name]
    content = text.encode()
    Path(name).write_bytes(content)
    assert read(name)
    for position, length, replacement in edits:
        start = position % (len(content) + 1)
        content = content[:start] + replacement + content[start + length :]
    Path(name).write_bytes(content)
    with contextlib.suppress(InputError):
        read(name)
