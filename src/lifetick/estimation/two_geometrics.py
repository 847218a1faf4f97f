"""Menon's estimators of a mixture of two geometric laws, and the line that identifies one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData, life_data
from lifetick.errors import FitError
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import Solution, no_solution
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.residual_moments import log_binomial_moments
from lifetick.laws.families.geometric import Geometric
from lifetick.measures.samples import counted_sample, empirical
from lifetick.numerics.floats import ArrayLike, Floats, quiet

MODEL = Mixture(Geometric, Geometric)
_MOST_AGES = 1_000_000


class TwoGeometrics(NamedTuple):
    """Raw estimates, which may be complex or out of range. `weight` is that of `p1`."""

    p1: complex
    p2: complex
    weight: complex

    @property
    def valid(self) -> bool:
        """Whether they make a law."""
        p1, p2, weight = np.real(self)
        return bool(np.isreal(self).all() and 0 < p1 < p2 <= 1 and 0 < weight < 1)


@dataclass(frozen=True, eq=False)
class MixtureLine:
    """Menon's line, fitted to the points of mean residual life against hazard.

    For each `age` it holds the empirical `hazard`, and the mean life `mrl` left on reaching that
    age. For two geometrics the points lie on mrl = intercept + slope hazard, which falls.
    `r_squared` is the weighted share of their spread that the line explains.
    """

    age: Floats
    hazard: Floats
    mrl: Floats
    weight: Floats
    intercept: float
    slope: float
    r_squared: float
    estimate: TwoGeometrics


def unknown_tail(data: LifeData) -> str | None:
    """What to say if the data end before the lives do."""
    if data.life_table().survival[-1] == 0:
        return None
    return (
        f"Some units are still working at age {data.oldest:.15g}, the oldest in the data, so the "
        'sample has no mean life, which this method needs. Use method="mle".'
    )


@quiet
def mixture_line(data: LifeData | ArrayLike, *, weighted: bool = True) -> MixtureLine:
    """Menon's check of whether units are of two kinds, each with a constant hazard.

    If they are, mean residual life falls in a straight line against the hazard.

    Parameters
    ----------
    data : LifeData or array
        Whole-number lives, of which the oldest ended in a failure.
    weighted : bool
        Whether each age has the square of its number at risk as weight. False is the published
        form, with equal weights and without the first age; noisy late points then dominate.

    Returns
    -------
    MixtureLine
        The points, their `slope` and `r_squared`, and the `estimate` that the line gives.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.Mixture(lt.Geometric(p=0.1), lt.Geometric(p=0.5), weights=[0.4, 0.6])
    >>> line = lt.mixture_line(law.rvs(100_000, rng=1))
    >>> print(f"{line.r_squared:.1f} {line.estimate.p1:.1f} {line.estimate.p2:.1f}")
    1.0 0.1 0.5
    """
    data = counted_sample(data, "the identification line")
    if fault := unknown_tail(data):
        raise FitError(fault)
    if data.oldest > _MOST_AGES:
        raise FitError(
            f"The line has a point for each age, up to {_MOST_AGES:,}, and the data reach "
            f'{data.oldest:.15g}. Count in larger steps, or use method="mle".'
        )
    law = empirical(data)
    table = data.life_table()
    first = data.origin if weighted else data.origin + 1
    age = np.arange(first, int(law.support()[1]) + 1)
    hazard = law.hazard(age)
    mrl = law.mrl(age - 1)
    weight = table.at_risk[np.searchsorted(table.age, age)] ** (2 if weighted else 0)
    x, y = (values - weight @ values / weight.sum() for values in (hazard, mrl))
    across = weight @ (x * y)
    spread = weight @ x**2
    slope = across / spread
    intercept = weight @ (mrl - slope * hazard) / weight.sum()
    estimate = _from_mean_lives(intercept, -slope, law.mrl(data.origin - 1))
    line = float(intercept), float(slope), float(slope * across / (weight @ y**2))
    return MixtureLine(age, hazard, mrl, weight, *line, estimate)


def _from_mean_lives(total: Floats, product: Floats, mean: Floats, least: int = 0) -> TwoGeometrics:
    """The estimates that have this sum and product of the two mean lives, and this overall mean.

    Each of those means is given less `least`.
    """
    longer = (total + np.emath.sqrt(total**2 - 4 * product)) / 2
    shorter = product / longer
    estimates = 1 / (longer + least), 1 / (shorter + least), (mean - shorter) / (longer - shorter)
    return TwoGeometrics(*np.array(estimates).tolist())


def by_least_squares(space: ParameterSpace, problem: Problem, weighted: bool = True) -> Solution:
    """Fit two geometrics from Menon's line."""
    if problem.records.continuous or space.template != aligned(MODEL, problem.records):
        raise FitError(
            f'method="least-squares" is for {MODEL!r}, not {space.template!r}. Use method="mle", '
            'or for a line on Weibull or lognormal paper, "rank-x".'
        )
    try:
        estimate = mixture_line(life_data(problem.records), weighted=weighted).estimate
    except FitError as error:
        return no_solution(space, problem.records, "least-squares", str(error))
    return _as_fit(estimate, space, problem, "least-squares")


def two_geometrics_by_moments(space: ParameterSpace, problem: Problem) -> Solution:
    """Fit two geometrics from the sample's first three binomial moments."""
    data = life_data(problem.records)
    if fault := unknown_tail(data):
        return no_solution(space, problem.records, "moments", fault)
    _, a1, a2, a3 = np.exp(log_binomial_moments(empirical(data), problem.records.before, 3))
    spread = a2 - a1**2
    estimate = _from_mean_lives((a3 - a1 * a2) / spread, (a1 * a3 - a2**2) / spread, a1, least=1)
    return _as_fit(estimate, space, problem, "moments")


def _as_fit(
    estimate: TwoGeometrics, space: ParameterSpace, problem: Problem, method: str
) -> Solution:
    if not estimate.valid:
        raw = ", ".join(f"{name} = {value:.6g}" for name, value in estimate._asdict().items())
        found = f"This method gives impossible values: {raw}."
        note = found if np.isfinite(estimate).all() else "This method gives no estimate here."
        return no_solution(space, problem.records, method, f'{note} Use method="mle".')
    p1, p2, weight = np.real(estimate)
    mixture = Mixture(Geometric(p1), Geometric(p2), weights=[weight, 1 - weight])
    law = aligned(mixture, problem.records)
    return Solution(space, problem.records, method, law, float(problem.likelihood(law)))
