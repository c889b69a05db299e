"""C programs that use the library. Run with the Python of a conda environment that has SCIP."""

import os
import subprocess
import sys
from pathlib import Path

import pyscipopt
import pytest

import fastbranch
from fastbranch import Rule
from random_rules import random_point
from support import ROOT

SCIP = Path(sys.prefix)
PREFIX = os.environ.get("FASTBRANCH_LIBRARY")
pytestmark = pytest.mark.skipif(
    not (PREFIX and (SCIP / "include" / "scip").is_dir()),
    reason="needs the C library and SCIP's headers; see docs/development.md",
)

EXAMPLE = (ROOT / "examples" / "solve.c").read_text()
# Loads each library privately, as Julia does, and takes its SCIP from the last.
LOADER = """
#include <dlfcn.h>
#include <fastbranch.h>
#include <stdio.h>

int main(int argc, char** argv) {
    void* library = NULL;
    for (int i = 1; i < argc; ++i) {
        library = dlopen(argv[i], RTLD_NOW | RTLD_LOCAL);
    }
    SCIP* scip = (SCIP*)argv;
    if (library != NULL && dlsym(library, "SCIPcreate") != NULL) {
        ((SCIP_RETCODE (*)(SCIP**))dlsym(library, "SCIPcreate"))(&scip);
        ((SCIP_RETCODE (*)(SCIP*))dlsym(library, "SCIPincludeDefaultPlugins"))(scip);
    }
    fastbranchIncludeRule(scip, "rule.json");
    puts(fastbranchLastError());
    for (int i = argc - 1; argc > 2 && i > 0; --i) {
        if (fastbranchUseScip(argv[i]) == SCIP_OKAY) {
            fastbranchIncludeRule(scip, "rule.json");
        }
        puts(fastbranchLastError());
    }
}
"""
SCIP_9 = """
int SCIPmajorVersion(void) { return 9; }
int SCIPminorVersion(void) { return 2; }
int SCIPtechVersion(void) { return 4; }
"""


def compiled(source, output, *flags, scip=SCIP):
    folders = [
        flag
        for prefix in (PREFIX, scip)
        for flag in (f"-isystem{prefix}/include", f"-L{prefix}/lib")
    ]
    # An RPATH, unlike a RUNPATH, also leads our library to the libstdc++ that SCIP needs.
    paths = f"-Wl,--disable-new-dtags,-rpath,{PREFIX}/lib:{scip}/lib"
    command = ["cc", "-Wall", "-Werror", "-xc", "-", "-o", output, *folders, paths, *flags]
    subprocess.run(command, input=source, text=True, check=True)
    return output


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return compiled(EXAMPLE, tmp_path_factory.mktemp("c") / "solve", "-lscip", "-lfastbranch")


@pytest.fixture(scope="module")
def loader(tmp_path_factory):
    program = compiled(LOADER, tmp_path_factory.mktemp("c") / "loader", "-lfastbranch", "-ldl")

    def errors_with(*libraries):
        Rule.load("mkp").save("rule.json")
        return subprocess.check_output([program, *libraries], text=True).splitlines()

    return errors_with


@pytest.mark.parametrize("rule", [Rule.load("mkp"), random_point(1)], ids=["mkp", "random"])
def test_the_example_builds_the_same_tree_as_attach(example, rule):
    (path,) = fastbranch.generate("mkp:n=22,m=4", count=1, out="files")
    rule.save("rule.json")
    model, plain = pyscipopt.Model(), pyscipopt.Model()
    rule.attach(model)
    for each in (model, plain):
        each.hideOutput()
        each.readProblem(str(path))
        each.optimize()
    assert model.getNLPIterations() != plain.getNLPIterations()
    log = subprocess.check_output([example, "rule.json", path], text=True)
    assert log.splitlines()[-1] == (
        f"objective {model.getObjVal():.9g}, {model.getNTotalNodes()} nodes, "
        f"{model.getNLPIterations()} LP iterations"
    )


def test_the_same_library_serves_another_scip_10():
    shell = os.environ.get("FASTBRANCH_SCIP") or pytest.skip("no other SCIP")
    program = compiled(EXAMPLE, "./solve", "-lscip", "-lfastbranch", scip=Path(shell).parents[1])
    (path,) = fastbranch.generate("mkp:n=22,m=4", count=1, out="files")
    Rule.load("mkp").save("rule.json")
    log = subprocess.check_output([program, "rule.json", path], text=True)
    assert f"objective {fastbranch.solve(path, threads=1)[0].objective:.9g}," in log


def test_the_example_prints_the_error(example):
    done = subprocess.run([example, "absent.json", "a.mps"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "absent.json: No such file or directory\n")


def test_a_scip_that_was_loaded_privately_is_found(loader):
    assert loader(SCIP / "lib" / "libscip.so") == [""]


def test_a_program_without_a_shared_scip_is_told_so(loader):
    assert "no shared SCIP library" in loader()[0]


def test_another_major_version_is_refused(loader):
    (error,) = loader(compiled(SCIP_9, "./old.so", "-shared", "-fPIC"))
    assert error == "fastbranch needs SCIP 10, but SCIP 9.2.4 is loaded"


def test_one_of_several_scips_must_be_named_for_good(loader):
    old = compiled(SCIP_9, "./old.so", "-shared", "-fPIC")
    unnamed, named, renamed = loader(old, SCIP / "lib" / "libscip.so")
    assert "several SCIPs" in unnamed and "old.so" in unnamed
    assert named == ""
    assert "already uses" in renamed
