"""`fit`: one model, by the method asked for."""

import inspect
from collections.abc import Callable
from typing import Any

from lifetick.data.life_data import LifeData
from lifetick.errors import DataError, FitError
from lifetick.estimation.em import expectation_maximisation
from lifetick.estimation.maximum_likelihood import maximum_likelihood
from lifetick.estimation.moment_matching import by_moments
from lifetick.estimation.no_failures import no_failures_note
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.polynomial import (
    own_model,
    polynomial_by_likelihood,
    polynomial_by_moments,
)
from lifetick.estimation.search import Problem
from lifetick.estimation.two_geometrics import by_least_squares
from lifetick.laws.core.law import Law
from lifetick.laws.parser import as_law
from lifetick.numerics.special.logspace import quiet
from lifetick.results.fit import Fit, no_answer
from lifetick.validation import check_choice

# Each takes the model's space, the sample and its own keyword options.
_ESTIMATORS: dict[str, Callable[..., Fit]] = {
    "mle": maximum_likelihood,
    "em": expectation_maximisation,
    "moments": by_moments,
    "least-squares": by_least_squares,
}
# A polynomial hazard has its own, which know its constraints.
_POLYNOMIAL_ESTIMATORS: dict[str, Callable[..., Fit]] = {
    "mle": polynomial_by_likelihood,
    "moments": polynomial_by_moments,
}


def fit(data: LifeData, model: Law | type[Law] | str, method: str = "mle", **options: Any) -> Fit:
    """Fit a family, a law with parameters left out, or its text. What is given stays fixed.

    `method` is "mle", "em", "moments" or "least-squares". On whole-number data a continuous law is
    discretised, and every law is moved to start at the data's origin.
    """
    return solve(Problem(check_data(data)), as_law(model), method, **options)


def check_data(data: object) -> LifeData:
    if not isinstance(data, LifeData):
        raise DataError(f"{data!r:.60} is not a LifeData. Build one: lt.LifeData(time, event).")
    return data


@quiet
def solve(problem: Problem, model: Law, method: str = "mle", **options: Any) -> Fit:
    check_choice("method", method, _ESTIMATORS)
    own = _POLYNOMIAL_ESTIMATORS if own_model(model, problem.data) else {}
    estimator = own.get(method, _ESTIMATORS[method])
    for name in options:
        if name not in list(inspect.signature(estimator).parameters)[2:]:
            raise FitError(f"method={method!r} has no option {name!r}. Leave it out.")
    space = ParameterSpace(aligned(model, problem.data))
    if len(space) and not problem.data.failures:
        return no_answer(space, problem.data, method, no_failures_note(problem.data))
    return estimator(space, problem, **options)
