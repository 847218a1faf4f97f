"""An estimate is given to the digits that its interval supports."""

from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetick.display.rounding import rounded, rounded_ratio, rounded_share
from lifetick.display.text import shortened


@pytest.mark.parametrize(
    ("figures", "text"),
    [
        ((42.17, 33.02, 51.55), "42 (33 to 52)"),
        ((27075, 17211, 43480), "27,000 (17,000 to 43,000)"),
        ((1416.2, 653.3, 4263.1), "1,400 (650 to 4,300)"),
        ((84.376, 83.53, 85.09), "84.4 (83.5 to 85.1)"),
        ((1001, 187, 1024), "1,000 (190 to 1,020)"),
        ((2, 1, 5), "2 (1 to 5)"),
        ((12, 12, 12), "12 (12 to 12)"),
        ((55.5, 19.83, inf), "56 (20 or more)"),
        ((0.17753, nan, nan), "0.1775"),
        ((123456.7, nan, nan), "123,457"),
        ((inf, 470.2, inf), "infinite (470 or more)"),
        ((1.58e-6, 4.448e-8, 3.892e-5), "1.6e-06 (4.4e-08 to 3.9e-05)"),
        ((-1.623, -1.921, -1.338), "-1.6 (-1.9 to -1.3)"),
    ],
)
def test_an_estimate_and_its_interval(figures, text):
    assert str(rounded(*figures)) == text


def test_a_share_is_never_rounded_up_to_all():
    assert str(rounded_share(0.9996, 0.95, 0.99998)) == "99.96% (95% to 99.998%)"
    assert str(rounded_share(1, 0.95, 1)) == "100% (95% to 100%)"


def test_a_ratio_shows_on_which_side_of_one_it_lies():
    assert rounded_ratio(0.7, 0.49, 0.9993).ends == "0.49 to 0.999"


@given(st.floats(1e-3, 1e9), st.floats(1e-6, 0.9), st.floats(1e-6, 9))
def test_rounding_moves_nothing_by_more_than_a_sixth_of_the_interval(value, below, above):
    low, high = value * (1 - below), value * (1 + above)
    shown = rounded(value, low, high)
    texts = [shown.value, *shown.ends.split(" to ")]
    for true, text in zip((value, low, high), texts, strict=True):
        assert abs(float(text.replace(",", "")) - true) <= (high - low) / 6 * 1.001


def test_a_laws_text_is_shortened_but_a_chance_stays_below_one():
    law = "Mixture(Geometric(p=0.6824894516026851), Geometric(p=0.99999987654), scale2=12.5)"
    assert shortened(law) == "Mixture(Geometric(p=0.68249), Geometric(p=0.9999999), scale2=12.5)"
