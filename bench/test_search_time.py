"""What the search's own work costs beside the solves, also with a long ledger."""

import math
import time

import numpy as np
import pytest

import fastbranch
from fastbranch._training import run_folder
from fastbranch._training.objective import TIME
from fastbranch._training.search.sampler import Sampler
from fastbranch._training.search.schedule import Allowance
from fastbranch._training.space.space import Space

SECONDS = 30


@pytest.fixture(scope="module")
def fits():
    """The seconds of each."""
    return []


@pytest.fixture(scope="module")
def state(tmp_path_factory, fits):
    folder, tell = tmp_path_factory.mktemp("run"), Sampler.tell

    def timed(*arguments, **options):
        began = time.thread_time()
        rule = tell(*arguments, **options)
        fits.append(time.thread_time() - began)
        return rule

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Sampler, "tell", timed)
        fastbranch.train("mkp:n=40", out=folder, budget=SECONDS)
    state = run_folder.load(folder)
    run_folder.reopen_ledger(folder, state)
    return state


def test_fitting_takes_a_small_share_of_a_run(state, fits, benchmark, publish):
    share = benchmark.pedantic(lambda: sum(fits) / SECONDS)
    publish("fitting", f"{share:.1%} of the budget, for {len(state.ledger):,} solves")
    assert share < 0.05


def test_a_fit_costs_no_more_after_100_000_solves(state, benchmark, publish):
    memory, seconds = state.memory, {}

    def measure(length):
        ledger = (state.ledger * length)[:length]
        sampler = Sampler(Space(memory), memory.model_copy(deep=True), TIME, Allowance(), math.inf)
        sampler.tell(ledger, 0)
        start = time.thread_time()
        for number in range(5):
            sampler.tell(ledger, 0)
            sampler.ask(np.random.default_rng(number), length, 0.5)
        seconds[length] = (time.thread_time() - start) / 5
        publish(f"a fit at {length:,} solves", f"{seconds[length]:.2f} s")

    benchmark.pedantic(lambda: [measure(length) for length in (1_000, 100_000)])
    assert seconds[100_000] < 1.5 * seconds[1_000]
