"""Posterior densities."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import lifetick as lt


def test_a_geometric_posterior_is_a_beta_law():
    p = np.array([[-1, 0.01, 0.3], [0.6, 0.99, 2]])
    density = lt.bayes.known_shape([1, 2, 9], prior=(2, 3)).density(p)
    assert density == pytest.approx(stats.beta(5, 12).pdf(p))


def test_densities_have_the_posterior_means():
    post = lt.bayes.known_shape([1, 1, 2, 3, 8], lt.Consul(s=2.5), prior=(2, 3))
    assert quad(lambda t: t * post.density(t), 0, 0.4)[0] == pytest.approx(0.274358914745)
    masked = lt.bayes.masked_series([5, 7, 2, 7, 1, 2, 4], ["1|2", "1", "2", "", "1|2", "2", "1|2"])
    mean = quad(lambda p: p * masked.density(2, p), 0, 1)[0]
    assert mean == pytest.approx(masked.failure_probability(2).mean)
