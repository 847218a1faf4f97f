"""An author's own law from 0, and the tables and figures of a paper."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

import lifetick as lt
from tests.command import as_json

COUNTS = np.array([410, 150, 50, 16, 6, 2])
DATA = lt.LifeData(np.arange(6), count=COUNTS)


class FromZero(lt.DiscreteLaw):
    lam: float = lt.parameter(above=0, below=1)

    def _support(self):
        return 0, np.inf

    def _logsf(self, k):
        return (k + 1) * np.log(self.lam) - np.log(k + 2)


class Undeclared(lt.DiscreteLaw):
    lam: float = lt.parameter(above=0, below=1)
    _logsf = FromZero._logsf


class MassesFromZero(lt.MassLaw):
    q: float = lt.parameter(above=0, below=1)

    def _logpmf(self, k):
        return np.log1p(k) + k * np.log(self.q) + 2 * np.log1p(-self.q)


class FromOne(lt.DiscreteLaw):
    q: float = lt.parameter(above=0, below=1)

    def _support(self):
        return 1, np.inf

    def _logsf(self, k):
        return k * np.log(self.q)


def test_a_declared_start_of_0_is_respected():
    def loglik(lam):
        sf = lam ** np.arange(7) / np.arange(1, 8)
        return COUNTS @ np.log(-np.diff(sf))

    best = optimize.minimize_scalar(lambda lam: -loglik(lam), bounds=(0.1, 0.99))
    fit = lt.fit(DATA, FromZero)
    assert (type(fit.law), fit.status) == (FromZero, "converged")
    assert (fit.params["lam"], fit.loglik) == pytest.approx((best.x, -best.fun), rel=1e-4)
    assert not any("Declare its start" in text for text in fit.warnings)


def test_a_law_from_1_is_still_moved_to_the_data():
    fit = lt.fit(DATA, FromOne)
    mean = COUNTS @ np.arange(6) / COUNTS.sum()
    assert fit.params["q"] == pytest.approx(mean / (1 + mean), rel=1e-6)
    assert fit.warnings == ()


@pytest.mark.parametrize("family", [Undeclared, MassesFromZero])
def test_a_formula_from_0_with_no_declaration_is_warned_of(family):
    assert any("Declare its start" in text for text in lt.fit(DATA, family).warnings)


def test_expected_counts_of_a_complete_sample():
    fit = lt.fit(DATA, lt.Poisson)
    rows = pd.DataFrame(fit.counts())
    law = stats.poisson(fit.params["mu"])
    assert rows.ages.tolist() == ["0", "1", "2", "3", "4", "5 or more"]
    assert rows.observed.tolist() == COUNTS.tolist()
    np.testing.assert_allclose(
        rows.expected, COUNTS.sum() * np.append(law.pmf(range(5)), law.sf(4))
    )


def test_expected_counts_of_the_units_at_risk():
    data = lt.LifeData([1, 1, 2, 3, 3], [1, 0, 1, 1, 0], count=[10, 20, 8, 5, 57])
    rows = pd.DataFrame(lt.fit(data, lt.Geometric(0.1)).counts())
    assert rows.observed.tolist() == [10, 8, 5]
    np.testing.assert_allclose(rows.expected, [10, 7, 6.2])


def test_long_lives_are_counted_in_round_classes():
    ages = lt.Weibull(50, 2).rvs(500, rng=0)
    rows = pd.DataFrame(lt.fit(lt.LifeData(ages), lt.Weibull).counts())
    assert rows.ages[1] == "20 to 40"
    assert rows.observed[1] == np.sum((ages > 20) & (ages <= 40))
    assert rows.observed.sum() == 500 == pytest.approx(rows.expected.sum())


def test_a_rankings_table_has_estimates_and_tests():
    ranking = lt.compare(DATA, [lt.Geometric, lt.NegativeBinomial, lt.Poisson])
    table = pd.DataFrame(ranking.table()).set_index("name")
    mean = COUNTS @ np.arange(6) / COUNTS.sum()
    poisson = table.loc["Poisson"]
    assert (poisson.parameter_1, poisson.parameter_2) == ("mu", "")
    assert poisson.estimate_1 == pytest.approx(mean, rel=1e-6)
    assert poisson.stderr_1 == pytest.approx(np.sqrt(mean / COUNTS.sum()), rel=1e-3)
    assert poisson.pvalue < 0.001 < 0.05 < table.loc["Geometric, from 0"].pvalue
    gaps = COUNTS.cumsum() / COUNTS.sum() - stats.poisson(mean).cdf(range(6))
    assert poisson.ks == pytest.approx(np.abs(gaps).max(), rel=1e-3)
    assert set(table.index) < set(ranking.counts()[0])


def test_a_frame_of_a_ranking_is_its_table():
    ranking = lt.compare(DATA, [lt.Geometric, lt.DiscreteWeibull])
    pd.testing.assert_frame_equal(
        pd.DataFrame(ranking), pd.DataFrame(ranking.table()), check_like=True
    )
    assert pl.DataFrame(ranking.table()).height == 2
    assert len({*ranking, ranking.best}) == 2


@pytest.mark.parametrize("name", ["survival", "hazard", "mass", "mrl", "probability"])
def test_a_plot_takes_the_style_of_a_line(name):
    plot, fit = getattr(lt.plot, name), lt.fit(DATA, lt.Geometric)
    ax = plot(fit, ax=Figure().add_subplot(), ls=(0, (7, 1)), linewidth=3.5)
    ax = plot(fit, ax=ax, linewidth=0.25)
    assert [line.get_linewidth() for line in ax.lines].count(3.5) == 1
    with pytest.raises(lt.ParameterError, match="dashing=True is not a style"):
        plot(fit, ax=ax, dashing=True)


def test_survival_from_0_starts_at_0():
    ax = lt.plot.survival(lt.fit(DATA, FromZero), ax=Figure().add_subplot())
    assert min(line.get_xdata().min(initial=0) for line in ax.lines) == 0


def test_counts_and_masses_as_bars():
    fit = lt.fit(DATA, FromZero)
    observed, expected = lt.plot.counts(fit, ax=Figure().add_subplot(), hatch="//").containers
    assert observed.datavalues.tolist() == COUNTS.tolist()
    assert expected.datavalues.sum() == pytest.approx(COUNTS.sum())
    (bars,) = lt.plot.mass(fit, ax=Figure().add_subplot(), bars=True).containers
    assert bars.datavalues[0] == pytest.approx(COUNTS[0] / COUNTS.sum())


def test_two_samples_on_weibull_paper_differ_in_colour_and_marker():
    ax = Figure().add_subplot()
    for label, ages in {"A": [210, 340, 500], "B": [600, 720, 990]}.items():
        lt.plot.probability(lt.fit(lt.LifeData(ages), lt.Weibull), ax=ax, label=label)
    first, second = (line for line in ax.lines if line.get_linestyle() == "None")
    assert first.get_color() != second.get_color()
    assert first.get_marker() != second.get_marker()
    np.testing.assert_allclose(-np.expm1(-first.get_ydata()), (np.arange(1, 4) - 0.3) / 3.4)
    assert "63.2%" in [tick.get_text() for tick in ax.get_yticklabels()]


@pytest.mark.parametrize("shape", [1.005, 1.012, 1.02, 1.036, 1.1])
@pytest.mark.parametrize("scale", [100, 1000])
def test_the_hazard_of_slow_wear_tends_to_1(scale, shape):
    assert lt.limiting_hazard(lt.DiscreteWeibull(scale, shape)) == 1
    assert lt.limiting_hazard(lt.DiscreteWeibull3(1 / scale, shape - 1)) == 1


def test_khans_naive_fit_b_can_be_read_off():
    law = lt.NaiveAdditiveWeibull.from_rates(2.6e4, 5.3e-6, 1.9e-16, 8.28)
    assert law.turning_point() == 38
    assert law.rates == pytest.approx((2.6e4, 1.9e-16), rel=1e-9)
    assert lt.parse(repr(law)) == law


def test_khans_empty_set_is_not_taken_for_a_survivor():
    with pytest.raises(lt.DataError, match="every part failed at once"):
        lt.bayes.masked_series([5, 1, 2], ["{1}", "{0}", "{2}"])


def test_the_command_gives_menons_own_estimator():
    rows = (f"{age},{count}" for age, count in enumerate([68, 11, 7, 1, 4, 2, 3, 2, 1, 1]))
    flags = "--model", "Mixture(Geometric, Geometric)", "--method", "least-squares", "--unweighted"
    (model,) = as_json("fit", "-", *flags, text="\n".join(["time,count", *rows]))["models"]
    assert np.isin([0.416, 0.822], np.round(list(model["params"].values()), 3)).all()


def test_a_named_compound_has_its_expected_count():
    z = 0.7 * np.exp(-0.5)
    assert lt.ExponentialGeometric(1, 0.3).expected_count(0.5) == pytest.approx((1 + z) / (1 - z))
