"""Times rules and solvers side by side, as a user's program would run them.

    python bench/versus.py runs/versus general default --on DATA/families/{corlat,gap}/test
    python bench/versus.py runs/versus mkp mkp/unevolved mkp+2 highs --on mkp:set4
    python bench/versus.py runs/versus runs/trained/{}-0 general --on DATA/roster/test@0.01

A contender is `default`, `highs`, `cpsat`, or a rule's name, file or run, where {} stands for the
source's family. After a rule, `/unevolved` or another of `common.VARIANTS` changes it. `+N` gives a
contender N threads; then solves run one at a time. A source may end in a gap. Figures are plain
geometric means of wall time. It goes on where it stopped. Run nothing beside it.
"""

import argparse
import json
import re
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import common
import fastbranch
import rivals
from fastbranch._instances import sources
from fastbranch._instances.instance import as_file
from interleaving import CORES, measure

SOLVERS = {"highs": rivals.highs, "cpsat": rivals.cpsat}


def rule_of(name):
    whole, _, variant = name.rpartition("/")
    if variant in common.VARIANTS:
        return common.VARIANTS[variant](rule_of(whole))
    return name if name in ("default", *SOLVERS) else fastbranch.Rule.load(name)


def contender(word, family):
    name, _, threads = word.replace("{}", family).partition("+")
    return rule_of(name), int(threads or 1)


def solve(path, contender, limits):
    limit, gap = limits
    rule, threads = contender
    if rule in list(SOLVERS):
        return SOLVERS[rule](path, limit, threads, gap)
    return common.solve_in_pyscipopt(path, None if rule == "default" else rule, limit, gap, threads)


def files_of(source, count, out):
    if Path(source).is_dir():
        return sorted(Path(source).glob("*.[lm]p*"))[:count]
    paths = []
    for instance in sources.resolve(source).take(count, otherwise=10):
        paths.append(out / f"{len(paths)}.mps")
        paths[-1].write_bytes(as_file(instance, "mps"))
    return paths


def report(source, records, names, ours):
    """Prints the source's table, and returns the gain of each of `ours` over each other."""
    seconds = {name: np.array([each[name]["seconds"] for each in records]) for name in names}
    pairs = [(own, other) for own in ours for other in names if other != own]
    gains = {pair: common.geometric_ratio(seconds[pair[1]], seconds[pair[0]]) for pair in pairs}
    print(f"\n{source}, N = {len(records)}")
    for name in names:
        guard = Counter(each[name].get("guard", "") for each in records)
        del guard[""], guard["not used"]
        acts = "".join(f", {count} {action}" for action, count in guard.items())
        mean, solved = np.exp(np.log(seconds[name]).mean()), [r[name]["solved"] for r in records]
        print(f"  {name}: {mean:.3g} s, {sum(solved)} solved{acts}")
    for (own, other), gain in gains.items():
        worst = (seconds[own] / seconds[other]).argmax()
        lost = sum(each[other]["solved"] > each[own]["solved"] for each in records)
        print(
            f"  {own} over {other}: {common.spelt(gain, 2)}; loses {lost}; "
            f"at worst {seconds[own][worst]:.3g} s for {seconds[other][worst]:.3g} s",
            flush=True,
        )
    return gains


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("contenders", nargs="+")
    parser.add_argument("--on", nargs="+", required=True)
    parser.add_argument("--ours", type=int, default=1, help="the first so many meet each other one")
    parser.add_argument("--count", type=int, help="of each source's instances")
    parser.add_argument("--time-limit", type=float, default=20.0)
    options = parser.parse_args()
    names, by_pair, of_first = options.contenders, defaultdict(list), {}
    for source, gap in map(common.source_and_gap, options.on):
        contenders = {word: contender(word, common.family_of(source)) for word in names}
        at_once = 1 if any(threads > 1 for _, threads in contenders.values()) else CORES
        out = options.out / re.sub(r"\W+", "-", source).strip("-")
        out.mkdir(parents=True, exist_ok=True)
        files = files_of(source, options.count, out)
        records = measure(out, files, contenders, solve, (options.time_limit, gap), at_once)
        gains = report(source, records, names, names[: options.ours])
        of_first[source] = {other: gains[names[0], other] for other in names[1:]}
        for pair, (gain, _) in gains.items():
            by_pair[pair].append(gain)
    (options.out / "gains.json").write_text(json.dumps(of_first, indent=1))
    print("\nWith intervals over the sources")
    for (own, other), gains in by_pair.items():
        print(f"  {own} over {other}: {common.mean_of_ratios(gains)}")


if __name__ == "__main__":
    main()
