"""The law of a sample, and its partial means."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt
from tests.designs import watched_until


def test_partial_means_of_a_complete_sample():
    lives, k = lt.DiscreteWeibull(1e9, 2).rvs(500, rng=1), np.array([-1, 3e8, 1e9, 1e11])
    excess = np.maximum(lives - k[:, None], 0)
    value, stderr = lt.sample_partial_mean(lives, k)
    assert_allclose(value, excess.mean(axis=1), rtol=1e-11)
    assert_allclose(stderr, excess.std(axis=1) / np.sqrt(500), rtol=1e-10)
    assert_allclose(lt.residual_var(lt.empirical(lives), 1e9), lives[lives > 1e9].var(), rtol=1e-11)


def test_standard_errors_under_censoring_match_simulation():
    rng, found = np.random.default_rng(1), []
    for _ in range(300):
        lives, stops = rng.integers(1, 11, 200), rng.integers(1, 25, 200)
        data = watched_until(lives, stops)
        found.append(lt.sample_partial_mean(data, 3))
    values, errors = np.array(found).T
    assert values.mean() == pytest.approx(2.8, abs=0.03)
    assert errors.mean() == pytest.approx(values.std(), rel=0.12)


def test_survivors_beyond_the_data():
    data = lt.LifeData([1, 2, 4, 4], [1, 1, 0, 0])
    with pytest.raises(lt.DataError, match="restrict=True"):
        lt.empirical(data)
    assert_allclose(lt.empirical(data, restrict=True).pmf([1, 2, 5]), [0.25, 0.25, 0.5])
