"""What the plots draw, read back from their axes."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import lifetick as lt
from lifetick.display.pictures import plain_svg
from tests.command import printed
from tests.designs import watched_until

LAW = lt.DiscreteWeibull(scale=10, shape=2)
CURVES = [lt.plot.survival, lt.plot.hazard, lt.plot.mass, lt.plot.mrl, lt.plot.reversed_hazard]


def line(ax, label):
    return next(one for one in ax.lines if one.get_label().startswith(label)).get_xydata().T


@pytest.mark.parametrize(
    ("plot", "formula"),
    [
        (lt.plot.survival, LAW.sf),
        (lt.plot.hazard, LAW.hazard),
        (lt.plot.mass, LAW.pmf),
        (lt.plot.mrl, LAW.mrl),
        (lt.plot.reversed_hazard, lambda k: LAW.pmf(k) / LAW.cdf(k)),
    ],
)
def test_a_discrete_law_is_steps_and_points_at_its_values(plot, formula, ax):
    assert plot(LAW, ax=ax, upto=20) is ax
    (drawn,) = ax.lines
    ages, values = drawn.get_xydata().T
    assert ages[-20:].tolist() == list(range(1, 21))
    assert values == pytest.approx(formula(ages))
    assert drawn.get_drawstyle().startswith("steps")
    assert drawn.get_marker() == "o"


@pytest.mark.parametrize(
    ("plot", "values"),
    [
        (lt.plot.survival, [1, 0.6, 0.3, 0]),
        (lt.plot.hazard, [0.4, 0.5, 1]),
        (lt.plot.mass, [0.4, 0.3, 0.3]),
        (lt.plot.mrl, [1.9, 1.5, 1, np.nan]),
        (lt.plot.reversed_hazard, [1, 3 / 7, 0.3]),
    ],
)
def test_the_data_by_hand(plot, values, ax):
    plot(lt.LifeData([1, 2, 3], count=[4, 3, 3]), ax=ax, label="mine")
    assert line(ax, "mine")[1] == pytest.approx(values, nan_ok=True)


def test_pooled_hazards_of_many_distinct_ages_are_few_and_true(ax):
    lives = lt.Geometric(1e-9).rvs(200_000, rng=1)
    data = watched_until(lives, 2 * 10**9)
    assert line(lt.plot.hazard(data, ax=ax), "Data")[1] == pytest.approx(1e-9, rel=0.06)
    for plot in (*CURVES, lt.plot.probability):
        assert (
            sum(len(one.get_xdata()) for one in plot(data, ax=Figure().add_subplot()).lines) < 1500
        )


def test_a_fit_has_its_band_and_late_entry_is_put_on_its_scale(ax):
    lives = LAW.rvs(3000, rng=2)
    fit = lt.fit(lt.LifeData(lives[lives > 8], entry=8), "DiscreteWeibull")
    ages, seen = line(lt.plot.survival(fit, ax=ax), "Kaplan-Meier")
    assert seen == pytest.approx(fit.law.sf(ages), abs=0.02)
    outline = ax.collections[0].get_paths()[0]
    low, high = fit.interval(lambda law: law.sf(10))
    assert [
        outline.contains_point((10.5, y)) for y in (0.98 * low, fit.law.sf(10), 1.02 * high)
    ] == [0, 1, 0]


def test_a_weibull_law_is_straight_on_the_probability_plot(ax):
    ages, stress = lt.plot.probability(LAW.shift(-1), ax=ax).lines[0].get_xydata().T
    assert np.diff(np.log(stress)) / np.diff(np.log(ages)) == pytest.approx(2)


def test_the_profile_of_a_geometric_fit_is_its_likelihood(ax):
    fit = lt.fit(lt.LifeData([2, 5, 9, 4]), "Geometric")
    p, drop = lt.plot.profile(fit, "p", ax=ax).lines[0].get_xydata().T
    assert drop == pytest.approx(4 * np.log(p) + 16 * np.log1p(-p) - fit.loglik, abs=1e-3)


def test_the_identification_line_of_two_geometrics_falls_as_theory_says(ax):
    lives = lt.Mixture(lt.Geometric(0.2), lt.Geometric(0.8), weights=[0.5, 0.5]).rvs(10**5, rng=3)
    hazard, left = line(lt.plot.identification(lt.LifeData(lives), ax=ax), "Weighted line")
    assert left == pytest.approx(6.25 * (1 - hazard), rel=0.03)


def test_the_cost_curve_is_lowest_at_the_mark(ax):
    plan = lt.plan.replacement(LAW, 1, 5)
    ages, costs = lt.plot.plan(plan, ax=ax).lines[0].get_xydata().T
    assert line(ax, "Best").ravel() == pytest.approx([ages[np.nanargmin(costs)], np.nanmin(costs)])


@pytest.mark.parametrize(
    "law", ["Geometric(1)", "BetaGeometric(0.01, 2)", "Weibull(1e-9, 0.3)", "Poisson(1e9)"]
)
def test_awkward_laws_can_be_drawn(law, tmp_path):
    printed("law", law, "--plot", tmp_path / "law.svg")
    assert "Mean residual life" in (tmp_path / "law.svg").read_text()


def test_a_label_is_not_read_as_mathematics(ax):
    lt.plot.survival(LAW, ax=ax, label=r"_$\nonsense{$")
    ax.figure.draw_without_rendering()
    assert ax.get_legend().get_texts()[0].get_text().strip() == r"_$\nonsense{$"


def test_the_life_left_is_a_point_for_each_age(ax):
    lt.plot.plan(lt.plan.remaining_life(LAW, 5, ages=[5, 20]), ax=ax)
    chances = 1 - np.exp([0.5**2 - 1, 2**2 - 2.5**2])
    assert ax.collections[0].get_offsets().data == pytest.approx(np.transpose([[5, 20], chances]))


@pytest.mark.parametrize(
    "plot", [lt.plot.survival, lt.plot.hazard, lt.plot.mass, lt.plot.probability]
)
@pytest.mark.parametrize("law", [LAW, lt.Weibull(3e-5, 0.4), lt.Normal(2e5, 9)], ids=repr)
def test_the_reports_quick_margins_hold_every_label(plot, law):
    drawn = []
    plain_svg((4.5, 3.1), lambda ax: drawn.append(plot(law, ax=ax)))
    (ax,) = drawn
    left, bottom, right, top = ax.figure.get_tightbbox().extents
    assert min(left, bottom, 4.5 - right, 3.1 - top) >= 0
    low, high = ax.get_ylim()
    ticks = [text for text in ax.get_yticklabels() if low <= text.get_position()[1] <= high]
    assert ax.yaxis.label.get_window_extent().x1 < min(t.get_window_extent().x0 for t in ticks)
