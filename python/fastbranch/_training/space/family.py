"""What a run has learnt of its instances, and the factors that this adds to SCIP's own."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field

from fastbranch._base.documents import Document
from fastbranch._rules.rule import Rule
from fastbranch._rules.settings import Settings
from fastbranch._training.space.factors import KERNEL, WHOLE, Factor, Level

EVOLVED = "evolved "
PRIORITY = "priority/"

_TRUST = 0.5  # the part of evolution's gain that whole solves are expected to show


class Evolved(Document):
    members: dict[str, Any]  # of a rule
    effect: float  # on the log cost of evolution's own cases
    beyond: str | None = None  # the level that it started from


class Family(Document):
    classes: list[str] | None = None  # of variables
    short_rows: float = 0.0  # their share
    evolved: list[Evolved] = Field(default_factory=list)


def scores(family: Family, start: Rule | None) -> dict[str, Level]:
    """Those by weights, for SCIP's own tree."""
    levels = _evolved(family, "weights", "trained weights")
    if start and start.branching == "weights":
        own = {"weights": scaled(start.weights), "strong_branching": start.strong_branching}
        levels["start"] = Level("the starting rule's weights", spread=0.3, members=own)
    return levels


def kernels(family: Family, start: Rule | None, *, timed: bool) -> dict[str, Factor]:
    """Its nodes and pivots are far quicker than SCIP's, but as a rule there are more of them."""
    given = own_kernel(start) if start else None
    learnt = {name: value for name, value in (given or {}).items() if name != "share"}

    def level(words: str, mean: float, spread: float, beyond: str | None, kernel: Any) -> Level:
        return Level(words, mean=mean, spread=spread, beyond=beyond, members={KERNEL: kernel})

    whole = learnt | {"share": 1.0}
    levels = {
        "racing": level("the kernel races SCIP", -0.2 if timed else 0.3, 0.6, None, learnt),
        WHOLE: level("the kernel searches the tree", 0.0 if timed else 0.2, 0.35, "racing", whole),
    }
    if given not in (None, learnt, whole):
        levels["start"] = level("the starting rule's kernel", 0.0, 0.25, "racing", given)
    levels |= _evolved(family, KERNEL, "the kernel, with weights and knobs evolved by CMA-ES")
    lns = {
        "off": level("the kernel searches no neighbourhoods", 0.0, 0.25, None, {"lns": 0}),
        "more": level("the kernel searches more neighbourhoods", 0.1, 0.25, None, {"lns": 1.5}),
    }
    opening = {
        "off": level("the kernel waits for SCIP's first LP", 0.05, 0.25, None, {"opening": 0}),
        "long": level(
            "the kernel goes on for long in presolving", 0.05, 0.3, None, {"opening": 50}
        ),
    }
    named = {KERNEL: levels, "kernel lns": lns, "kernel opening": opening}
    return {name: Factor(KERNEL, each, "kernel") for name, each in named.items()}


def priorities(family: Family) -> Iterator[tuple[str, Factor]]:
    for name in (classes := family.classes or []):
        ranks = {"first": 1, "last": -1} if len(classes) > 2 else {"first": 1}
        levels = {
            place: Level(
                f"branch {place} on {name}", {}, 0.1, 0.3, members={"priorities": {name: k}}
            )
            for place, k in ranks.items()
        }
        yield PRIORITY + name, Factor("priorities", levels, "tree")


def lazy_rows(family: Family) -> dict[str, Factor]:
    """The more of the LP they are, the more is at stake."""
    words, stake = "two-term rows enter the LP only when violated", family.short_rows**2
    in_rounds: Settings = {"constraints/varbound/sepafreq": 1}  # or else they wait for a branching
    level = Level(words, in_rounds, -0.1 * stake, 0.35 * stake, members={"lazy_rows": 2})
    return {"lazy rows": Factor("LP", {"2": level})} if family.short_rows > 0.3 else {}


def own_kernel(rule: Rule) -> dict[str, Any] | None:
    """With the weights that it borrows from the rule, so that it can do without the rule's."""
    borrows = rule.kernel is not None and rule.weights
    return {"weights": rule.weights} | (rule.kernel or {}) if borrows else rule.kernel


def scaled(weights: Mapping[str, float]) -> dict[str, float]:
    largest = max(map(abs, weights.values()), default=0.0)
    return {name: float(f"{weight / largest:.4g}") for name, weight in weights.items() if weight}


def _evolved(family: Family, member: str, words: str) -> dict[str, Level]:
    return {
        f"{EVOLVED}{k}": Level(words, {}, _TRUST * each.effect, 0.3, {}, each.beyond, each.members)
        for k, each in enumerate(family.evolved, start=1)
        if member in each.members
    }
