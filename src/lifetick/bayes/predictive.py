"""The law of a future life, averaged over the posterior of a law's one unknown."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lifetick.bayes.density import Density
from lifetick.bayes.kernel import FARTHEST, _Kernel, open_parameter
from lifetick.bayes.wording import predictive_document
from lifetick.display.html import notebook_html
from lifetick.errors import ParameterError
from lifetick.laws.core.family import as_text, declared_fields
from lifetick.laws.core.law import Law
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import setting, whole_number
from lifetick.laws.parser import as_law
from lifetick.numerics.floats import Floats, quiet
from lifetick.numerics.quadrature.chebyshev import PiecewiseChebyshev
from lifetick.numerics.quadrature.sinh import log_integrals

_LOG_AGES = np.array([0, 1, 2, 3, 4, 6, 8, 11, 14, 18, 23, 30, 40, 60, 100, 180, FARTHEST])
_POWER_TAIL = 1e100  # from this age on, the mass is a pure power


def _open_law(value: Any) -> Law:
    open_parameter(law := as_law(value))
    return law


def _amount(value: Any) -> float:
    if isinstance(value, str) or not 0 <= float(value) < np.inf:
        raise ValueError("give a number, 0 or more.")
    return float(value)


def _rows(width: int) -> Any:
    def convert(rows: Any) -> tuple[tuple[int, ...], ...]:
        table = tuple(tuple(map(whole_number, row)) for row in rows)
        if any(len(row) != width or sorted({*row[:-1]}) != [*row[:-1]] for row in table):
            raise ValueError(f"give rows of {width} whole numbers: ascending ages, then units.")
        return table

    return setting(convert, default=())


class Predictive(MassLaw):
    """The predictive law: a law averaged over the posterior of its p or theta.

    `Posterior.predictive` builds it from data.

    Hazard: it falls to 0 in the end, as the tail is a power of age.

    Parameters
    ----------
    law : law, family or str
        With that parameter left out.
    a, b : float
        Its prior is Beta(a, b), cut to the valid range.
    failures, total : float
        The number of failures seen, and the sum of their lives.
    outlived : rows of [age, units]
        Units that outlived an age.
    between : rows of [lower, upper, units]
        Units that failed between two ages. Here and in `outlived`, negative units divide the
        likelihood, as truncation does.
    lives : int
        The law is that of the sum of so many future lives.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.bayes.Predictive(lt.Geometric, failures=5, total=84)
    >>> print(law.sf([10, 100]).round(3))
    [0.503 0.009]
    """

    _origin = None

    law: Law = setting(_open_law)
    a: float = setting(_amount, default=1.0)
    b: float = setting(_amount, default=1.0)
    failures: float = setting(_amount, default=0.0)
    total: float = setting(_amount, default=0.0)
    outlived: tuple[tuple[int, ...], ...] = _rows(2)
    between: tuple[tuple[int, ...], ...] = _rows(3)
    lives: int = setting(whole_number, default=1)

    def _check(self) -> None:
        least = self.failures * self.law._support()[0]
        if self.total < least or (self.total and not self.failures):
            raise ParameterError(
                f"Predictive: total={self.total:.15g} cannot be the sum of {self.failures:.15g} "
                f"lives from {self.law!r}. Correct one of the two."
            )
        if not 1 <= self.lives <= 10**6:
            raise ParameterError(f"lives={self.lives} is not possible. Give 1 to 1,000,000.")
        self._kernel  # noqa: B018 (it refuses an improper posterior)

    def _arguments(self) -> Iterator[str]:
        yield repr(self.law)
        for name, field in list(declared_fields(self).items())[1:]:
            if (value := vars(self)[name]) != field.default or name in ("a", "b"):
                yield f"{name}={as_text(value, whole=name in ('failures', 'total'))}"

    def _repr_html_(self) -> str:
        return notebook_html(predictive_document(self, self.lives))

    @cached_property
    def _density(self) -> Density:
        evidence = (self.failures, self.total, self.outlived, self.between)
        return Density(self.law, self.a, self.b, *evidence)

    @cached_property
    def _kernel(self) -> _Kernel:
        return self._density.kernel.total_of(self.lives)

    @cached_property
    @quiet
    def _log_average(self) -> PiecewiseChebyshev:
        """The part of the log mass that depends on the posterior, against log(1 + x)."""

        def integrate(log_ages: Floats) -> Floats:
            def log_integrand(z: Floats) -> Floats:
                slope, level = self._kernel.tilt(z)
                return self._density.log(z) + level + np.expm1(log_ages)[:, None] * slope

            return log_integrals(log_integrand)

        return PiecewiseChebyshev(integrate, _LOG_AGES, self._density.noise)

    @cached_property
    @quiet
    def _tail_index(self) -> float:
        """Moments exist below this order. It is often whole, so rounding is taken out."""
        near, far = self._logpmf(_POWER_TAIL * np.array([1, 1e28]))
        index = float((near - far) / np.log(1e28) - 1)
        whole = index > 0.5 and abs(index - round(index)) < 1e-9 + 1e-13 * abs(far)
        return round(index) if whole else index

    def _support(self) -> tuple[Floats, Floats]:
        return self._kernel._support()

    def _logpmf(self, k: Floats) -> Floats:
        x = k - self._kernel.start
        return np.minimum(self._kernel.log_coefficient(x) + self._log_average(np.log1p(x)), 0)

    def _log_tail(self, k: Floats) -> Floats:
        beyond = np.log(np.maximum(k / _POWER_TAIL, 1))
        return super()._log_tail(np.minimum(k, _POWER_TAIL)) - self._tail_index * beyond

    def _far_loghazard(self, k: Floats) -> Floats:
        beyond = np.log(np.maximum(k / _POWER_TAIL, 1))
        return super()._far_loghazard(np.minimum(k, _POWER_TAIL)) - beyond

    def _mrl(self, k: Floats) -> Floats:
        return super()._mrl(k) if self._tail_index > 1 else np.full(np.shape(k), np.inf)

    def _var(self) -> Floats:
        return super()._var() if self._tail_index > 2 else np.inf
