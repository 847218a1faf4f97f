"""Two wide families of counting laws, of which a user may define any member."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.batch import flattened, on_distinct_ages, recompute_where, take
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import setting, whole_number
from lifetick.laws.core.parametrization import KeepingTheTotal
from lifetick.laws.core.unknowns import unknowns
from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import log_cumsum


class PowerSeriesLaw(MassLaw, base=True):
    """Base of a modified power series family: pmf(k) is in proportion to a(k) b^k, from k = 0.

    Declare the parameters, and give `_log_coefficient(k)` for log a(k) and `_log_base()` for
    log b. The sum is found for you. Give `_support()` too if a(k) is 0 below or above some age.

    Examples
    --------
    >>> import lifetick as lt
    >>> import numpy as np
    >>> class Ramp(lt.PowerSeriesLaw):
    ...     b: float = lt.parameter(above=0, below=1)
    ...
    ...     def _log_coefficient(self, k):
    ...         return np.log1p(k)
    ...
    ...     def _log_base(self):
    ...         return np.log(self.b)
    >>> print(Ramp(b=0.8).pmf([0, 1, 2]).round(3))
    [0.04  0.064 0.077]
    """

    _parametrization = KeepingTheTotal()

    @abstractmethod
    def _log_coefficient(self, k: Floats) -> Floats: ...

    @abstractmethod
    def _log_base(self) -> Floats: ...

    def _support(self) -> tuple[Floats, Floats]:
        return 0.0, np.inf

    @property
    def _origin(self) -> int | None:
        return 0 if np.all(self._support()[0] == 0) else None

    def _log_term(self, k: Floats) -> Floats:
        return self._log_coefficient(k) + k * self._log_base()

    @cached_property
    def _log_total(self) -> Floats:
        shape, law, (start, end) = flattened(self, *self._support())
        total = log_sums(lambda j, i: take(law, i)._log_term(start[i] + j), end - start + 1)
        return total.reshape(shape)

    @quiet
    def _check(self) -> None:
        if unknowns(self):
            return
        start, end = self._support()
        ages = (np.minimum(start + step, end) for step in range(64))
        if not all(np.isfinite(self._log_term(np.float64(age))).all() for age in ages):
            raise ParameterError(
                f"{self!r} has a coefficient that is not positive. Every age in `_support()` "
                "needs one that is."
            )
        if not np.isfinite(self._log_total).all():
            raise ParameterError(f"The series of {self!r} has no finite sum. Give a smaller base.")

    def _logpmf(self, k: Floats) -> Floats:
        return self._log_term(k) - self._log_total

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        growth = self._log_coefficient(k + steps) - self._log_coefficient(k)
        return growth + steps * self._log_base()


def _constant(value: Any) -> float:
    if isinstance(value, str) or value is None or not np.isfinite(value):
        raise ValueError("give a finite number.")
    return float(value)


class Ord(MassLaw):
    """A law of Ord's family: pmf(k) / pmf(k - 1) = 1 + (a - k) / (b0 + b1 k + b2 k (k - 1)).

    It runs from `start` until that ratio is 0, or for ever. The Poisson, binomial, negative
    binomial and hypergeometric laws are members.

    Hazard: any shape.

    Parameters
    ----------
    a, b0, b1, b2 : float
        The constants of the ratio. They are never estimated.
    start : int
        The first possible value.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.Ord(a=3, b0=0, b1=1, b2=0)  # the ratio is 3 / k, as for Poisson(mu=3)
    >>> print(law.pmf([0, 1, 2]).round(3))
    [0.05  0.149 0.224]
    """

    a: float = setting(_constant)
    b0: float = setting(_constant)
    b1: float = setting(_constant)
    b2: float = setting(_constant)
    start: int = setting(whole_number, default=0)

    def _divisor(self, k: Floats) -> Floats:
        return self.b0 + k * (self.b1 + self.b2 * (k - 1))

    def _growth(self, k: Floats) -> Floats:
        """The ratio of masses, less 1. The terms are scaled so that no age overflows."""
        size = np.abs(k) + 1
        return (self.a - k) / size / (self.b0 / size + k / size * (self.b1 + self.b2 * (k - 1)))

    def _ages_near_roots(self, *coefficients: float) -> Floats:
        roots = np.rint(np.roots(coefficients).real)
        ages = np.append(self.start + 1, roots[:, None] + np.array([-1, 0, 1]))
        return np.unique(ages[ages > self.start])

    @cached_property
    @quiet
    def _end(self) -> float:
        """The age before the ratio first stops being positive; NaN if it is not 0 there."""
        slope = self.b1 - self.b2
        zeros = self._ages_near_roots(self.b2, slope - 1, self.b0 + self.a)
        poles = self._ages_near_roots(self.b2, slope, self.b0)
        ages = np.union1d(zeros, poles)
        for age in ages:
            ratio = 1 + self._growth(age)
            lost = 1e-14 * (abs(self.a) + abs(age)) / abs(self._divisor(age))
            if not lost < ratio < np.inf or self._divisor(age) * self._divisor(ages[0]) < 0:
                return float(age - 1) if abs(ratio) <= lost else np.nan
        return np.inf

    def _check(self) -> None:
        if np.isnan(self._end):
            raise ParameterError(
                f"{self!r} gives no law: before the ratio of masses reaches 0 at a whole age, it "
                "or its divisor changes sign. Give the constants in full, or another start."
            )
        if self._end == np.inf and not (0 <= self.b2 < 1 and self._divisor(self.start + 1) > 0):
            raise ParameterError(f"The masses of {self!r} have no finite sum. Give 0 <= b2 < 1.")

    def _support(self) -> tuple[Floats, Floats]:
        return float(self.start), self._end

    def _log_change(self, k: Floats, steps: Floats) -> Floats:
        """The size of log(pmf(k + steps) / pmf(k)), over flat ranges on one side of a."""

        def log_term(j: Floats, i: Indices) -> Floats:
            return np.log(np.abs(np.log1p(self._growth(k[i] + 1 + j))))

        return log_sums(log_term, steps)

    def _log_height(self, ages: Floats) -> Floats:
        """The log masses at ascending ages, against the one at which they turn."""
        turn = np.clip(np.floor(self.a), self.start, self._end)
        below, above = np.append(ages[ages < turn], turn), np.append(turn, ages[ages >= turn])
        falls = np.empty(0)
        if below.size > 1:
            falls = log_cumsum(self._log_change(below[:-1], np.diff(below))[::-1])[::-1]
        if above.size > 1:
            falls = np.append(falls, log_cumsum(self._log_change(above[:-1], np.diff(above))))
        return -np.sign(self._divisor(self.start + 1)) * np.exp(falls)

    @cached_property
    def _log_total(self) -> Floats:
        def height(j: Floats, _: Indices) -> Floats:
            return on_distinct_ages(self, Ord._log_height, self.start + j)

        return log_sums(height, np.array([self._end - self.start + 1]))[0]

    def _logpmf(self, k: Floats) -> Floats:
        return on_distinct_ages(self, Ord._log_height, k) - self._log_total

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        falling = (k >= self.a) & (self._divisor(k + 1) > 0)
        ratio = super()._log_mass_ratio(k, steps)
        return recompute_where(self, ratio, falling, Ord._log_falling_ratio, k, steps)

    def _log_falling_ratio(self, k: Floats, steps: Floats) -> Floats:
        return -np.exp(self._log_change(k, steps))

    def _var(self) -> Floats:
        if self._end == np.inf and self.b2 >= 1 / 3:
            return np.inf
        return super()._var()

    @property
    def _origin(self) -> int | None:
        return self.start if self.start in (0, 1) else None
