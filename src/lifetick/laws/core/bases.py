"""The bases of a family: choose by the function that defines it."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from lifetick.laws.core.law import Law
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import (
    LOG_HALF,
    log1mexp,
    log_chance,
    log_cumsum,
    log_rate,
    log_recur,
)
from lifetick.numerics.types import Floats, Indices

_GAUSS_NODES, _GAUSS_WEIGHTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18
_UNDERFLOW = 1e-200  # library tails lose digits well before they reach 0
_FAR_TAIL = -200.0  # beyond this, a difference of two logs has lost more than two digits
_REMOTE = -1e11  # beyond this, log masses are too coarse to sum; only their ratios will do


class DiscreteLaw(Law):
    """Base of a discrete family defined by `_logsf(k)`, the log of P(K > k)."""

    _is_base: ClassVar[bool] = True

    @property
    def discrete(self) -> bool:
        return True


class ContinuousLaw(Law):
    """Base of a continuous family defined by `_logsf(t)`. Give `_loghazard(t)` too if you can."""

    _is_base: ClassVar[bool] = True

    @property
    def discrete(self) -> bool:
        return False

    def _log_small_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        return log_integrated_hazard(self, age, span)


def log_integrated_hazard(law: Law, age: Floats, span: Floats) -> Floats:
    """The gap of a continuous law over flat arrays of spans in which the hazard hardly changes."""
    logs = law._loghazard(age + span * _GAUSS_NODES[:, None])
    top = logs.max(axis=0)
    integral = top + np.log(span * (_GAUSS_WEIGHTS @ np.exp(logs - top)))
    # A heavy tail adds little hazard even over a long span, where three points are too few.
    wide = ~(span < 0.05 * (age - law._before())) | ~np.isfinite(top)
    return law._mend(integral, wide, Law._log_small_cumhazard_over, age, span)


class CumulativeHazardLaw(Law):
    """Base of a family defined by `_log_cumhazard_over`, its cumulative hazard between any two ages."""

    _is_base: ClassVar[bool] = True

    @abstractmethod
    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats: ...

    def _log_cumhazard(self, k: Floats) -> Floats:
        before = self._before()
        return self._log_cumhazard_over(before, k - before)

    def _logsf(self, k: Floats) -> Floats:
        return -np.exp(self._log_cumhazard(k))

    def _logcdf(self, k: Floats) -> Floats:
        return log_chance(self._log_cumhazard(k))


class HazardLaw(CumulativeHazardLaw, DiscreteLaw):
    """Base of a discrete family defined by `_loghazard(k)`, the log of P(K = k | K >= k)."""

    _is_base: ClassVar[bool] = True

    @abstractmethod
    def _loghazard(self, k: Floats) -> Floats: ...

    def _log_second_rate(self, k: Floats) -> Floats:
        return log_rate(self._loghazard(k))

    def _log_cumhazard(self, k: Floats) -> Floats:
        return self._tabulated(HazardLaw._accumulate, k)

    def _accumulate(self, ages: Floats) -> Floats:
        firsts = np.append(np.nanmin(self._support()[0]), ages[:-1] + 1)
        return log_cumsum(log_sums(lambda j, i: self._step(firsts[i] + j), ages - firsts + 1))

    def _step(self, k: Floats) -> Floats:
        # Adding zeros serves a family whose hazard does not mention the age.
        return self._at_points(self._log_second_rate, k, late=np.inf) + np.zeros(k.shape)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        if np.ndim(span) == 0 and span == 1:
            return self._step(np.asarray(age + 1))
        age, span = np.broadcast_arrays(age, span)
        if age.ndim == 1 and self._batch_shape()[-1:] in ((), (1,)):
            return self._over_nested_spans(age, span)
        shape, law, (ages, spans) = self._elementwise(age, span)
        return log_sums(lambda j, i: law._take(i)._step(ages[i] + 1 + j), spans).reshape(shape)

    def _over_nested_spans(self, ages: Floats, spans: Floats) -> Floats:
        """Of several spans from one age, each sums only what the next shorter one has not."""
        pairs, place = np.unique(ages + 1j * spans, return_inverse=True)
        continues = np.append(False, pairs.real[1:] == pairs.real[:-1])
        done = np.where(continues, np.roll(pairs.imag, 1), 0)
        firsts = pairs.real + done + 1
        own = log_sums(lambda j, i: self._step(firsts[i] + j), pairs.imag - done)
        return log_recur(own[..., ::-1], np.log(1.0 * continues[::-1]))[..., ::-1][..., place]


class MassLaw(DiscreteLaw):
    """Base of a discrete family defined by `_logpmf(k)`, the log of P(K = k)."""

    _is_base: ClassVar[bool] = True

    @abstractmethod
    def _logpmf(self, k: Floats) -> Floats: ...

    def _log_density(self, k: Floats) -> Floats:
        return self._logpmf(k)

    def _log_mass_ratio(self, k: Floats, steps: Floats) -> Floats:
        """log(pmf(k + steps) / pmf(k)). A closed form keeps the digits of a very distant hazard."""
        return self._logpmf(k + steps) - self._logpmf(k)

    def _log_head(self, k: Floats) -> Floats:
        """log P(K <= k), summed."""
        return self._tabulated(MassLaw._sum_up_to, k)

    def _log_tail(self, k: Floats) -> Floats:
        """log P(K > k), summed."""
        return self._tabulated(MassLaw._sum_beyond, k)

    def _sum_up_to(self, ages: Floats) -> Floats:
        firsts = np.append(min(np.nanmin(self._support()[0]), ages[0]), ages[:-1] + 1)
        return log_cumsum(self._log_masses(firsts, ages))

    def _sum_beyond(self, ages: Floats) -> Floats:
        lasts = np.append(ages[1:], max(np.nanmax(self._support()[1]), ages[-1] + 1))
        return log_cumsum(self._log_masses(ages + 1, lasts)[..., ::-1])[..., ::-1]

    def _log_masses(self, firsts: Floats, lasts: Floats) -> Floats:
        lengths, edge = lasts - firsts + 1, self._bounded_density(firsts)
        if not (remote := (edge < _REMOTE) & (edge > -np.inf)).any():
            return log_sums(lambda j, i: self._bounded_density(firsts[i] + j), lengths)
        remote &= self._bounded_density(firsts + np.ceil(1e-9 * firsts)) < edge

        def ordinary(j: Floats, i: Indices) -> Floats:
            return np.where(remote[..., i], -np.inf, self._bounded_density(firsts[i] + j))

        sums = log_sums(ordinary, lengths)
        return self._mend(sums, remote, MassLaw._log_falling_masses, firsts, lasts)

    def _log_falling_masses(self, firsts: Floats, lasts: Floats) -> Floats:
        lengths = np.minimum(lasts, self._support()[1]) - firsts + 1
        return self._logpmf(firsts) + self._log_relative_mass(firsts, lengths)

    def _logsf(self, k: Floats) -> Floats:
        head = self._log_head(k)
        if not np.any(head > -0.05):
            return log1mexp(head)
        return np.where(head > LOG_HALF, self._log_tail(k), log1mexp(head))

    def _logcdf(self, k: Floats) -> Floats:
        head = self._log_head(k)
        if not np.any(head > -0.05):
            return head
        return np.where(head > LOG_HALF, log1mexp(self._log_tail(k)), head)

    def _loghazard(self, k: Floats) -> Floats:
        reached = self._bounded_logsf(k - 1)
        loghazard = np.minimum(self._logpmf(k) - reached, 0)
        return self._mend(loghazard, reached < _FAR_TAIL, MassLaw._far_loghazard, k)

    def _far_loghazard(self, k: Floats) -> Floats:
        end = self._support()[1] + 1
        if self._batch_shape():
            return -self._log_relative_mass(k, end - k)
        # Each age sums only as far as the next, and takes the rest from that one.
        ages, place = np.unique(k, return_inverse=True)
        spans = np.diff(ages, append=end)
        carried = np.append(self._log_mass_ratio(ages[:-1], spans[:-1]), -np.inf)
        return -log_recur(self._log_relative_mass(ages, spans), carried)[place]

    def _log_relative_mass(self, k: Floats, lengths: Floats) -> Floats:
        """log(P(k <= K < k + length) / P(K = k)), over flat arrays."""

        def log_term(j: Floats, i: Indices) -> Floats:
            return np.where(j == 0, 0.0, self._take(i)._log_mass_ratio(k[i], j))

        return log_sums(log_term, lengths)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        increment = super()._log_cumhazard_over(age, span)
        return self._mend(
            increment, self._bounded_logsf(age) < _FAR_TAIL, MassLaw._far_cumhazard_over, age, span
        )

    def _far_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """As sf(k) = pmf(k + 1) / hazard(k + 1), only ratios of masses are needed."""
        hazards = self._far_loghazard(age + span + 1) - self._far_loghazard(age + 1)
        increment = hazards - self._log_mass_ratio(age + 1, span)
        return self._mend(
            np.log(increment), increment < 0.01, MassLaw._log_small_cumhazard_over, age, span
        )

    def _log_small_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        chance = self._loghazard(age + 1) + self._log_relative_mass(age + 1, span)
        plain = np.log(self._bounded_logsf(age) - self._logsf(age + span))
        return np.where(chance < LOG_HALF, log_rate(chance), plain)

    def _mrl(self, k: Floats) -> Floats:
        """Summed over the masses, since each survival would be a sum of its own."""
        reached = self._bounded_logsf(k)
        shape, law, (k, reached, end) = self._elementwise(k, reached, self._support()[1])

        def terms(j: Floats, i: Indices) -> Floats:
            some, first = law._take(i), k[i] + 1
            share = some._logpmf(first + j) - reached[i]
            share = some._mend(share, reached[i] < _FAR_TAIL, type(law)._log_mass_ratio, first, j)
            return np.array([share + np.log1p(j), share])

        cycles, units = log_sums(terms, end - k)
        return np.exp(cycles - units).reshape(shape)


class ClosedTailLaw(MassLaw):
    """A law with library functions for both tails, which are summed only where those underflow."""

    _is_base: ClassVar[bool] = True

    @abstractmethod
    def _cdf(self, k: Floats) -> Floats: ...

    @abstractmethod
    def _sf(self, k: Floats) -> Floats: ...

    def _mrl(self, k: Floats) -> Floats:
        return DiscreteLaw._mrl(self, k)

    def _log_head(self, k: Floats) -> Floats:
        head = self._cdf(k)
        return self._mend(np.log(head), head < _UNDERFLOW, ClosedTailLaw._sum_down_from, k)

    def _log_tail(self, k: Floats) -> Floats:
        tail = self._sf(k)
        return self._mend(np.log(tail), tail < _UNDERFLOW, ClosedTailLaw._sum_up_from, k + 1)

    def _sum_down_from(self, k: Floats) -> Floats:
        return log_sums(lambda j, i: self._take(i)._logpmf(k[i] - j), k - self._before())

    def _sum_up_from(self, k: Floats) -> Floats:
        return self._log_falling_masses(k, np.inf)

    def _logsf(self, k: Floats) -> Floats:
        head = self._cdf(k)
        return self._mend(np.log1p(-head), head > 0.95, ClosedTailLaw._log_tail, k)

    def _logcdf(self, k: Floats) -> Floats:
        head = self._log_head(k)
        return self._mend(head, head > -0.05, lambda law, ages: np.log1p(-law._sf(ages)), k)
