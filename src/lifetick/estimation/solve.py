"""One model on one problem, by the method asked for."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lifetick.errors import FitError
from lifetick.estimation import polynomial, thresholds
from lifetick.estimation.diagnostics import concluded
from lifetick.estimation.em import expectation_maximisation
from lifetick.estimation.moment_matching import by_moments
from lifetick.estimation.no_failures import no_failures_note
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.search import searched
from lifetick.estimation.solution import Solution, no_solution
from lifetick.estimation.two_geometrics import by_least_squares
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import quiet
from lifetick.validation import check_choice


def maximum_likelihood(space: ParameterSpace, problem: Problem) -> Solution:
    """On a stand-in for a huge table, if the whole table bears out the likelihood found there."""
    if fewer := problem.condensed:
        solution = maximum_likelihood(space, fewer)
        if solution.status != "failed":
            loglik = float(problem.likelihood(solution.law))
            if abs(loglik - solution.loglik) < thresholds.FAITHFUL:
                whole = replace(solution, records=problem.records, loglik=loglik)
                return replace(whole, stand_in=fewer.records)
    return concluded(space, problem, searched(space, problem), "mle")


# Each takes the model's space, the problem and its own keyword options.
_ESTIMATORS: dict[str, Callable[..., Solution]] = {
    "mle": maximum_likelihood,
    "em": expectation_maximisation,
    "moments": by_moments,
    "least-squares": by_least_squares,
}
# A polynomial hazard has its own, which know its constraints.
_POLYNOMIAL_ESTIMATORS: dict[str, Callable[..., Solution]] = {
    "mle": polynomial.by_likelihood,
    "moments": polynomial.by_moments,
}


@quiet
def solve(problem: Problem, model: Law, method: str = "mle", **options: Any) -> Solution:
    check_choice("method", method, _ESTIMATORS)
    own = _POLYNOMIAL_ESTIMATORS if polynomial.own_model(model, problem.records) else {}
    estimator = own.get(method, _ESTIMATORS[method])
    for name in options:
        if name not in list(inspect.signature(estimator).parameters)[2:]:
            raise FitError(f"method={method!r} has no option {name!r}. Leave it out.")
    space = ParameterSpace(aligned(model, problem.records))
    if len(space) and not problem.records.failures:
        return no_solution(space, problem.records, method, no_failures_note(problem.records))
    return estimator(space, problem, **options)


def attempt(problem: Problem, law: Law) -> Solution:
    """As `solve`, with any error as the solution's status."""
    try:
        return solve(problem, law)
    except Exception as error:  # a user's family can raise anything
        note = f"{type(error).__name__}: {error}"
        return no_solution(ParameterSpace(law), problem.records, "mle", note)
