"""Laws given that a unit has outlived an age."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.bases import CumulativeHazardLaw, DiscreteLaw
from lifetick.laws.core.batch import recompute_where
from lifetick.laws.core.family import part
from lifetick.laws.core.hooks import Shape
from lifetick.laws.core.law import Inner, Law, Shifted
from lifetick.laws.core.parameters import fixed_floats, setting
from lifetick.laws.core.parametrization import Fields, Parametrization
from lifetick.laws.core.pgf import summed_pgf_drop
from lifetick.laws.core.residual_moments import residual_variance
from lifetick.laws.core.transformed import HazardPreserving, unwrapped
from lifetick.laws.core.unknowns import unknowns
from lifetick.numerics.floats import Floats, quiet

_ENDLESS = 1e3  # exp(-_ENDLESS) is 0


def _age(value: Any) -> Floats:
    if np.ndim(value) and np.size(value) and np.isfinite(ages := fixed_floats(value, "age")).all():
        return ages
    if np.ndim(value) or isinstance(value, str) or value is None or not abs(value) < np.inf:
        raise ValueError("give the age that the units have survived, or an array of ages.")
    return int(value) if value == int(value) and abs(value) < 2**53 else float(value)


class _OneForEachAge(Parametrization):
    """Lets an array of ages make a batch of laws, as an array of parameters does."""

    def values(self, law: Any) -> dict[str, Any]:
        return {"age": law.age} if np.ndim(law.age) else {}

    def mapped(self, law: Any, change: Callable[[Floats], Floats]) -> Fields:
        return {name: change(ages) for name, ages in self.values(law).items()}


class _Conditional(HazardPreserving, CumulativeHazardLaw):
    """The law of K + `_by`, given that it is above 0."""

    _origin = 1
    _keeps_all_units = False

    def _support(self) -> tuple[Floats, Floats]:
        start, end = self._inner._support()
        return np.maximum(start + self._by, self.discrete), end + self._by

    @cached_property
    def _log_total(self) -> Floats:
        """The share of the inner law's units that are kept."""
        return bounded.logsf(self._inner, np.float64(-self._by))

    def _log_cure_fraction(self) -> Floats:
        cured = self._inner._log_cure_fraction()
        return cured if np.all(cured == -np.inf) else cured - self._log_total

    def _var(self) -> Floats:
        return residual_variance(self._inner, np.float64(-self._by))

    def _shape(self) -> Shape | None:
        return self._inner._shape() if bounded.age_before(self._inner) + self._by >= 0 else None


class Residual(_Conditional):
    """The residual law, of K - age given K > age: sf(k) = sf_law(age + k) / sf_law(age).

    Hazard: that of the law, from `age` on.

    Parameters
    ----------
    law : law or family
        The life from new.
    age : float or array
        The age survived; whole if the law is discrete.

    Examples
    --------
    >>> import lifetick as lt
    >>> used = lt.Residual(lt.DiscreteWeibull(scale=50, shape=2), age=40)
    >>> print(used.sf(10).round(3))  # the chance of 10 more cycles
    0.698
    """

    _parametrization = _OneForEachAge()

    law: Inner = part(prefixed=False)
    age: Floats = setting(_age)

    @property
    def _by(self) -> Floats:
        return -self.age

    def _check(self) -> None:
        if self.discrete and np.any(self.age % 1):
            raise ParameterError(f"Residual: age={self.age} is not whole. Count whole cycles.")
        if not unknowns(self) and np.any(self.law.logsf(self.age) == -np.inf):
            raise ParameterError(
                f"Residual: no unit of {self.law!r:.80} outlives age={self.age}. Give a lower age."
            )

    def _residual_law(self, age: float) -> Law:
        return residual_of(self.law, self.age + age)


@quiet
def residual_of(law: Law, age: Floats) -> Law:
    """The residual law, as a named family where there is one."""
    general = Residual(law, age)
    if np.ndim(general.age):
        return general
    if np.all(general.age <= bounded.age_before(law)):
        return law.shift(-general.age)  # type: ignore[arg-type]
    if isinstance(law, Shifted):
        return residual_of(law.law, general.age - law.by)
    return law._residual_law(cast(float, general.age)) or general


class ZeroTruncated(_Conditional, DiscreteLaw):
    """A zero-truncated count: the law of N given that N >= 1.

    Hazard: that of the count.

    Parameters
    ----------
    count : law or family
        The discrete law of N.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.ZeroTruncated(lt.Poisson(mu=1)).pmf([0, 1, 2]).round(3))
    [0.    0.582 0.291]
    """

    count: Inner = part(prefixed=False)

    def _check(self) -> None:
        if not self.count.discrete:
            raise ParameterError(f"ZeroTruncated: {self.count!r} is continuous. Give a count.")
        if not unknowns(self) and np.any(self.count.logsf(0) == -np.inf):
            raise ParameterError(
                f"ZeroTruncated: {self.count!r} is never above 0. Give a count that can be."
            )

    def _log_density(self, k: Floats) -> Floats:
        logpmf = self.count._log_density(k) - self._log_total
        return recompute_where(self, logpmf, logpmf > -1e-3, DiscreteLaw._log_density, k)

    def _mean(self) -> Floats:
        if np.any(self.count._support()[0] < 0):
            return super()._mean()
        return self.count._mean() / np.exp(self._log_total)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        count = self.count
        if not (unwrapped(count)[0]._pgf_keeps_digits and np.all(count._support()[0] == 0)):
            return summed_pgf_drop(count, s, more, least=1)
        whole, rest = count._pgf_drop(s, more), count._pgf_drop(s + more, _ENDLESS)
        return whole + np.log1p(-np.expm1(-whole) / np.expm1(rest)) - more

    def _log_pgf_slope(self, s: Floats) -> Floats | None:
        slope = self.count._log_pgf_slope(s)
        return None if slope is None else slope - self._log_total

    def _shape(self) -> Shape | None:
        shape = self.count._shape()
        return super()._shape() if shape in ("bathtub", "upside-down") else shape
