import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt

LAW = lt.Mixture(lt.Geometric(0.35), lt.Geometric(0.85), weights=[0.7, 0.3])


def test_menons_anchors():
    law = LAW.shift(-1)
    found = law.mean(), law.var(), law.hazard(3), law.mrl(2)
    assert found == pytest.approx((1.35294117647, 4.36974789916, 0.352619663648, 2.84833726505))


def test_membership_is_bayes_rule():
    failed = np.array([0.7 * 0.35 * 0.65**2, 0.3 * 0.85 * 0.15**2])
    working = np.array([0.7 * 0.65**3, 0.3 * 0.15**3])
    expected = [failed / failed.sum(), working / working.sum()]
    assert_allclose(LAW.membership([3, 3], [1, 0]), expected, rtol=1e-13)
    assert_allclose(
        LAW.survivor_weights([0, 3, 1e9]), [[0.7, 0.3], expected[1], [1, 0]], rtol=1e-13
    )


def test_a_share_never_fails():
    law = lt.LimitedFailure(lt.Geometric(0.5), share=0.25)
    assert (law.sf(np.inf), law.ppf(0.2), law.ppf(0.3), law.mean()) == (0.75, 3, np.inf, np.inf)
    assert np.isinf(law.rvs(4000, rng=1)).mean() == pytest.approx(0.75, abs=0.02)


def test_an_endless_mean_survives_mixing_but_not_a_series():
    heavy = lt.BetaGeometric(0.5, 1)
    assert lt.Mixture(heavy, lt.Geometric(0.5), weights=[1e-9, 1 - 1e-9]).mean() == np.inf
    k = np.arange(200)
    series = lt.Series(heavy, lt.Geometric(0.5))
    assert series.mean() == pytest.approx(heavy.sf(k) @ 0.5**k, rel=1e-13)
