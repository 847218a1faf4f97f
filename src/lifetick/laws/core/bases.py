"""The bases of a family: choose by the function that defines it."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.batch import flattened, on_distinct_ages, recompute_where, take
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.hooks import Hooks
from lifetick.laws.core.law import Law
from lifetick.laws.core.transformed import Translated
from lifetick.numerics.floats import Floats
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import log_chance, log_cumsum, log_rate, log_recur

FEW_AGES = 1024  # up to here, summing every term is the quicker way
_GAUSS_NODES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
_GAUSS_WEIGHTS = np.array([5, 8, 5]) / 18


class DiscreteLaw(Law, base=True):
    """Base of a discrete family defined by `_logsf(k)`, the log of P(K > k).

    Declare each parameter with `parameter`, and write the formula with NumPy so that it broadcasts.
    Every other method of a law is derived, and the family can be fitted like any of ours.

    Examples
    --------
    >>> import numpy as np
    >>> class RootLaw(lt.DiscreteLaw):
    ...     rate: float = lt.parameter(above=0)
    ...     def _logsf(self, k):
    ...         return -self.rate * np.sqrt(k)
    >>> print(RootLaw(rate=0.2).median())
    13.0
    """

    discrete = True


class ContinuousLaw(Law, base=True):
    """Base of a continuous family defined by `_logsf(t)`. Give `_loghazard(t)` too if you can.

    Declare each parameter with `parameter`, and write the formula with NumPy so that it broadcasts.
    Every other method of a law is derived, and the family can be fitted like any of ours.

    Examples
    --------
    >>> import numpy as np
    >>> class LinearHazard(lt.ContinuousLaw):
    ...     slope: float = lt.parameter(above=0)
    ...     def _logsf(self, t):
    ...         return -self.slope * np.square(t) / 2
    >>> print(LinearHazard(slope=0.1).hazard(3).round(6))
    0.3
    """

    discrete = False

    def _log_small_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """Integrate the hazard by Gauss's rule, since it hardly changes over the span."""
        logs = self._loghazard(age + span * _GAUSS_NODES[:, None])
        top = logs.max(axis=0)
        integral = top + np.log(span * (_GAUSS_WEIGHTS @ np.exp(logs - top)))
        # A heavy tail adds little hazard even over a long span, where three points are too few.
        wide = ~(span < 0.05 * (age - bounded.age_before(self))) | ~np.isfinite(top)
        return recompute_where(self, integral, wide, Law._log_small_cumhazard_over, age, span)


class CumulativeHazardLaw(Law, base=True):
    """Base of a family defined by `_log_cumhazard_over`: the cumulative hazard between two ages."""

    @abstractmethod
    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats: ...

    def _log_cumhazard(self, k: Floats) -> Floats:
        before = bounded.age_before(self)
        return self._log_cumhazard_over(before, k - before)

    def _logsf(self, k: Floats) -> Floats:
        return -np.exp(self._log_cumhazard(k))

    def _logcdf(self, k: Floats) -> Floats:
        return log_chance(self._log_cumhazard(k))


class HazardLaw(CumulativeHazardLaw, DiscreteLaw, base=True):
    """Base of a discrete family defined by `_loghazard(k)`, the log of P(K = k | K >= k).

    Declare each parameter with `parameter`, and write the formula with NumPy so that it broadcasts.
    Every other method of a law is derived, and the family can be fitted like any of ours.

    Examples
    --------
    >>> import numpy as np
    >>> class FadingRisk(lt.HazardLaw):
    ...     first: float = lt.parameter(above=0, below=1)
    ...     def _loghazard(self, k):
    ...         return np.log(self.first / np.sqrt(k))
    >>> print(FadingRisk(first=0.2).sf(2).round(4))
    0.6869
    """

    @abstractmethod
    def _loghazard(self, k: Floats) -> Floats: ...

    def _log_second_rate(self, k: Floats) -> Floats:
        return log_rate(self._loghazard(k))

    def _log_cumhazard(self, k: Floats) -> Floats:
        return on_distinct_ages(self, HazardLaw._accumulate, k)

    def _accumulate(self, ages: Floats) -> Floats:
        firsts = np.append(first := np.fmin.reduce(self._support()[0], axis=None), ages[:-1] + 1)
        if ages[0] >= first and ages[-1] - first < FEW_AGES + 8 * ages.size:
            every = log_cumsum(self._step(np.arange(first, ages[-1] + 1)))
            return every[..., (ages - first).astype(np.intp)]
        return log_cumsum(log_sums(lambda j, i: self._step(firsts[i] + j), ages - firsts + 1))

    def _step(self, k: Floats) -> Floats:
        # Adding zeros serves a family whose hazard does not mention the age.
        return bounded.at_points(self, self._log_second_rate, k, late=np.inf) + np.zeros(k.shape)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        if np.ndim(span) == 0 and span == 1:
            return self._step(np.asarray(age + 1))
        age, span = np.broadcast_arrays(age, span)
        if age.ndim == 1 and batch_shape(self)[-1:] in ((), (1,)):
            return self._over_nested_spans(age, span)
        shape, law, (ages, spans) = flattened(self, age, span)
        return log_sums(lambda j, i: take(law, i)._step(ages[i] + 1 + j), spans).reshape(shape)

    def _over_nested_spans(self, ages: Floats, spans: Floats) -> Floats:
        """The log cumulative hazards over spans, several of which may start from one age.

        Each of those sums only what the next shorter one has not.
        """
        pairs, place = np.unique(ages + 1j * spans, return_inverse=True)
        continues = np.append(False, pairs.real[1:] == pairs.real[:-1])
        done = np.where(continues, np.roll(pairs.imag, 1), 0)
        firsts = pairs.real + done + 1
        own = log_sums(lambda j, i: self._step(firsts[i] + j), pairs.imag - done)
        return log_recur(own[..., ::-1], np.log(1.0 * continues[::-1]))[..., ::-1][..., place]


class Reparametrised(Translated, Law, base=True):
    """Base of a family that is another law under other parameters."""

    @abstractmethod
    def _equivalent(self) -> Law:
        """The law that does the work. Build it with `_unchecked`."""

    @cached_property
    def _inner(self) -> Law:
        return self._equivalent()

    # These are asked of a law with unknowns, which has no equivalent yet.
    _starts, _simpler, _components = Hooks._starts, Hooks._simpler, Hooks._components
