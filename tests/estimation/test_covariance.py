"""The covariance of a fit's estimates."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.special import polygamma

import lifetick as lt


def test_the_covariance_is_the_inverse_of_the_information():
    fit = lt.fit(data := lt.LifeData(lt.Gamma(3, 2).rvs(200, rng=1)), lt.Gamma)
    (scale, shape), n = fit.params.values(), data.units

    information = n * np.array([[shape / scale**2, 1 / scale], [1 / scale, polygamma(1, shape)]])
    assert_allclose(fit.covariance, np.linalg.inv(information), rtol=1e-3)


def test_the_covariance_is_csenkis_and_has_no_entry_for_a_whole_number():
    data = lt.LifeData(lt.PolynomialHazard([2 / 17, -1 / 34, 1 / 272], n=20).rvs(500, rng=1))
    fit = lt.fit(data, lt.PolynomialHazard(degree=2, n=20), method="moments")
    assert_allclose(fit.covariance, lt.polynomial_moments(data, 2, 20).covariance, rtol=1e-6)
    fit = lt.fit(lt.LifeData(lt.BetaBinomial(20, 2, 3).rvs(200, rng=1)), lt.BetaBinomial)
    assert np.isnan(fit.covariance).tolist() == [[1, 1, 1], [1, 0, 0], [1, 0, 0]]
