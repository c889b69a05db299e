"""Imports point against the flow of data."""

import re

from support import ROOT

PACKAGE = ROOT / "python" / "fastbranch"
LAYERS = [
    "_core",
    "_base",
    "_rules",
    "_instances",
    "_solving",
    "_evaluation",
    "_training",
    "_report",
    "_study",
    "_layers",
    "_api",
    "_cli",
]


def test_no_part_imports_a_later_one():
    def level(name):
        return LAYERS.index(name) if name in LAYERS else -1

    imports = {
        (path.relative_to(PACKAGE).parts[0], imported)
        for path in PACKAGE.rglob("*.py")
        for imported in re.findall(r"^\s*from fastbranch\.(\w+)", path.read_text(), re.MULTILINE)
    }
    assert ("_training", "_solving") in imports
    against = {pair for pair in imports if level(pair[0]) < level(pair[1])}
    assert {pair for pair in against if pair[0] not in ("__init__.py", "__main__.py")} == set()
