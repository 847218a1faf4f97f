"""The continuous counterpart of Csenki's law."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import ContinuousLaw, CumulativeHazardLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import as_text
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import POSITIVE, Domain, setting, whole_number
from lifetick.laws.core.parametrization import Choose, Fields, TupleParametrization
from lifetick.laws.families.polynomial import as_coefficients, horner
from lifetick.laws.families.weibull import Exponential
from lifetick.numerics.floats import ArrayLike, Floats, quiet
from lifetick.validation import as_floats

_HIGHEST_DEGREE = 9
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)  # exact up to that degree


def _lowest(coefficients: Sequence[Floats]) -> Floats:
    """The least value from 0 on of polynomials with a positive top coefficient."""
    a = np.stack(np.broadcast_arrays(*coefficients), axis=-1)
    degree = len(coefficients) - 1
    if degree == 1:
        return a[..., 0]
    slope = np.nan_to_num(a[..., 1:-1] * np.arange(1, degree) / (degree * a[..., -1:]))
    companion = np.eye(degree - 1, k=-1) - slope[..., None] * np.eye(degree - 1)[-1]
    turns = np.moveaxis(np.linalg.eigvals(companion).real.clip(0), -1, 0)
    return np.minimum(a[..., 0], horner(coefficients, turns).min(axis=0))


class _BetweenTheEnds(TupleParametrization):
    """Keeps the first and the top coefficient positive, and sizes those between by them."""

    def filled(self, law: Any, choose: Choose, prefix: str) -> Fields:
        if law.coefficients is not None:
            return super().filled(law, choose, prefix)
        m = law.degree
        first, top = (choose(f"{prefix}a{j}", POSITIVE) for j in (0, m))
        units = {j: first ** (1 - j / m) * top ** (j / m) for j in range(1, m)}
        a = first, *(choose(f"{prefix}a{j}", Domain(unit=u)) for j, u in units.items()), top
        valid = _lowest(a) >= 0
        return {"degree": m, "coefficients": tuple(np.where(valid, c, np.nan)[()] for c in a)}


class ContinuousPolynomialHazard(CumulativeHazardLaw, ContinuousLaw, reserved=False):
    """The continuous polynomial hazard law: hazard(t) = a0 + a1 t + ... + am t^m.

    A coefficient may be negative, so long as no hazard is. To fit it, give `degree`, up to 9.

    Hazard: increasing if no coefficient is negative; a bathtub at degree 2 with a1 < 0.

    Parameters
    ----------
    coefficients : list of float, optional
        a0, a1, ..., the constant term first. Left out, they are estimated by a fit.
    degree : int, optional
        The highest power, which `coefficients` imply if they are given.

    Examples
    --------
    >>> import lifetick as lt
    >>> bathtub = lt.ContinuousPolynomialHazard([1.25, -1, 0.25])
    >>> print(bathtub.hazard([0, 2, 4]).round(2))
    [1.25 0.25 1.25]
    """

    _parametrization = _BetweenTheEnds("coefficients", "a{}", first=0)

    coefficients: tuple[Floats, ...] = setting(as_coefficients)
    degree: int = setting(whole_number)

    def __init__(self, coefficients: ArrayLike | None = None, degree: int | None = None) -> None:
        if degree is None:
            degree = 0 if coefficients is None else as_floats(coefficients, "coefficients").size - 1
        super().__init__(coefficients=coefficients, degree=degree)

    @quiet
    def _check(self) -> None:
        a = self.coefficients
        if not 1 <= self.degree <= _HIGHEST_DEGREE or (a is not None and len(a) != self.degree + 1):
            raise ParameterError(
                f"ContinuousPolynomialHazard: degree {self.degree} will not do. Give either 2 to "
                f"{_HIGHEST_DEGREE + 1} coefficients, or a degree from 1 to {_HIGHEST_DEGREE}."
            )
        if a and not (a[-1] > 0 and _lowest(a) >= -1e-14 * a[0]):
            raise ParameterError(
                f"ContinuousPolynomialHazard: {as_text(a, False)} is no hazard. Give a polynomial "
                "with a positive top coefficient, which is below 0 at no age."
            )

    def _arguments(self) -> Iterator[str]:
        name = "coefficients" if self.coefficients else "degree"
        yield f"{name}={as_text(vars(self)[name], False)}"

    def _rate(self, t: Floats) -> Floats:
        return np.maximum(horner(self.coefficients, t), 0)

    def _loghazard(self, k: Floats) -> Floats:
        return np.log(self._rate(k))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        rates = (self._rate(age + span * (node + 1) / 2) for node in _NODES)
        return np.log(span) + np.log(sum(map(np.multiply, _WEIGHTS / 2, rates)))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        level = summary.rate * np.array([1, 0.1])
        m = self.degree
        top = summary.rate / summary.oldest**m * np.array([0.3, m + 1])
        return {f"a{j}": 0.0 for j in range(1, m)} | {"a0": level, f"a{m}": top}

    def _simpler(self) -> list[Law]:
        return [Exponential(), *(type(self)(degree=m) for m in range(1, self.degree))]
