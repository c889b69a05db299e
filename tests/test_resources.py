"""The kernel keeps to its memory, and steps back where memory or threads run out."""

import resource
from pathlib import Path

import pyscipopt
import pytest

from fastbranch import Rule
from kernel_models import EAGER, TREE, kernel_nodes, model_with, optimum_of, solved, with_knobs
from support import ENDLESS, run_python

MIB = 2**20
COVER = "setcover:rows=300,columns=600"


def in_a_process(call):
    return run_python(f"from test_resources import *; {call}").split()


def limit_address_space(room):
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + room, used + room))


def solve_within_address_space(source, threads, room):
    solved()  # loads everything
    model = model_with(EAGER, source, threads)
    limit_address_space(room)
    model.optimize()
    print(model.getStatus(), model.getObjVal())


@pytest.mark.parametrize(
    ("source", "threads", "room"),
    [(COVER, 1, 24 * MIB), (TREE, 16, 6 * MIB)],
    ids=["memory", "stacks"],
)
def test_little_address_space_costs_no_answer(source, threads, room):
    status, found = in_a_process(f"solve_within_address_space({source!r}, {threads}, {room})")
    assert (status, float(found)) == ("optimal", pytest.approx(optimum_of(source)))


def dive_without_an_end():
    model = pyscipopt.Model()
    model.hideOutput()
    factors, lowest = [-30, -14, 10, -20, 25, -23, -29], [None, -20, None, None, None, -20, -20]
    numbers = [model.addVar(vtype="I", lb=each) for each in lowest]
    model.addCons(pyscipopt.quicksum(a * x for a, x in zip(factors, numbers, strict=True)) == 483)
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setParam("limits/totalnodes", 20_000)
    Rule(weights={}, branching="scip", kernel={"share": 1}).attach(model)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    model.optimize()
    print(kernel_nodes(model), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)


def test_a_dive_on_unbounded_integers_takes_little_memory():
    nodes, kibibytes = map(int, in_a_process("dive_without_an_end()"))
    assert nodes > 0
    assert kibibytes < 64 * 1024


def test_it_stays_out_where_the_memory_limit_leaves_no_room_for_tableaus():
    assert kernel_nodes(solved(with_knobs(lns=0), ENDLESS, nodes=5)) > 0
    model = solved(with_knobs(lns=0), ENDLESS, nodes=1)
    model.freeTransform()
    model.setParams({"limits/nodes": 5, "limits/memory": 1 + model.getMemTotal() / MIB * 1.3})
    model.optimize()
    assert kernel_nodes(model) == 0


def test_nodes_that_shed_their_tableaus_give_the_same_optimum():
    """The limit leaves a path room for a few tableaus only."""
    ample = solved(EAGER, COVER)
    tight = solved(EAGER, COVER, memory=ample.getMemTotal() / MIB + 40)
    assert kernel_nodes(tight) > 0
    assert tight.getObjVal() == pytest.approx(ample.getObjVal())
