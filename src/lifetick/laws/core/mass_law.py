"""The bases of the families that are defined by their masses."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.bases import DiscreteLaw
from lifetick.laws.core.batch import flattened, on_distinct_ages, recompute_where, take
from lifetick.laws.core.family import batch_shape
from lifetick.laws.core.residual_sums import log_choices, where_they_exist
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import LOG_HALF, log1mexp, log_cumsum, log_rate, log_recur

_UNDERFLOW = 1e-200  # library tails lose digits well before they reach 0
_FAR_TAIL = -200.0  # beyond this, a difference of two logs has lost more than two digits
_REMOTE = -1e11  # beyond this, log masses are too coarse to sum; only their ratios will do
_LAST_DECADES = 1e250  # from here, the floats end before the sum of a power tail does


class MassLaw(DiscreteLaw, base=True):
    """Base of a discrete family defined by `_logpmf(k)`, the log of P(K = k).

    Declare each parameter with `parameter`, and write the formula with NumPy so that it broadcasts.
    Every other method of a law is derived, and the family can be fitted like any of ours.

    Examples
    --------
    >>> import numpy as np
    >>> class TwoStages(lt.MassLaw):
    ...     q: float = lt.parameter(above=0, below=1)
    ...     def _logpmf(self, k):
    ...         return np.log(k) + (k - 1) * np.log(self.q) + 2 * np.log1p(-self.q)
    >>> print(TwoStages(q=0.5).mean().round(6))
    3.0
    """

    @abstractmethod
    def _logpmf(self, k: Floats) -> Floats: ...

    def _log_density(self, k: Floats) -> Floats:
        return self._logpmf(k)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        """log(pmf(k + steps) / pmf(k)). A closed form keeps the digits of a very distant hazard."""
        return self._logpmf(k + steps) - self._logpmf(k)

    def _log_head(self, k: Floats) -> Floats:
        """log P(K <= k), summed."""
        return on_distinct_ages(self, MassLaw._sum_up_to, k)

    def _log_tail(self, k: Floats) -> Floats:
        """log P(K > k), summed."""
        return on_distinct_ages(self, MassLaw._sum_beyond, k)

    def _sum_up_to(self, ages: Floats) -> Floats:
        start = np.fmin.reduce(self._support()[0], axis=None, initial=ages[0])
        firsts = np.append(start, ages[:-1] + 1)
        return log_cumsum(self._log_masses(firsts, ages))

    def _sum_beyond(self, ages: Floats) -> Floats:
        end = np.fmax.reduce(self._support()[1], axis=None, initial=ages[-1] + 1)
        lasts = np.append(ages[1:], end)
        return log_cumsum(self._log_masses(ages + 1, lasts)[..., ::-1])[..., ::-1]

    def _log_masses(self, firsts: Floats, lasts: Floats) -> Floats:
        lengths = lasts - firsts + 1
        edge = bounded.log_density(self, firsts)
        if not (remote := ((edge < _REMOTE) | (firsts > _LAST_DECADES)) & (edge > -np.inf)).any():
            return log_sums(lambda j, i: bounded.log_density(self, firsts[i] + j), lengths)
        remote &= bounded.log_density(self, firsts + np.ceil(1e-9 * firsts)) < edge

        def ordinary(j: Floats, i: Indices) -> Floats:
            return np.where(remote[..., i], -np.inf, bounded.log_density(self, firsts[i] + j))

        sums = log_sums(ordinary, lengths)
        return recompute_where(self, sums, remote, MassLaw._log_falling_masses, firsts, lasts)

    def _log_falling_masses(self, firsts: Floats, lasts: Floats) -> Floats:
        lengths = np.minimum(lasts, self._support()[1]) - firsts + 1
        return self._logpmf(firsts) + self._log_relative_mass(firsts, lengths)

    def _logsf(self, k: Floats) -> Floats:
        head = self._log_head(k)
        return self._from_tail(k, head, log1mexp(head), lambda tail: tail)

    def _logcdf(self, k: Floats) -> Floats:
        head = self._log_head(k)
        return self._from_tail(k, head, head, log1mexp)

    def _from_tail(
        self, k: Floats, head: Floats, plain: Floats, of_tail: Callable[[Floats], Floats]
    ) -> Floats:
        """`plain`, but for the ages at which the head is too near 1 to give the tail's digits."""
        if not np.any(late := head > -0.05):
            return plain
        least = np.where(late, k, np.inf).min()
        return np.where(late, of_tail(self._log_tail(np.maximum(k, least))), plain)

    def _loghazard(self, k: Floats) -> Floats:
        reached = bounded.logsf(self, k - 1)
        loghazard = np.minimum(self._logpmf(k) - reached, 0)
        return recompute_where(self, loghazard, reached < _FAR_TAIL, MassLaw._far_loghazard, k)

    def _far_loghazard(self, k: Floats) -> Floats:
        end = self._support()[1] + 1
        if batch_shape(self):
            return -self._log_relative_mass(k, end - k)
        # Each age sums only as far as the next, and takes the rest from that one.
        ages, place = np.unique(k, return_inverse=True)
        spans = np.diff(ages, append=end)
        carried = np.append(self._log_mass_ratio(ages[:-1], spans[:-1]), -np.inf)
        return -log_recur(self._log_relative_mass(ages, spans), carried)[place]

    def _log_relative_mass(self, k: Floats, lengths: Floats) -> Floats:
        """log(P(k <= K < k + length) / P(K = k)), over flat arrays."""

        def log_term(j: Floats, i: Indices) -> Floats:
            return np.where(j == 0, 0.0, take(self, i)._log_mass_ratio(k[i], j))

        sums = log_sums(log_term, lengths)
        unfinished = (k > _LAST_DECADES) & (lengths == np.inf) & (sums > np.log(k) - 7)
        return recompute_where(self, sums, unfinished, MassLaw._log_relative_power_tail, k)

    def _log_relative_power_tail(self, k: Floats) -> Floats:
        """log(P(K >= k) / P(K = k)), where the masses fall as a power of age."""
        power = self._log_mass_ratio(k / 16, k - k / 16) / -np.log(16)
        return np.log(k / (power - 1))

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        increment = super()._log_cumhazard_over(age, span)
        far = bounded.logsf(self, age) < _FAR_TAIL
        return recompute_where(self, increment, far, MassLaw._far_cumhazard_over, age, span)

    def _far_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """The log cumulative hazard over a span far out in the tail.

        As sf(k) = pmf(k + 1) / hazard(k + 1), only ratios of masses are needed.
        """
        hazards = self._far_loghazard(age + span + 1) - self._far_loghazard(age + 1)
        increment = hazards - self._log_mass_ratio(age + 1, span)
        logs = np.log(increment)
        small = increment < 0.01
        return recompute_where(self, logs, small, MassLaw._log_small_cumhazard_over, age, span)

    def _log_small_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        chance = self._loghazard(age + 1) + self._log_relative_mass(age + 1, span)
        plain = np.log(bounded.logsf(self, age) - self._logsf(age + span))
        return np.where(chance < LOG_HALF, log_rate(chance), plain)

    def _mrl(self, k: Floats) -> Floats:
        return 1 + np.exp(self._log_moments_of_masses(k, 1)[0])

    def _log_residual_moments(self, age: Floats, order: int) -> list[Floats]:
        if not batch_shape(self):  # one law's survivals are all found in one pass
            return super()._log_residual_moments(age, order)
        return where_they_exist(self, self._log_moments_of_masses(age, order))

    def _log_moments_of_masses(self, k: Floats, order: int) -> Floats:
        """The binomial moments of residual life, since each survival would be a sum of its own."""
        reached = bounded.logsf(self, k)
        shape, law, (k, reached, end) = flattened(self, k, reached, self._support()[1])

        def terms(j: Floats, i: Indices) -> Floats:
            some = take(law, i)
            first = k[i] + 1
            share = some._logpmf(first + j) - reached[i]
            far = reached[i] < _FAR_TAIL
            share = recompute_where(some, share, far, type(law)._log_mass_ratio, first, j)
            return share + log_choices(j, order, discrete=True)

        sums = np.broadcast_to(log_sums(terms, end - k), (order + 1, k.size))
        return (sums[1:] - sums[0]).reshape(order, *shape)


class ClosedTailLaw(MassLaw, base=True):
    """A law with library functions for both tails, which are summed only where those underflow."""

    @abstractmethod
    def _cdf(self, k: Floats) -> Floats: ...

    @abstractmethod
    def _sf(self, k: Floats) -> Floats: ...

    def _mrl(self, k: Floats) -> Floats:
        return DiscreteLaw._mrl(self, k)

    def _log_head(self, k: Floats) -> Floats:
        head = self._cdf(k)
        return recompute_where(self, np.log(head), head < _UNDERFLOW, ClosedTailLaw._sum_down, k)

    def _log_tail(self, k: Floats) -> Floats:
        tail = self._sf(k)
        return recompute_where(self, np.log(tail), tail < _UNDERFLOW, ClosedTailLaw._sum_up, k)

    def _sum_down(self, k: Floats) -> Floats:
        return log_sums(lambda j, i: take(self, i)._logpmf(k[i] - j), k - bounded.age_before(self))

    def _sum_up(self, k: Floats) -> Floats:
        return self._log_falling_masses(k + 1, np.inf)

    def _logsf(self, k: Floats) -> Floats:
        head = self._cdf(k)
        return recompute_where(self, np.log1p(-head), head > 0.95, ClosedTailLaw._log_tail, k)

    def _logcdf(self, k: Floats) -> Floats:
        head = self._log_head(k)
        return recompute_where(self, head, head > -0.05, lambda law, k: np.log1p(-law._sf(k)), k)
