import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from lifetick.numerics.floats import quiet
from lifetick.numerics.optimize.newton import maximise
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.gamma import log_rising_ratio

SIZES = st.floats(-12, 14).map(lambda power: 10.0**power)


@quiet
def total(log_term, length):
    return np.exp(log_sums(lambda j, _: log_term(j), np.array([float(length)])))[..., 0]


@given(st.integers(1, 10**15))
def test_long_sum_of_cubes(n):
    assert total(lambda j: 3 * np.log(j + 1), n) == pytest.approx(
        (n * (n + 1) // 2) ** 2, rel=1e-13
    )


def test_endless_sums_converge_or_are_infinite():
    powers = np.array([0.5, 1, 1.001, 2, 40])[:, None]
    expected = [np.inf, np.inf, *(float(mp.zeta(s)) for s in (1.001, 2, 40))]
    assert_allclose(total(lambda j: -powers * np.log(j + 1), np.inf), expected, rtol=1e-10)


def test_a_power_tail_that_starts_far_out():
    found = total(lambda j: -1.5 * np.log(j + 1e100), np.inf)
    assert found == pytest.approx(2e-50, rel=1e-11, abs=0)


def test_a_step_and_a_distant_narrow_peak_are_not_missed():
    assert total(lambda j: np.log(1.0 * (j < 999_999_937)), 1e9) == pytest.approx(
        999_999_937, rel=1e-12
    )
    assert total(lambda j: -(((j - 7e11) / 300) ** 2), np.inf) == pytest.approx(300 * np.pi**0.5)


@given(SIZES, SIZES, st.integers(1, 10**15))
def test_rising_ratio(x, lead, n):
    with mp.workdps(90):
        a, b, gamma = mp.mpf(x), mp.mpf(x) + lead, mp.loggamma
        truth = float(gamma(b + n) - gamma(b) - gamma(a + n) + gamma(a))
    assert log_rising_ratio(x, lead, n) == pytest.approx(truth, rel=1e-13, abs=0)


def climb(function, starts):
    return maximise(lambda p, _: function(p[..., 0], p[..., 1]), np.array(starts), confirm=True)


def test_newton_follows_a_bent_valley_from_every_start():
    results = climb(
        lambda x, y: -100 * (y - x * x) ** 2 - (1 - x) ** 2, [[-1.2, 1], [3, -4], [0, 0]]
    )
    assert results.interior.all()
    assert_allclose(results.x, 1, atol=1e-4)
    assert_allclose(results.spread[0].T @ results.spread[0], [[0.5, 1], [1, 2.005]], rtol=1e-3)


def test_newton_leaves_a_saddle():
    results = climb(lambda x, y: -((x * x - 1) ** 2) - y * y, [[0.0, 0.0]])
    assert_allclose(np.abs(results.x), [[1, 0]], atol=1e-5)


@pytest.mark.parametrize(
    "function",
    [lambda x, y: -np.exp(-x) - y * y, lambda x, y: -1e3 * (y - x * x) ** 2],
    ids=["limit", "bent ridge"],
)
def test_newton_finds_no_peak_where_there_is_none(function):
    results = climb(function, [[0.3, 1.0]])
    assert results.value[0] == pytest.approx(0, abs=1e-6)
    assert not results.interior.any()
