"""Plots on a user's own axes."""

import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure

import lifetick as lt
from lifetick.display.pictures import rendered
from lifetick.plot import posterior, survival

DATA = lt.LifeData([3, 5, 9, 12, 20, 25, 30], [1, 1, 1, 1, 0, 1, 0])


def test_their_labels_and_mathematics_stay_and_our_text_is_text(ax):

    ax.plot([0, 30], [1, 0], label=r"$\alpha$")
    ax.set_xlabel("Months")
    survival(DATA, ax=ax, label="$5 to $9", at_risk=True)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Months", "Reliability")
    with rc_context({"svg.fonttype": "none"}):
        drawn = rendered(ax.figure, "svg").decode()
    assert drawn.count(">$5 to $9<") == 2 and "\N{GREEK SMALL LETTER ALPHA}" in drawn


@pytest.mark.parametrize("name", ["survival", "hazard", "mass", "mrl", "probability"])
@pytest.mark.parametrize("source", [lt.Geometric(0.1), lt.LifeData([1, 2, 2, 5, 9])], ids=repr)
def test_colour(ax, name, source):
    getattr(lt.plot, name)(source, ax=ax, color="teal")
    assert ax.lines[0].get_color() == "teal"


def test_numbers_at_risk(ax):
    survival(DATA, ax=ax, at_risk=True)
    heading, *numbers = ax.texts
    assert heading.get_text() == "At risk"
    assert {text.xy[0]: text.get_text() for text in numbers} == {0: "7", 10: "4", 20: "3", 30: "1"}
    with pytest.raises(lt.ParameterError, match="needs data"):
        survival(lt.Geometric(0.1), ax=ax, at_risk=True)


def test_a_posterior_is_drawn_at_its_density(ax):
    post = lt.bayes.masked_series([1, 2, 5], ["a", "a|b", "b"])
    p, drawn = posterior(post, "a", ax=ax).lines[0].get_data()
    assert drawn == pytest.approx(post.density("a", p), abs=0.01)


def test_the_band_over_a_fit_by_moments_says_whose_it_is():
    fit = lt.fit(lt.LifeData([2, 3, 5, 9, 14, 30]), lt.DiscreteWeibull, method="moments")
    legend = lt.plot.survival(fit, ax=Figure().add_subplot()).get_legend()
    assert "95% band of the maximum-likelihood fit" in [text.get_text() for text in legend.texts]
