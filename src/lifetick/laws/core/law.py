"""The public face of every law, and `Shifted`, which any law can become."""

from collections.abc import Callable
from functools import partial
from types import MethodType
from typing import TYPE_CHECKING, Any, Concatenate, Generic, ParamSpec

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core import bounded
from lifetick.laws.core.arguments import as_age, at_exact_ages, at_user_ages, shape_with
from lifetick.laws.core.family import batch_shape, parameter_values, part, replaced
from lifetick.laws.core.formulas import Formulas
from lifetick.laws.core.parameters import setting
from lifetick.laws.core.transformed import Translated
from lifetick.laws.core.unknowns import integer_parameters, require_values
from lifetick.numerics.floats import ArrayLike, Floats, Mask, Seed, Values, quiet
from lifetick.validation import as_floats

_INT64_LIMIT = 2.0**63
_Arguments = ParamSpec("_Arguments")


class _OfOneKind(Generic[_Arguments]):
    """A method that only discrete laws have, or only continuous ones."""

    def __init__(self, method: Callable[Concatenate[Any, _Arguments], Values]) -> None:
        self.method = method
        self.__doc__ = method.__doc__

    def __get__(self, law: Any, owner: type) -> Callable[_Arguments, Values]:
        name = self.method.__name__
        if law is not None and law.discrete != name.endswith("pmf"):
            other = name[:-3] + ("pmf" if law.discrete else "pdf")
            raise AttributeError(f"{law!r} has no {name}. Use {other}.")
        return self.method if law is None else MethodType(self.method, law)  # type: ignore[return-value]


class Law(Formulas, base=True):
    """The law of a life K: the base of every family, with the methods that they all have.

    A law is immutable. Ages and parameters may be arrays, and they broadcast. A law with parameters
    left out can be fitted but not evaluated.

    Examples
    --------
    >>> import lifetick as lt
    >>> print(lt.DiscreteWeibull(scale=[40, 50], shape=1.7).sf(20).round(3))
    [0.735 0.81 ]
    >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull(shape=2))
    >>> round(fit.law.params["scale"])
    214
    """

    _interpolates = False  # see `with_smooth_quantiles`

    @property
    def params(self) -> dict[str, Any]:
        """The parameters that have values. Keys of inner laws are dotted, such as `1.p`."""
        whole = integer_parameters(self)
        params = {}
        for key, value in parameter_values(self).items():
            kind = int if key in whole else float
            params[key] = value if np.ndim(value) else kind(value)
        return params

    @_OfOneKind
    def logpmf(self, k: ArrayLike) -> Values:
        """log P(K = k), which keeps its digits where `pmf` would round to 0.

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.Geometric(p=0.5).logpmf(2000).round(1))
        -1386.3
        """
        return at_exact_ages(self, bounded.log_density, k)

    @_OfOneKind
    def pmf(self, k: ArrayLike) -> Values:
        """The chance of failing on cycle k exactly, P(K = k). Only a discrete law has it.

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array
            0 between whole numbers.

        Examples
        --------
        >>> print(lt.Geometric(p=0.1).pmf([1, 2, 2.5]))
        [0.1  0.09 0.  ]
        """
        return _exp(self.logpmf(k))

    @_OfOneKind
    def logpdf(self, t: ArrayLike) -> Values:
        """The log of the density, which keeps its digits where `pdf` would round to 0.

        Parameters
        ----------
        t : float or array
            The ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.Weibull(scale=50, shape=2).logpdf(2000).round(1))
        -1599.5
        """
        return at_exact_ages(self, bounded.log_density, t)

    @_OfOneKind
    def pdf(self, t: ArrayLike) -> Values:
        """The density: the share of units failing per unit of time. Only a continuous law has it.

        Parameters
        ----------
        t : float or array
            The ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.Weibull(scale=50, shape=2).pdf([10, 35, 100]).round(4))
        [0.0077 0.0172 0.0015]
        """
        return _exp(self.logpdf(t))

    def logsf(self, k: ArrayLike) -> Values:
        """log P(K > k), which keeps its digits where `sf` would round to 0 or 1.

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.Geometric(p=0.5).logsf(2000).round(1))
        -1386.3
        """
        return at_user_ages(self, partial(bounded.logsf, self), k)

    def sf(self, k: ArrayLike) -> Values:
        """The reliability at age k, P(K > k).

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=2).sf([10, 50]).round(3))
        [0.961 0.368]
        """
        return _exp(self.logsf(k))

    def logcdf(self, k: ArrayLike) -> Values:
        """log P(K <= k), which keeps its digits where `cdf` would round to 0 or 1.

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.Poisson(mu=1000).logcdf(1).round(1))
        -993.1
        """
        return at_user_ages(self, partial(bounded.logcdf, self), k)

    def cdf(self, k: ArrayLike) -> Values:
        """The share of units that have failed by age k, P(K <= k).

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=2).cdf([10, 50]).round(3))
        [0.039 0.632]
        """
        return _exp(self.logcdf(k))

    def hazard(self, k: ArrayLike) -> Values:
        """The chance that a unit which starts cycle k fails on it, P(K = k | K >= k).

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array
            The hazard rate, if the law is continuous. NaN beyond the last possible age.

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=2).hazard([10, 50]).round(4))
        [0.0076 0.0388]
        """
        return _exp(at_exact_ages(self, bounded.loghazard, k))

    def cumhazard(self, k: ArrayLike) -> Values:
        """The cumulative hazard -log sf(k), whose logarithm is the height on Weibull paper.

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array
            For a discrete law, this is not the sum of the hazards.

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=2).cumhazard([50, 100]).round(3))
        [1. 4.]
        """
        return 0.0 - self.logsf(k)

    def second_failure_rate(self, k: ArrayLike) -> Values:
        """log(sf(k - 1) / sf(k)): unlike the discrete hazard, it adds over parts in series.

        Parameters
        ----------
        k : float or array
            The ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> part = lt.Geometric(p=0.3)
        >>> print(part.second_failure_rate(5).round(3))
        0.357
        >>> print(lt.Series(part, part).second_failure_rate(5).round(3))
        0.713
        """
        logs = at_user_ages(self, lambda age: bounded.log_cumhazard_over(self, age - 1, 1.0), k)
        return _exp(logs)

    def mrl(self, k: ArrayLike) -> Values:
        """The mean residual life: the life left to a survivor of age k, E[K - k | K > k].

        Parameters
        ----------
        k : float or array
            The ages survived.

        Returns
        -------
        float or array
            NaN where no unit outlives k.

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=2).mrl([0, 50]).round(1))
        [44.8 19.5]
        """
        ages = as_floats(k, "age")

        def from_last_cycle(whole: Floats) -> Floats:
            over, reached = bounded.within_support(self, whole)
            return np.where(over, np.nan, self._mrl(reached) + (reached - ages))

        return at_user_ages(self, from_last_cycle, ages)

    def ppf(self, q: ArrayLike) -> Values:
        """The age by which a share q has failed: the least k with cdf(k) >= q.

        Parameters
        ----------
        q : float or array
            From 0 to 1. The B10 life is at 0.1.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=2).ppf([0.1, 0.5]))
        [17. 42.]
        """
        return self._quantile(_as_probability(q), from_above=False)

    def isf(self, q: ArrayLike) -> Values:
        """The age at which reliability has fallen to q: the least k with sf(k) <= q.

        Parameters
        ----------
        q : float or array
            From 0 to 1.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=2).isf([0.9, 1e-6]))
        [ 17. 186.]
        """
        return self._quantile(_as_probability(q), from_above=True)

    def mean(self) -> Values:
        """The mean life.

        Returns
        -------
        float or array
            inf if it does not exist.

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=2).mean().round(1))
        44.8
        """
        return at_user_ages(self, lambda _: self._mean(), 0)

    def var(self) -> Values:
        """The variance of life.

        Returns
        -------
        float or array
            inf if it does not exist.

        Examples
        --------
        >>> print(lt.Geometric(p=0.1).var().round(1))
        90.0
        """
        return at_user_ages(self, lambda _: self._var(), 0)

    def std(self) -> Values:
        """The standard deviation of life.

        Returns
        -------
        float or array
            inf if it does not exist.

        Examples
        --------
        >>> print(lt.DiscreteWeibull(scale=50, shape=[1, 4]).std().round(1))
        [50.  12.7]
        """
        return np.sqrt(self.var())

    def median(self) -> Values:
        """The least age by which half the units have failed.

        Returns
        -------
        float or array

        Examples
        --------
        >>> print(lt.Geometric(p=0.1).median())
        7.0
        """
        return self.ppf(0.5)

    def support(self) -> tuple[Values, Values]:
        """The first and the last possible age.

        Returns
        -------
        first, last : float or array
            `last` is inf if no age is too great.

        Examples
        --------
        >>> lt.Geometric(p=0.1).support(), lt.Binomial(n=5, p=0.5).support()
        ((1, inf), (0, 5))
        """
        require_values(self)
        start, end = self._support()
        return as_age(self, start), as_age(self, end)

    @quiet
    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Values:
        """Draw random lives.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result, which must hold any array parameters. By default, one life for
            each set of parameters.
        rng : int or NumPy generator, optional
            A seed, to get the same lives each time.

        Returns
        -------
        number or array
            int64 for a discrete law, or whole floats if any life is beyond that.

        Examples
        --------
        >>> lives = lt.DiscreteWeibull(scale=50, shape=2).rvs(10_000, rng=1)
        >>> round(lt.fit(lt.LifeData(lives), lt.DiscreteWeibull).params["shape"], 1)
        2.0
        """
        require_values(self)
        try:
            shape = np.broadcast_shapes(batch_shape(self) if size is None else size)
            np.broadcast_to(np.empty(batch_shape(self)), shape)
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
        """Move the law along the axis of age.

        Parameters
        ----------
        n : int
            The cycles to add to every life; it may be negative.

        Returns
        -------
        Law
            That of K + n.

        Examples
        --------
        >>> lt.Poisson(mu=3).shift(1).support()
        (1, inf)
        """
        moved = Shifted(self, by=n)
        if isinstance(self, Shifted):
            return self.law.shift(self.by + moved.by)  # type: ignore[arg-type]
        return moved if moved.by else self

    @quiet
    def _quantile(self, q: Floats, from_above: bool) -> Floats:
        require_values(self)
        q = np.broadcast_to(q, shape_with(self, q))
        if q.size == 0:
            return np.empty(q.shape)
        first, last = (q == 1, q == 0) if from_above else (q == 0, q == 1)
        q = np.where(first | last, 0.5, q)
        cumhazard = -np.log(q) if from_above else -np.log1p(-q)

        def reached(k: Floats) -> Mask:
            if not self.discrete:
                return bounded.logsf(self, k) <= -cumhazard
            # The slack lets Geometric(0.5).ppf(0.75) be 2 whichever way the cdf rounds.
            slack = 2.0**-52 - 1e-14 * np.log(q)
            if from_above:
                return bounded.logsf(self, k) <= np.log(q) + slack
            return bounded.logcdf(self, k) >= np.log(q) - slack

        age = None if self.discrete else self._age_at(cumhazard)
        age = bounded.first_age(self, reached, q) if age is None else age
        if self._interpolates:
            before, after = -bounded.logsf(self, np.array([age - 1, age]))
            age -= np.nan_to_num(np.expm1(cumhazard - after) / np.expm1(before - after)).clip(0, 1)
        if (first | last).any():
            start, end = self.support()
            age = np.where(first, start, np.where(last, end, age))
        return np.asarray(age)[()]


@quiet
def _exp(x: Floats) -> Floats:
    return np.exp(x)


def _as_probability(q: ArrayLike) -> Floats:
    chances = as_floats(q, "q")
    if (bad := ~((chances >= 0) & (chances <= 1))).any():
        raise ParameterError(f"q={chances[bad][0]:.15g} is not a probability. Give 0 <= q <= 1.")
    return chances


def _offset(value: Any) -> float:
    if isinstance(value, str) or value is None or not abs(value) < 2**53:
        raise ValueError("give the number of cycles to add.")
    return int(value) if value == int(value) else float(value)


if TYPE_CHECKING:

    class Inner:
        """The type of a `part`: a law, for which a constructor also takes a family."""

        def __get__(self, outer: object, owner: object) -> Law: ...

        def __set__(self, outer: object, value: Law | type[Law]) -> None: ...

    class OfSomeFamily(Law):
        """The type of a law whose family, and so whose members, are known only at run time."""

        def __getattr__(self, name: str) -> Any: ...

else:
    Inner = OfSomeFamily = Law


class Shifted(Translated, Law):
    """A law moved along: K + by.

    Hazard: that of the law.

    Parameters
    ----------
    law : law or family
        The life K.
    by : float
        Whole if the law is discrete. It is never estimated: for that, use `Threshold`.

    Examples
    --------
    >>> import lifetick as lt
    >>> from_zero = lt.Shifted(lt.Geometric(p=0.1), by=-1)
    >>> print(from_zero.pmf([0, 1]))
    [0.1  0.09]
    """

    _origin = None

    law: Inner = part(prefixed=False)
    by: float = setting(_offset)

    @property
    def _by(self) -> float:
        return self.by

    def _check(self) -> None:
        if self.discrete and self.by != int(self.by):
            raise ParameterError(f"Shifted: by={self.by} is not whole. Move by whole cycles.")

    def _size_biased_law(self, order: int, by: float) -> Any:
        return self.law._size_biased_law(order, by + self.by)


def with_smooth_quantiles(law: Law) -> Law:
    """The same law with quantiles that run on between whole ages, so that they have a slope."""
    return replaced(law, _interpolates=True) if law.discrete else law
