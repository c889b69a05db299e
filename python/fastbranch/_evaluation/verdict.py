"""A comparison in plain sentences."""

import math
from collections import defaultdict
from collections.abc import Iterable

from fastbranch._base.text import without_figures
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.outcome import Comparison, Evaluation, Gate
from fastbranch._evaluation.rows import Row
from fastbranch._evaluation.statistics import CONFIDENCE, Interval
from fastbranch._solving.jobs import failed, finished

Evidence = tuple[float, Interval | None, float]  # a ratio, its interval, its p-value

_NAMED_BY_GATE = 3
_NAMED_FOR_A_REASON = 3
_STOPS = {
    "timelimit": "reached the time limit",
    "nodelimit": "reached the node limit",
    "totalnodelimit": "reached the node limit",
    "stallnodelimit": "reached the limit on stalling nodes",
    "sollimit": "reached the limit on solutions",
    "bestsollimit": "reached the limit on solutions",
    "restartlimit": "reached the limit on restarts",
    "primallimit": "reached the limit on the objective",
    "duallimit": "reached the limit on the dual bound",
    "capped": "was stopped for taking too long",
}
_WITHOUT_OPTIMUM = {
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible or unbounded",
}
# By metric: what a better rule does, what it is not shown to do, a worse one, and the figure.
_CLAIMS = {
    "primal": (
        "finds good solutions earlier",
        "find good solutions earlier",
        "finds good solutions later",
        "the primal integral",
    ),
    "gap": ("leaves smaller gaps", "leave smaller gaps", "leaves wider gaps", "the gap"),
    "nodes": ("needs fewer nodes", "need fewer nodes", "needs more nodes", "nodes"),
    "iterations": (
        "needs fewer iterations",
        "need fewer iterations",
        "needs more iterations",
        "iterations",
    ),
}
_GUARDED = {
    "stood aside": "stood aside for SCIP's defaults, being meant for other models,",
    "held back": "was held back in whole or in part",
    "fell back": "fell back to SCIP's defaults",
}


def direction(evidence: Evidence) -> int:
    """1 or -1 if the interval and the test both put the ratio above or below 1, else 0."""
    _, interval, p_value = evidence
    if interval is None or p_value >= 1 - CONFIDENCE:
        return 0
    return int(interval[0] > 1) - int(interval[1] < 1)


def is_gain(evaluation: Evaluation, rule: Comparison, metric: str = "time") -> bool:
    """Whether the rule is shown to be better than the baseline, and has no setback of its own."""
    if metric not in evaluation.shifts:  # solves of format 1 have no primal integral
        return False
    return direction(_gain(rule, metric)) > 0 and not _objection(rule, metric)


def is_loss(rule: Comparison, metric: str) -> bool:
    """Whether the rule is shown to be worse than the baseline."""
    return metric in rule.ratios and direction(_gain(rule, metric)) < 0


def gate(evaluation: Evaluation, least: float) -> Gate:
    """Below 1 it asks only that no rule be much worse than the baseline."""
    metric = evaluation.metric
    wanted = f"a speed-up of {least:g}"
    if metric != "time":
        wanted = f"a gain of {least:g} in {_CLAIMS[metric][3]}"
    shortfalls = [
        f"{rule.name} is not shown to reach {wanted}, since {why}"
        for rule in evaluation.rules
        if (why := _shortfall(rule, metric, least))
    ]
    who = "every rule" if len(evaluation.rules) > 1 else evaluation.rules[0].name
    reason = "; ".join(shortfalls) or f"{who} is shown to reach {wanted}"
    outcome = "Failed" if shortfalls else "Passed"
    return Gate(min_speedup=least, passed=not shortfalls, reason=f"{outcome}: {reason}.")


def interval_text(interval: Interval | None) -> str:
    if interval is None:
        return "no interval"
    return f"{CONFIDENCE:.0%} interval {interval[0]:.2f} to {interval[1]:.2f}"


def speed_verdict(
    rule: str, baseline: str, evidence: Evidence, sample: str, objection: str = ""
) -> str:
    """An `objection` keeps the rule from being called faster."""
    claims = ("is faster", "is not shown to be faster", "is slower")
    figure = f"a speed-up of {evidence[0]:.2f} ({interval_text(evidence[1])}) on {sample}"
    return _sentence(rule, baseline, claims, figure, direction(evidence), objection)


def headline(rule: Comparison, name: str, baseline: str, sample: str, metric: str = "time") -> str:
    """The verdict on one metric, which claims a gain exactly if `is_gain`."""
    gain, objection = _gain(rule, metric), _objection(rule, metric)
    if metric == "time":
        if not (rule.solved or rule.lost or direction(gain)):  # the times are only the limit
            return (
                f"{name} is not shown to be faster than {baseline}: neither finished on {sample}."
            )
        return speed_verdict(name, baseline, gain, sample, objection)
    better, unshown, worse, unit = _CLAIMS[metric]
    claims = (better, f"is not shown to {unshown}", worse)
    figure = f"a gain of {gain[0]:.2f} in {unit} ({interval_text(gain[1])}) on {sample}"
    return _sentence(name, baseline, claims, figure, direction(gain), objection)


def setbacks(measured: Measurements, column: int, most: int | None = 10) -> list[str]:
    """Sentences on a strategy's unsafe, failed, stopped and guarded solves, with `most` names."""
    name, baseline = measured.labels[column], measured.labels[0]
    lost = measured.lost(column)
    failures: dict[int, str] = {}
    stops: defaultdict[tuple[bool, str], list[int]] = defaultdict(list)
    for position, row in enumerate(measured.rows_of(column)):
        instance = position // measured.plan.seeds
        if failed(row.result):
            failures.setdefault(instance, row.message.rstrip(". \n") or row.status)
        elif not finished(row.result):
            stop = _STOPS.get(row.status, f"ended with the status {row.status}")
            stops[bool(lost[instance]), stop].append(instance)

    def named(instances: Iterable[int]) -> str:
        return some_of((measured.names[instance] for instance in instances), most)

    sentences = []
    if disputed := measured.disputed[:, column].nonzero()[0].tolist():
        sentences.append(
            f"{name} gives another answer than SCIP on {named(disputed)}."
            if column in measured.rivals
            else f"{name} is unsafe on {named(disputed)}, where the answers disagree."
        )
    if failures:
        first, message = next(iter(failures.items()))
        where = "" if len(set(failures.values())) == 1 else f"; on {named([first])}"
        sentences.append(f"{name} failed on {named(failures)}{where}: {message}.")
    for (is_lost, stop), instances in sorted(stops.items(), reverse=True):
        contrast = f", which {baseline} solved" if is_lost else ""
        sentences.append(f"{name} {stop} on {named(instances)}{contrast}.")
    for action, words in _GUARDED.items():
        acted = [k for k, row in enumerate(measured.rows_of(column)) if row.guard == action]
        if acted:
            sentences.append(f"{name} {words} on {named(k // measured.plan.seeds for k in acted)}.")
    return sentences


def reasons(measured: Measurements, column: int) -> list[str]:
    """Clauses on why a rule did not apply in full. Those that differ only in figures are one."""
    alike: defaultdict[str, list[Row]] = defaultdict(list)
    for row in measured.rows_of(column):
        if row.reason:
            alike[without_figures(row.reason)].append(row)
    clauses = []
    for rows in alike.values():
        names = some_of((row.instance for row in rows), _NAMED_FOR_A_REASON)
        first = "" if len({row.reason for row in rows}) == 1 else f"; on {rows[0].instance}"
        clauses.append(f"{measured.labels[column]} on {names}{first}: {rows[0].reason}")
    return clauses


def without_optimum(measured: Measurements, most: int | None = 10) -> list[str]:
    """Clauses on the instances that the baseline finds infeasible or unbounded."""
    clauses = []
    for status, words in _WITHOUT_OPTIMUM.items():
        rows = [row for row in measured.rows_of(0) if row.status == status]
        if len(rows) == len(measured.rows_of(0)):
            clauses.append(f"every instance is {words}, so these are the costs of proving that")
        elif rows:
            names = some_of((row.instance for row in rows), most)
            clauses.append(f"{measured.labels[0]} finds {names} {words}")
    return clauses


def some_of(names: Iterable[str], most: int | None) -> str:
    distinct = list(dict.fromkeys(names))
    shown = ", ".join(distinct[:most])
    return f"{shown} and {len(distinct) - most:,} more" if most and len(distinct) > most else shown


def _gain(rule: Comparison, metric: str) -> Evidence:
    """The baseline's mean over the rule's."""
    if metric == "time":
        return rule.speedup, rule.speedup_ci, rule.p_values[metric]
    ratio = rule.ratios[metric]
    interval = ratio.geometric_ci and (1 / ratio.geometric_ci[1], 1 / ratio.geometric_ci[0])
    return 1 / ratio.geometric, interval, rule.p_values[metric]


def _objection(rule: Comparison, metric: str) -> str:
    """The primal integral asks for no proof of optimality, so a limit is no setback for it."""
    if rule.faulty:
        return "it fails or is unsafe on some"
    return "it leaves some unsolved" if rule.lost and metric != "primal" else ""


def _shortfall(rule: Comparison, metric: str, least: float) -> str:
    if rule.trained_on:
        return f"it was trained on {some_of(rule.trained_on, _NAMED_BY_GATE)}"
    if rule.faulty:
        return f"it fails or is unsafe on {some_of(rule.faulty, _NAMED_BY_GATE)}"
    if rule.lost:
        return f"only the baseline solves {some_of(rule.lost, _NAMED_BY_GATE)}"
    if metric == "time" and not rule.solved:
        return "it finished no solve"
    _, interval, p_value = evidence = _gain(rule, metric)
    if interval is None:
        return "these instances are too few for an interval"
    if interval[0] < least:
        lowest = math.floor(100 * interval[0]) / 100  # rounding up could seem to reach it
        return f"its {CONFIDENCE:.0%} interval begins at {lowest:.2f}"
    if least >= 1 and direction(evidence) <= 0:  # so no gate passes what the verdict denies
        return f"the signed-rank test shows no gain (p = {p_value:.2g}); try more instances"
    return ""


def _sentence(
    rule: str, baseline: str, claims: tuple[str, str, str], figure: str, way: int, objection: str
) -> str:
    better, undecided, worse = claims
    if way > 0 and objection:
        return f"{rule} {undecided} than {baseline}: {figure}, but {objection}."
    return f"{rule} {better if way > 0 else worse if way else undecided} than {baseline}: {figure}."
