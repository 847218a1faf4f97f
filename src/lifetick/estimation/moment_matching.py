"""The method of moments for any law with one or two unknowns, and for two geometrics."""

import numpy as np

from lifetick.data.life_data import life_data
from lifetick.errors import FitError
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import Solution, no_solution
from lifetick.estimation.two_geometrics import MODEL, two_geometrics_by_moments, unknown_tail
from lifetick.numerics.floats import Floats

_MATCHED = 1e-9
_FAR_OFF = 1e3  # stands in for a misfit that is infinite or undefined


def by_moments(space: ParameterSpace, problem: Problem) -> Solution:
    """Match the sample's mean, and with two unknowns its variance."""
    from scipy.optimize import least_squares

    records = problem.records
    size = len(space)
    if not records.continuous and space.template == aligned(MODEL, records):
        return two_geometrics_by_moments(space, problem)
    if space.integer_keys or size not in (1, 2):
        raise FitError(
            f'method="moments" cannot fit {space.template!r}. It fits laws with one or two '
            f"unknown parameters, neither a whole number, and also {MODEL!r} and "
            'PolynomialHazard. Use method="mle".'
        )
    if fault := unknown_tail(sample := life_data(records)):
        return no_solution(space, records, "moments", fault)
    table = sample.life_table()
    masses = table.hazard * np.append(1, table.survival[:-1])
    mean = masses @ table.age
    variance = masses @ (table.age - mean) ** 2

    def misfit(x: Floats) -> Floats:
        law = space.laws(x)
        ratios = [(law.mean() - records.origin) / (mean - records.origin)]
        logs = np.log([*ratios, law.var() / variance] if size == 2 else ratios)
        return np.where(np.isfinite(logs), logs, _FAR_OFF)

    starts = problem.starts(space)[0]
    # A start with no variance gives the solver nothing to follow, so nearby ones are tried too.
    nearby = starts[:1] + np.outer([1, -1, 3, -3], np.ones(size))
    for start in np.nan_to_num(np.vstack([starts, nearby])):
        found = least_squares(misfit, start, xtol=1e-15, ftol=1e-15, gtol=None, max_nfev=60)
        if np.abs(found.fun).max() < _MATCHED:
            law = space.law(found.x)
            return Solution(space, records, "moments", law, float(problem.likelihood(law)))
    moments = f"mean {mean:.6g}"
    if size == 2:
        moments += f" and variance {variance:.6g}"
    note = f'No parameters were found that give the sample\'s {moments}. Use method="mle".'
    return no_solution(space, records, "moments", note)
