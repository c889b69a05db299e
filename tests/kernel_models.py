"""Models that give the kernel a tree, as a user would solve them."""

from functools import cache

from fastbranch import Rule
from fastbranch._base.native import core
from fastbranch._rules.settings import NAMED
from support import instances, model_of

TREE = "mkp:n=50,m=6,tau=0.5,amax=999"
LEAN = NAMED["lean"] | {"presolving/maxrestarts": 0}
EARLY = {"opening": 1, "rooting": 1, "idling": 0.1, "lns": 0.3}
EAGER = Rule(weights={}, branching="scip", settings=LEAN, kernel={"share": 1} | EARLY)
GENERAL = Rule.load("general")


def with_knobs(rule=EAGER, **knobs):
    return Rule(**dict(rule) | {"kernel": rule.kernel | knobs})


def model_with(rule=EAGER, source=TREE, threads=1, **limits):
    model = model_of(instances(source)[0], {f"limits/{k}": v for k, v in limits.items()})
    if rule:
        rule.attach(model, threads=threads)
    return model


def solved(*arguments, **options):
    model = model_with(*arguments, **options)
    model.optimize()
    return model


@cache
def optimum_of(source):
    model = model_of(instances(source)[0], LEAN)
    model.optimize()
    return model.getObjVal()


def kernel_nodes(model):
    return core.kernel_counts(model.to_ptr(False))["nodes"]


def watch(model, kind, act):
    model.attachEventHandlerCallback(lambda *_: act(), [kind])
