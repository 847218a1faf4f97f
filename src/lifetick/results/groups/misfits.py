"""Of several fits, such as those of groups or of modes, the ones that miss their own data."""

from collections.abc import Mapping

from lifetick.data.life_data import has_ages
from lifetick.results.checks.goodness import chi_square_test
from lifetick.results.checks.misfit import Misfit, find_misfit
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.intervals import at_maximum

_GROUPS_TESTED = 20  # those with the most failures, where a test has power


def misfits_among(fits: Mapping[str, Fit], false_alarms: float = SIGNIFICANCE) -> dict[str, Misfit]:
    """Test the fits with the most failures, at this rate of `false_alarms` over them all."""
    testable = [label for label, fit in fits.items() if fit.status == "converged"]
    testable.sort(key=lambda label: -fits[label].data.failures)
    tested = [label for label in testable[:_GROUPS_TESTED] if has_ages(fits[label].data)]
    misfits = {}
    for label in tested:
        fit = fits[label]
        test = chi_square_test(at_maximum(solution_of(fit)))
        if test.pvalue * len(tested) <= false_alarms:
            misfit = find_misfit(fit.law, fit.data, [test])
            if misfit and misfit.matters:
                misfits[label] = misfit
    return misfits
