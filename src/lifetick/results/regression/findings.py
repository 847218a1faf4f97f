"""A regression with its intervals and tests, gathered as plain findings for its wording."""

import numpy as np

from lifetick.message import note_texts
from lifetick.results.life_estimates import USUAL_BOUNDS, Bounds
from lifetick.results.regression import wording
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.messages import doubts_about, notes_on

_MANY_FAILURES = 10_000


def regression_findings(
    fit: Fitted, level: float, bounds: Bounds = USUAL_BOUNDS
) -> wording.RegressionFindings:
    """The fit with its intervals and tests, as plain findings."""
    tested = fit.has_tests
    return wording.RegressionFindings(
        design=fit.design,
        estimate=fit.estimate,
        ranking=fit.ranking,
        level=level,
        changes=fit.changes(level),
        parameters=_parameters(fit, bounds.two_sided(level), bounds.fisher),
        tests=fit.tests if tested else {},
        checks=[check.test for check in fit.checks.values()],
        concordance=fit.concordance if tested else np.nan,
        messages=[*doubts_about(fit), *notes_on(fit)],
        reading_notes=note_texts(fit.reading.messages),
        rows_are_stretches=bool(fit.data and fit.data.untied and fit.scoring.unit is None),
        is_stress_test=bool(fit.data.is_stress_test if fit.data else fit.reach),
        words=fit.words,
        bounds=bounds,
    )


def _parameters(
    fit: Fitted, level: float, fisher: bool
) -> dict[str, tuple[float, float, float, float]]:
    """Each parameter's value, standard error and interval; NaN for what is fixed or not known."""
    errors = fit.stderr
    found = {}
    ends: tuple[float, float]
    for key, value in fit.params.items() if fit.estimate.answered else ():
        if fisher and key in errors and fit.estimate.status == "converged":
            ends = fit.interval(key, level, "wald")
        elif key in fit.design.names and not np.isnan(errors[key]):
            ends = fit.usual_interval(key, level)
        elif key not in errors or fit.estimate.status != "converged":
            ends = np.nan, np.nan
        elif fit.estimate.extent.failures > _MANY_FAILURES:
            # With many failures the two kinds agree, and a profile would cost more than the fit.
            ends = fit.interval(key, level, "wald")
        else:
            ends = fit.usual_interval(key, level)
        unfixed = key in errors and np.isnan(errors[key]) and fit.estimate.loose
        found[key] = (np.nan if unfixed else value, errors.get(key, np.nan), *ends)
    return found
