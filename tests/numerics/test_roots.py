"""The search for the first point at which a condition holds, and sums of powers."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lifetick.numerics.optimize.roots import first_true
from lifetick.numerics.special.powers import log_power_sum


@pytest.mark.parametrize("size", [1, 7, 60, 900])
@pytest.mark.parametrize("whole", [True, False])
def test_the_first_point_is_exact_however_many_are_tried_at_once(size, whole):
    rng = np.random.default_rng(size)
    edges = (
        10 ** rng.uniform(-200, 200, size) if not whole else np.ceil(10 ** rng.uniform(0, 15, size))
    )
    edges[1:2] = np.inf
    for shape in (None, (size,)):
        found = first_true(lambda x: x >= edges, whole=whole, shape=shape)
        assert found.tolist() == edges.tolist()


@pytest.mark.parametrize("power", [-1, -0.4, 0, 0.7, 6.5, 90, 700, 1e6])
def test_a_sum_of_powers_from_any_age(power):
    ages, spans = np.array([[0.0], [3], [17], [250], [1990]]), np.array([1.0, 2, 15, 300])
    with np.errstate(all="ignore"):
        found = log_power_sum(ages, spans, np.float64(500), np.float64(power))

    def summed(age, span):
        terms = ((mpmath.mpf(int(age) + j) / 500) ** power for j in range(1, int(span) + 1))
        return float(mpmath.log(mpmath.fsum(terms)))

    with mpmath.workdps(30):
        assert_allclose(found, np.vectorize(summed)(ages, spans), rtol=1e-12, atol=1e-12)
