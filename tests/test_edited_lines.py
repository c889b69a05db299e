"""With a line deleted, misspelt or added, a file is refused or is the model that its text says.

What it says is decided by two slow, strict twins, which know only the spelling of these files.
"""

import os
import re
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from fastbranch import InputError
from fastbranch._instances.variable_names import variable_names
from support import arrays, instances

EDITS = int(os.environ.get("FASTBRANCH_FUZZ_EXAMPLES", "120"))
INFINITY = 1e20

LP = """Maximize
 gain: + 8 beam + 5 plank - 4 post + 2 rail
Subject To
 saw: + 3 beam + 2 plank + 1 rail <= 13
 order: + 1 beam + 2 post >= 7
 mix: + 1 plank - 1 rail = 2
Bounds
 1 <= beam <= 3
 -2 <= plank <= 6
Generals
 beam
 plank
Binaries
 rail
End"""

MPS = """NAME mill
OBJSENSE
 MAX
ROWS
 N gain
 L saw
 G order
COLUMNS
 m 'MARKER' 'INTORG'
 beam gain 8
 beam saw 3
 plank saw 2
 m 'MARKER' 'INTEND'
 post gain -4
 post order 2
RHS
 rhs saw 13
 rhs order 7
RANGES
 span saw 4
BOUNDS
 UP bnd beam 3
 UP bnd plank 6
 LO bnd post 1
ENDATA"""


class Said:
    """The twins raise an error if the text says no model."""

    def __init__(self):
        self.maximize = False
        self.columns = defaultdict(lambda: {"cost": 0, "low": 0, "high": INFINITY, "whole": False})
        self.rows = []  # the terms and both sides

    def add_row(self, terms, sense, side, span=INFINITY):
        low, high = {"L": (side - span, side), "G": (side, side + span), "E": (side, side)}[sense]
        self.rows.append((terms, low, high))


def lp_says(lines):
    said, name = Said(), r"[A-Za-z]\w*"
    bounded = rf" (-?\d+) <= ({name}) <= (\d+)"

    def terms_of(text):
        terms = defaultdict(float)
        for sign, number, column in re.findall(rf"([+-]) (\d+) ({name})", text):
            terms[column] += float(sign + number)
            said.columns[column]
        return {column: value for column, value in terms.items() if value}

    section, *rest = lines
    said.maximize = {"Maximize": True}[section]
    for line in rest:
        assert section != "End"
        if line in ("Subject To", "Bounds", "Bound", "Generals", "General", "Binaries", "End"):
            section = line
        elif section == "Maximize":
            sum_ = re.fullmatch(rf" \w+:((?: [+-] \d+ {name})+)", line)[1]
            assert not said.columns
            for column, cost in terms_of(sum_).items():
                said.columns[column]["cost"] = cost
        elif section == "Subject To" and (ranged := re.fullmatch(bounded, line)):
            said.add_row(terms_of(f"+ 1 {ranged[2]}"), "G", float(ranged[1]))
            said.add_row(terms_of(f"+ 1 {ranged[2]}"), "L", float(ranged[3]))
        elif section == "Subject To":
            row = re.fullmatch(rf" \w+:((?: [+-] \d+ {name})+) ([<>]?)= (\d+)", line)
            said.add_row(terms_of(row[1]), {"<": "L", ">": "G", "": "E"}[row[2]], float(row[3]))
        elif section.startswith("Bound"):
            low, column, high = re.fullmatch(bounded, line).groups()
            said.columns[column] |= {"low": float(low), "high": float(high)}
        else:
            column = dict(said.columns)[line.strip()]
            column["whole"] = True
            if section == "Binaries":
                column |= {"low": max(column["low"], 0), "high": min(column["high"], 1)}
    assert section == "End" or any(column["whole"] for column in said.columns.values())
    return said


def mps_says(lines):
    said, senses, terms, sides = Said(), {}, defaultdict(dict), {"RHS": {}, "RANGES": {}}
    section, marked = "", False
    for line in lines:
        fields = line.split()
        assert section != "ENDATA" or line == section
        if line[0] != " ":
            section = "OBJSENSE" if fields[0] == "OBJSENS" else fields[0]
            assert section in re.findall(r"(?m)^\w+", MPS)
        elif section == "OBJSENSE":
            (said.maximize,) = [{"MAX": True}[field[:3]] for field in fields]
        elif section == "ROWS":
            sense, row = fields
            senses[row] = sense
        elif section == "COLUMNS" and fields[1] == "'MARKER'":
            marked = {"'INTORG'": True, "'INTEND'": False}[fields[2]]
        elif section == "COLUMNS":
            column, row, value = fields
            if column not in said.columns and marked:
                said.columns[column] |= {"whole": True, "high": 1}
            if row == next(row for row in senses if senses[row] == "N"):
                said.columns[column]["cost"] += float(value)
            said.columns[column]
            terms[row][column] = terms[row].get(column, 0) + float(value)
        elif section in sides:
            _, row, value = fields
            assert senses[row] != "N"
            sides[section][row] = float(value)
        else:
            assert section == "BOUNDS"
            kind, _, name, value = fields
            column = dict(said.columns)[name]
            if kind == "LO" and column["high"] == 1:  # binary only while it has no bound
                column["high"] = INFINITY
            column[{"UP": "high", "LO": "low"}[kind]] = float(value)
    assert section == "ENDATA"
    for row, sense in senses.items():
        if sense != "N":
            span = sides["RANGES"].get(row, INFINITY)
            said.add_row(terms[row], sense, sides["RHS"].get(row, 0), span)
    return said


def as_read(path):
    (instance,) = instances(path)
    data, names, said = arrays(instance), variable_names(instance), Said()
    said.maximize = data["maximize"]
    for j, name in enumerate(names):
        said.columns[name] = {
            "cost": data["objective"][j],
            "low": data["lower"][j],
            "high": data["upper"][j],
            "whole": data["types"][j] != 3,
        }
    for row, low, high in zip(data["matrix"], data["lhs"], data["rhs"], strict=True):
        said.rows.append(({names[j]: row[j] for j in np.flatnonzero(row)}, low, high))
    return said


def edited(text, seed):
    rng, lines = np.random.default_rng(seed), text.split("\n")
    at = rng.integers(len(lines))
    word = rng.choice(re.findall("[A-Za-z]{3,}", lines[at]))
    k = rng.integers(1, len(word))
    typos = [word[:k] + word[k + 1 :], word[:k] + "q" + word[k:], word[:k] + "z" + word[k + 1 :]]
    misspelt = lines[at].replace(word, rng.choice(typos), 1)
    match seed % 4:
        case 0:
            del lines[at]
        case 1:
            lines[at] = misspelt
        case kind:
            lines.insert(rng.integers(1, len(lines) + 1), misspelt if kind == 2 else lines[at])
    return lines


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "text", "says"), [("a.lp", LP, lp_says), ("a.mps", MPS, mps_says)], ids=["lp", "mps"]
)
def test_an_edited_file_is_refused_or_read_as_it_stands(name, text, says):
    read = 0
    for lines in [text.split("\n"), *(edited(text, seed) for seed in range(EDITS))]:
        Path(name).write_text("\n".join(lines) + "\n")
        try:
            found = as_read(name)
        except InputError:
            assert lines != text.split("\n")
            continue
        read += 1
        print(Path(name).read_text())  # the last is the one that failed
        assert vars(found) == vars(says(lines))
    assert EDITS / 10 < read < EDITS
