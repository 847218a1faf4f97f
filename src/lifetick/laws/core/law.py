"""The public face of every law."""

from collections.abc import Callable
from functools import cached_property
from types import MethodType
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lifetick.errors import ParameterError
from lifetick.laws.core import summation
from lifetick.laws.core.formulas import Formulas
from lifetick.numerics.optimize.roots import first_true
from lifetick.numerics.special.logspace import quiet
from lifetick.numerics.types import Floats, Mask, Seed
from lifetick.validation import as_floats

_INT64_LIMIT = 2.0**63


class _OfOneKind:
    """A method that only discrete laws have, or only continuous ones."""

    def __init__(self, method: Callable[[Any, ArrayLike], Floats]) -> None:
        self.method, self.__doc__ = method, method.__doc__

    def __get__(self, law: Any, owner: type) -> Callable[[ArrayLike], Floats]:
        name = self.method.__name__
        if law is not None and law.discrete != name.endswith("pmf"):
            other = name[:-3] + ("pmf" if law.discrete else "pdf")
            raise AttributeError(f"{law!r} has no {name}. Use {other}.")
        return self.method if law is None else MethodType(self.method, law)  # type: ignore[return-value]


class Law(Formulas):
    """The law of a life K. Immutable; ages and parameters may be arrays, and they broadcast.

    A law with parameters left out can be fitted but not evaluated.
    """

    _is_base: ClassVar[bool] = True

    @property
    def params(self) -> dict[str, Any]:
        """The parameters that have values. Keys of inner laws are dotted, such as `1.p`."""
        whole = self._integer_keys()
        return {
            key: value if np.ndim(value) else int(value) if key in whole else float(value)
            for key, value in self._values().items()
        }

    def _integer_keys(self) -> dict[str, None]:
        own = [name for name, declared in self._parameters.items() if declared.limits.integer]
        return self._from_parts(lambda law: law._integer_keys()) | dict.fromkeys(own)

    @_OfOneKind
    def logpmf(self, k: ArrayLike) -> Floats:
        """log P(K = k)."""
        return self._at_exact(self._bounded_density, k)

    @_OfOneKind
    def pmf(self, k: ArrayLike) -> Floats:
        """P(K = k); 0 between whole numbers."""
        return _exp(self.logpmf(k))

    @_OfOneKind
    def logpdf(self, t: ArrayLike) -> Floats:
        """The log of the density."""
        return self._at_exact(self._bounded_density, t)

    @_OfOneKind
    def pdf(self, t: ArrayLike) -> Floats:
        """The density."""
        return _exp(self.logpdf(t))

    def logsf(self, k: ArrayLike) -> Floats:
        """log P(K > k)."""
        return self._at(self._bounded_logsf, k)

    def sf(self, k: ArrayLike) -> Floats:
        """P(K > k): the reliability at age k."""
        return _exp(self.logsf(k))

    def logcdf(self, k: ArrayLike) -> Floats:
        """log P(K <= k)."""
        return self._at(self._bounded_logcdf, k)

    def cdf(self, k: ArrayLike) -> Floats:
        """P(K <= k)."""
        return _exp(self.logcdf(k))

    def hazard(self, k: ArrayLike) -> Floats:
        """P(K = k | K >= k), or the hazard rate if continuous; NaN beyond the last possible age."""
        return _exp(self._at_exact(self._bounded_hazard, k))

    def cumhazard(self, k: ArrayLike) -> Floats:
        """-log sf(k)."""
        return 0.0 - self.logsf(k)

    def second_failure_rate(self, k: ArrayLike) -> Floats:
        """log(sf(k - 1) / sf(k)): unlike the discrete hazard, it adds over parts in series."""
        return _exp(self._at(lambda age: self._bounded_gap(age - 1, 1.0), k))

    def mrl(self, k: ArrayLike) -> Floats:
        """The mean residual life E[K - k | K > k]; NaN where no unit outlives k."""
        ages = as_floats(k, "age")

        def from_last_cycle(whole: Floats) -> Floats:
            over = whole >= self._support()[1]
            reached = np.where(over, self._before(), np.maximum(whole, self._before()))
            return np.where(over, np.nan, self._mrl(reached) + (reached - ages))

        return self._at(from_last_cycle, ages)

    def ppf(self, q: ArrayLike) -> Floats:
        """The least age k with cdf(k) >= q."""
        return self._quantile(_as_probability(q), from_above=False)

    def isf(self, q: ArrayLike) -> Floats:
        """The least age k with sf(k) <= q."""
        return self._quantile(_as_probability(q), from_above=True)

    def mean(self) -> Floats:
        """The mean life; inf if it does not exist."""
        return self._at(lambda _: self._mean(), 0)

    def var(self) -> Floats:
        """The variance of life; inf if it does not exist."""
        return self._at(lambda _: self._var(), 0)

    def support(self) -> tuple[Floats, Floats]:
        """The first and the last possible age."""
        self._require_values()
        start, end = (np.asarray(age)[()] for age in self._support())
        return (self._as_age(start), self._as_age(end))

    def _as_age(self, age: Floats) -> Floats:
        return age if age.ndim else int(age) if self.discrete and age < np.inf else float(age)

    @quiet
    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Floats:
        """Random lives: int64 for a discrete law, or whole floats if it can exceed that."""
        self._require_values()
        try:
            wanted = self._batch_shape() if size is None else size
            shape = np.broadcast_shapes(wanted, self._batch_shape())
            generator = np.random.default_rng(rng)
        except (TypeError, ValueError) as error:
            raise ParameterError(
                f"Cannot draw with size={size!r} and rng={rng!r}: {error}. Give whole numbers, "
                "0 or more, with a size that matches any array parameters."
            ) from None
        draws = np.asarray(self._draw(shape, generator) if all(shape) else np.empty(shape))
        fits = self.discrete and np.all(draws < _INT64_LIMIT)
        return (draws.astype(np.int64) if fits else draws)[()]

    def shift(self, n: int) -> "Law":
        """The law of K + n."""
        from lifetick.laws.combinators.discretized import Shifted

        return Shifted(self, by=n)._flattened()

    # Closed forms that a family may give

    def _mean(self) -> Floats:
        start = np.asarray(self._support()[0], dtype=float)
        beyond = np.exp(self._bounded_logsf(start))
        return start + np.where(beyond == 0, 0.0, beyond * self._mrl(start))

    def _var(self) -> Floats:
        return summation.variance(self, self._mean())

    def _mrl(self, k: Floats) -> Floats:
        return summation.mean_residual_life(self, k)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        cumhazard = rng.standard_exponential(shape)
        age = self._age_at(cumhazard)
        if age is None:
            return self._first_age(lambda k: self._bounded_logsf(k) < -cumhazard)
        return np.floor(age) + 1 if self.discrete else age

    # Shared steps

    @cached_property
    def _missing(self) -> list[str]:
        return self._unknowns()

    def _require_values(self) -> None:
        if self._missing:
            raise ParameterError(
                f"{self!r} has no value for {', '.join(self._missing)}. "
                "Give every parameter, or fit the law to data first."
            )

    @quiet
    def _at(self, formula: Callable[[Floats], Floats], k: ArrayLike) -> Floats:
        """`formula` at the user's ages, which for a discrete law count completed cycles."""
        self._require_values()
        ages = as_floats(k, "age")
        shape, blank = self._shape_with(ages), np.isnan(ages)
        if ages.size == 0:
            return np.empty(shape)
        ages[blank] = 0
        values = formula(np.floor(ages) if self.discrete else ages)
        return np.where(blank, np.nan, np.broadcast_to(values, shape))[()]

    def _at_exact(self, log_formula: Callable[[Floats], Floats], k: ArrayLike) -> Floats:
        """As `_at`, for what is 0 between the whole ages of a discrete law."""
        ages = as_floats(k, "age")
        return self._at(lambda whole: np.where(whole == ages, log_formula(whole), -np.inf), ages)

    def _shape_with(self, values: Floats) -> tuple[int, ...]:
        try:
            return np.broadcast_shapes(values.shape, self._batch_shape())
        except ValueError:
            raise ParameterError(
                f"An argument of shape {values.shape} does not broadcast with parameters of shape "
                f"{self._batch_shape()}. Add an axis to one of them."
            ) from None

    @quiet
    def _quantile(self, q: Floats, from_above: bool) -> Floats:
        self._require_values()
        q = np.broadcast_to(q, self._shape_with(q))
        if q.size == 0:
            return np.empty(q.shape)
        first, last = (q == 1, q == 0) if from_above else (q == 0, q == 1)
        q = np.where(first | last, 0.5, q)
        cumhazard = -np.log(q) if from_above else -np.log1p(-q)

        def reached(k: Floats) -> Mask:
            if not self.discrete:
                return self._bounded_logsf(k) <= -cumhazard
            # The slack lets Geometric(0.5).ppf(0.75) be 2 whichever way the cdf rounds.
            slack = 2.0**-52 - 1e-14 * np.log(q)
            if from_above:
                return self._bounded_logsf(k) <= np.log(q) + slack
            return self._bounded_logcdf(k) >= np.log(q) - slack

        age = None if self.discrete else self._age_at(cumhazard)
        age = self._first_age(reached) if age is None else age
        if (first | last).any():
            start, end = self.support()
            age = np.where(first, start, np.where(last, end, age))
        return np.asarray(age)[()]

    def _first_age(self, reached: Callable[[Floats], Mask]) -> Floats:
        before = self._before()
        return before + first_true(lambda x: reached(before + x), whole=self.discrete)


@quiet
def _exp(x: Floats) -> Floats:
    return np.exp(x)


def _as_probability(q: ArrayLike) -> Floats:
    chances = as_floats(q, "q")
    if (bad := ~((chances >= 0) & (chances <= 1))).any():
        raise ParameterError(f"q={chances[bad][0]:.15g} is not a probability. Give 0 <= q <= 1.")
    return chances
