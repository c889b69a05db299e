"""The few lines that say what the test showed, and which rule is handed out. It decides nothing."""

from collections.abc import Iterator

from fastbranch._base.folders import CANDIDATE_FILE, RULE_FILE
from fastbranch._base.text import counted
from fastbranch._evaluation import verdict as words
from fastbranch._rules import safety
from fastbranch._rules import settings as _settings
from fastbranch._solving.jobs import solved_at_root
from fastbranch._training.arena import Arena
from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.claim import Test, figure, over
from fastbranch._training.contenders import GENERAL
from fastbranch._training.splits import LEAST_TO_SPLIT

_NAMED = 5


def in_words(arena: Arena, test: Test | None, chosen: int) -> str:
    """`chosen` is the strategy of the test's plan that is handed out."""
    state = arena.state
    settings = _settings.describe(state.default.settings)
    baseline = "SCIP's default" + (f" rule under {settings} settings" * (settings != "default"))
    if state.disputed:
        lines = [
            "No rule is handed out, since the answers disagree on "
            f"{words.some_of(state.disputed, _NAMED)}: these models are numerically unsafe, and "
            "any change to SCIP may change an answer."
        ]
    else:
        lines = [*_findings(arena, test, chosen, baseline)]
    lines += _caveats(arena, test)
    if state.kept and state.has_new_rule:
        lines.append(f"{RULE_FILE} holds the rule, as the best choice on this evidence.")
    else:
        name = GENERAL if state.is_floor(state.handed_out) else "the rule that was there before"
        lines.append(f"Keep {name if chosen else baseline}, which {RULE_FILE} holds.")
        lines[-1] += f" The new rule is {CANDIDATE_FILE}." * is_open(state, test, chosen)
    return "\n".join(lines)


def is_open(state: Checkpoint, test: Test | None, chosen: int) -> bool:
    """Whether there is a new rule, and a longer test could tell more of it."""
    if state.disputed or not state.has_new_rule:
        return False
    if test is None or not test.is_fresh:
        return True
    rule, metric = test.evaluation.rules[0], state.config._objective.claimed(test.evaluation)
    if state.kept:
        return not words.is_gain(test.evaluation, rule, metric)
    against = over(test.measured, 1, chosen).rules[0]
    return not (rule.faulty or words.is_loss(against, metric))


def _findings(arena: Arena, test: Test | None, chosen: int, baseline: str) -> Iterator[str]:
    state = arena.state
    if not state.has_new_rule:
        hint = "; try a larger budget or smaller instances" * bool(state.ledger)
        start = baseline if state.found_nothing else GENERAL
        yield f"Training found no change that beats {start}{hint}."
    if test is None:
        if state.has_new_rule:
            yield "The rule is untested: the budget ended before the test; try a larger budget."
    elif arena.objective.cost and not test.measured.solved.any():
        yield (
            "The test shows nothing, since none of its solves finished. Try a larger budget or "
            "--time-limit, easier instances, --gap or --metric gap."
        )
    else:
        yield from _comparisons(arena, test, chosen, baseline)


def _comparisons(arena: Arena, test: Test, chosen: int, baseline: str) -> Iterator[str]:
    """The new rule against each rival, and the one that is handed out against the baseline."""
    state, (measured, evaluation, is_fresh), plan = arena.state, test, test.measured.plan
    say, metric = words.headline if is_fresh else figure, arena.objective.claimed(evaluation)
    sample = counted(evaluation.instances, "unseen instance" if is_fresh else "instance")
    if gap := plan.baseline.settings.get("limits/gap"):
        sample += f", to a gap of {100 * float(gap):g}%"
    for column in sorted({0 if state.found_nothing else 1, chosen} - {0}):
        rule, name = evaluation.rules[column - 1], measured.strategies[column].name.capitalize()
        if column == 1:
            name = "The rule" if state.has_new_rule else GENERAL.capitalize()
        yield say(rule, name, baseline, sample, metric)
        for other in range(2, len(measured.strategies)) if column == 1 else ():
            against, rival = over(measured, 1, other).rules[0], measured.strategies[other].name
            yield say(against, "It", rival, "the same instances", metric)
        if arena.objective.quantile:
            yield (
                f"Nine in ten of its solves took at most {rule.p90_seconds:.3g} s, against "
                f"{evaluation.baseline.p90_seconds:.3g} s for {evaluation.baseline.label}."
            )
        if min(rule.solved, evaluation.baseline.solved) < rule.solves:
            is_bound = rule.solved == rule.solves and not evaluation.baseline.errors
            bound = ", so the speed-up is a lower bound" * (is_bound and arena.objective.in_seconds)
            yield (
                f"It finished {rule.solved} of {counted(rule.solves, 'solve')}, and "
                f"{evaluation.baseline.label} {evaluation.baseline.solved}{bound}."
            )
        for setback in words.setbacks(measured, column, _NAMED):
            yield setback.replace(rule.name, name, 1)
    if (earlier := state.standing or state.start) and state.has_new_rule and state.is_best(earlier):
        yield "It is the rule that was there before: training found nothing better."


def _caveats(arena: Arena, test: Test | None) -> Iterator[str]:
    state, splits = arena.state, arena.splits
    classes = {name for each in arena.examples for name in safety.limiting_classes(each._problem)}
    if classes and (left_out := state.memory.left_out):
        yield (
            f"These models have {', '.join(sorted(classes))} constraints, so training left out "
            f"the changes that are not known to be safe there, to: {', '.join(left_out)}."
        )
    if names := [name for name in state.troubles if name not in state.disputed]:
        first = f"with {names[0]}, {state.troubles[names[0]].rstrip('.')}"
        yield f"Training had trouble with {words.some_of(names, _NAMED)}; {first}."
    if state.files_read:
        yield f"The budget allowed reading a sample of {state.files_read:,} files."
    if test is None:
        return
    yield from (
        f"In the test, {clause}." for clause in words.without_optimum(test.measured, _NAMED)
    )
    if all(solved_at_root(row.result) for row in test.measured.rows_of(0)):
        yield "SCIP solves these instances at the root: branching has nothing to gain."
    elif state.config._is_elitist and not state.curve:
        yield "The budget left no room for the weights to evolve."
    if not test.is_fresh:
        why = "Training or an earlier test has used these instances"
        if splits.by_seed_only and len(splits.instances) < LEAST_TO_SPLIT:
            why = f"With only {counted(len(splits.instances), 'instance')}, none was held out"
        yield f"{why}, so the test claims nothing about others."
