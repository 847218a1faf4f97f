"""The one maximum-likelihood estimator, for every law."""

from lifetick.estimation.diagnostics import diagnose
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.runs import Runs
from lifetick.estimation.search import in_fixed_order, searched
from lifetick.estimation.solution import Solution, no_solution
from lifetick.laws.core.family import inner_laws


def maximum_likelihood(space: ParameterSpace, problem: Problem) -> Solution:
    return concluded(space, problem, searched(space, problem), "mle")


def concluded(space: ParameterSpace, problem: Problem, found: Runs, method: str) -> Solution:
    """The fit that a finished search amounts to."""
    row, status, notes = diagnose(space, problem, found)
    if status == "failed":
        return no_solution(space, problem.records, method, *notes)
    if len(space) > 2 or any(inner_laws(space.template)):
        found, row = in_fixed_order(space, problem, found, row), 0
    peak, integers = optimum = found.optimum(row)
    law, loglik = space.law(peak.x, integers), float(peak.value)
    return Solution(space, problem.records, method, law, loglik, status, tuple(notes), optimum)
