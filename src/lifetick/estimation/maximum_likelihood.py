"""The one maximum-likelihood estimator, for every law."""

from lifetick.estimation.diagnostics import diagnose, in_fixed_order, searched
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.search import Problem, Runs
from lifetick.laws.core.family import inner_laws
from lifetick.results.fit import Fit, Optimum, no_answer


def maximum_likelihood(space: ParameterSpace, problem: Problem) -> Fit:
    return concluded(space, problem, searched(space, problem), "mle")


def concluded(space: ParameterSpace, problem: Problem, found: Runs, method: str) -> Fit:
    """The fit that a finished search amounts to."""
    row, status, notes = diagnose(space, problem, found)
    if status == "failed":
        return no_answer(space, problem.data, method, *notes)
    if len(space) > 2 or any(inner_laws(space.template)):
        found, row = in_fixed_order(space, problem, found, row), 0
    peak, integers = found.results.select(row), found.integers[row]
    law, optimum = space.law(peak.x, integers), Optimum(peak, integers)
    return Fit(law, float(peak.value), status, tuple(notes), problem.data, method, space, optimum)
