"""Posterior densities, and causes written as sets."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import lifetick as lt

TIMES = [5, 7, 2, 7, 1, 2, 4]
CAUSES = ["1|2", "1", "2", "", "1|2", "2", "1|2"]


@pytest.mark.parametrize(
    "causes",
    [
        ["{1,2}", "{1}", "{2}", "*", "{1, 2}", "{ 2 }", "{2,1}"],
        [{1, 2}, {1}, {2}, set(), frozenset([1, 2]), {"2"}, {2, 1}],
        ["{'1', '2'}", "{'1'}", "2", "set()", "1|2", "{2}", "{1;2}"],
    ],
)
def test_suspects_as_sets(causes):
    post, usual = (lt.bayes.masked_series(TIMES, given) for given in (causes, CAUSES))
    assert (post.components, post.records.masked) == (("1", "2"), 3)
    assert post.failure_probability(1) == usual.failure_probability(1)


def test_khans_table_as_he_prints_it(shared):
    rows = np.loadtxt(shared / "data/masked_series.csv", str, delimiter=",", skiprows=1)
    causes = ["{" + cause.replace("|", ",") + "}" for cause in rows[:, 2]]
    post = lt.bayes.masked_series(rows[:, 0].astype(int), causes)
    means = [post.failure_probability(part).mean for part in (1, 2)]
    assert means == pytest.approx([0.06834458883, 0.1822522369])


def test_a_geometric_posterior_is_a_beta_law():
    p = np.array([[-1, 0.01, 0.3], [0.6, 0.99, 2]])
    density = lt.bayes.known_shape([1, 2, 9], prior=(2, 3)).density(p)
    assert density == pytest.approx(stats.beta(5, 12).pdf(p))


def test_densities_have_the_posterior_means():
    post = lt.bayes.known_shape([1, 1, 2, 3, 8], lt.Consul(s=2.5), prior=(2, 3))
    assert quad(lambda t: t * post.density(t), 0, 0.4)[0] == pytest.approx(0.274358914745)
    masked = lt.bayes.masked_series(TIMES, CAUSES)
    mean = quad(lambda p: p * masked.density(2, p), 0, 1)[0]
    assert mean == pytest.approx(masked.failure_probability(2).mean)
