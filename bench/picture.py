"""Draws the README's picture from the results of versus.py, with `general` as the first contender.

python bench/picture.py docs/speedups.svg runs/small runs/large
"""

import argparse
import json
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

RIVALS = {
    "default": ("over SCIP's default", "#1f5fa8", "o"),
    "highs": ("over HiGHS", "#c46a00", "s"),
}
TICKS = (0.5, 1, 2, 5, 10, 20, 50, 100)


def draw(gains):
    figure = Figure(figsize=(7, 1.1 + 0.3 * len(gains)), layout="constrained")
    axes = figure.subplots()
    sources = sorted(gains, key=lambda source: gains[source]["default"][0])
    for lift, (rival, (label, colour, marker)) in zip((0.15, -0.15), RIVALS.items(), strict=True):
        values, intervals = zip(*(gains[source][rival] for source in sources), strict=True)
        heights = [row + lift for row in range(len(sources))]
        axes.hlines(heights, *zip(*intervals, strict=True), color=colour, linewidth=1)
        axes.plot(values, heights, marker, color=colour, markersize=5, label=label)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_xscale("log")
    axes.set_xticks(TICKS, [f"{tick:g}" for tick in TICKS])
    axes.set_yticks(range(len(sources)), [Path(source).parent.name for source in sources])
    axes.set_xlabel("Speed-up with no training, and its 95% interval")
    axes.grid(axis="x", color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("results", type=Path, nargs="+")
    options = parser.parse_args()
    gains = {}
    for folder in options.results:
        gains |= json.loads((folder / "gains.json").read_text())
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fastbranch"}):
        draw(gains).savefig(options.picture, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
