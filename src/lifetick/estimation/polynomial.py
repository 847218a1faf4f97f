"""Fits of the polynomial hazard, whose search coordinates are then scaled to the data."""

from typing import Any

import numpy as np

from lifetick.data.life_data import life_data
from lifetick.data.records import Records
from lifetick.errors import FitError
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.polynomial_likelihood import HazardLikelihood, polynomial_maximum
from lifetick.estimation.polynomial_moments import beyond_the_end, polynomial_moments, too_few_ages
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import Optimum, Solution, Status, no_solution
from lifetick.laws.core.family import replaced
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.core.transformed import unwrapped
from lifetick.laws.core.unknowns import unknowns
from lifetick.laws.families import polynomial
from lifetick.laws.families.polynomial import Frame, PolynomialHazard, horner
from lifetick.numerics.floats import Indices
from lifetick.numerics.optimize.newton_state import OptimizeResult


def own_model(model: Law, records: Records) -> PolynomialHazard | None:
    """The polynomial hazard whose coefficients are all that `model` leaves to be estimated."""
    law = model.law if isinstance(model, Shifted) and model.by == records.origin - 1 else model
    return law if isinstance(law, PolynomialHazard) and unknowns(law) else None


def by_moments(space: ParameterSpace, problem: Problem) -> Solution:
    """Fit a polynomial hazard by Csenki's factorial moments."""
    records = problem.records
    model = unwrapped(space.template)[0]
    if fault := beyond_the_end(records, model.n):
        return no_solution(space, records, "moments", fault)
    try:
        estimate = polynomial_moments(life_data(records), model.degree, model.n)
    except FitError as error:
        return no_solution(space, records, "moments", str(error))
    z, p = estimate.statistic, estimate.pvalue
    test = (
        f"The test that a{model.degree} is 0 gives z = {z:.3g}, p = {p:.2g}. Where p is large, "
        "a lower degree will do."
    )
    if estimate.valid:
        frame = Frame(estimate.coefficients[:-1], estimate._spread[:, :-1])
        return _framed(replaced(model, _frame=frame), problem, "moments", "converged", test)
    hazards = horner(estimate.coefficients, np.arange(float(model.n)))
    worst = int(np.abs(hazards - 0.5).argmax())
    note = (
        "This method gives impossible values: the coefficients "
        f"{estimate.coefficients.tolist()} give hazard({worst + records.origin}) = "
        f'{hazards[worst]:.6g}. Use method="mle", which keeps every hazard a probability.'
    )
    return no_solution(space, records, "moments", note, test)


def by_likelihood(space: ParameterSpace, problem: Problem) -> Solution:
    """Fit a polynomial hazard by maximum likelihood, with every hazard kept a probability."""
    records = problem.records
    model = unwrapped(space.template)[0]
    if fault := beyond_the_end(records, model.n):
        return no_solution(space, records, "mle", fault)
    likelihood = HazardLikelihood(records, model.n)
    top = polynomial_maximum(likelihood, model.degree)
    scales = float(model.n) ** np.arange(model.degree)
    frame = Frame(top.coefficients / scales, top.spread / scales)
    coefficients = (*frame.centre, polynomial.top_coefficient(frame.centre, float(model.n)))
    if not top.settled or polynomial.fault_in(coefficients, model.n):
        note = f"The search ran out of precision at degree {model.degree}. Lower the degree."
        return no_solution(space, records, "mle", note)
    flat = "Other values of the coefficients fit these data just as well. Lower the degree."
    if fault := too_few_ages(likelihood.at_risk, model.degree) or (flat if top.flat else None):
        return _framed(replaced(model, _frame=frame), problem, "mle", "unidentified", fault)
    touched = enumerate((top.at_zero, top.at_one))
    limits = [f"{end} at {_listed(ages + records.origin)}" for end, ages in touched if ages.size]
    if not limits:
        return _framed(replaced(model, _frame=frame), problem, "mle", "converged")
    note = (
        f"In the best fit the hazard is {' and '.join(limits)}, and can go no further. So there "
        "are no standard errors: use the intervals, or lower the degree."
    )
    return _framed(replaced(model, _frame=frame), problem, "mle", "boundary", note)


def _listed(ages: Indices) -> str:
    if ages.size > 6:
        return f"{ages.size} ages from {ages[0]} to {ages[-1]}"
    noun = "age" if ages.size == 1 else "ages"
    return f"{noun} {', '.join(map(str, ages))}"


def _framed(model: Any, problem: Problem, method: str, status: Status, *notes: str) -> Solution:
    """The solution at the centre of a model's frame, whose axes are one standard error long."""
    records = problem.records
    axes = polynomial.search_frame(model).axes
    space = ParameterSpace(aligned(model, records))
    x = np.zeros(model.degree)
    law = space.law(x)
    curvature = np.full(x.size, polynomial.COORDINATE.unit**2)
    loglik = problem.likelihood(law)
    optimum = Optimum(OptimizeResult.at_peak(x, loglik, np.eye(x.size), curvature), x[:0])
    top = -horner(axes.T, float(model.n)) / float(model.n) ** x.size
    errors = np.hypot.reduce(np.column_stack([axes, top]), initial=0)
    known = dict(zip(law.params, errors, strict=True)) if status == "converged" else {}
    stderr = space.estimated(law, known)
    return Solution(space, records, method, law, float(loglik), status, notes, optimum, stderr)
