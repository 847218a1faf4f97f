"""Bounds from units of which none has failed."""

import pytest

import lifetick as lt


def test_no_failures_and_a_known_shape_give_a_bound():
    data = lt.LifeData([400, 600, 900], [0, 0, 0], count=[5, 3, 2])
    scale = lt.fit(data, lt.DiscreteWeibull(shape=2)).interval("scale", 0.9, side="lower")
    assert scale == (pytest.approx(1232.895, abs=5e-4), float("inf"))
    data = lt.LifeData([500, 800, 1200], [0, 0, 0], count=[5, 3, 2])
    fit = lt.fit(data, lt.DiscreteWeibull(shape=2))
    assert fit.interval("scale", 0.8).low == pytest.approx(1620.950837, rel=1e-9)
    reliability = fit.interval(lambda law: law.sf(1000), 0.9, side="lower")
    assert reliability == pytest.approx((0.6834562885, 1), rel=1e-9)
    assert fit.interval("scale", 0.9, side="upper") == (0, float("inf"))
    chance = lt.fit(data, lt.Geometric).interval("p", 0.9, side="upper")
    assert chance == pytest.approx((0, 1 - 0.1 ** (1 / 7300)), rel=1e-9)
    with pytest.raises(lt.FitError, match="No unit has failed"):
        lt.fit(data, lt.DiscreteWeibull).interval("scale")
