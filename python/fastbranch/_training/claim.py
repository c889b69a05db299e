"""What a test's rows show: only instances that are new to the run can bear a claim."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fastbranch._base.text import counted
from fastbranch._evaluation.analysis import analyse
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.outcome import Comparison, Evaluation
from fastbranch._evaluation.plan import Plan
from fastbranch._evaluation.rows import Row

LEAST_TEST_CASES = 6  # the fewest on which the signed-rank test can reach p < 0.05

_GAINS = {"time": "a speed-up of {}", "primal": "a gain of {} in the primal integral"}
_USED = "training or an earlier test has used these instances, so the figures prove nothing"


class Test(NamedTuple):
    measured: Measurements
    evaluation: Evaluation  # each rule against the baseline
    is_fresh: bool  # or else it claims nothing


def analysed(plan: Plan, rows: Sequence[Row], used: Collection[str]) -> Test:
    """Leaves out the `used` fingerprints, if enough others remain."""
    cases: defaultdict[str, list[int]] = defaultdict(list)
    for number, entry in enumerate(plan.instances):
        cases[entry.fingerprint].append(number)
    fresh = [own for fingerprint, own in cases.items() if fingerprint not in used]
    is_fresh = len(fresh) >= min(len(cases), LEAST_TEST_CASES)
    measured = _by_instance(plan, rows, fresh if is_fresh else list(cases.values()))
    pairs = [over(measured, column, 0) for column in range(1, len(measured.strategies))]
    rules = [pair.rules[0] for pair in pairs]
    notes = list(dict.fromkeys(note for pair in pairs for note in pair.warnings))
    if not is_fresh:
        sample, baseline = counted(measured.instances, "instance"), plan.baseline.name
        said = (figure(rule, rule.name, baseline, sample, "time") for rule in rules)
        rules = [r.model_copy(update={"verdict": s}) for r, s in zip(rules, said, strict=True)]
        notes.append(_USED)
    return Test(measured, pairs[0].model_copy(update={"rules": rules, "warnings": notes}), is_fresh)


def over(measured: Measurements, column: int, other: int) -> Evaluation:
    """One strategy against another, as if there were no third.

    Each comparison is a claim of its own. A correction for their number would keep six instances
    from ever showing anything.
    """
    rows = [
        row.model_copy(update={"strategy": place})
        for place, each in enumerate((other, column))
        for row in measured.rows_of(each)
    ]
    pair = {"baseline": measured.strategies[other], "rules": [measured.strategies[column]]}
    return analyse(Measurements(measured.plan.model_copy(update=pair), rows))


def figure(rule: Comparison, name: str, baseline: str, sample: str, metric: str) -> str:
    """What was measured, with no interval and no claim."""
    gain = _GAINS.get(metric, f"a gain of {{}} in {metric}")
    gain = gain.format(f"{1 / rule.ratios[metric].geometric:.2f}")
    return f"{name} had {gain} over {baseline} on {sample}."


def _by_instance(plan: Plan, rows: Sequence[Row], cases: list[list[int]]) -> Measurements:
    """Cases that repeat an instance become its seeds, as many for each."""
    seeds = min(map(len, cases))
    places = {case: k for k, case in enumerate(case for own in cases for case in own[:seeds])}
    kept = [row.model_copy(update={"case": places[row.case]}) for row in rows if row.case in places]
    instances = [plan.instances[own[0]] for own in cases]
    return Measurements(plan.model_copy(update={"instances": instances, "seeds": seeds}), kept)
