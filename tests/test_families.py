"""The built-in generators."""

import itertools

import numpy as np
import pytest

import fastbranch
from fastbranch import InputError
from fastbranch._instances.families import FAMILIES, parse_family
from fastbranch._instances.generators import Purpose, from_family
from support import arrays, instances

TINY = {
    "mkp": "mkp:n=12,m=3",
    "setcover": "setcover:rows=30,columns=40,density=0.15",
    "cauction": "cauction:items=15,bids=30",
    "facility": "facility:customers=6,facilities=5",
    "indset": "indset:nodes=30",
}


@pytest.mark.parametrize("name", FAMILIES)
class TestEveryFamily:
    def test_is_seeded_and_its_streams_are_disjoint(self, name):
        draws = list(itertools.product((0, 1), Purpose, range(3)))
        first, second = (
            [from_family(TINY[name]).instance(*draw)._fingerprint for draw in draws] for _ in "12"
        )
        assert first == second
        assert len(set(first)) == len(draws)

    def test_is_feasible_and_bounded(self, name):
        assert {each.status for each in fastbranch.solve(TINY[name], count=3)} == {"optimal"}

    def test_reads_back_exactly_from_mps(self, name):
        fastbranch.generate(TINY[name], count=2, out="files", seed=4)
        read, drawn = instances("files"), instances(TINY[name], 2, seed=4)
        assert [each._fingerprint for each in read] == [each._fingerprint for each in drawn]

    def test_has_sizes_that_parse(self, name):
        variants = FAMILIES[name].VARIANTS
        assert len({parse_family(f"{name}:{size}").identity for size in variants}) == len(variants)


@pytest.mark.parametrize(
    ("name", "n", "m", "size"),
    [
        ("set1", range(30, 50, 2), range(5, 9), 1000),
        ("set2", range(30, 50, 2), range(5, 9), 1000),
        ("set3", range(40, 60, 2), range(5, 9), 1000),
        ("set4", range(90, 110, 2), range(7, 11), 1000),
        ("set5", (100, 250, 500), range(5, 35, 5), 540),
    ],
)
def test_the_papers_sets_cover_their_grids_evenly(name, n, m, size):
    family = parse_family(f"mkp:{name}")
    taus, rhos = (0.65, 0.7, 0.75, 0.8, 0.85), (0.4, 0.45, 0.5, 0.55, 0.6)
    grid = list(
        itertools.product(n, m, *(((0.25, 0.5, 0.75), (0.5,)) if size == 540 else (taus, rhos)))
    )
    assert family.size == size
    assert sorted(map(family.combination, range(size))) == sorted(grid * (size // len(grid)))


@pytest.mark.parametrize(
    ("variant", "amax", "upper"), [("set1", 9, 1), ("set2", 999, 1), ("set3", 9, np.inf)]
)
def test_knapsacks_follow_equation_19(variant, amax, upper):
    for index, instance in enumerate(instances(f"mkp:{variant}", 20)):
        n, m, tau, rho = parse_family(f"mkp:{variant}").combination(index)
        data = arrays(instance)
        weights = data["matrix"]
        assert weights.shape == (m, n)
        assert 0 <= weights.min() < 0.9 * amax < weights.max() <= amax
        assert (data["rhs"] == round(100 * tau) * weights.sum(axis=1) // 100).all()
        u = (data["objective"] - weights.mean(axis=0)) / (rho * amax)
        assert 0 <= u.min() < 0.3 < 0.7 < u.max() <= 1
        assert data["maximize"]
        assert (data["upper"] == upper).all()


def test_set_cover_has_its_density_and_no_empty_row():
    matrix = arrays(instances("setcover")[0])["matrix"]
    assert (matrix.shape, matrix.sum(), matrix.max()) == ((500, 1000), 25_000, 1)
    assert matrix.sum(axis=0).min() >= 2
    sparsest = arrays(instances("setcover:rows=101,columns=20,density=0.0501")[0])["matrix"]
    assert (sparsest.sum(axis=1).min(), sparsest.sum(axis=0).min() >= 2) == (1, True)


def test_auction_bidders_with_several_bids_share_a_dummy_item():
    data = arrays(instances("cauction")[0])
    dummies = data["matrix"][100:]
    assert data["matrix"].shape[1] == 500
    assert data["objective"].min() >= 0
    assert set(dummies.sum(axis=1)) <= {3, 4, 5, 6}
    assert dummies.sum(axis=0).max() == 1


def test_facilities_have_five_times_the_demand():
    data = arrays(instances("facility:customers=7,facilities=4")[0])
    assert data["matrix"].shape == (7 + 1 + 4 + 28, 4 + 28)
    assert data["matrix"][7].sum() == pytest.approx(5 * data["lhs"][7])
    assert list(data["types"]) == [0] * 4 + [3] * 28


def test_independent_set_rows_cover_each_edge_once():
    matrix = arrays(instances("indset:nodes=100")[0])["matrix"]
    edges = np.triu(matrix.T @ matrix, k=1)
    assert (edges.sum(), edges.max()) == (4 * 96, 1)
    assert matrix.sum(axis=1).max() > 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mkp:set9", "did you mean 'set5'"),
        ("mkp:n=0", "greater than 0"),
        ("mkp:rhoo=1", "did you mean 'rho'"),
        ("mkp:n=99999999,m=99", "the limit is 100,000,000"),
        ("setcover:density=0.001", "at least 0.004"),
        ("indset:nodes=4", "must exceed affinity"),
        ("setcovr", "did you mean 'setcover'"),
    ],
)
def test_bad_families_are_named(text, message):
    with pytest.raises(InputError, match=message):
        instances(text)


def test_generate_overwrites_nothing():
    (path,) = fastbranch.generate("mkp", count=1, out="files", format="lp")
    before = path.read_bytes()
    with pytest.raises(InputError, match="holds something else"):
        fastbranch.generate("mkp", count=1, out="files", format="lp", seed=1)
    assert path.read_bytes() == before
