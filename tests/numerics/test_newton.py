"""The maximiser, on surfaces whose shape is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lifetick.numerics.optimize.newton import maximise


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
