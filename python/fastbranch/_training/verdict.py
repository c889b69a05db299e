"""Whether the rule is handed out, and the few lines that say why."""

from collections.abc import Iterator

from fastbranch._base.folders import CANDIDATE_FILE, RULE_FILE
from fastbranch._base.text import counted
from fastbranch._evaluation import verdict as words
from fastbranch._rules import safety
from fastbranch._rules import settings as _settings
from fastbranch._solving.jobs import solved_at_root
from fastbranch._training.arena import Arena
from fastbranch._training.claim import Test, figure, over
from fastbranch._training.splits import LEAST_TO_SPLIT

_NAMED = 5


def conclude(arena: Arena, test: Test | None) -> bool:
    """Only the test hands a rule out. Gives whether a longer one could settle the matter."""
    state, disputed, is_open = arena.state, list(arena.state.disputed), False
    settings = _settings.describe(state.default.settings)
    baseline = "SCIP's default" + (f" rule under {settings} settings" * (settings != "default"))
    if test:
        disputed += [name for k, name in enumerate(test[0].names) if test[0].disagreements[k]]
    if state.found_nothing:
        hint = "; try a larger budget or smaller instances" * bool(state.ledger)
        lines = [f"Training found no change that beats {baseline}{hint}."]
    elif disputed:
        # Nobody knows which answer was wrong, or which of the rule's changes would repeat it.
        names, state.standing = words.some_of(disputed, _NAMED), None
        lines = [
            f"No rule is handed out, since the answers disagree on {names}: these models are "
            "numerically unsafe, and any change to SCIP may change an answer."
        ]
    elif test:
        lines, is_open = _decide(arena, test, baseline)
    else:
        why = "the budget ended before the test; try a larger budget"
        lines = [
            f"The rule is untested: {why if arena.pricing.has_test else arena.pricing.shortfall}."
        ]
        is_open = True
    lines += _caveats(arena, test)
    if not state.kept:
        kept = "the rule that was there before" if state.standing else baseline
        lines.append(f"Keep {kept}, which {RULE_FILE} holds.")
        lines[-1] += f" The new rule is {CANDIDATE_FILE}." * is_open
    state.verdict = "\n".join(lines)
    return is_open


def _decide(arena: Arena, test: Test, baseline: str) -> tuple[list[str], bool]:
    """One claim, on the metric that decides."""
    state, (measured, evaluation, is_fresh), plan = arena.state, test, test[0].plan
    rule, say = evaluation.rules[0], words.headline if is_fresh else figure
    under_users_limit = plan.time_limit == state.users_limit is not None
    metric = arena.objective.deciding(evaluation, under_users_limit=under_users_limit)
    sample = counted(evaluation.instances, "unseen instance" if is_fresh else "instance")
    if gap := plan.baseline.settings.get("limits/gap"):
        sample += f", to a gap of {100 * float(gap):g}%"
    lines = [say(rule, "The rule", baseline, sample, metric)]
    state.kept, has_lost = words.is_gain(evaluation, rule, metric), words.is_loss(rule, metric)
    earlier = evaluation.rules[-1]
    if words.is_loss(earlier, metric) or earlier.faulty:
        state.standing = None
    if len(plan.rules) > 1:
        against = over(measured, 1, 2).rules[0]
        lines.append(say(against, "It", earlier.name, "the same instances", metric))
        if words.is_gain(evaluation, earlier, metric):
            state.standing = state.standing or plan.rules[1].rule
        if state.standing and words.is_loss(against, metric):
            state.kept, has_lost = False, True
    elif state.standing or state.start:
        lines.append("It is the rule that was there before: training found nothing better.")
    if min(rule.solved, evaluation.baseline.solved) < rule.solves:
        within = f"Within {plan.time_limit:g} s, it" if plan.time_limit else "It"
        is_bound = rule.solved == rule.solves and evaluation.baseline.timeouts
        bound = ", so the speed-up is a lower bound" * bool(is_bound and arena.objective.in_seconds)
        lines.append(
            f"{within} finished {rule.solved} of {counted(rule.solves, 'solve')}, and the baseline "
            f"{evaluation.baseline.solved}{bound}."
        )
    lines += [each.replace("rule", "The rule", 1) for each in words.setbacks(measured, 1, _NAMED)]
    return lines, not (rule.faulty or (is_fresh and (state.kept or has_lost)))


def _caveats(arena: Arena, test: Test | None) -> Iterator[str]:
    state, splits = arena.state, arena.splits
    classes = {name for each in arena.examples for name in safety.limiting_classes(each._problem)}
    if classes and (left_out := state.memory.left_out):
        yield (
            f"These models have {', '.join(sorted(classes))} constraints, so training left out "
            f"the changes that are not known to be safe there, to: {', '.join(left_out)}."
        )
    if names := [
        name for name in state.troubles if state.found_nothing or name not in state.disputed
    ]:
        first = f"with {names[0]}, {state.troubles[names[0]].rstrip('.')}"
        yield f"Training had trouble with {words.some_of(names, _NAMED)}; {first}."
    if state.files_read:
        yield f"The budget allowed reading a sample of {state.files_read:,} files."
    if test is None:
        return
    yield from (f"In the test, {clause}." for clause in words.without_optimum(test[0], _NAMED))
    if all(solved_at_root(row.result) for row in test[0].rows_of(0)):
        yield "SCIP solves these instances at the root: branching has nothing to gain."
    elif state.config._is_elitist and not state.curve:
        yield "The budget left no room for the weights to evolve."
    if not test.is_fresh:
        why = "Training or an earlier test has used these instances"
        if splits.by_seed_only and len(splits.instances) < LEAST_TO_SPLIT:
            why = f"With only {counted(len(splits.instances), 'instance')}, none was held out"
        yield f"{why}, so the test claims nothing about others."
