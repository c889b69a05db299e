"""The manual's examples run, with their budgets and counts cut down."""

import re
import shlex
from pathlib import Path

import pytest

from fastbranch import Rule, TrainConfig, accelerate
from fastbranch._base.native import core
from fastbranch._cli.main import run
from fastbranch._study.design import Design
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|json|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SHORTER = {
    r"--budget \w+": "--budget 2s",
    r'budget="\w+"': 'budget="2s"',
    r"count([ =])100\b": r"count\g<1>2",
}


def run_example(language, text):
    for pattern, shorter in SHORTER.items():
        text = re.sub(pattern, shorter, text)
    if language == "python":
        exec(text, {})
    elif language == "sh":
        for command in re.split(r"\n|&&", text):
            program, *arguments = shlex.split(command, comments=" # " in command) or [""]
            assert program != "fastbranch" or run(arguments) == 0, command
    else:
        Path("example").write_text(text)
        is_study = "sizes" in text
        {"json": Rule, "toml": Design if is_study else TrainConfig}[language].load("example")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_examples_run(page):
    try:
        for language, text in BLOCK.findall(page.read_text()):
            run_example(language, text)
    finally:
        accelerate().stop()  # and with it any that an example has left in force


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_kernels_page_has_each_knob_with_its_default():
    page = (ROOT / "docs" / "kernel.md").read_text()
    for name, (usual, *_) in core.kernel_knobs().items():
        assert f"| `{name}` | {usual:,g} |" in page


def test_the_reference_lists_every_training_option():
    reference = (ROOT / "docs" / "reference.md").read_text()
    assert [name for name in TrainConfig.model_fields if f"`{name}`" not in reference] == []
