"""The cohort model's algebra, against dense matrices and numerical integration."""

import numpy as np
import pytest
from scipy import integrate, stats

import lifetick as lt
from lifetick.data.life_data import reading_of
from lifetick.estimation.cohorts import terms
from lifetick.estimation.cohorts.baseline import fitted_baseline
from lifetick.estimation.cohorts.posterior import Effort, Posterior
from lifetick.estimation.cohorts.terms import Axis, Ruler
from lifetick.estimation.cohorts.working_model import NUGGET, WorkingModel
from tests.forecasts.tables import cohort_table, steady

RULERS = {Axis.AGE: Ruler(1, 3, 4), Axis.COHORT: Ruler(0, 2, 4), Axis.PERIOD: Ruler(1, 5, 4)}


def cells_of(table):
    return reading_of(lt.read(table)).calendar.cells()


def covariance(term, ruler, last):
    loadings = term.loadings(ruler.up_to(last), ruler)
    return loadings @ loadings.T


@pytest.mark.parametrize("share", [0.05, 0.5, 0.98])
def test_the_prior_has_its_stated_density(share):
    def density(sd):
        return sd**-0.5 * (1 + (sd / 0.3) ** 2) ** -0.75

    below = integrate.quad(density, 0, terms.prior_quantile(share, 0.3))[0]
    whole = integrate.quad(density, 0, 1)[0] + integrate.quad(density, 1, np.inf)[0]
    assert below / whole == pytest.approx(share, rel=1e-6)


def test_the_season_has_its_stated_covariance():
    gaps = np.subtract.outer(np.arange(30), np.arange(30))
    stated = np.exp(2 * (np.cos(2 * np.pi * gaps / 12) - 1))
    found = covariance(terms.SEASON, Ruler(0, 5, 12), 29)
    np.testing.assert_allclose(found, stated - stated[0, :12].mean(), atol=1e-4)


@pytest.mark.parametrize("term", terms.terms_for(4), ids=lambda term: term.name)
def test_a_term_keeps_its_past_when_it_is_carried_further(term):
    short, long = (covariance(term, RULERS[term.axis], last) for last in (8, 20))
    np.testing.assert_allclose(long[: len(short), : len(short)], short, atol=1e-12)


def test_the_evidence_and_the_mean_are_those_of_a_dense_gaussian_model():
    cells = cells_of(cohort_table(steady(0.03), cohorts=7, size=500))
    every = terms.terms_for(4)
    model = WorkingModel(cells, np.full(cells.age.size, -3.0), RULERS, every)
    places = dict(zip(Axis, (cells.age, cells.start, cells.period), strict=True))
    rng = np.random.default_rng(0)
    gaps = []
    for _ in range(3):
        sds = {term: rng.uniform(0, 0.5) for term in every}
        cell_sd = rng.uniform(0, 0.3)
        prior = sum(NUGGET * np.equal.outer(own, own) for own in places.values())
        for term in every:
            rows = places[term.axis] - RULERS[term.axis].first
            prior = prior + sds[term] ** 2 * covariance(term, RULERS[term.axis], 7)[rows][:, rows]
        whole = prior + np.diag(1 / model._weight + cell_sd**2)
        solved = model.solve(sds, cell_sd)
        gaps.append(solved.evidence - stats.multivariate_normal(cov=whole).logpdf(model._value))
        fitted = sum(solved.unknowns()[block.unknown_of_cell] for block in model.blocks.values())
        np.testing.assert_allclose(fitted, prior @ np.linalg.solve(whole, model._value), atol=1e-7)
    np.testing.assert_allclose(gaps, cells.age.size / 2 * np.log(2 * np.pi), atol=1e-6)


def test_the_spreads_of_lots_and_of_shocks_are_recovered():
    lots, shocks = np.random.default_rng(1).normal(0, [[0.3], [0.1]], (2, 41))
    table = cohort_table(lambda a, c, t: 0.02 * np.exp(lots[c] + shocks[t]), cohorts=40)
    cells = cells_of(table)
    rng = np.random.default_rng(2)
    posterior = Posterior(cells, fitted_baseline(cells), 12, 1, Effort(40, 1), rng)
    for term, truth in ((terms.LOT, lots), (terms.SHOCK, shocks)):
        sds = [spreads.terms[term] for spreads in posterior.spreads]
        assert np.median(sds) == pytest.approx(truth.std(), rel=0.25)
    assert np.median(posterior.cell_sds()) < 0.04
