"""Special functions against mpmath."""

import mpmath as mp
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetick.numerics.special.gamma import log_rising_ratio

SIZES = st.floats(-12, 14).map(lambda power: 10.0**power)


@given(SIZES, SIZES, st.integers(1, 10**15))
def test_rising_ratio(x, lead, n):
    with mp.workdps(90):
        a, b, gamma = mp.mpf(x), mp.mpf(x) + lead, mp.loggamma
        truth = float(gamma(b + n) - gamma(b) - gamma(a + n) + gamma(a))
    assert log_rising_ratio(x, lead, n) == pytest.approx(truth, rel=1e-13, abs=0)
