"""A test of each term of the formula."""

from math import nan

import numpy as np
from scipy.special import chdtrc, fdtrc

from lifetick.data.design.formula import Term, term_name
from lifetick.data.design.matrix import Design
from lifetick.display.text import pvalue_text
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.newton import newton_maximise
from lifetick.numerics.floats import Mask, quiet
from lifetick.results.checks.significance import SIGNIFICANCE, Significance
from lifetick.results.regression.checks.check import untested

LIKELIHOOD_RATIO, CLUSTERED_WALD = "likelihood ratio", "clustered Wald"


@quiet
def term_tests(estimate: Estimate, design: Design) -> dict[str, Significance]:
    """Test each term among those that do not contain it.

    With its interactions in the model, a term's own coefficient is only its effect where the other
    covariates are 0, which may be far from the data.
    """

    def coordinates_of(terms: list[Term]) -> Mask:
        own = [coefficient.term in terms for coefficient in design.coefficients]
        return np.array([False] * estimate.baseline_size + own)

    test = _by_sandwich if estimate.clusters else _by_likelihood
    return {
        term_name(term): test(
            estimate,
            term_name(term),
            coordinates_of([term]),
            coordinates_of(design.formula.terms_above(term)),
        )
        for term in design.formula.terms
    }


def _by_likelihood(estimate: Estimate, name: str, own: Mask, above: Mask) -> Significance:
    gain = _loglik_without(estimate, above) - _loglik_without(estimate, own | above)
    df = int(own.sum())
    if np.isnan(gain):
        return Significance(LIKELIHOOD_RATIO, nan, df, nan, f"No fit was found without {name}.")
    statistic = max(2 * gain, 0)
    return _verdict(LIKELIHOOD_RATIO, name, statistic, df, float(chdtrc(df, statistic)))


def _loglik_without(estimate: Estimate, held: Mask) -> float:
    """The greatest log-likelihood with these coordinates at 0; NaN if it cannot be found."""
    assert estimate.likelihood
    if not held.any():
        return estimate.loglik
    covariance = estimate.inverse_information
    follow = covariance[:, held] @ np.linalg.solve(covariance[held][:, held], estimate.x[held])
    for start in (estimate.x - follow, estimate.x):
        peak = newton_maximise(estimate.likelihood, np.where(held, 0, start), held, enough=1e-5)
        if peak.settled:
            return peak.value
    return nan


def _by_sandwich(estimate: Estimate, name: str, own: Mask, above: Mask) -> Significance:
    """Wald's statistic, against Hotelling's law. For one coefficient that is Student's."""
    df = int(own.sum())
    freedom = estimate.degrees_of_freedom(own[estimate.baseline_size :] * 1.0) or 0
    if np.isnan(estimate.covariance(np.eye(own.size)[own | above])).any():
        return untested(CLUSTERED_WALD, f"{name} is untested, as its effect has no estimate.")
    assert estimate.clusters
    if freedom - df + 1 < 1 or (own | above).sum() >= estimate.clusters.number:
        return untested(CLUSTERED_WALD, f"{name} is untested: there are too few clusters.")
    statistic = max(_wald(estimate, own | above) - _wald(estimate, above), 0)
    spare = freedom - df + 1
    pvalue = float(fdtrc(df, spare, statistic * spare / (df * freedom)))
    return _verdict(CLUSTERED_WALD, name, statistic, df, pvalue)


def _wald(estimate: Estimate, tested: Mask) -> float:
    x = estimate.x[tested]
    return float(x @ np.linalg.solve(estimate.inverse_information[np.ix_(tested, tested)], x))


def _verdict(method: str, name: str, statistic: float, df: int, pvalue: float) -> Significance:
    verdict = "has an effect" if pvalue <= SIGNIFICANCE else "is not shown to have an effect"
    return Significance(method, statistic, df, pvalue, f"{name} {verdict} ({pvalue_text(pvalue)}).")
