"""Csenki's law, whose hazard is a polynomial in age."""

from collections.abc import Iterator, Sequence
from math import comb
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import HazardLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.family import replaced
from lifetick.laws.core.parameters import Domain, setting, whole_number
from lifetick.laws.core.parametrization import Choose, Fields, TupleParametrization
from lifetick.laws.core.unknowns import require_values
from lifetick.numerics.floats import ArrayLike, Floats, Mask, quiet
from lifetick.validation import as_floats

LARGEST_N = 100_000  # every age's hazard is checked
HIGHEST_DEGREE = 30
_LARGEST_MATRIX = 10_000
_ROUNDING = 1e-14  # of a hazard, relative to the sum of the sizes of its terms
_PRINTED = 5e-6  # the rounding of a coefficient that is given to six digits
_MOST_SLACK = 1e-4  # in the last hazard, which is taken as 1 whatever the polynomial gives
COORDINATE = Domain(unit=10.0)

_Number = TypeVar("_Number", bound=Any)


class Frame(NamedTuple):
    """Coordinates z for a search: the coefficients below the top one are centre + z @ axes."""

    centre: Floats
    axes: Floats


def as_coefficients(value: Any) -> tuple[Floats, ...] | None:
    if value is None:
        return None
    numbers = as_floats(value, "PolynomialHazard: coefficients")
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise ValueError("give a list of finite numbers, the constant term first.")
    return tuple(numbers)


def _whole_or_none(value: Any) -> int | None:
    return None if value is None else whole_number(value)


class _InFrame(TupleParametrization):
    """Searches the coefficients a0, a1, ... through the coordinates z0, z1, ... of a `Frame`."""

    def filled(self, law: Any, choose: Choose, prefix: str) -> Fields:
        state = super().filled(law, choose, prefix)
        if law.coefficients is not None:
            return state
        centre, axes = search_frame(law)
        z = [choose(f"{prefix}z{j}", COORDINATE) for j in range(law.degree)]
        lower = list(np.moveaxis(centre + np.stack(np.broadcast_arrays(*z), -1) @ axes, -1, 0))
        a = (*lower, top_coefficient(lower, float(law.n)))
        spoilt = _impossible(a, law.n).any(axis=-1)
        return state | {"coefficients": tuple(np.where(spoilt, np.nan, c)[()] for c in a)}

    def searched(self, law: Any) -> dict[str, Floats]:
        if law.coefficients is None:
            return {}
        centre, axes = search_frame(law)
        size = np.abs(axes).max(axis=0) + 1e-300
        z = ((np.stack(law.coefficients[:-1], -1) - centre) / size) @ np.linalg.pinv(axes / size)
        return {f"z{j}": z[..., j] for j in range(law.degree)}


class PolynomialHazard(HazardLaw):
    """The polynomial hazard law: hazard(k) = a0 + a1 (k - 1) + ... + am (k - 1)^m up to age n + 1.

    Every hazard must be a probability, and the last must be 1, as nearly as coefficients rounded
    to six digits allow. To fit it, give `degree` and `n`.

    Hazard: any shape that ends at 1; from degree 2 it can be a bathtub.

    Parameters
    ----------
    coefficients : list of float, optional
        a0, a1, ..., the constant term first. Left out, they are estimated by a fit.
    n : int
        The last age that a unit can outlive.
    degree : int, optional
        The highest power, which `coefficients` imply if they are given.

    Examples
    --------
    >>> import lifetick as lt
    >>> bathtub = lt.PolynomialHazard([0.2, -0.12, 0.02], n=10)
    >>> print(bathtub.hazard([1, 4, 11]).round(2))
    [0.2  0.02 1.  ]
    """

    _parametrization = _InFrame("coefficients", "a{}", first=0)

    coefficients: tuple[Floats, ...] = setting(as_coefficients)
    n: int = setting(whole_number)
    degree: int = setting(_whole_or_none)
    _frame: Frame | None = setting(lambda frame: frame)

    def __init__(
        self, coefficients: ArrayLike | None = None, n: int | None = None, degree: int | None = None
    ) -> None:
        if n is None or (coefficients is None and degree is None):
            raise ParameterError(
                "PolynomialHazard needs n, and coefficients or a degree. To fit one to lives of "
                "up to 21 cycles, write PolynomialHazard(degree=2, n=20)."
            )
        if degree is None:
            degree = as_floats(coefficients, "PolynomialHazard: coefficients").size - 1
        super().__init__(coefficients=coefficients, n=n, degree=degree)

    @quiet
    def _check(self) -> None:
        if not 1 <= self.degree <= min(self.n, HIGHEST_DEGREE) or self.n > LARGEST_N:
            raise ParameterError(
                f"PolynomialHazard: degree {self.degree} with n={self.n} is not possible. Give "
                f"1 <= degree <= n, with the degree at most {HIGHEST_DEGREE} and n {LARGEST_N:,}."
            )
        if self.coefficients is None:
            return
        if len(self.coefficients) != self.degree + 1:
            raise ParameterError(
                f"PolynomialHazard: degree={self.degree} has {self.degree + 1} coefficients, not "
                f"{len(self.coefficients)}. Leave the degree out."
            )
        if problem := fault_in(self.coefficients, self.n):
            raise ParameterError(f"PolynomialHazard: {problem}")

    def markov_form(self) -> tuple[Floats, Floats]:
        """The law as a chain with one state for each age.

        Returns
        -------
        initial, transitions : array
            As `PhaseType` takes them.

        Examples
        --------
        >>> initial, transitions = lt.PolynomialHazard([0.2, 0.4], n=2).markov_form()
        >>> transitions.round(2).tolist()
        [[0.0, 0.8, 0.0], [0.0, 0.0, 0.4], [0.0, 0.0, 0.0]]
        """
        if self.n > _LARGEST_MATRIX:
            raise ParameterError(
                f"n={self.n} makes a matrix too large to hold. The limit is {_LARGEST_MATRIX:,}."
            )
        return np.eye(1, self.n + 1)[0], np.diag(1 - self.hazard(np.arange(self.n) + 1), 1)

    def stirling_coefficients(self) -> tuple[Floats, Floats]:
        """The coefficients of the differential equation of G(z) = E[z^(K - 1)].

        Returns
        -------
        u, v : array

        Examples
        --------
        >>> print(*lt.PolynomialHazard([0.2, 0.4], n=2).stirling_coefficients())
        [0.2 0.4] [0.6 0.4]
        """
        require_values(self)
        u, v = stirling_coefficients(self.coefficients)
        return np.array(u), np.array(v)

    def _support(self) -> tuple[Floats, Floats]:
        return 1.0, self.n + 1.0

    def _loghazard(self, k: Floats) -> Floats:
        hazard = np.clip(horner(self.coefficients, k - 1), 0, 1)
        return np.log(np.where(k > self.n, 1.0, hazard))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        start = 0.0 if self._frame else 500 * min(summary.rate, 1)
        return {f"z{j}": start for j in range(self.degree)}

    def _arguments(self) -> Iterator[str]:
        hidden = ("_frame", "degree") if self.coefficients else ("_frame",)
        yield from super(PolynomialHazard, replaced(self, **dict.fromkeys(hidden)))._arguments()


def fault_in(a: Sequence[Floats], last: int) -> str | None:
    """Why these coefficients make no law."""
    n = float(last)
    if (bad := _impossible(a, last)).any():
        k = int(bad.argmax())
        return (
            f"hazard({k + 1}) is {horner(a, float(k)):.6g}, which is not a probability. "
            "Every hazard must lie from 0 to 1."
        )
    rounding = _ROUNDING * horner(np.abs(a), n)
    if not rounding < 1e-4:
        return "the terms cancel beyond the precision of a float. Lower the degree."
    if abs(horner(a, n) - 1) > min(_PRINTED * horner(np.abs(a), n), _MOST_SLACK) + rounding:
        return (
            f"hazard({last + 1}) is {horner(a, n):.12g}, but at the last age it must be 1. "
            f"A top coefficient of {float(top_coefficient(a[:-1], n))!r} makes it so."
        )
    return None


def _impossible(coefficients: Sequence[Floats], n: int) -> Mask:
    """Along a last axis, the ages before the last whose hazard is no probability."""
    a = [np.asarray(c)[..., None] for c in coefficients]
    k = np.arange(float(n))
    return ~(np.abs(horner(a, k) - 0.5) <= 0.5 + _ROUNDING * horner(list(map(abs, a)), k))


def search_frame(law: PolynomialHazard) -> Frame:
    """The frame in which a law's coefficients are searched.

    Until one is fitted, the coordinates are Bernstein coefficients, in thousandths.
    """
    m = law.degree
    bernstein = [[comb(m, i) * comb(i, j) * (-1.0) ** (i - j) for i in range(m)] for j in range(m)]
    scales = 1e3 * float(law.n) ** np.arange(m)
    return law._frame or Frame(np.zeros(m), np.array(bernstein) / scales)


def horner(coefficients: Sequence[Floats] | Floats, k: Floats) -> Floats:
    """A polynomial at k, the constant term first."""
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * k + coefficient
    return value


def top_coefficient(lower: Sequence[Floats] | Floats, n: float) -> Floats:
    """The coefficient that, after the lower ones, makes the polynomial 1 at n."""
    return (1 - horner(lower, n)) / n ** len(lower)


def stirling_coefficients(a: Sequence[_Number]) -> tuple[list[_Number], list[_Number]]:
    """The coefficients of a polynomial in descending powers of k (u) and of k - 1 (v)."""
    u: list[Any] = []
    for coefficient in reversed(a):  # Horner's rule, as k ff(k, j) = ff(k, j + 1) + j ff(k, j)
        pairs = zip([coefficient, *u], [*u, 0], strict=True)
        u = [low + j * same for j, (low, same) in enumerate(pairs)]
    pairs = zip(u, [*u[1:], 0], strict=True)
    return u, [now + j * later for j, (now, later) in enumerate(pairs, 1)]
