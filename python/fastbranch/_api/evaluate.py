"""Compares rules with a baseline."""

import os
import warnings
from collections.abc import Iterable
from contextlib import closing, nullcontext
from pathlib import Path

from fastbranch._base.command import command_line
from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath, exclusive
from fastbranch._base.folders import PLAN_FILE
from fastbranch._base.progress import progress_display
from fastbranch._evaluation.analysis import analyse, training_overlaps
from fastbranch._evaluation.folder import format_of, instances_in, shipped_rules_in
from fastbranch._evaluation.outcome import Evaluation
from fastbranch._evaluation.plan import InstanceEntry, Plan, environment
from fastbranch._evaluation.run import measure, require_agreement
from fastbranch._evaluation.unseen import take_unseen
from fastbranch._evaluation.verdict import gate
from fastbranch._instances import sources
from fastbranch._report.page import write_evaluation_report
from fastbranch._rules.rule import Rule, trained_on
from fastbranch._rules.settings import Settings, SettingsLike
from fastbranch._solving import strategy
from fastbranch._solving.connect import ClusterLike, connected
from fastbranch._solving.jobs import under_limits
from fastbranch._solving.options import RIVALS, Metric, Options
from fastbranch._solving.rivals.solver import SolverWithRivals, require_comparable
from fastbranch._solving.strategy import RuleLike, Strategy


def evaluate(
    rules: RuleLike | Iterable[RuleLike],
    *,
    on: sources.SourceLike,
    count: int | None = None,
    baseline: RuleLike = "relpscost",
    against: str | Iterable[str] = (),
    settings: SettingsLike | None = None,
    seed: int = 0,
    seeds: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    gap: float | str | None = None,
    metric: Metric = "time",
    min_speedup: float | None = None,
    include_training: bool = False,
    layout: str | None = None,
    out: StrPath | None = None,
    cluster: "ClusterLike | None" = None,
    progress: bool = False,
) -> Evaluation:
    """Solves the same instances with each rule and the baseline, interleaved.

    With `out`, each solve is saved as it arrives, a second call goes on where the first stopped,
    and a report is written. A solve is done at the relative `gap`, such as "1%" or 0.01. The
    verdicts speak of `metric`: time, or the primal integral. With `min_speedup`, the result's
    `gate` says whether every rule is shown to gain that much in it. Instances that a rule was
    trained on are left out, unless `include_training`. `against` adds other solvers, "highs" or
    "cpsat", under the same limits. Those count nodes in their own ways, and take a gap relative to
    their incumbent, where SCIP takes the smaller bound.

    Raises DisagreementError if two rules give different answers, once all is solved and written.
    """
    options = Options(
        count=count,
        settings=settings,
        seed=seed,
        seeds=seeds,
        threads=threads,
        time_limit=time_limit,
        gap=gap,
        metric=metric,
        min_speedup=min_speedup,
        against=[against] if isinstance(against, str) else list(against),
    )
    rivals = sorted(set(options.against), key=list(RIVALS).index)
    if rivals and cluster is not None:
        raise InputError("other solvers run only on this machine: leave out --cluster or --against")
    given = [rules] if isinstance(rules, Rule | str | os.PathLike) else list(rules)
    if not given:
        raise InputError("name at least one rule")
    folder = None if out is None else Path(out)
    kept = shipped_rules_in(folder) if folder else {}
    strategies = _strategies([baseline, *given], options.settings, kept)
    if folder and options.settings is not None and format_of(folder) == 1:
        # Such a folder was started when even limits replaced a rule's settings.
        strategies = [s.model_copy(update={"settings": options.settings}) for s in strategies]
    named = sources.listed(on)
    resolved = sources.resolve(named, layout=layout, seed=options.seed)
    # In the plan, so that the verdict and the report name them.
    captured = resolved.shared_limits
    limits = _as_started(folder, captured) if folder else captured
    first, *others = (
        under_limits(strategy.to_gap(each, options.gap), limits) for each in strategies
    )
    settled = [*captured, "limits/time"] if options.time_limit else captured
    seen = set() if include_training else set().union(*(trained_on(s.rule) for s in strategies))
    taken = take_unseen(resolved, options.count, seen - instances_in(folder) if folder else seen)
    instances = sources.distinct(sources.without_limits(taken, settled))
    require_comparable(rivals, instances, first.settings)
    flags: dict[str, object]
    flags = {"on": named, "count": count, "baseline": baseline, "settings": settings, "seed": seed}
    flags |= {"seeds": seeds, "time_limit": time_limit, "gap": gap, "layout": layout}
    flags["metric"] = None if metric == "time" else metric
    flags |= {"against": rivals, "include_training": include_training or None}
    plan = Plan(
        baseline=first,
        rules=others,
        rivals=rivals,
        instances=[InstanceEntry.of(instance) for instance in instances],
        seed=options.seed,
        seeds=options.seeds,
        time_limit=options.time_limit,
        metric=options.metric,
        command=command_line("evaluate", given, flags),
    )
    for overlap in training_overlaps(plan):
        warnings.warn(overlap, stacklevel=2)
    with (
        closing(SolverWithRivals(rivals, options.threads))
        if rivals
        else connected(cluster, options.threads) as solver,
        exclusive(folder) if folder else nullcontext(),
    ):
        plan.environment = environment(solver.threads)
        if isinstance(solver, SolverWithRivals):
            plan.environment |= solver.versions
        with progress_display(progress) as show:
            measured = measure(plan, instances, solver, folder, show, strict=False)
        evaluation = analyse(measured)
        if folder:
            write_evaluation_report(folder, measured, evaluation)
    if options.min_speedup is not None:  # not in the plan, so stored solves can meet another
        evaluation = evaluation.model_copy(update={"gate": gate(evaluation, options.min_speedup)})
    require_agreement(measured, evaluation)
    return evaluation


def _as_started(folder: Path, limits: Settings) -> Settings:
    """Solves under other limits than those in the folder could not be compared with them."""
    if not (folder / PLAN_FILE).exists():
        return limits
    stored = Plan._from_json(folder / PLAN_FILE).baseline.settings
    if missing := [name for name in limits if name not in stored]:
        warnings.warn(
            f"{folder} was started without the captured {', '.join(missing)}, and goes on so; "
            "choose another --out to use them",
            stacklevel=3,
        )
    return {name: value for name, value in limits.items() if name in stored}


def _strategies(
    rules: list[RuleLike], settings: Settings | None, kept: dict[str, Rule]
) -> list[Strategy]:
    """The first is the baseline, which gives way if a rule has its name."""
    named: dict[str, Strategy] = {}
    for number, rule in [*enumerate(rules[1:], start=1), (0, rules[0])]:
        found = strategy.resolve(rule, settings, name=f"rule {number}" if number else "baseline")
        name = found.name
        if name in kept:
            found = strategy.resolve(kept[name], settings)
        while name in named:
            name += f" ({number or 'baseline'})"
        named[name] = found.model_copy(update={"name": name})
    *others, first = named.values()
    return [first, *others]
