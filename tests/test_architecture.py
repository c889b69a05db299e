"""Imports point against the flow of data."""

import ast
import graphlib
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


def test_training_has_no_import_circle():
    """Neither among its files, nor among its folders."""
    training = PACKAGE / "_training"
    imports = {}
    for path in training.rglob("*.py"):
        found = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and "._training" in node.module:
                module = tuple(node.module.split(".")[2:])
                found |= {module, *((*module, each.name) for each in node.names)}
        imports[path.relative_to(training).with_suffix("").parts] = found
    graphlib.TopologicalSorter(imports).prepare()
    assert ("space", "space") in imports["searching",]
    used = {
        each[:1] for name in imports if name[0] in ("space", "search") for each in imports[name]
    }
    assert not used & {("weights",), ("paper",), ("arena",)}


def test_only_the_objective_knows_the_metrics_by_name():
    naming = re.compile(r"metric\w* (==|!=|in|not in) ")
    training = (PACKAGE / "_training").rglob("*.py")
    # Old checkpoints are read by the metrics that they had.
    assert [path.name for path in training if naming.search(path.read_text())] == ["migration.py"]


CPP_LAYERS = [
    *("model", "simplex", "kernel", "scip", "branching", "guard", "schedule", "rules", "plan"),
    *("solve", "batch", "bindings", "library"),
]


def test_no_folder_of_the_plugin_includes_a_later_one():
    includes = {
        (path.parent.name, folder)
        for path in (ROOT / "cpp").glob("*/*")
        for folder in re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE)
    }
    assert ("solve", "plan") in includes
    assert {
        pair for pair in includes if CPP_LAYERS.index(pair[0]) < CPP_LAYERS.index(pair[1])
    } == set()


def test_the_search_knows_the_simplex_methods_only_as_a_relaxation():
    included = {
        name
        for path in (ROOT / "cpp").glob("*/*")
        if path.parent.name != "simplex"
        for name in re.findall(r'^#include "simplex/(\w+)', path.read_text(), re.MULTILINE)
    }
    assert included == {"relaxation", "terms", "extent", "cells"}
