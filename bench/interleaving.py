"""Solves files with several contenders side by side, and goes on where it stopped."""

import hashlib
import json
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context

from fastbranch._base.files import write_atomically
from fastbranch._solving.answers import TOLERANCE

CORES = 2
OTHER_SOLVERS = ("highs", "cpsat")
THEIR_TOLERANCE = 1e-4  # on integrality and rows, which moves objectives a little


def measure(folder, files, contenders, solve, limit, at_once=CORES):
    """For each file, the record of `solve(file, contender, limit)` by the contender's name.

    Each file starts with another contender, so that drift in timing hits all alike. A file's
    solves are stored only together, so that they are always from the same minutes.
    """
    contents = repr([limit, contenders])
    path = folder / f"test-{hashlib.sha256(contents.encode()).hexdigest()[:8]}.json"
    done = json.loads(path.read_text()) if path.exists() else {}
    names, begun = list(contenders), {}
    with ProcessPoolExecutor(at_once, mp_context=get_context("spawn")) as pool:
        running = {
            pool.submit(solve, file, contenders[name], limit): (file.name, name)
            for turn, file in enumerate(files)
            for name in names[turn % len(names) :] + names[: turn % len(names)]
            if file.name not in done
        }
        for future in as_completed(running):
            instance, name = running[future]
            begun.setdefault(instance, {})[name] = future.result()
            if len(begun[instance]) == len(names):
                done[instance] = begun.pop(instance)
                write_atomically(path, json.dumps(done, indent=1))
    for file in files:
        check_optima(file.name, done[file.name])
    return [done[file.name] for file in files]


def check_optima(instance, records):
    optima = {name: r["optimum"] for name, r in records.items() if r["optimum"] is not None}
    scips = [optimum for name, optimum in optima.items() if not name.startswith(OTHER_SOLVERS)]
    for name, optimum in optima.items():
        tolerance = THEIR_TOLERANCE if name.startswith(OTHER_SOLVERS) else TOLERANCE
        if scips and abs(optimum - scips[0]) > tolerance * max(1, abs(scips[0])):
            print(f"DISAGREEMENT on {instance}: {optima}")
