"""Batches of the kernel's runs on kept roots."""

import math
import os
import signal
import threading

import pytest

from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules.rule import native_rule
from fastbranch._solving.roots import Root, RootRun, run_natively
from fastbranch._solving.solver import Solver
from support import instances, job

RULES = [
    Rule(weights={}, branching="scip", settings="lean", kernel={"share": 1} | knobs)
    for knobs in ({}, {"weights": {"row_norm": 1}})
]


def roots_of(source, count):
    jobs = [job(each, RULES[0], keep_root=True) for each in instances(source, count)]
    return [Root(result._root) for result in Solver(1).solve(jobs)]


def mixed_runs():
    roots = roots_of("mkp:n=30,m=5", 3)
    return [
        RootRun(root, rule, work, root.arrays["cutoff"] - below if below else math.inf)
        for rule in RULES
        for work, below in ((1e4, 0), (1e10, 0), (1e10, 20))
        for root in roots
    ]


def test_a_batch_gives_what_single_runs_give_on_any_number_of_threads():
    runs = mixed_runs()
    singly = [
        core.Root(root.arrays).solve(native_rule(rule), int(work), cutoff, cutoff < math.inf)
        for root, rule, work, cutoff in runs
    ]
    assert len({each["work"] for each in singly}) > len(runs) / 2
    assert Solver(1).run_roots(runs) == Solver(3).run_roots(runs) == singly
    assert Solver(3).run_roots([]) == []


def test_a_rule_without_a_kernel_is_refused():
    with pytest.raises(ValueError, match="no kernel"):
        Solver(1).run_roots([RootRun(*roots_of("mkp:n=30,m=5", 1), Rule(weights={}), 1)])


def test_endless_runs_stop_for_ctrl_c_or_when_nobody_wants_them():
    endless = [RootRun(*roots_of("mkp:n=250,m=30", 1), RULES[0], math.inf)] * 50
    assert run_natively(endless, 2, lambda: False) == []
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        Solver(2).run_roots(endless)
