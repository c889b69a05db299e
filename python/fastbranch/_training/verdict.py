"""Whether the rule is handed out, and the sentences that say why."""

from collections.abc import Callable

from fastbranch._base.folders import CANDIDATE_FILE, RULE_FILE
from fastbranch._base.text import counted
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._evaluation.verdict import (
    headline,
    interval_text,
    is_gain,
    is_loss,
    setbacks,
    some_of,
    without_optimum,
)
from fastbranch._rules import settings as _settings
from fastbranch._rules.rule import PLAIN_BRANCHING
from fastbranch._solving.jobs import solved_at_root
from fastbranch._training import explanation, guarding
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.final_test import Test
from fastbranch._training.groups import Group
from fastbranch._training.splits import Splits

_NAMED = 5


def conclude(arena: Arena, test: Test | None, to_settle: Callable[[], str]) -> None:
    """Only the test hands a rule out. `to_settle` gives a sentence on how to test it again."""
    state, splits = arena.state, arena.splits
    disputed = list(state.disputed)
    state.kept, is_open = False, False
    if test:
        disputed += [
            name for name, each in zip(test[0].names, test[0].disagreements, strict=True) if each
        ]
    if state.found_nothing:
        sentences = _nothing_found(state, test)
    elif disputed:
        # Nobody knows which answer was wrong, or which of the rule's changes would repeat it.
        sentences = [
            f"No rule is handed out, since the answers disagree on {some_of(disputed, _NAMED)}: "
            "these models are numerically unsafe, and any change to SCIP may change an answer."
        ]
    elif test:
        evaluation, rule = test[1], test[1].rules[0]
        metric = arena.objective.deciding(evaluation, under_users_limit=bool(state.users_limit))
        state.kept = is_gain(evaluation, rule, metric)
        is_open = not (state.kept or is_loss(rule, metric) or rule.faulty)
        sentences = _findings(state, splits, test, metric)
    else:
        why = arena.pricing.shortfall or "the budget ended before the test; try a larger budget"
        sentences, is_open = [f"The rule is untested: {why}."], True
    sentences += [*_groups(state), *_caveats(state, splits, test, disputed)]
    if test and state.kept:
        sentences += [*explanation.in_sentences(state), *_weights(state, test[1])]
    else:
        sentences.append(f"Keep {_baseline(state)}, which {RULE_FILE} holds.")
    if is_open:
        sentences.append(f"The rule is {CANDIDATE_FILE}. {to_settle()}")
    state.verdict = " ".join(sentences)


def _baseline(state: Checkpoint) -> str:
    settings = _settings.describe(_settings.effort_only(state.config.settings or {}))
    return "SCIP's default" + ("" if settings == "default" else f" rule under {settings} settings")


def _nothing_found(state: Checkpoint, test: Test | None) -> list[str]:
    """The test had the baseline on both sides, so any difference in it is noise."""
    if state.memory.is_held_back:
        return [
            "There is nothing to train: these models have constraints under which a rule is not "
            "known to be safe, so every solve would hold it back."
        ]
    sentences = [f"Training found no change that beats {_baseline(state)}."]
    if test is None:
        return [*sentences, "Try a larger budget or smaller instances."]
    baseline, limit = test[1].baseline, test[0].plan.time_limit
    if limit and baseline.solved < baseline.solves:
        sentences.append(
            f"Within {limit:g} s, that finished {baseline.solved} of "
            f"{counted(baseline.solves, 'solve')}; try a larger budget or smaller instances."
        )
    return sentences


def _findings(state: Checkpoint, splits: Splits, test: Test, metric: str) -> list[str]:
    """One claim, on the metric that decides."""
    measured, evaluation = test
    rule, plan = evaluation.rules[0], measured.plan
    sample = counted(evaluation.instances, "new seed" if splits.by_seed_only else "unseen instance")
    if gap := plan.baseline.settings.get("limits/gap"):
        sample += f", to a gap of {100 * float(gap):g}%"
    sentences = [headline(rule, "The rule", _baseline(state), sample, metric)]
    if not state.config._objective.is_timed:
        sentences.append(
            f"Its speed-up in time, which does not decide, is {rule.speedup:.2f} "
            f"({interval_text(rule.speedup_ci)})."
        )
    if rule.solved < rule.solves or evaluation.baseline.solved < rule.solves:
        within = f"Within {plan.time_limit:g} s, it" if plan.time_limit else "It"
        sentences.append(
            f"{within} finished {rule.solved} of {counted(rule.solves, 'solve')}, "
            f"and the baseline {evaluation.baseline.solved}."
        )
    is_bound = rule.solved == rule.solves and evaluation.baseline.timeouts
    if is_bound and state.config._objective.in_seconds:
        sentences.append("The baseline counts at that limit, so the speed-up is a lower bound.")
    sentences += [each.replace("rule", "The rule", 1) for each in setbacks(measured, 1, _NAMED)]
    return sentences


def _weights(state: Checkpoint, test: Evaluation) -> list[str]:
    if state.best.branching == "scip":
        were_tried = (state.memory.spreads or state.curve) and state.best.kernel is None
        return ["No weights beat SCIP's own branching, so the rule has none."] if were_tried else []
    split = test.rules[0].split
    if (
        split is None
        or not state.config._objective.in_seconds
        or PLAIN_BRANCHING not in state.best.training
    ):
        return []
    return [
        "Over the best of SCIP's own branching under the same settings, the weights give a "
        f"speed-up of {split.branching_speedup:.2f} ({interval_text(split.branching_speedup_ci)})."
    ]


def _groups(state: Checkpoint) -> list[str]:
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
    if gone and not state.found_nothing:
        sentences.append(
            f"Models like {some_of(gone, _NAMED)} get SCIP's defaults from the rule; "
            "the figures above still count them."
        )
    return sentences


def _in_the_test(group: Group) -> str:
    found = "not tested" if group.gain is None else f"a gain of {group.gain:.2f}"
    if group.lost:
        found += f", and {counted(group.lost, 'instance')} that only the baseline solved"
    return found


def _caveats(
    state: Checkpoint, splits: Splits, test: Test | None, disputed: list[str]
) -> list[str]:
    sentences = []
    told = () if state.found_nothing else disputed
    if names := [name for name in state.troubles if name not in told]:
        sentences.append(
            f"Training had trouble with {some_of(names, _NAMED)}; "
            f"with {names[0]}, {state.troubles[names[0]].rstrip('.')}."
        )
    if state.files_read:
        sentences.append(f"The budget allowed reading a sample of {state.files_read:,} files.")
    if test is None:
        return sentences
    measured = test[0]
    sentences += [f"In the test, {clause}." for clause in without_optimum(measured, _NAMED)]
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
