"""Laws rebuilt from a sequence of one of their measures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt


@pytest.mark.parametrize("start", [0, 1, 4])
@pytest.mark.parametrize("text", ["PowerLaw(0.4, 12)", "Tabulated([1, 2, 9], [0.2, 0.5, 0.3])"])
def test_each_measure_gives_back_the_law(text, start):
    law = lt.parse(text).shift(start - 1)
    k = np.arange(start, law.support()[1] + 1)
    for rebuilt in (
        lt.from_hazard(law.hazard(k), start),
        lt.from_mrl(law.mrl(k - 1), start),
        lt.from_partial_means(lt.partial_moment(law, 1, np.append(start - 1, k)), start),
        lt.from_reversed_hazard(lt.reversed_hazard(law, k), start),
        lt.from_reversed_mrl(lt.reversed_mrl(law, k + 1), start),
    ):
        assert_allclose(rebuilt.pmf(k), law.pmf(k), atol=1e-13)
        assert lt.parse(repr(rebuilt)) == rebuilt


def test_endless_sequences():
    assert_allclose(lt.from_hazard([0.1, 0.5], endless=True).hazard([1, 2, 90]), [0.1, 0.5, 0.5])
    assert_allclose(lt.from_mrl([5, 4.5, 4], endless=True).mrl([0, 1, 2, 50]), [5, 4.5, 4, 4])
    assert lt.from_mrl([4], endless=True) == lt.Geometric(0.25)


def test_a_long_table_of_hazards_outlasts_underflow():
    assert_allclose(lt.from_hazard([0.5] * 5000 + [1]).mrl(3000), 2)


@pytest.mark.parametrize(
    ("rebuild", "values", "words"),
    [
        (lt.from_hazard, [0.2, 1.2, 1], r"hazard\(2\) = 1.2"),
        (lt.from_hazard, [0.2, 0.3], r"hazard\(2\) = 0.3.*endless"),
        (lt.from_hazard, [1, 0.3, 1], "end the sequence"),
        (lt.from_hazard, [], "not a list"),
        (lt.from_hazard, [np.nan, 1], "finite"),
        (lt.from_mrl, [5, 3, 1], r"mrl\(1\) = 3.*at most 1"),
        (lt.from_mrl, [2, 0.5], "at least one cycle"),
        (lt.from_partial_means, [3, 2, 1.9, 1, 0], "no greater"),
        (lt.from_partial_means, [3, 1, 0], "1 less"),
        (lt.from_partial_means, [2, 1], "fall to 0"),
        (lt.from_reversed_hazard, [0.5, 0.5], "it is 1"),
        (lt.from_reversed_hazard, [1, 1], "below 1"),
        (lt.from_reversed_mrl, [1, 2.5], r"reversed_mrl\(3\) = 2.5"),
    ],
)
def test_sequences_that_no_law_has(rebuild, values, words):
    with pytest.raises(lt.ParameterError, match=words):
        rebuild(values)


def test_a_table_of_one_age_has_a_mean():
    laws = lt.from_hazard([0.1, 0.2], endless=True), lt.from_mrl([3, 4], endless=True)
    assert [law.mean() for law in (*laws, lt.empirical([3, 3, 3]))] == pytest.approx([5.5, 3, 3])
