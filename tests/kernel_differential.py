"""Forces the kernel on at every node, and compares the answers.

tiny     models of every constraint class, against enumeration
awkward  badly scaled models, against SCIP with the same settings and no kernel
public   the public instances, against their known optima
"""

import argparse
import multiprocessing
import random
import signal
import sys
import warnings
from collections import Counter
from functools import partial

import pyscipopt

from awkward_models import awkward_model
from differential import PATIENCE
from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules.attach import attach
from fastbranch._rules.rule import native_rule
from kernel_models import EARLY
from support import DATA, table
from tiny_models import CLASSES, TinyModel

OFF = pyscipopt.SCIP_PARAMSETTING.OFF
RANDOM = "branching/random/priority"
LINEAR = ["linear", "knapsack", "setppc", "logicor", "varbound"]
# Without it, SCIP alone gets many of these wrong.
NEED_PRESOLVING = ("cardinality", "orbi", "pseudoboolean", "symresack", "xor")


def random_kernel(rng):
    """Anything that the knobs allow, with ends more likely than training would make them."""
    knobs = {
        name: rng.choice([usual, usual, least, min(most, 10 * usual)])
        for name, (default, least, most, _) in core.kernel_knobs().items()
        for usual in [(EARLY | {"conflicts": 20}).get(name, default)]
    }
    features = rng.sample([*core.kernel_features(), "objective", "ncon", "open_rows"], 4)
    weights = {name: rng.gauss(0, 1) for name in features if rng.random() < 0.5}
    return knobs | {"size": 1e7, "tableau": rng.choice([0, 10]), "weights": weights}


def force_kernel(model, rng, threads=1, kernel=None, turns=(1, 10**4, 10**6, 10**9)):
    kernel = random_kernel(rng) if kernel is None else kernel
    rule = Rule(weights={}, branching="scip", kernel=kernel, lazy_rows=rng.choice([0, 0, 2, 99]))
    native = native_rule(rule, threads=threads)
    damage = rng.choice([0, 0, rng.randrange(1, 2**20)])
    native.stress_kernel(rng.choice(turns), rng.random() < 0.4, damage)
    attach(model, native)


def leave_a_tree(model, seed, presolves=False):
    """With its defaults SCIP solves most small models before it branches."""
    rng = random.Random(seed)
    for switch, often in [
        (model.setPresolve, 0 if presolves else 0.7),
        (model.setSeparating, 0.85),
        (model.setHeuristics, 0.9),
    ]:
        if rng.random() < often:
            switch(OFF)
    return model


def answer(model):
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else model.getStatus()


def agree(found, known, tolerance):
    if isinstance(found, str) or isinstance(known, str):
        return found == known
    return abs(found - known) <= tolerance * max(1, abs(known))


def with_kernel(model, seed, threads, **options):
    force_kernel(model, random.Random(seed), threads, **options)
    return answer(model), core.kernel_counts(model.to_ptr(False))["nodes"] > 0


def apart(solve):
    """In a child process, since SCIP itself crashes or hangs on some of these models."""

    def child():
        signal.setitimer(signal.ITIMER_PROF, PATIENCE)  # ends the process
        theirs.send(solve())

    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=child)
    process.start()
    process.join()
    return ours.recv() if ours.poll() else (f"exit code {process.exitcode}", False, None)


def tiny(seed, threads):
    names = [*CLASSES, *LINEAR]
    name = names[seed % len(names)]
    model = TinyModel((name,), seed)
    known = "infeasible" if model.optimum is None else model.optimum

    def built():
        return leave_a_tree(model.build(), seed, name.startswith(NEED_PRESOLVING))

    def ours():
        watch_for_loops(solved := built())
        return *with_kernel(solved, seed, threads), values_in(solved)

    def plain(start, shift):
        control = built()
        control.setParams({"randomization/randomseedshift": shift, RANDOM: 10**6 * shift})
        if start:
            solution = control.createSol()
            for variable in control.getVars():
                solution[variable] = start[variable.name]
            control.addSol(solution)
        return answer(control), False, None

    found, used, values = apart(ours)
    if agree(found, known, 1e-4):
        return "right", used
    if found == "userinterrupt":
        return f"SCIP adds cuts for ever at one node, on {name}", used
    # Several handlers accept false solutions, or fail on some paths, whoever finds or takes them.
    for control in [(None, 0), (values, 0), *((None, shift) for shift in range(1, 4))]:
        if not agree(apart(partial(plain, *control))[0], known, 1e-4):
            return f"SCIP is wrong without the kernel too, on {name}", used
    return f"FAULT at seed {seed}, on {name}: {found}, not {known}", used


def watch_for_loops(model):
    def look(model, _):
        if model.getNLPRows() > 1000:
            model.interruptSolve()

    model.attachEventHandlerCallback(look, [pyscipopt.SCIP_EVENTTYPE.LPSOLVED])


def values_in(model):
    return {each.name: model.getVal(each) for each in model.getVars()} if model.getNSols() else None


def exactly(seed, solved):
    """The objective of that solution once its integers are rounded, which tolerances let off."""
    if solved.getStatus() != "optimal":
        return solved.getStatus()
    model = awkward_model(seed)
    values = values_in(solved)
    for variable in model.getVars():
        if variable.vtype() != "CONTINUOUS":
            model.fixVar(variable, round(values[variable.name]))
    return answer(model)


def awkward(seed, threads):
    plain, ours = (leave_a_tree(awkward_model(seed), seed) for _ in range(2))
    known = answer(plain)
    found, used = with_kernel(ours, seed, threads)
    if agree(found, known, 1e-6):
        return "right", used
    sense = -1 if plain.getObjectiveSense() == "maximize" else 1
    theirs = exactly(seed, plain)
    if not isinstance(found, str) and (isinstance(theirs, str) or sense * found <= sense * theirs):
        if not agree(theirs, known, 1e-6):
            return "SCIP's own solution holds only by its tolerances", used
        if agree(exactly(seed, ours), found, 1e-6):
            return "better than SCIP's, and exact", used
    return f"FAULT at seed {seed}: {found}, not {known}", used


def known_optima():
    """Without the files that are about reading."""
    rows = [(DATA / "mip" / row["name"], row) for row in table("mip/optima.tsv")]
    rows = [(path, row) for path, row in rows if path.parent.name == "mip"]
    for family in ("gap", "sscflp"):
        for row in table(f"families/{family}/optima.tsv"):
            rows += [(path, row) for path in DATA.glob(f"families/{family}/*/{row['name']}.*")]
    return [(path, float(row["objective"])) for path, row in rows]


def public(seed, threads):
    path, known = known_optima()[seed]
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    found, used = with_kernel(model, seed, threads, kernel={"size": 1e7}, turns=(10**6, 10**7))
    return "right" if agree(found, known, 1e-5) else f"FAULT on {path}: {found}, not {known}", used


def compare(kind, seeds, threads=1):
    """Returns the count of each outcome, and the number of solves in which the kernel ran."""
    tiny_model = TinyModel(("linear",), 0).build()
    with_kernel(tiny_model, 0, 1)  # loads once what each child would
    outcomes, used = Counter(), 0
    for seed in seeds:
        outcome, ran = kind(seed, threads)
        outcomes[outcome] += 1
        used += ran
    return outcomes, used


def faults(outcomes):
    return [outcome for outcome in outcomes if outcome.startswith("FAULT")]


if __name__ == "__main__":
    kinds = {kind.__name__: kind for kind in (tiny, awkward, public)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kind", choices=kinds)
    parser.add_argument("models", type=int, nargs="?")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    count = given.models or (len(known_optima()) if given.kind == "public" else 1000)
    seeds = range(given.first_seed, given.first_seed + count)
    outcomes, used = compare(kinds[given.kind], seeds, given.threads)
    print(*(f"{n} {outcome}" for outcome, n in outcomes.most_common()), sep="\n")
    print(f"the kernel ran in {used} of {count} solves")
    sys.exit(bool(faults(outcomes)))
