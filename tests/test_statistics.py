"""The statistics against values worked out by hand, and against simulations."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastbranch import DisagreementError, Instance
from fastbranch._evaluation import statistics
from fastbranch._evaluation.analysis import analyse
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import make_row
from fastbranch._solving.jobs import Case
from fastbranch._solving.strategy import Strategy
from support import result

# Its LP optimum is 10.
INSTANCE = Instance.from_arrays([4], [[2]], rhs=5, maximize=True)


def column(*values):
    return np.array(values, dtype=float)[:, None]


def evaluation_of(*strategies, seeds=1, time_limit=None):
    """Each strategy is a list of results, or of their seconds, by case."""
    names = [Strategy(name=f"s{k}", settings={}) for k in range(len(strategies))]
    count = len(strategies[0])
    plan = Plan(
        baseline=names[0],
        rules=names[1:],
        instances=[InstanceEntry(name="a", fingerprint=str(k)) for k in range(count // seeds)],
        seeds=seeds,
        time_limit=time_limit,
    )
    rows = []
    for (case, strategy), job in plan.jobs([Case(INSTANCE)] * count).items():
        given = strategies[strategy][case]
        fields = given if isinstance(given, dict) else {"seconds": given}
        rows.append(
            make_row(
                (case, strategy), job, result(**{"objective": 8.0, "dual_bound": 8.0} | fields)
            )
        )
    return analyse(Measurements(plan, rows))


def test_shifted_geometric_mean_with_a_zero():
    assert statistics.shifted_geometric_mean(column(0, 3, 15), 1) == pytest.approx(3)  # ∛64 - 1


@pytest.mark.parametrize(("median", "shift"), [(12, 1), (0.2, 0.01), (900, 100), (0, 0.001)])
def test_the_shift_follows_the_scale(median, shift):
    assert statistics.suitable_shift(column(0, median, 10**6), 0.001) == pytest.approx(shift)


@pytest.mark.parametrize(
    ("log_ratios", "p_value"),
    [
        ([1, 2, 3, 4, 5, 6], 2 / 64),
        ([-1, 2, 3, 4, 5, 6], 4 / 64),  # rank sums 0 and 1
        ([0, 0, 1, 2, 3, 4, 5, 6], 2 / 64),  # zeros are dropped
        ([-1, 1, 2, 3, 4], 6 / 32),  # ranks 1.5, 1.5, 3, 4, 5: three sign patterns reach <= 1.5
        ([0, 0, 0], 1),
    ],
)
def test_wilcoxon_matches_counting_sign_patterns(log_ratios, p_value):
    first = np.expm1(10 + column(*log_ratios))
    second = np.full_like(first, math.expm1(10))
    assert statistics.wilcoxon(first, second, 1) == pytest.approx(p_value)


def test_holm():
    assert statistics.holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
    assert statistics.holm([0.6, 0.7]) == [1, 1]


@given(st.lists(st.floats(0, 1e6), min_size=2, max_size=20))
def test_a_sample_against_itself_is_exactly_one(values):
    sample = column(*values)
    assert statistics.geometric_ratio(sample, sample, 1) == (1, (1, 1))
    assert statistics.arithmetic_ratio(sample, sample) == (1, (1, 1))


@pytest.mark.parametrize(("instances", "seeds"), [(10, 1), (60, 1), (20, 4)])
def test_false_alarms_and_coverage_without_a_true_difference(instances, seeds):
    rng, trials = np.random.default_rng(instances), 400
    alarms = covered = 0
    for _ in range(trials):
        hardness = rng.normal(0, 1, (instances, 1))
        # Each rule suits some instances, under all seeds: seeds are not independent evidence.
        first, second = (
            np.exp(
                hardness
                + rng.normal(0, 0.2, (instances, 1))
                + rng.normal(0, 0.2, (instances, seeds))
            )
            for _ in range(2)
        )
        alarms += statistics.wilcoxon(first, second, 0.1) < 0.05
        low, high = statistics.geometric_ratio(first, second, 0.1)[1]
        covered += low <= 1 <= high
    # Each bound is about 2.7 standard errors away.
    assert 0.02 <= alarms / trials <= 0.08
    assert 0.92 <= covered / trials <= 0.98


def test_time_outs_count_at_the_limit_with_their_gaps():
    timeout = {"status": "timelimit", "seconds": 30.2, "objective": 6.0, "dual_bound": 9.0}
    found = evaluation_of([7, 15, timeout, timeout], [3, 31, 3, timeout], time_limit=31)
    baseline, (rule,) = found.baseline, found.rules
    assert found.shifts["time"] == 1
    assert (baseline.solved, baseline.timeouts, baseline.wins) == (2, 2, 1)
    assert (rule.solved, rule.timeouts, rule.wins) == (3, 1, 2)
    assert (baseline.means["time"], rule.means["time"]) == (21, 17)
    assert rule.speedup == pytest.approx((2 ** (17 / 4) - 1) / (2 ** (14 / 4) - 1))
    assert rule.unsolved_gap == pytest.approx(3 / 9)
    assert rule.unsolved_lp_percent == pytest.approx(40)
    assert "not shown to be faster" in rule.verdict


def test_a_solve_that_fails_at_once_does_not_look_fast():
    failure = {"status": "error", "seconds": 0.0, "nodes": 0, "objective": None, "message": "LP"}
    found = evaluation_of([5] * 8, [failure] * 8)
    (rule,) = found.rules
    assert (rule.speedup, rule.nodes_ratio, rule.errors, rule.wins) == (1, 1, 8, 0)
    assert "s1 failed on a: LP" in found.warnings


def test_the_instance_is_the_unit_and_holm_corrects_for_two_rules():
    slow = [10.0 + case for case in range(18)]
    found = evaluation_of(slow, [seconds / 2 for seconds in slow], slow, seeds=3)
    assert found.instances == 6
    assert [rule.p_values["time"] for rule in found.rules] == pytest.approx([2 * 2 / 64, 1])


def test_one_instance_has_no_interval():
    assert evaluation_of([2], [1]).rules[0].speedup_ci is None


def test_rules_that_disagree_are_an_error():
    with pytest.raises(DisagreementError, match="s0 says optimal at 8, s1 says optimal at 7"):
        evaluation_of([1], [{"objective": 7.0, "dual_bound": 7.0}])
