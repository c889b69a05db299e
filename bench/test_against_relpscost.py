"""The plugin against relpscost."""

import common
from fastbranch import Rule
from fastbranch._solving.solver import Solver


def test_rel_score_alone_is_relpscost_and_its_negation_is_not(benchmark, publish):
    rules = ["relpscost", Rule(weights={"rel_score": 1}), Rule(weights={"rel_score": -1})]
    instances = common.instances("mkp:set1", 300)
    by_rule = [common.jobs(instances, rule, "lean") for rule in rules]
    jobs = [job for on_instance in zip(*by_rule, strict=True) for job in on_instance]
    results = benchmark.pedantic(Solver().solve, (jobs,))
    for count in ("nodes", "iterations"):
        scip, ours, negated = ([getattr(each, count) for each in results[k::3]] for k in range(3))
        same, worse = (common.geometric_ratio(each, scip) for each in (ours, negated))
        publish(f"{count}, rel_score", common.spelt(same))
        publish(f"{count}, negated", common.spelt(worse))
        assert abs(same[0] - 1) < 0.03
        assert worse[1][0] > 1.3
