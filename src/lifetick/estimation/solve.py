"""One model on one problem, by the method asked for."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lifetick.data.records.coarsen import ages_about, condensed
from lifetick.errors import FitError
from lifetick.estimation import polynomial, thresholds
from lifetick.estimation.diagnostics import concluded
from lifetick.estimation.em import expectation_maximisation
from lifetick.estimation.moment_matching import by_moments
from lifetick.estimation.no_failures import no_failures_note
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import GROUPS, Problem
from lifetick.estimation.rank_regression import by_ranks_on_x, by_ranks_on_y
from lifetick.estimation.search import searched, searched_between
from lifetick.estimation.solution import Solution, no_solution
from lifetick.estimation.two_geometrics import by_least_squares
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import quiet
from lifetick.validation import check_choice

_MOST_MOVES = 4


def maximum_likelihood(space: ParameterSpace, problem: Problem) -> Solution:
    """Fit by maximum likelihood, on a condensed table if that gives the same answer."""
    for solution in _on_stand_ins(space, problem):
        loglik = np.nan if solution.status == "failed" else float(problem.likelihood(solution.law))
        if abs(loglik - solution.loglik) < thresholds.FAITHFUL:  # the whole table bears it out
            stand_in = solution.searched_records
            return replace(solution, records=problem.records, loglik=loglik, stand_in=stand_in)
    return concluded(space, problem, searched(space, problem), "mle")


def _on_stand_ins(space: ParameterSpace, problem: Problem) -> Iterator[Solution]:
    """Solutions on condensed forms of a huge table."""
    if not (fewer := problem.condensed):
        return
    solution = maximum_likelihood(space, fewer)
    yield solution
    if len(space.integer_keys) != 1 or solution.status != "converged":
        return
    # The likelihood has a cusp where a whole-number age meets a record, so those nearby are kept.
    peak, (age,) = solution.maximum
    for _ in range(_MOST_MOVES):
        low, high = ages_about(problem.records, age)
        if not low < age < high:
            return
        near = Problem(condensed(problem.records, GROUPS, spared=(low, high)))
        found = searched_between(space, near.likelihood, peak.x, low, high)
        if low < (age := found.integers[found.highest(), 0]) < high:
            yield concluded(space, near, found, "mle")
            return


# Each takes the model's space, the problem and its own keyword options.
_ESTIMATORS: dict[str, Callable[..., Solution]] = {
    "mle": maximum_likelihood,
    "em": expectation_maximisation,
    "moments": by_moments,
    "least-squares": by_least_squares,
    "rank-x": by_ranks_on_x,
    "rank-y": by_ranks_on_y,
}
# A polynomial hazard has its own, which know its constraints.
_POLYNOMIAL_ESTIMATORS: dict[str, Callable[..., Solution]] = {
    "mle": polynomial.by_likelihood,
    "moments": polynomial.by_moments,
}


def check_method(method: str) -> None:
    """Refuse the name of an estimator that does not exist."""
    check_choice("method", method, _ESTIMATORS)


@quiet
def solve(problem: Problem, model: Law, method: str = "mle", **options: Any) -> Solution:
    """Fit one model by the method named, which takes the `options`."""
    check_method(method)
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
    """Fit by maximum likelihood, and turn any error into a failed solution."""
    try:
        return solve(problem, law)
    except Exception as error:  # a user's family can raise anything
        note = f"{type(error).__name__}: {error}"
        return no_solution(ParameterSpace(law), problem.records, "mle", note)
