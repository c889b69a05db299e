"""The chosen rule against the baseline, on cases that neither training nor selection saw."""

from fastbranch._base.text import counted
from fastbranch._evaluation.analysis import analyse
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._evaluation.plan import InstanceEntry, Plan
from fastbranch._evaluation.rows import make_row
from fastbranch._evaluation.verdict import direction, interval_text, speed_verdict
from fastbranch._instances.generators import Purpose
from fastbranch._rules import settings as _settings
from fastbranch._solving.jobs import finished, solved_at_root
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.splits import LEAST_TO_SPLIT, Splits

_MOST_CASES = 1000
_MOST_CASES_IF_MOOT = 30
_LARGEST_ROUND = 100
_MOST_SEEDS = 10


def most_test_cases(arena: Arena) -> int:
    most = _MOST_CASES_IF_MOOT if arena.branching_is_moot else _MOST_CASES
    if arena.splits.test_instances and not arena.splits.by_seed_only:
        return min(most, arena.splits.test_instances * _MOST_SEEDS)
    return most


def extend_test(arena: Arena) -> bool:
    """Runs some more test cases. Returns whether there is room for more."""
    state = arena.state
    plan = state.test_plan = state.test_plan or Plan(
        baseline=arena.baseline,
        rules=[arena.strategy(state.best)],
        time_limit=arena.time_limit,
        command=state.command,
        environment=state.environment,
    )
    width, done = len(plan.strategies), len(plan.instances)
    # Under a budget of time the deadline ends the test, so a generous guess does no harm.
    room = arena.budget.affordable(1.0, state.candidate_seconds / 2) / width
    count = int(min(room, most_test_cases(arena) - done, _LARGEST_ROUND))
    if count < 1:
        return False
    cases = list(arena.draw(Purpose.TEST, count).values())
    jobs = plan.jobs(cases, first=done)
    with arena.solving(list(jobs.values()), 1.0) as results:
        rows = [make_row(*job, result) for job, result in zip(jobs.items(), results, strict=False)]
    whole = len(rows) // width
    state.test_rows += rows[: whole * width]
    plan.instances += [InstanceEntry.of(case.instance) for case in cases[:whole]]
    return whole == count


def analysed_test(state: Checkpoint) -> tuple[Measurements, Evaluation] | None:
    if state.test_plan is None or not state.test_rows:
        return None
    measured = _measurements(state, state.test_plan)
    return measured, analyse(measured)


def _measurements(state: Checkpoint, plan: Plan) -> Measurements:
    """Cases that repeat an instance become its seeds, unless seeds are all that there is."""
    rows = state.test_rows
    distinct = len({entry.fingerprint for entry in plan.instances})
    if state.generators or len(state.instances) < LEAST_TO_SPLIT:
        return Measurements(plan, rows)
    seeds = len(plan.instances) // distinct
    regrouped = [
        row.model_copy(update={"case": row.case % distinct * seeds + row.case // distinct})
        for row in rows
        if row.case < distinct * seeds
    ]
    update = {"instances": plan.instances[:distinct], "seeds": seeds}
    return Measurements(plan.model_copy(update=update), regrouped)


def verdict(state: Checkpoint, splits: Splits, test: tuple[Measurements, Evaluation] | None) -> str:
    settings = _settings.describe(state.config.settings or {})
    baseline = "SCIP's default" + (
        "" if settings == "default" else f" rule under {settings} settings"
    )
    fallback = f"Keep {baseline}."
    if test is None:
        return (
            "The budget ended before the rule could be tested, so it is not shown to be faster. "
            f"{fallback} Try a larger budget, smaller instances or --metric gap."
        )
    measured, evaluation = test
    rule, metric = evaluation.rules[0], state.config.metric
    unit = "new seed" if splits.by_seed_only else "unseen instance"
    speed = (rule.speedup, rule.speedup_ci, rule.p_values["time"])
    sentences = [speed_verdict("The rule", baseline, speed, counted(evaluation.instances, unit))]
    better = direction(speed) > 0
    if metric != "time":
        ratio = rule.ratios[metric]
        sentences.append(
            f"In {metric} it is at {ratio.geometric:.2f} times the baseline "
            f"({interval_text(ratio.geometric_ci)})."
        )
        closer = direction((ratio.geometric, ratio.geometric_ci, rule.p_values[metric])) < 0
        better = better or (metric == "gap" and closer)

    baseline_results = [row.result for row in measured.rows_of(0)]
    if all(map(solved_at_root, baseline_results)):
        sentences.append("SCIP solves these instances at the root: branching has nothing to gain.")
        better = better and rule.split is not None  # only other settings can be faster then
    elif metric != "gap" and not any(map(finished, baseline_results)):
        sentences.append("The baseline finished none of them; try --metric gap.")
    elif not state.curve:
        sentences.append("The budget left no room for the weights to evolve.")
    if splits.by_seed_only:
        sentences.append(
            f"With only {counted(len(splits.instances), 'instance')}, none was held out: the test "
            "used new seeds and permutations of the same, which says little about other instances."
        )
    if leaked := sum(
        e.fingerprint in state.seen for e in measured.plan.instances if state.generators
    ):
        sentences.append(
            f"The generator repeated {counted(leaked, 'training instance')} in the test."
        )
    return " ".join(sentences if better else [*sentences, fallback])
