"""Published fits of continuous laws, and of one counted in whole steps."""

import numpy as np
from pytest import approx

import lifetick as lt


def table(shared, name, **options):
    rows = np.genfromtxt(shared / "data" / f"{name}.csv", delimiter=",", names=True)
    count = rows["count"] if "count" in rows.dtype.names else None
    return lt.LifeData(rows["time"], rows["event"], count=count, **options)


def test_air_conditioners(shared):
    data = table(shared, "proschan_aircon", continuous=True)
    weibull, gamma = lt.fit(data, lt.Weibull), lt.fit(data, lt.Gamma)
    assert (weibull.loglik, gamma.loglik) == approx((-1177.585, -1178.291), abs=5e-4)
    scale, shape = weibull.params["scale"], weibull.params["shape"]
    assert (shape, scale**-shape) == approx((0.9245503, 0.01567414), rel=5e-5)
    assert gamma.params == approx({"shape": 0.92159083, "scale": 1 / 0.0098946}, rel=5e-5)


def test_shock_absorbers(shared):
    fit = lt.fit(table(shared, "shock_absorbers", continuous=True), lt.Weibull)
    found = np.log(fit.params["scale"]), 1 / fit.params["shape"]
    assert found == approx((10.2299, 0.3164), abs=5e-5)


def test_alloy(shared):
    fit = lt.fit(table(shared, "alloy_t7987", continuous=True), lt.LogNormal)
    assert (np.log(fit.params["scale"]), fit.params["sigma"]) == approx((5.1278, 0.3276), abs=1e-4)


def test_coal_strikes(shared):
    fit = lt.fit(table(shared, "uk_coal_strikes"), lt.Gamma)
    assert fit.params == approx({"shape": 3.52636, "scale": 0.425617}, rel=5e-6)
    assert (fit.loglik, fit.aic) == approx((-187.469, 378.938), abs=1.5e-3)
    assert 156 * fit.law.pmf([0, 1, 2, 3]) == approx([46.48, 73.72, 27.88, 6.5], abs=0.01)
