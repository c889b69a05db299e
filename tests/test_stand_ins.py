"""Smaller models that stand in where no solve finishes."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastbranch
from fastbranch import Instance
from fastbranch._instances import fixing
from fastbranch._instances.instance import from_model
from fastbranch._solving.jobs import Case, Job
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import resolve
from fastbranch._training.objective import TIME
from fastbranch._training.settings.adviser import Adviser
from fastbranch._training.settings.ledger import Entry
from fastbranch._training.settings.memory import Memory
from fastbranch._training.settings.plugins import EMPHASIS
from fastbranch._training.settings.schedule import Allowance
from fastbranch._training.settings.space import Space
from fastbranch._training.settings.stand_ins import StandIns
from support import SMALL, instances, model_of

ANY = Instance.from_arrays([1, 1], [[1, 1]], lhs=1)


@given(st.integers(0, 100), st.sampled_from([0.0, 0.3, 0.7, 1.0]), st.booleans())
def test_a_partly_fixed_model_holds_the_solution_and_none_better_than_the_optimum(
    seed, free, named
):
    (instance,) = instances(SMALL, seed=seed)
    instance = from_model(model_of(instance)) if named else instance
    job = Job(Case(instance), resolve("relpscost", {"limits/solutions": 2}), keep_solution=True)
    (first,) = Solver(1).solve([job])
    smaller = fixing.partly_fixed(
        instance, fixing.integer_values(instance, first.solution), free, 0
    )
    whole, part = (fastbranch.solve(each, threads=1)[0].objective for each in (instance, smaller))
    assert first.objective - 1e-6 <= part <= whole + 1e-6
    if free in (0, 1):
        assert part == pytest.approx(whole if free else first.objective)


def searched(seconds_of, solves=90, nodes_a_second=0, objective_of=lambda _: 2):
    """A simulated search. `seconds_of` takes the free share of a model's variables."""
    rng, memory, ledger = np.random.default_rng(0), Memory(), []
    adviser = Adviser(Space(), memory, TIME, Allowance(1200, 60), None)
    stand_ins = StandIns(memory, ledger, 1.0)
    for number in range(solves):
        if number >= 3 and number % 3 == 0:
            adviser.fit(ledger, number)
        trial = adviser.trial(rng, number, number / solves)
        seconds = seconds_of(memory.stand_ins[~trial.instance].free if trial.instance < 0 else 1)
        outcome = "finished" if seconds < trial.cap else "stopped"
        spent = {
            "seconds": min(seconds, trial.cap),
            "objective": objective_of(trial),
            "dual_bound": 1,
        }
        spent["nodes"] = 1 + int(nodes_a_second * spent["seconds"])
        ledger.append(Entry(instance=trial.instance, choice=trial.choice, outcome=outcome, **spent))
        stand_ins.note(ledger[-1], ANY, {"x0": 1.0})
    return memory, ledger


@pytest.mark.parametrize("right", [0.2, 0.7])
def test_stand_ins_find_their_size_and_get_most_solves_but_not_all(right):
    memory, ledger = searched(lambda free: math.pow(free / right, 4 if right < 0.5 else 14))
    assert memory.stand_ins[-1].free == pytest.approx(right, rel=0.25)
    assert 25 <= sum(entry.instance < 0 for entry in ledger[-45:]) < 45
    assert min(own for _, own in memory.costs) > 5  # the test is sized by the real ones
    assert Memory.model_validate_json(memory.model_dump_json()) == memory


def test_where_nothing_finishes_the_solves_stay_on_few_instances():
    _, ledger = searched(lambda free: 1000 if free == 1 else 0.001, 60)
    assert len({entry.instance for entry in ledger[-30:]}) <= 7


def test_a_new_stand_in_that_is_too_hard_is_stopped_early():
    _, ledger = searched(lambda _: 1000, 30)
    assert 0 < max(entry.seconds for entry in ledger if entry.instance < 0) < 4


def aggressive_solves(ledger):
    return [entry for entry in ledger if EMPHASIS in entry.choice]


@pytest.mark.parametrize("helps", [True, False])
def test_where_solves_find_no_solution_real_ones_judge_aggressive_heuristics(helps):
    rng = np.random.default_rng(0)

    def objective_of(trial):
        if trial.instance < 0:
            return 2
        if EMPHASIS in trial.choice:
            return 2 if helps else None
        return 2.5 if rng.random() < 0.5 else None

    memory, ledger = searched(lambda free: math.pow(free / 0.6, 10), 300, 0, objective_of)
    assert any(entry.instance < 0 for entry in ledger)
    assert min(entry.instance for entry in aggressive_solves(ledger)) >= 0
    assert (EMPHASIS in memory.best) == helps


def test_where_solves_find_solutions_aggressive_heuristics_are_not_tried():
    assert not aggressive_solves(searched(lambda free: math.pow(free / 0.6, 10))[1])


def test_aggressive_heuristics_replace_the_choices_of_single_ones():
    choice = {"heuristics/rens": "off", "diving": "off", "restarts": "off"}
    emphasis = {EMPHASIS: "aggressive"}
    assert Space().moved(choice, emphasis) == {"restarts": "off"} | emphasis


def test_cheap_instances_need_no_stand_ins():
    assert not searched(lambda _: 0.5, 30)[0].stand_ins


def test_stand_ins_leave_once_real_instances_are_cheap():
    times = iter([100.0] * 8)
    memory, ledger = searched(lambda free: next(times, 0.5) if free == 1 else 1.0, 150)
    assert memory.stand_ins
    assert all(entry.instance >= 0 for entry in ledger[-20:])


def test_it_gives_up_where_fixing_leaves_nothing_to_solve():
    memory, _ = searched(lambda free: 1000 if free == 1 else 0.001, 45)
    assert [each.in_play for each in memory.stand_ins] == [False] * 12


def test_stand_ins_are_admitted_only_near_the_size_that_is_aimed_at():
    memory, _ = searched(lambda free: math.pow(free / 0.96, 90))
    admitted = [math.pow(each.free / 0.96, 90) for each in memory.stand_ins if each.admitted]
    assert len(admitted) >= 3
    assert 0.3 < min(admitted) <= max(admitted) < 3.6


@pytest.mark.parametrize(("nodes_a_second", "usual"), [(100, 1.0), (1000, 0.5), (100_000, 0.25)])
def test_stand_ins_with_large_trees_are_cheaper_but_not_without_end(nodes_a_second, usual):
    _, ledger = searched(lambda free: math.pow(free / 0.6, 10), 150, nodes_a_second)
    late = [entry.seconds for entry in ledger[-60:] if entry.instance < 0]
    assert np.median(late) == pytest.approx(usual, rel=0.3)


def test_a_stand_in_that_has_become_trivial_makes_way_for_a_larger_one():
    slowness = iter([1.0] * 25)
    memory, _ = searched(lambda free: next(slowness, 0.05) * math.pow(free / 0.5, 12))
    first, *_, last = [each for each in memory.stand_ins if each.admitted]
    assert not first.in_play
    assert last.in_play
    assert last.free > 1.1 * first.free


@given(st.integers(0, 100), st.floats(0, 1), st.floats(0, 1))
def test_under_one_draw_a_larger_share_frees_the_same_variables_and_more(draw, one, other):
    (instance,) = instances(SMALL)
    fewer, more = (
        fixing.partly_fixed(instance, {}, free, draw)._problem.arrays()["upper"]
        for free in sorted((one, other))
    )
    assert (fewer <= more).all()
