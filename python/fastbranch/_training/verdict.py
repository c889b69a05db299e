"""Whether the rule is handed out, and the sentences that say why."""

import numpy as np

from fastbranch._base.folders import RULE_FILE
from fastbranch._base.text import counted
from fastbranch._evaluation.measurements import METRICS, Measurements
from fastbranch._evaluation.statistics import suitable_shift
from fastbranch._evaluation.verdict import headline, interval_text, is_gain, setbacks
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import PLAIN_BRANCHING
from fastbranch._solving.jobs import finished, solved_at_root
from fastbranch._training import explanation, guarding, policy
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.final_test import Test
from fastbranch._training.groups import Group
from fastbranch._training.splits import Splits

_NAMED = 5
_EASY = 0.25  # of the time limit: a rule must not time out where the baseline takes less


def conclude(state: Checkpoint, splits: Splits, test: Test | None) -> None:
    """The paper's method hands out its rule whatever the test says."""
    metric = _deciding_metric(state, test)
    proven = test is not None and is_gain(test[1], test[1].rules[0], metric)
    advised = proven or _is_likely_gain(state, test, metric)
    advised = advised and not guarding.gains_nowhere(state) and not state.found_nothing
    if test and state.found_nothing:
        sentences = _nothing_found(state, test)
    else:
        sentences = _findings(state, splits, test, metric)
    sentences += [*_groups(state, advised), *_caveats(state, splits, test)]
    sentences += [*explanation.in_sentences(state), *_weights(state, test)] if advised else []
    is_paper = state.config.optimizer == "one-plus-one"
    if not advised:
        holds = "; the rule is saved all the same" if is_paper else f", which {RULE_FILE} holds"
        sentences.append(f"Keep {_baseline(state)}{holds}.")
    elif not proven:
        sentences.append(
            f"{RULE_FILE} holds it, since training's own solves make a gain likely; "
            "confirm that with fastbranch evaluate on more instances."
        )
    state.kept, state.verdict = advised or is_paper, " ".join(sentences)


def _deciding_metric(state: Checkpoint, test: Test | None) -> str:
    """Times say little where most solves end at the limit; the gaps that they leave say more."""
    metric = state.config.metric
    if test is None or metric not in ("time", "gap"):
        return metric
    evaluation, rule = test[1], test[1].rules[0]
    mostly_open = 2 * max(evaluation.baseline.solved, rule.solved) < rule.solves
    if is_gain(evaluation, rule) or evaluation.baseline.solved == rule.solves:
        return "time"
    return "gap" if mostly_open else metric


def _is_likely_gain(state: Checkpoint, test: Test | None, metric: str) -> bool:
    """A small test can prove little, but it can refute what training found."""
    if not state.memory.convinced:
        return False
    if test is None:
        return True
    measured, evaluation = test
    if evaluation.rules[0].faulty or (metric != "primal" and _loses_an_easy_instance(measured)):
        return False
    theirs, own = measured.compared(metric, [0, 1])
    shift = suitable_shift(theirs, METRICS[metric])
    gains = np.log((theirs + shift) / (own + shift)).mean(axis=1).tolist()
    by_proxy = metric == "gap" != state.config.metric
    memory = state.memory
    expected = policy.expected_gain(memory.speedup, memory.doubt, gains, by_proxy=by_proxy)
    return expected >= guarding.WORTH_KEEPING


def _loses_an_easy_instance(measured: Measurements) -> bool:
    return any(
        finished(theirs.result)
        and not finished(own.result)
        and (own.status != "timelimit" or theirs.seconds < _EASY * own.seconds)
        for theirs, own in zip(measured.rows_of(0), measured.rows_of(1), strict=True)
    )


def _baseline(state: Checkpoint) -> str:
    settings = _settings.describe(_settings.effort_only(state.config.settings or {}))
    return "SCIP's default" + ("" if settings == "default" else f" rule under {settings} settings")


def _nothing_found(state: Checkpoint, test: Test) -> list[str]:
    """The test had the baseline on both sides, so any difference in it is noise."""
    sentences = [f"Training found no change that beats {_baseline(state)}."]
    baseline, limit = test[1].baseline, test[0].plan.time_limit
    if limit and baseline.solved < baseline.solves:
        sentences.append(
            f"Within {limit:g} s, that finished {baseline.solved} of "
            f"{counted(baseline.solves, 'solve')}; try a larger budget or smaller instances."
        )
    return sentences


def _findings(state: Checkpoint, splits: Splits, test: Test | None, metric: str) -> list[str]:
    if test is None:
        return [
            "The budget ended before the rule could be tested, so it is not shown to be faster.",
            "Try a larger budget, smaller instances or --metric gap.",
        ]
    measured, evaluation = test
    rule, plan = evaluation.rules[0], measured.plan
    sample = counted(evaluation.instances, "new seed" if splits.by_seed_only else "unseen instance")
    if gap := plan.baseline.settings.get("limits/gap"):
        sample += f", to a gap of {100 * float(gap):g}%"
    about = "primal" if metric == "primal" else "time"
    sentences = [headline(rule, "The rule", _baseline(state), sample, about)]
    for shown in sorted({metric, state.config.metric} - {"time", "primal"}):
        ratio = rule.ratios[shown]
        when = f" after {plan.time_limit:g} s" if shown == "gap" and plan.time_limit else ""
        sentences.append(
            f"In {shown} it is at {ratio.geometric:.2f} times the baseline{when} "
            f"({interval_text(ratio.geometric_ci)})."
        )
    if rule.solved < rule.solves or evaluation.baseline.solved < rule.solves:
        within = f"Within {plan.time_limit:g} s, it" if plan.time_limit else "It"
        sentences.append(
            f"{within} finished {rule.solved} of {counted(rule.solves, 'solve')}, "
            f"and the baseline {evaluation.baseline.solved}."
        )
    sentences += [each.replace("rule", "The rule", 1) for each in setbacks(measured, 1, _NAMED)]
    return sentences


def _weights(state: Checkpoint, test: Test | None) -> list[str]:
    if state.best.branching == "scip":
        were_tried = state.memory.spreads or state.curve
        return ["No weights beat SCIP's own branching, so the rule has none."] if were_tried else []
    split = test[1].rules[0].split if test else None
    if split is None or state.config.metric != "time" or PLAIN_BRANCHING not in state.best.training:
        return []
    return [
        "Over the best of SCIP's own branching under the same settings, the weights give a "
        f"speed-up of {split.branching_speedup:.2f} ({interval_text(split.branching_speedup_ci)})."
    ]


def _groups(state: Checkpoint, advised: bool) -> list[str]:
    if not guarding.is_mixed(state):
        return []
    total = sum(group.count for group in state.groups)
    told = [
        f"{group.count / total:.0%} like {group.example}"
        + ("" if state.found_nothing else f" ({_in_the_test(group)})")
        for group in state.groups[:_NAMED]
    ]
    more = [f"and {len(state.groups) - _NAMED} more"] if len(state.groups) > _NAMED else []
    sentences = [
        f"The instances are of {len(state.groups)} kinds, which are better trained apart: "
        f"{'; '.join(told + more)}."
    ]
    gone = [group.example for group in state.groups if group.left_out]
    if gone and not guarding.gains_nowhere(state) and not state.found_nothing:
        names = ", ".join(gone[:_NAMED]) + (" and others" if len(gone) > _NAMED else "")
        fate = "get SCIP's defaults from the rule, and " if advised else ""
        sentences.append(f"Models like {names} {fate}are left out of the first figures.")
    return sentences


def _in_the_test(group: Group) -> str:
    found = "not tested" if group.gain is None else f"a gain of {group.gain:.2f}"
    if group.lost:
        found += f", and {counted(group.lost, 'instance')} that only the baseline solved"
    return found


def _caveats(state: Checkpoint, splits: Splits, test: Test | None) -> list[str]:
    sentences = []
    if state.troubles:
        names = list(state.troubles)
        more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
        sentences.append(
            f"Training had trouble with {', '.join(names[:_NAMED])}{more}; "
            f"with {names[0]}, {state.troubles[names[0]].rstrip('.')}."
        )
    if test is None:
        return sentences
    measured = test[0]
    if all(solved_at_root(row.result) for row in measured.rows_of(0)):
        sentences.append("SCIP solves these instances at the root: branching has nothing to gain.")
    elif state.config.optimizer == "one-plus-one" and not state.curve:
        sentences.append("The budget left no room for the weights to evolve.")
    if splits.by_seed_only:
        sentences.append(
            f"With only {counted(len(splits.instances), 'instance')}, none was held out: the test "
            "used new seeds and permutations of the same, which says little about other instances."
        )
    seen = set(state.seen) if state.generators else set()
    if leaked := sum(entry.fingerprint in seen for entry in measured.plan.instances):
        sentences.append(
            f"The generator repeated {counted(leaked, 'training instance')} in the test."
        )
    return sentences
