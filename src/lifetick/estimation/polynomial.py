"""Fits of the polynomial hazard, whose search coordinates are then scaled to the data."""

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
from lifetick.laws.core.unknowns import unknowns
from lifetick.laws.families.polynomial import (
    COORDINATE,
    Frame,
    PolynomialHazard,
    fault_in,
    horner,
    top_coefficient,
)
from lifetick.numerics.optimize.newton_state import OptimizeResult
from lifetick.numerics.types import Floats, Indices


def own_model(model: Law, records: Records) -> PolynomialHazard | None:
    """The polynomial hazard whose coefficients are all that `model` leaves to be estimated."""
    law = model.law if isinstance(model, Shifted) and model.by == records.origin - 1 else model
    return law if isinstance(law, PolynomialHazard) and unknowns(law) else None


def _model(space: ParameterSpace, records: Records) -> PolynomialHazard:
    model = own_model(space.template, records)
    assert model is not None
    return model


def polynomial_by_moments(space: ParameterSpace, problem: Problem) -> Solution:
    model, records = _model(space, problem.records), problem.records
    if fault := beyond_the_end(records, model.n):
        return no_solution(space, records, "moments", fault)
    try:
        estimate = polynomial_moments(life_data(records), model.degree, model.n)
    except FitError as error:
        return no_solution(space, records, "moments", str(error))
    test = (
        f"Test that a{model.degree} is 0: z = {estimate.statistic:.3g}, p = {estimate.pvalue:.2g}."
    )
    if estimate.valid:
        frame = Frame(estimate.coefficients[:-1], estimate._spread[:, :-1])
        return _framed(model, frame, problem, "moments", "converged", test)
    hazards = horner(estimate.coefficients, np.arange(float(model.n)))
    worst = int(np.abs(hazards - 0.5).argmax())
    note = (
        "The estimate is outside the parameter space: the coefficients "
        f"{estimate.coefficients.tolist()} give hazard({worst + records.origin}) = "
        f'{hazards[worst]:.6g}. Use method="mle", which keeps every hazard a probability.'
    )
    return no_solution(space, records, "moments", note, test)


def polynomial_by_likelihood(space: ParameterSpace, problem: Problem) -> Solution:
    model, records = _model(space, problem.records), problem.records
    if fault := beyond_the_end(records, model.n):
        return no_solution(space, records, "mle", fault)
    likelihood = HazardLikelihood(records, model.n)
    top, scales = (
        polynomial_maximum(likelihood, model.degree),
        float(model.n) ** np.arange(model.degree),
    )
    frame = Frame(top.coefficients / scales, top.spread / scales)
    coefficients = (*frame.centre, top_coefficient(frame.centre, float(model.n)))
    if not top.settled or fault_in(coefficients, model.n):
        note = f"The search ran out of precision at degree {model.degree}. Lower the degree."
        return no_solution(space, records, "mle", note)
    flat = "The data leave a combination of the coefficients free. Lower the degree."
    if fault := too_few_ages(likelihood.at_risk, model.degree) or (flat if top.flat else None):
        return _framed(model, frame, problem, "mle", "unidentified", fault)
    limits = [
        f"{limit} at {_listed(ages + records.origin)}"
        for limit, ages in enumerate((top.at_zero, top.at_one))
        if ages.size
    ]
    if not limits:
        return _framed(model, frame, problem, "mle", "converged")
    note = f"The likelihood is best where the hazard is {' and '.join(limits)}."
    return _framed(model, frame, problem, "mle", "boundary", note)


def _listed(ages: Indices) -> str:
    if ages.size > 6:
        return f"{ages.size} ages from {ages[0]} to {ages[-1]}"
    return f"age{'s' * (ages.size > 1)} {', '.join(map(str, ages))}"


def _framed(
    model: PolynomialHazard,
    frame: Frame,
    problem: Problem,
    method: str,
    status: Status,
    *notes: str,
) -> Solution:
    """The fit at the centre of a frame whose axes are one standard error long."""
    space, size = (
        ParameterSpace(aligned(replaced(model, _frame=frame), problem.records)),
        model.degree,
    )
    origin: Floats = np.zeros(size)
    law = space.law(origin)
    loglik = float(problem.likelihood(law))
    peak = OptimizeResult(
        origin, np.float64(loglik), np.eye(size), np.full(size, COORDINATE.unit**2), np.True_
    )
    top = -horner(frame.axes.T, float(model.n)) / float(model.n) ** size
    errors = np.hypot.reduce(np.column_stack([frame.axes, top]), initial=0)
    stderr = dict(
        zip(
            law.params, (errors if status == "converged" else errors * np.nan).tolist(), strict=True
        )
    )
    optimum = Optimum(peak, np.zeros(0))
    return Solution(space, problem.records, method, law, loglik, status, notes, optimum, stderr)
