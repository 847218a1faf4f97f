"""Csenki's factorial-moment estimator of a polynomial hazard.

The equations are solved in whole numbers and fractions, so no degree or n can spoil them.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.special import ndtr

from lifetick.data.life_data import LifeData, records_of
from lifetick.data.records import Records
from lifetick.data.records.risk_sets import risk_sets
from lifetick.errors import FitError
from lifetick.laws.families.polynomial import PolynomialHazard, fault_in, horner
from lifetick.measures.samples import counted_sample
from lifetick.numerics.floats import ArrayLike, Floats, quiet


@dataclass(frozen=True, eq=False)
class PolynomialEstimate:
    """A polynomial hazard in age - origin, whether or not it makes a law.

    `exact` holds the coefficients as fractions, the constant term first. `valid` says whether
    every hazard is a probability.
    """

    exact: tuple[Fraction, ...]
    valid: bool
    _spread: Floats  # rows of one standard error each

    @property
    def coefficients(self) -> Floats:
        """The coefficients as floats."""
        return np.array(self.exact, dtype=float)

    @property
    def covariance(self) -> Floats:
        """Their covariance, which is singular because the last hazard is fixed at 1."""
        return self._spread.T @ self._spread

    @property
    def stderr(self) -> Floats:
        """Their standard errors."""
        return np.hypot.reduce(self._spread, initial=0)

    @property
    def statistic(self) -> float:
        """The top coefficient over its standard error; NaN if that is 0."""
        return float(self.exact[-1]) / error if (error := float(self.stderr[-1])) else np.nan

    @property
    def pvalue(self) -> float:
        """The two-sided p-value that the top coefficient is 0, so that a lower degree would do."""
        return float(2 * ndtr(-abs(self.statistic)))


@quiet
def polynomial_moments(data: LifeData | ArrayLike, degree: int, n: int) -> PolynomialEstimate:
    """Estimate a polynomial hazard from factorial moments, by Csenki's method.

    Unlike `fit`, this gives the coefficients, their covariance and the test of the top one even
    where the polynomial is not a hazard.

    Parameters
    ----------
    data : LifeData or array
        Whole-number lives. Units may be right-censored or enter late.
    degree : int
        The highest power.
    n : int
        The hazard reaches 1 this many cycles after the data's origin.

    Returns
    -------
    PolynomialEstimate
        With `coefficients`, `stderr`, the `pvalue` of the top one, and whether it is `valid`.

    Examples
    --------
    >>> import lifetick as lt
    >>> data = lt.LifeData([1, 2, 3, 4, 5], count=[30, 14, 14, 25, 17])
    >>> estimate = lt.polynomial_moments(data, degree=2, n=4)
    >>> print(estimate.coefficients.round(2), estimate.valid, estimate.pvalue < 0.05)
    [ 0.29 -0.18  0.09] True True
    """
    model = PolynomialHazard(degree=degree, n=n)
    data = counted_sample(data, "a polynomial hazard")
    degree, n = model.degree, model.n
    if fault := beyond_the_end(records_of(data), n):
        raise FitError(fault)
    at_risk, failures = risk_sets(records_of(data), "The moment estimator").by_age()
    if fault := too_few_ages(at_risk[:n], degree):
        raise FitError(fault)
    exposures, totals = _power_sums(at_risk, 2 * degree), _power_sums(failures, degree)
    rows = [exposures[j : j + degree + 1] for j in range(degree)]
    inverse = _inverted([*rows, [n**i for i in range(degree + 1)]])
    exact = tuple(inverse @ np.array([*totals, 1], dtype=object))
    coefficients = np.array(exact, dtype=float)
    ages = np.arange(float(at_risk.size))
    hazards = np.clip(horner(coefficients, ages), 0, 1)
    noise = np.sqrt(at_risk * hazards * (1 - hazards))[:, None] * ages[:, None] ** np.arange(degree)
    spread = np.linalg.qr(noise, mode="r") @ inverse[:, :-1].astype(float).T
    valid = fault_in(tuple(coefficients), n) is None
    return PolynomialEstimate(exact, valid, spread)


def beyond_the_end(records: Records, n: int) -> str | None:
    """What to say if some unit outlived the last possible age."""
    reached = records.lower.max() + 1
    if reached <= records.origin + n:
        return None
    return (
        f"A unit reached age {reached:.15g}, but with n={n} the last possible age is "
        f"{records.origin + n}. Give n={reached - records.origin:.15g} or more."
    )


def too_few_ages(at_risk: Floats, degree: int) -> str | None:
    """What to say if the ages before the last cannot settle the coefficients."""
    if (ages := np.count_nonzero(at_risk)) >= degree:
        return None
    return (
        f"Degree {degree} needs units at risk at {degree} ages before the last, and the data "
        f"have {ages}. Lower the degree."
    )


def _power_sums(counts: Floats, powers: int) -> list[int]:
    """The sums of counts[k] k^p for p below `powers`, exactly."""
    (ages,) = counts.nonzero()
    terms, ages = counts[ages].astype(np.int64).astype(object), ages.astype(object)
    sums = []
    for _ in range(powers):
        sums.append(int(terms.sum()))
        terms = terms * ages
    return sums


def _inverted(rows: list[list[int]]) -> Floats:
    """The exact inverse of a matrix, by Gauss-Jordan elimination.

    The leading minors are Gram determinants, so no pivot is 0.
    """
    size = len(rows)
    table = np.hstack([np.array(rows, dtype=object), np.eye(size, dtype=int)]) * Fraction(1)
    for i in range(size):
        pivot = table[i] / table[i, i]
        table -= np.outer(table[:, i], pivot)
        table[i] = pivot
    return table[:, size:]
