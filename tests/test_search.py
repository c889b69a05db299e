"""The search's space, model and policy, on simulated solves."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

from fastbranch import Rule
from fastbranch._instances.instance import from_model
from fastbranch._rules.rule import shipped_names
from fastbranch._rules.settings import changes, effort_only, validate
from fastbranch._training import policy
from fastbranch._training.ledger import Entry
from fastbranch._training.memory import Memory
from fastbranch._training.objective import OBJECTIVES, TIME
from fastbranch._training.search.costs import costs_of
from fastbranch._training.search.encoding import MOST_ROWS, Encoding
from fastbranch._training.search.sampler import Sampler
from fastbranch._training.search.schedule import Allowance
from fastbranch._training.space.classes import classes_of
from fastbranch._training.space.family import Evolved, Family, own_kernel
from fastbranch._training.space.space import Space
from random_rules import SPACE, evolved_weights, random_choice
from support import instances, model_of

PLUGINS = {"separating/gomory": 3.0, "separating/zerohalf": 0.3, "heuristics/rens": 1.0}


@threadpool_limits.wrap(limits=1)
def simulate(effects, solves, seed=0, plugins=PLUGINS, space=None, evolved=()):
    """A solve takes 1 and its plugins' time, times the instance's size, the effects and noise."""
    rng, memory, ledger = np.random.default_rng(seed), Memory(evolved=evolved), []
    sizes = np.exp(rng.normal(0, 1, 20))
    sampler = Sampler(space or Space(memory), memory, TIME, Allowance(), len(sizes))
    for number in range(solves):
        if number % 10 == 3:
            sampler.tell(ledger, number)
        trial = sampler.ask(rng, number, number / solves)
        running = {name: time for name, time in plugins.items() if trial.choice.get(name) != "off"}
        total = 1 + sum(running.values())
        log = effects(trial.choice, trial.instance) + rng.normal(0, 0.25)
        seconds = sizes[trial.instance] * total * math.exp(log)
        ledger.append(
            Entry(
                instance=trial.instance,
                choice=trial.choice,
                outcome="finished" if seconds < trial.cap else "stopped",
                seconds=min(seconds, trial.cap),
                nodes=100,
                tree_share=0.8,
                profile={name: (time / total, 5) for name, time in running.items()},
            )
        )
        memory.entries += 1
    sampler.tell(ledger, solves, final=True)
    return memory.best, memory


def test_it_drops_costly_plugins_keeps_a_useful_one_and_finds_what_no_profile_shows():
    def effects(choice, _):
        lost = 1.0 * (choice.get("separating/zerohalf") == "off")
        return lost - 0.5 * (choice.get("first child") == "u")

    best, memory = simulate(effects, 250)
    assert best["separating/gomory"] == best["heuristics/rens"] == "off"
    assert best.get("separating/zerohalf") != "off"
    assert best["first child"] == "u"
    assert memory.milestones[-1].speedup == pytest.approx(5.3 / 1.3 * math.exp(0.5), rel=0.35)
    assert memory.changes[0].words == "gomory cuts off"


@pytest.mark.parametrize("seed", range(3))
def test_few_solves_change_what_the_profile_supports_and_little_else(seed):
    best, memory = simulate(lambda *_: 0.0, 32, seed)
    assert best["separating/gomory"] == "off"
    assert len(best.keys() - PLUGINS.keys()) <= 2  # such as a limit on all cuts
    assert math.prod(change.worth or 1 for change in memory.changes) < 2 * 5.3


def test_a_worth_is_given_only_where_solves_finished_with_the_change_and_without_it():
    def worths(outcome):
        profile = {"separating/gomory": (0.8, 1)}
        ledger = [
            Entry(instance=k % 2, choice={}, outcome=outcome, seconds=5, profile=profile)
            for k in range(6)
        ]
        lean, memory = {"separating/gomory": "off"}, Memory()
        ledger += [
            Entry(instance=k % 2, choice=lean, outcome="finished", seconds=1) for k in range(6)
        ]
        Sampler(Space(), memory, TIME, Allowance(600), 2).tell(ledger, 0, final=True)
        return {change.words: change.worth for change in memory.changes}

    assert worths("finished") == {"gomory cuts off": pytest.approx(5, rel=0.3)}
    assert worths("stopped") == {"gomory cuts off": None}


def test_diving_heuristics_go_together_with_those_that_no_short_solve_ran():
    space = Space()
    choice = space.moved({"heuristics/fracdiving": "off"}, {"diving": "off"})
    assert choice == {"diving": "off"}
    settings = space.rule(choice).settings
    assert settings["heuristics/fracdiving/freq"] == settings["heuristics/rootsoldiving/freq"] == -1
    assert "heuristics/rens/freq" not in settings


def test_it_promises_no_gain_where_every_change_does_harm():
    _, memory = simulate(lambda choice, _: 0.15 * len(choice), 150, plugins={})
    assert memory.milestones[-1].speedup < 1.1


def test_a_gain_on_most_instances_does_not_pay_for_a_collapse_on_some():
    def effects(choice, instance):
        return 6.0 * (instance % 7 == 1 and choice.get("separating/gomory") == "off")

    best, _ = simulate(effects, 300)
    assert best.get("separating/gomory") != "off"
    assert best["heuristics/rens"] == "off"


@pytest.mark.parametrize("floor", [None, Rule.load("general")])
def test_the_start_is_tried_where_the_leader_keeps_failing(floor):
    lean, rng = {"separating/gomory": "off"}, np.random.default_rng(0)
    sampler = Sampler(space := Space(floor=floor), Memory(), TIME, Allowance(600), 3)
    ledger = [
        Entry(instance=k % 2, choice=space.start, outcome="finished", seconds=1) for k in range(5)
    ]
    ledger += [
        Entry(instance=k % 2, choice=lean, outcome="finished", seconds=0.1) for k in range(20)
    ]
    ledger += [Entry(instance=2, choice=lean, outcome="stopped", seconds=2)] * 2
    sampler.tell(ledger, 0)
    trials = [sampler.ask(rng, 30, 0.5) for _ in range(40)]
    assert [trial.instance for trial in trials if trial.choice == space.start] == [2]


@pytest.mark.parametrize(("stops", "lost"), [([7, 7], set()), ([9], set()), ([9, 9], {0})])
@pytest.mark.parametrize("start", [{}, {"kernel": "start"}])
def test_an_instance_is_lost_only_once_long_solves_have_shown_it(stops, lost, start):
    ledger = [Entry(instance=0, choice=start, outcome="finished", seconds=1)]
    ledger += [Entry(instance=0, choice={}, outcome="finished", seconds=30)]
    ledger += [Entry(instance=0, choice={"a": "off"}, outcome="stopped", seconds=s) for s in stops]
    assert costs_of(ledger, TIME, math.inf, start).lost == lost


@pytest.mark.parametrize(("effect", "kernel"), [(-0.5, "evolved 1"), (0.5, "whole")])
def test_whole_solves_have_the_last_word_on_what_evolved(effect, kernel):
    evolved = Evolved(members={"kernel": {"share": 1, "probing": 0}}, effect=-0.5, beyond="whole")
    levels = {"whole": -1.0, "evolved 1": effect - 1.0}
    best, _ = simulate(lambda c, _: levels.get(c.get("kernel"), 0.0), 80, evolved=[evolved])
    assert best["kernel"] == kernel


@pytest.mark.parametrize(("outcome", "is_measured"), [("finished", True), ("stopped", False)])
def test_a_gain_counts_as_measured_only_over_a_default_that_finished(outcome, is_measured):
    lean, memory = {"separating/gomory": "off"}, Memory()
    ledger = [Entry(instance=k, choice={}, outcome=outcome, seconds=18) for k in (0, 1)]
    ledger += [Entry(instance=k % 2, choice=lean, outcome="finished", seconds=9) for k in range(9)]
    Sampler(Space(), memory, TIME, Allowance(600), 2).tell(ledger, 0)
    assert memory.is_measured == is_measured


@pytest.mark.parametrize(
    ("outcome", "nodes", "share"), [("finished", 9, 0.2), ("stopped", 1, 0.2), ("stopped", 9, 0.6)]
)
def test_a_solve_that_is_stopped_in_the_tree_has_more_to_spend_there(outcome, nodes, share):
    entry = Entry(instance=0, choice={}, outcome=outcome, seconds=1, nodes=nodes, tree_share=0.2)
    memory = Memory()
    Sampler(Space(), memory, TIME, Allowance(), 1).tell([entry] * 3, 3)
    assert memory.tree_share == pytest.approx(share)


def test_a_starting_rule_stands_until_it_is_beaten():
    space = Space(start=Rule.load("mkp"))
    best, _ = simulate(
        lambda choice, _: 0.3 * len(choice.items() ^ space.start.items()), 40, space=space
    )
    assert best == space.start


@pytest.mark.parametrize("seed", range(3))
def test_weights_must_beat_the_best_of_scips_scores_not_just_its_default(seed):
    def effects(choice, _):
        return {"evolved 1": -0.4, "inference": -0.9}.get(choice.get("score"), 0.0)

    evolved = Evolved(members={"weights": {"ncon": 1.0}}, effect=-0.4)
    best, _ = simulate(effects, 250, seed, evolved=[evolved])
    assert best["score"] == "inference"


@pytest.mark.parametrize(("usual", "cap"), [(0.01, 0.22), (2.0, Allowance(600).glance)])
def test_a_new_instance_gets_twenty_usual_solves_or_a_glance(usual, cap):
    ledger = [
        Entry(instance=k % 3, choice={}, outcome="finished", seconds=usual) for k in range(30)
    ]
    sampler, rng = Sampler(Space(), Memory(), TIME, Allowance(600), 20), np.random.default_rng(0)
    sampler.tell(ledger, 0)
    trials = [sampler.ask(rng, 30, 0.5) for _ in range(30)]
    (found,) = {trial.cap for trial in trials if trial.instance >= 3}
    assert found == pytest.approx(cap, rel=0.2)


def test_a_fit_reads_a_bounded_part_of_a_long_ledger_and_passes_over_unknown_names():
    def entry(choice):
        return Entry(instance=0, choice=choice, outcome="finished", seconds=1)

    ledger = [entry({}), *[entry({"restarts": "off"})] * 100_000, entry({"gone": "on"})]
    ledger[-2] = ledger[-2].model_copy(update={"instance": -1})
    entries, chosen, _ = Encoding(Space()).rows(ledger)
    assert len(entries) == MOST_ROWS - 1
    assert chosen.sum(axis=1).tolist() == [0] + [1] * (MOST_ROWS - 2)


def test_a_stopped_solve_costs_at_least_its_cap_and_a_failed_one_more():
    ends = ("finished", "stopped", "failed")
    ledger = [Entry(instance=0, choice={}, outcome=outcome, seconds=2) for outcome in ends]
    costs = costs_of(ledger, TIME, math.inf, {})
    assert costs.censored.tolist() == [False, True, False]
    assert costs.logs[0] < costs.logs[1] < costs.logs[2]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_solution_is_good_enough_near_the_best_bound(sign):
    def entry(bound, *incumbents):
        found = [(seconds, sign * objective) for seconds, objective in incumbents]
        last = found[-1][1] if found else None
        outcome = {"outcome": "stopped", "objective": last, "dual_bound": sign * bound}
        return Entry(instance=0, choice={}, seconds=10, incumbents=found, **outcome)

    assert OBJECTIVES["primal"].goal([entry(90)], 10) is None
    entries = [entry(90), entry(100, (4, 125)), entry(95, (2, 125))]
    assert OBJECTIVES["primal"].goal(entries, 10) == pytest.approx(sign * 101)


def test_every_level_holds_valid_effort_settings():
    for factor in SPACE.factors.values():
        for level in factor.levels.values():
            assert effort_only(level.settings) == level.settings
    for position in range(4):
        levels = [
            list(factor.levels.values())[: position + 1][-1] for factor in SPACE.factors.values()
        ]
        settings = {key: value for level in levels for key, value in level.settings.items()}
        assert validate(settings) == settings


@given(st.integers(0, 10**6))
def test_every_choice_is_a_rule_that_its_file_holds_and_that_keeps_what_is_fixed(seed):
    fixed = {"heuristics/*/freq": 3, "separating/maxroundsroot": 7}
    space = Space(Family(classes=["a*", "b*"], evolved=evolved_weights(2)), fixed=fixed)
    rule = space.rule(random_choice(seed, space))
    rule.save("rule.json")
    assert Rule.load("rule.json") == rule
    assert changes(fixed).items() <= changes(rule.settings).items()


def test_counts_set_neither_strong_branching_nor_a_search_without_lps():
    levels = [lv for f in Space(timed=False).factors.values() for lv in f.levels.values()]
    keys = {key for level in levels for key in level.settings}
    assert "lp/pricing" in keys
    assert not [key for key in keys if key.startswith(("branching/", "lp/solvefreq"))]


@pytest.mark.parametrize("name", shipped_names())
def test_any_rule_is_a_point_of_the_space_that_starts_from_it(name):
    rule = Rule.load(name)
    space = Space(start=rule)
    again = space.rule(space.start)
    assert (changes(again.settings), again.first_child) == (
        changes(rule.settings),
        rule.first_child,
    )
    assert (again.priorities, again.kernel) == (rule.priorities, own_kernel(rule))
    assert list(again.weights) == [name for name, weight in rule.weights.items() if weight]


@pytest.mark.parametrize(
    ("names", "classes"),
    [
        (("open[{}]", "serve_to_{}_1"), ["open[*", "serve_to_*"]),
        (("open_{}", "serve_{}"), ["open_*", "serve_*"]),
        (("x{}", "x1{}"), ["binary, with cost, free", "integer, no cost, free"]),
    ],
)
def test_classes_come_from_names_or_else_from_structure(names, classes):
    model = model_of(instances("mkp:n=2,m=1")[0])
    for variable in model.getVars():
        model.chgVarType(variable, "C")
    for k in range(30):
        index = "ab"[k % 2] * (k + 1) if names[0] == "open_{}" else k + 10
        model.addVar(names[0].format(index), "B", obj=1)
        model.addVar(names[1].format(index), "I", ub=5)
    assert sorted(classes_of([from_model(model)])) == classes


@pytest.mark.parametrize(
    ("change", "use"),
    [
        ({}, "weights"),
        ({"evolved_at": 900}, "search"),
        ({"evolved_at": 700, "must_evolve": True}, "test"),
        ({"solves_left": 250}, "search"),
        ({"tree_share": 0.1}, "search"),
        ({"entries": 100, "spent": 0.2}, "search"),
        ({"solves_left": 250, "must_evolve": True}, "weights"),
        ({"solves_left": 0}, "test"),
    ],
)
def test_evolution_gets_the_budget_only_where_it_can_pay(change, use):
    usual = {"spent": 0.4, "ends": 0.9, "solves_left": 5000, "entries": 1000}
    now = policy.Situation(**usual | {"live_levels": 100, "tree_share": 0.8} | change)
    assert policy.next_use(now) == use
