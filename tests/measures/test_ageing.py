import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lifetick as lt
from lifetick.measures.ageing import DUALS

MEASURES = {
    "sf": lambda law, k: law.sf(k),
    "mrl": lambda law, k: law.mrl(k),
    "residual_var": lt.residual_var,
    "partial_mean": lambda law, k: lt.partial_moment(law, 1, k, "raw"),
}


def held(law):
    return {name for name, verdict in lt.ageing(law).classes.items() if verdict}


def unproven(law):
    """The same law, hidden from the theorems."""
    return lt.Parallel(law)


@pytest.mark.parametrize("scale", [1e3, 1e8, 1e15])
def test_shapes_at_any_scale(scale):
    hump = lt.ageing(lt.Discretized(lt.LogLogistic(scale, 3)))
    assert (hump.shape, hump.basis) == ("upside-down", "check")
    assert hump.turning_points == (pytest.approx(scale * 2 ** (1 / 3), rel=1e-6, abs=1),)
    assert hump.checked_to > 100 * scale
    tub = lt.DiscreteAdditiveWeibull(scale, 0.6, 3 * scale, 8)
    checked, proven = lt.ageing(unproven(tub)), lt.ageing(tub)
    assert (checked.shape, proven.shape, proven.basis) == ("bathtub", "bathtub", "theorem")
    assert checked.turning_points == pytest.approx(proven.turning_points, rel=1e-6)


@pytest.mark.parametrize("scale", [1e-6, 3, 1e15])
def test_rounding_is_not_taken_for_a_trend(scale):
    for law in (lt.Gamma(scale, 1), lt.Discretized(lt.Gamma(max(scale, 1), 1))):
        assert lt.ageing(unproven(law)).shape == "constant"
        assert held(unproven(law)) == {*DUALS, *DUALS.values()}


def test_a_narrow_spike_is_found():
    law = lt.Mixture(lt.Exponential(1), lt.Weibull(3, 3000), weights=[0.999, 0.001])
    found = lt.ageing(law)
    assert (found.shape, found.course) == ("other", (-1, 1, -1))
    assert found.turning_points[1] == pytest.approx(3, rel=1e-4)
    assert lt.ageing(law, upto=2).shape == "decreasing"


def test_turning_point_of_a_proven_shape():
    law = lt.PowerLaw(0.3, 500)
    assert lt.ageing(law).turning_points == (law.hazard(np.arange(1, 501)).argmin() + 1,)


@pytest.mark.parametrize(
    ("text", "classes"),
    [
        ("DiscreteWeibull(20, 2)", set(DUALS)),
        ("Weibull(20, 0.5)", set(DUALS.values())),
        ("Geometric(0.2)", {*DUALS, *DUALS.values()}),
        ("Shifted(Geometric(0.2), 3)", set(DUALS)),
        ("Shifted(Waring(9, 2), -1)", set(DUALS.values())),
        ("BetaGeometric(0.5, 2)", {"DFR", "DFRA", "NWU"}),
    ],
)
def test_theorems_and_checks_agree(text, classes):
    law = lt.parse(text)
    assert held(law) == held(unproven(law)) == classes
    assert {verdict.basis for verdict in lt.ageing(law).classes.values()} == {"theorem"}


@given(st.lists(st.integers(1, 9), min_size=2, max_size=7))
def test_classes_against_their_definitions(tenths):
    h = np.append(np.array(tenths) / 10, 1)
    sf = np.append(1, np.cumprod(1 - h))
    k, areas = np.arange(sf.size), sf[::-1].cumsum()[::-1]
    mrl = areas[:-1] / sf[:-1]
    margins = {
        "IFR": np.diff(h),
        "IFRA": -np.diff(sf[1:] ** (1 / k[1:])),
        "NBU": np.outer(sf, sf) - np.append(sf, 0 * sf)[k[:, None] + k],
        "DMRL": -np.diff(mrl),
        "NBUE": mrl[0] - mrl,
        "HNBUE": mrl[0] * (1 - 1 / mrl[0]) ** k - areas,
    }
    assert held(lt.from_hazard(h)) == {name for name, m in margins.items() if m.min() > -1e-12}


def test_a_weak_class_overrules_a_check_that_stopped_short():
    law = lt.Mixture(lt.DiscreteWeibull(9, 3), lt.Geometric(1e-6), weights=[0.999, 0.001])
    found = lt.ageing(law, upto=8)
    assert found.shape == "increasing"
    assert not found.classes["NBUE"] and not found.classes["IFR"]


@pytest.mark.parametrize(
    "text",
    [
        "DiscreteWeibull(20, 2)",
        "Waring(9, 2)",
        "Poisson(4)",
        "Geometric(0.3)",
        "Gamma(2, 3)",
        "Pareto(3, 4)",
    ],
)
def test_bounds_hold(text):
    law, k = lt.parse(text), np.arange(-1, 40)
    bounds = lt.ageing(law).bounds
    assert len(bounds) >= 6
    for bound in bounds:
        covered = ~np.isnan(limit := bound(k))
        low, high = MEASURES[bound.measure](law, k)[covered], limit[covered]
        low, high = (low, high) if bound.relation == "<=" else (high, low)
        assert covered.any() and np.all(low <= high * (1 + 1e-10)), str(bound)


def test_a_checked_bound_ends_with_the_check():
    (bound,) = lt.ageing(lt.LogNormal(100, 0.5)).bounds
    assert np.isnan(bound([1e3, 1e4])).tolist() == [False, True]


def test_bounds_pickle():
    bounds = lt.ageing(lt.NegativeBinomial(3, 0.2)).bounds
    again = pickle.loads(pickle.dumps(bounds))
    assert len(bounds) > 5
    assert_allclose([bound([2, 30]) for bound in again], [bound([2, 30]) for bound in bounds])
