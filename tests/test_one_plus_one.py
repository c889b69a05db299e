"""The paper's optimiser, away from any solver."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ortho_group

from fastbranch._training.paper.one_plus_one import OnePlusOne

D = 8


def ellipsoid():
    rotation = ortho_group.rvs(D, random_state=0)
    scales = np.logspace(0, 6, D)
    return lambda x: scales @ (rotation @ x) ** 2


@pytest.mark.parametrize(("function", "steps"), [(lambda x: x @ x, 1500), (ellipsoid(), 5000)])
@pytest.mark.parametrize("seed", range(3))
def test_it_converges_while_d_and_its_inverse_stay_inverse(function, steps, seed):
    rng = np.random.default_rng(seed)
    search = OnePlusOne.at(np.ones(D), 0.1)
    for _ in range(steps):
        child = search.ask(rng)
        search.tell(child, function(child) <= function(search.parent))
        assert np.abs(search.D @ search.D_inverse - np.eye(D)).max() < 1e-9
    assert function(search.parent) < 1e-10


@given(st.lists(st.booleans(), max_size=40), st.integers(2, 6))
def test_the_factors_follow_the_plain_covariance_update(successes, d):
    search, rng = OnePlusOne.at(np.zeros(d), 0.1), np.random.default_rng(0)
    c_c, c_cov = 2 / (d + 2), 2 / (d * d + 6)
    covariance, path, p, sigma = np.eye(d), np.zeros(d), 2 / 11, 0.1
    for success in successes:
        child = search.ask(rng)
        step = (child - search.parent) / sigma
        p += (success - p) / 12
        sigma *= math.exp((p - 2 / 11) / ((1 + d / 2) * 9 / 11))
        if success:
            stalled = p >= 0.44
            path = (1 - c_c) * path + (not stalled) * math.sqrt(c_c * (2 - c_c)) * step
            update = np.outer(path, path) + stalled * c_c * (2 - c_c) * covariance
            covariance = (1 - c_cov) * covariance + c_cov * update
        search.tell(child, success)
        search = OnePlusOne.restored(json.loads(json.dumps(search.state())))
    assert search.sigma == pytest.approx(sigma)
    assert pytest.approx(covariance, abs=1e-9) == search.D @ search.D.T
