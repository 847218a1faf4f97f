"""Long and endless sums against closed forms."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from lifetick.numerics.floats import quiet
from lifetick.numerics.quadrature.sums import log_sums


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
