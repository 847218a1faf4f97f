"""Menon's estimators of two geometric laws, and the method of moments for any law."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt

MODEL = "Mixture(Geometric, Geometric)"


TRUTH = lt.Mixture(lt.Geometric(0.35), lt.Geometric(0.85), weights=[0.7, 0.3])


# (p1, p2, weight) by least squares as published, by weighted least squares, and by moments.
MENON = {
    1: [(0.2936, 0.9068, 0.4937), (0.2320, 0.8401, 0.3364), (0.2885, 1.5835, 0.5674)],
    2: [(0.4159, 0.8217, 0.6846), (0.3207, 1.0351, 0.4944), (0.3818, 2.8553, 0.7404)],
    3: [(0.2646, 1.4339, 0.6157), (0.1965, 0.8795, 0.3690), (0.2414, 1.9187, 0.5725)],
    4: [(0.3085, 1.2238, 0.5189), (0.2744, 0.8736, 0.3721), (0.2962, 1.0247, 0.4580)],
    5: [(0.2204, 1.4004, 0.3866), (0.2193, 0.8341, 0.2956), (0.2093, 0.8007, 0.2673)],
}


METHODS = [("least-squares", {"weighted": False}), ("least-squares", {}), ("moments", {})]


def estimates(fit):
    """Of a fit that has them, or the raw values in its note."""
    if fit.status == "failed":
        return [float(part.split()[0].rstrip(",.")) for part in fit.notes[0].split("= ")[1:]]
    return [fit.params[key] for key in ("1.p", "2.p", "1.weight")]


@pytest.mark.parametrize("sample", MENON)
def test_menons_samples(shared, sample):
    data = lt.read(shared / "data" / f"menon_sample_{sample}.csv")
    for (method, options), expected in zip(METHODS, MENON[sample], strict=True):
        fit = lt.fit(data, MODEL, method, **options)
        assert (fit.status == "failed") == (expected[1] > 1)
        assert_allclose(estimates(fit), expected, atol=5.1e-5)


@pytest.mark.parametrize("method", ["least-squares", "moments"])
@pytest.mark.parametrize("origin", [0, 1])
def test_expected_counts_give_back_the_mixture(method, origin):
    k = np.arange(1, 90)
    fit = lt.fit(lt.LifeData(k - 1 + origin, count=np.rint(1e15 * TRUTH.pmf(k))), MODEL, method)
    assert_allclose(estimates(fit), [0.35, 0.85, 0.7], rtol=1e-8)
    assert fit.law.support()[0] == origin


@pytest.mark.parametrize("method", ["least-squares", "moments"])
def test_no_estimate_is_invented(method):
    wear = lt.DiscreteWeibull(20, 3).rvs(500, rng=1)
    assert "impossible values" in lt.fit(lt.LifeData(wear), MODEL, method).notes[0]
    assert "working at age 9" in lt.fit(lt.LifeData([1, 2, 9], [1, 1, 0]), MODEL, method).notes[0]
    for lives in ([1], [1, 1], [7, 7], [1, 2]):
        assert lt.fit(lt.LifeData(lives), MODEL, method).status == "failed"
    with pytest.raises(lt.FitError, match="mle"):
        lt.fit(lt.LifeData(wear), lt.DiscreteAdditiveWeibull, method)


@pytest.mark.parametrize("text", ["NegativeBinomial(2.5, 0.3)", "Waring(9, 4)", "Weibull(30, 2)"])
def test_moments_of_any_law(text):
    truth = lt.parse(text)
    lives = truth.rvs(3000, rng=1)
    law = lt.fit(lt.LifeData(lives), type(truth), "moments").law
    assert_allclose([law.mean(), law.var()], [lives.mean(), lives.var()], rtol=1e-8)


def test_moments_that_no_parameters_give():
    data = lt.LifeData([5, 6, 6, 7])
    assert lt.fit(data, lt.Geometric, "moments").params["p"] == pytest.approx(1 / 6)
    assert "variance 0.5" in lt.fit(data, lt.NegativeBinomial, "moments").notes[0]
