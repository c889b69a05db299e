"""Pieces of trees, and the weights that evolve on them."""

import dataclasses
import json
import math
import pickle
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastbranch
from fastbranch import Rule
from fastbranch._solving.jobs import Case, Job
from fastbranch._solving.solver import Solver
from fastbranch._solving.strategy import resolve
from fastbranch._solving.tree import Piece
from fastbranch._training import policy
from fastbranch._training.settings.search import Search
from fastbranch._training.settings.space import BRED, MOST_TERMS, TERM, Family, Space
from fastbranch._training.weights import breeding, pieces
from fastbranch._training.weights.lineage import Lineage
from support import QUICK_TRAINING, SMALL, instances

FAMILY = "mkp:n=30,m=5"
RULE = Rule(weights={"rel_score": 1}, strong_branching={"candidates": 0}, settings="lean")
SPREADS = dict.fromkeys(["rel_score", *"abcdefghijk"], 0.5)


def solve(job):
    return Solver(1).solve([job])[0]


def grown(seed=0, **settings):
    strategy = resolve(RULE, RULE.settings | settings)
    return solve(Job(Case(instances(FAMILY, seed=seed)[0]), strategy, keep_tree=True))


def solve_piece(tree, piece, rule=RULE):
    return solve(pieces.job_for(tree, piece, pieces.strategy_for(rule)))


def test_recording_changes_no_tree():
    recorded = grown()
    plain = solve(Job(Case(instances(FAMILY)[0]), resolve(RULE, None)))
    assert (recorded.nodes, recorded.iterations) == (plain.nodes, plain.iterations)
    assert plain._tree is None
    assert plain.nodes / 2 <= len(recorded._tree.nodes) + 1 <= plain.nodes


def test_the_roots_children_share_its_optimum_and_nothing_beats_the_cutoff():
    tree = grown(
        **{
            "separating/aggregation/freq": 0,
            "separating/cmir/freq": 0,
            "constraints/knapsack/sepafreq": 0,
        }
    )._tree
    assert tree.cuts > 0

    def optimum(path, cutoff=math.inf):
        return solve_piece(tree, Piece(path, cutoff, tree.cuts, tree.histories[1])).objective

    children = [optimum(changes) for parent, _, _, changes in tree.nodes if parent == 0]
    assert len(set(children)) == 2
    assert min(children) == pytest.approx(optimum([]))
    assert optimum([]) == pytest.approx(tree.cutoff, abs=1.001)
    assert optimum([], tree.cutoff - 1e-3) is None


@pytest.mark.parametrize("limit", [-1, 250])
def test_pieces_are_small_and_come_from_several_depths_even_of_an_unfinished_tree(limit):
    trees = [grown(seed, **{"limits/nodes": limit})._tree for seed in range(6)]
    rng = np.random.default_rng(0)
    cut = [(tree, piece) for tree in trees for piece in pieces.cut(tree, rng, 20, 5)]
    assert any(node[2] for tree in trees for node in tree.nodes) == (limit > 0)
    assert len({len(piece.path) for _, piece in cut}) >= 3
    nodes = [solve_piece(*each).nodes for each in cut]
    assert 8 <= np.median(nodes) <= 80
    assert max(nodes) < 250


def test_a_piece_recalls_its_history_and_travels_with_it():
    tree = grown()._tree
    piece = Piece([], tree.cutoff, tree.cuts, tree.histories[max(tree.histories)])
    iterations = solve_piece(tree, piece).iterations
    assert solve_piece(*pickle.loads(pickle.dumps((tree, piece)))).iterations == iterations
    assert (
        solve_piece(tree, dataclasses.replace(piece, history=np.zeros(0))).iterations != iterations
    )


def evolved(effect, seed, rounds):
    rng, lineage = np.random.default_rng(seed), Lineage({"rel_score": 1.0}, SPREADS)
    for _ in range(rounds):
        children = lineage.ask(7)
        costs = np.array([[effect(each) for each in (lineage.parent, *children.values())]])
        lineage.tell(list(children), costs + rng.normal(0, 0.2, costs.shape))
    return lineage.parent


@pytest.mark.parametrize("seed", range(3))
def test_a_lineage_finds_the_terms_that_pay_and_few_others(seed):
    def effect(weights):
        along = weights.get("rel_score", 0) + weights.get("c", 0) - weights.get("h", 0)
        return -along / np.linalg.norm(list(weights.values()))

    parent = evolved(effect, seed, 100)
    assert parent["c"] > 0 > parent["h"]
    assert len(parent) <= 4


def test_noise_alone_rarely_changes_a_lineage():
    assert sum(len(evolved(lambda _: 0.0, seed, 60)) > 1 for seed in range(20)) <= 6


@given(st.integers(0, 10**6))
def test_a_lineage_stays_short_whatever_pays(seed):
    assert 1 < len(evolved(lambda weights: -0.5 * len(weights), seed, 70)) <= MOST_TERMS


def test_pieces_tell_a_good_rule_from_its_opposite():
    growing = (Job(Case(each), resolve(RULE, None)) for each in instances("mkp:n=35,m=5", 8))
    judge = breeding.PieceJudge(Solver(2), growing, math.inf)
    rules = [RULE, RULE.model_copy(update={"weights": {"rel_score": -1.0}})]
    good, opposite = np.vstack([judge(rules) for _ in range(5)]).mean(axis=0)
    assert good < opposite


def test_without_trees_there_is_nothing_to_judge():
    at_root = Job(Case(instances("mkp:n=2,m=1")[0]), resolve("relpscost", None))
    assert breeding.PieceJudge(Solver(1), iter([at_root] * 99), math.inf)([RULE]) is None


def test_bred_weights_replace_the_terms_that_they_grew_from():
    space = Space(Family(spreads={"ncon": 0.2}, bred={"cutoff": 1.0}))
    choice = space.moved({TERM + "ncon": "+"}, {"score": BRED})
    assert space.rule(choice).weights == {"cutoff": 1.0}
    assert list(space.rule(space.moved(choice, {TERM + "ncon": "+"})).weights) == ["cutoff", "ncon"]


def test_whole_solves_judge_what_a_run_bred(monkeypatch):
    def briefly(*arguments, breed=breeding.breed):
        yield from islice(breed(*arguments), 2)
        yield Lineage({"rel_min": 1.0, "rel_up": 0.5}, {"rel_min": 0.5, "rel_up": 0.5})

    def share(search):
        return 0.1 * (bool(search._memory.spreads) and search._memory.bred is None)

    monkeypatch.setattr(breeding, "breed", briefly)
    monkeypatch.setattr(Search, "_breeding_share", share)
    monkeypatch.setattr(policy, "studies_features", lambda now: now.entries >= 10)
    monkeypatch.setattr(policy, "next_use", lambda now: "search" if now.entries < 150 else "test")
    fastbranch.train(SMALL, out="run", solves=250, **QUICK_TRAINING | {"metric": "time"})
    ledger = map(json.loads, Path("run/ledger.jsonl").read_text().splitlines())
    assert sum(entry["choice"].get("score") == BRED for entry in ledger) >= 5


@pytest.mark.parametrize(
    ("change", "nodes", "share"),
    [
        ({}, 1000, 0.16),
        ({"tree_share": 0.4}, 1000, 0.08),
        ({"tree_share": 0.1}, 1000, 0),
        ({}, 50, 0),
        ({"solves_left": 50_000}, 1000, 0),
        ({"entries": 60, "solves_left": 100}, 1000, 0),
        ({"spent": 0.1}, 1000, 0),
    ],
)
def test_pieces_get_a_share_where_trees_are_large_and_solves_few(change, nodes, share):
    usual = {"spent": 0.35, "ends": 0.9, "solves_left": 500, "entries": 300}
    now = policy.Situation(**usual | {"live_levels": 100, "tree_share": 0.8} | change)
    assert policy.breeding_share(now, nodes) == pytest.approx(share)
