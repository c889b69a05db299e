"""The statistics against values worked out by hand, and against simulations."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastbranch import Instance
from fastbranch._evaluation import intervals, statistics
from fastbranch._evaluation.analysis import analyse
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import make_row
from fastbranch._evaluation.verdict import gate, is_gain
from fastbranch._report.tables import tables
from fastbranch._solving.jobs import Case
from fastbranch._solving.progress import primal_integral, thinned
from fastbranch._solving.strategy import Strategy
from support import result

# Its LP optimum is 10.
INSTANCE = Instance.from_arrays([4], [[2]], rhs=5, maximize=True)


def column(*values):
    return np.array(values, dtype=float)[:, None]


def evaluation_of(*strategies, seeds=1, time_limit=None, metric="time", names=None):
    """Each strategy is a list of results, or of their seconds, by case."""
    columns = [Strategy(name=f"s{k}", settings={}) for k in range(len(strategies))]
    count = len(strategies[0])
    plan = Plan(
        baseline=columns[0],
        rules=columns[1:],
        instances=[InstanceEntry(name="a", fingerprint=str(k)) for k in range(count // seeds)],
        seeds=seeds,
        time_limit=time_limit,
        metric=metric,
    )
    rows = []
    for (case, strategy), job in plan.jobs([Case(INSTANCE)] * count).items():
        given = strategies[strategy][case]
        fields = given if isinstance(given, dict) else {"seconds": given}
        usual = {"name": names[case] if names else "a", "objective": 8.0, "dual_bound": 8.0}
        rows.append(make_row((case, strategy), job, result(**usual | fields)))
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


@given(st.lists(st.floats(0, 1e6), min_size=2, max_size=20))
def test_a_sample_against_itself_is_exactly_one(values):
    sample = column(*values)
    assert statistics.geometric_ratio(sample, sample, 1) == (1, (1, 1))
    # One instance may carry the whole arithmetic mean, which then has no interval.
    assert statistics.arithmetic_ratio(sample, sample) in [(1, (1, 1)), (1, None)]


@pytest.fixture
def _few_resamples(monkeypatch):
    monkeypatch.setattr(intervals, "_RESAMPLES", 200)


@pytest.mark.usefixtures("_few_resamples")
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
    # On few instances the interval allows for a skew that these samples do not have.
    assert 0.92 <= covered / trials <= (0.98 if instances > 50 else 0.9975)


def test_a_large_gain_on_each_of_a_few_unlike_instances_is_shown():
    slow = column(0.65, 0.55, 11.6, 0.33, 0.47, 0.33, 0.53)
    fast = column(0.16, 0.04, 3.35, 0.05, 0.03, 0.03, 0.03)
    assert statistics.geometric_ratio(slow, fast, 0.1)[1][0] > 2


# How to draw log ratios, their mean, and the mean of the ratios if they have one.
LOG_RATIOS = {
    "normal": (lambda rng, n: rng.normal(0, 0.5, n), 0, math.exp(0.125)),
    "skewed": (lambda rng, n: rng.exponential(0.4, n), 0.4, 1 / 0.6),
    "heavy tails": (lambda rng, n: 0.3 * rng.standard_t(2.5, n), 0, None),
}


@pytest.mark.usefixtures("_few_resamples")
@pytest.mark.parametrize("kind", LOG_RATIOS)
@pytest.mark.parametrize("count", [2, 3, 5, 8, 25])
def test_every_interval_covers_the_truth_or_is_not_given(kind, count):
    draw, log_mean, mean = LOG_RATIOS[kind]
    rng, hits = np.random.default_rng(count), {"geometric": [], "arithmetic": [], "mean": []}
    for _ in range(200):
        logs, bottom = draw(rng, count), rng.lognormal(0, 1, (count, 1))
        top = bottom * np.exp(logs)[:, None]
        for name, (_, interval), truth in [
            ("geometric", statistics.geometric_ratio(top, bottom, 1e-9), math.exp(log_mean)),
            ("arithmetic", statistics.arithmetic_ratio(top, bottom), mean),
            ("mean", intervals.mean(logs), log_mean),
        ]:
            if interval and truth is not None:
                hits[name].append(interval[0] <= truth <= interval[1])
    assert len(hits["geometric"]) > 180
    for each in filter(None, hits.values()):
        assert np.mean(each) >= 0.95 - 2.7 * math.sqrt(0.95 * 0.05 / len(each))


def test_a_time_out_on_a_busy_machine_counts_the_cpu_time_that_it_got():
    starved = progress((0.5, 16), seconds=1.5, wall_seconds=30.0)
    done = progress((0.5, 8), status="optimal", dual_bound=8.0, seconds=0.5, wall_seconds=10.0)
    found = evaluation_of([starved], [done], time_limit=30)
    assert found.rules[0].speedup == pytest.approx(3)
    assert found.baseline.means["primal"] == pytest.approx(0.5 + 1 / 2)


def test_a_failure_on_a_busy_machine_counts_the_cpu_time_that_the_limit_is_worth():
    failure = {"status": "error", "objective": None, "seconds": 0.1, "wall_seconds": 1.0}
    found = evaluation_of([failure], [{"seconds": 0.5, "wall_seconds": 5.0}], time_limit=30)
    assert (found.baseline.means["time"], found.baseline.means["primal"]) == pytest.approx((3, 3))


def test_time_outs_count_with_their_gaps():
    timeout = {"status": "timelimit", "seconds": 31.0, "objective": 6.0, "dual_bound": 9.0}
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


def test_the_instance_is_the_unit_and_p_values_are_corrected_for_two_rules():
    slow = [10.0 + case for case in range(18)]
    found = evaluation_of(slow, [seconds / 2 for seconds in slow], slow, seeds=3)
    assert found.instances == 6
    assert [rule.p_values["time"] for rule in found.rules] == pytest.approx([2 * 2 / 64, 1])


def test_one_instance_has_no_interval():
    assert evaluation_of([2], [1]).rules[0].speedup_ci is None


NAMES = list("abcdefghijklmnopqrst")
SLOW = [10.0 + k for k in range(20)]
FAST = [seconds / (9 + k % 3) for k, seconds in enumerate(SLOW)]
WRONG = {"seconds": 0.1, "objective": 7.0, "dual_bound": 7.0}
STOPPED = {"status": "nodelimit", "seconds": 0.1, "objective": 6.0, "dual_bound": 9.0}


@pytest.mark.parametrize(
    ("setback", "sentence"),
    [
        (STOPPED, "s1 reached the node limit on t, which s0 solved"),
        (STOPPED | {"status": "timelimit"}, "s1 reached the time limit on t, which s0 solved"),
        (
            STOPPED | {"status": "sollimit"},
            "s1 reached the limit on solutions on t, which s0 solved",
        ),
        (STOPPED | {"status": "unknown"}, "s1 ended with the status unknown on t, which s0 solved"),
        (STOPPED | {"status": "memlimit", "message": "No memory."}, "s1 failed on t: No memory"),
        (WRONG, "s1 is unsafe on t, where the answers disagree"),
    ],
)
def test_one_setback_is_named_and_forbids_the_claim_of_that_rule_alone(setback, sentence):
    found = evaluation_of(SLOW, [*FAST[:-1], setback], FAST, names=NAMES)
    spoilt, sound = found.rules
    assert spoilt.speedup_ci[0] > 1
    assert (spoilt.solved, spoilt.lost, is_gain(found, spoilt)) == (19, ["t"], False)
    assert spoilt.verdict.startswith("s1 is not shown to be faster")
    assert spoilt.verdict.endswith(f"{sentence}.")
    assert sentence in found.warnings
    assert is_gain(found, sound)
    assert sound.verdict.startswith("s2 is faster")


def test_a_limit_that_the_baseline_meets_too_is_named_but_allows_the_claim():
    found = evaluation_of([*SLOW[:-1], STOPPED], [*FAST[:-1], STOPPED], names=NAMES)
    assert is_gain(found, found.rules[0])
    assert found.rules[0].verdict.endswith("s1 reached the node limit on t.")


def test_a_baseline_that_stops_early_is_not_charged_with_a_third_rules_time():
    found = evaluation_of([STOPPED] * 20, FAST, SLOW)
    assert [rule.speedup for rule in found.rules] == [1, 1]


def test_the_gate_asks_the_lower_end_of_every_rules_interval():
    found = evaluation_of(SLOW, FAST, [seconds / 2 for seconds in FAST])
    lowest = found.rules[0].speedup_ci[0]
    assert gate(found, lowest).passed
    missed = gate(found, (lowest + found.rules[0].speedup) / 2)
    assert not missed.passed
    assert missed.reason.startswith("Failed: s1 is not shown to reach a speed-up of 9.")
    assert "s2" not in missed.reason
    assert gate(evaluation_of(SLOW, SLOW), 0.9).passed


@pytest.mark.parametrize(
    ("baseline", "rule", "least", "why"),
    [
        (SLOW, [*FAST[:-1], STOPPED], 0.1, "only the baseline solves t"),
        (SLOW, [*FAST[:-1], WRONG], 0.1, "it fails or is unsafe on t"),
        ([STOPPED] * 20, [STOPPED] * 20, 0.1, "it finished no solve"),
        (SLOW[:1], FAST[:1], 0.1, "too few for an interval"),
        (SLOW[:5], FAST[:5], 1.1, "the signed-rank test shows no gain"),
        (SLOW, SLOW, 1, "the signed-rank test shows no gain"),
    ],
)
def test_a_gate_that_fails_says_why(baseline, rule, least, why):
    found = gate(evaluation_of(baseline, rule, names=NAMES), least)
    assert not found.passed
    assert why in found.reason


def test_the_gate_goes_by_the_deciding_metric():
    late, early = [progress((5 + k / 10, 8)) for k in range(8)], [progress((1, 8))] * 8
    by_time, by_primal = (
        gate(evaluation_of(late, early, time_limit=10, metric=metric), 4)
        for metric in ("time", "primal")
    )
    assert not by_time.passed
    assert by_primal.reason == "Passed: s1 is shown to reach a gain of 4 in the primal integral."


def test_the_slowest_solves_include_a_time_out():
    timeout = STOPPED | {"status": "timelimit", "seconds": 60.0}
    found = evaluation_of(SLOW, [timeout, *SLOW[1:]], seeds=2, time_limit=60)
    assert [
        (each.solved_share, each.p90_seconds, each.slowest_seconds)
        for each in (found.baseline, *found.rules)
    ] == [(1, 27, 29), (0.95, 28, 60)]
    assert [["s0", "100%", "27", "29"], ["s1", "95%", "28", "60"]] in [
        table.rows for table in tables(found)
    ]


def test_reasons_that_differ_only_in_their_figures_are_given_once():
    texts = ["it has 1,200 rows", "it has 90 rows", "", "it is nonlinear"]
    found = evaluation_of(SLOW[:4], [{"reason": text} for text in texts], names=NAMES)
    assert found.warnings == ["s1 on a, b; on a: it has 1,200 rows", "s1 on d: it is nonlinear"]


def test_a_disagreement_is_spelt_out():
    found = evaluation_of([1], [WRONG])
    assert "rules disagree on a: s0 says optimal at 8, s1 says optimal at 7" in found.warnings


@pytest.mark.parametrize(("objective", "faulty"), [(7.9, []), (7.0, ["a"])])
def test_solves_that_stop_at_a_gap_agree_if_their_ranges_meet(objective, faulty):
    def within_gap(objective):
        return {"status": "gaplimit", "objective": objective, "dual_bound": objective + 0.2}

    found = evaluation_of([STOPPED], [within_gap(8.0)], [within_gap(objective)])
    assert [rule.faulty for rule in found.rules] == [faulty, faulty]


@pytest.mark.parametrize(
    ("incumbents", "best", "integral"),
    [
        ([], None, 10),
        ([(2, 200), (6, 100)], 100, 2 + 4 * 0.5),
        ([(1, -5), (3, 50), (12, 100)], 100, 3 + 7 * 0.5),  # another sign counts as no solution
        ([(1, 3), (4, 0)], 0, 4),
    ],
)
def test_primal_integral_by_hand(incumbents, best, integral):
    assert primal_integral(incumbents, best, 10) == pytest.approx(integral)


@given(st.lists(st.tuples(st.floats(0, 10), st.floats(1, 100)), min_size=1), st.integers(2, 5))
def test_dropping_solutions_never_lowers_the_primal_integral(pairs, most):
    incumbents = list(zip(*map(sorted, zip(*pairs, strict=True)), strict=True))
    fewer = thinned(incumbents, most)
    assert (len(fewer), fewer[-1]) == (min(most, len(pairs)), incumbents[-1])
    whole, thin = (primal_integral(each, 100, 10) for each in (incumbents, fewer))
    assert 0 <= whole <= thin + 1e-9 <= 10 + 1e-8


def progress(*incumbents, sign=1, **fields):
    """A solve that the time limit of 10 stops, with its dual bound at 1."""
    found = [(seconds, sign * objective) for seconds, objective in incumbents]
    usual = {"status": "timelimit", "seconds": 10.0, "dual_bound": sign * 1.0, "_incumbents": found}
    return usual | {"objective": found[-1][1] if found else None} | fields


@pytest.mark.parametrize("sign", [1, -1])
def test_the_primal_integral_is_measured_against_the_best_of_all(sign):
    solves = [
        progress((2, 8), sign=sign),
        progress((1, 8), (3, 4), sign=sign),
        progress((1, 8), sign=sign, status="nodelimit", seconds=2.0),  # keeps its gap to the end
        progress((1, 5), sign=sign, status="gaplimit", seconds=2.0),  # is done
        progress(sign=sign, status="error", seconds=0.0),
    ]
    for time_limit in (10, None):
        found = evaluation_of(*([each] for each in solves), time_limit=time_limit)
        integrals = [each.means["primal"] for each in (found.baseline, *found.rules)]
        assert integrals == pytest.approx([2 + 8 / 2, 1 + 2 / 2, 1 + 9 / 2, 1 + 1 / 5, 10])


def test_good_solutions_early_are_a_gain_though_the_proof_is_late():
    proven = {"status": "optimal", "dual_bound": 8.0, "seconds": 9.0}
    late = [progress((5 + k / 10, 8), **proven) for k in range(8)]
    early = [progress((1, 8))] * 8
    found = evaluation_of(late, early, time_limit=10, metric="primal")
    (rule,) = found.rules
    assert (is_gain(found, rule, "primal"), is_gain(found, rule)) == (True, False)
    assert rule.verdict.startswith("s1 finds good solutions earlier than s0: a gain of 5.3")
    assert "reached the time limit on a, which s0 solved" in rule.verdict
