"""`goodness_of_fit`: one test of whether a fit describes its data."""

from dataclasses import replace
from typing import Literal

from lifetick.data.life_data import reading_of, require_ages
from lifetick.estimation.solution import LIKELIHOOD_METHODS
from lifetick.numerics.floats import Seed, quiet
from lifetick.results.checks.goodness import RESAMPLES, TEST_NAMES, chi_square_test, distance_tests
from lifetick.results.checks.significance import Significance
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.intervals import at_maximum
from lifetick.validation import check_choice


@quiet
def goodness_of_fit(
    fit: Fit,
    method: Literal["chi-square", "ks", "anderson-darling"] = "chi-square",
    *,
    rng: Seed = 0,
    resamples: int = RESAMPLES,
) -> Significance:
    """Test a fit against its own data, allowing for ties, censoring and the estimated parameters.

    Parameters
    ----------
    fit : Fit
        From `fit`, or one of a ranking.
    method : {"chi-square", "ks", "anderson-darling"}
        The first pools the life table into spans of age. The others need no pooling, and take
        their p-values from refits to simulated data.
    rng, resamples : int
        The seed and the number of those refits.

    Returns
    -------
    Significance
        With `pvalue`, `rejected` and a `sentence`.

    Examples
    --------
    >>> fit = lt.fit(lt.read("examples/aarset.csv"), lt.DiscreteWeibull)
    >>> lt.goodness_of_fit(fit).rejected
    True
    """
    check_choice("method", method, ("chi-square", *TEST_NAMES))
    solution = at_maximum(solution_of(fit))
    require_ages(fit.data, "A test of fit")
    if method == "chi-square":
        test = chi_square_test(solution)
    else:
        test = distance_tests(solution, rng, resamples, {})[method]
    test = replace(test, _messages=reading_of(fit.data).messages)
    if fit.method in LIKELIHOOD_METHODS:
        return test
    caveat = f"This is of the maximum-likelihood fit, not of the estimate by {fit.method}."
    return replace(test, sentence=f"{test.sentence} {caveat}")
