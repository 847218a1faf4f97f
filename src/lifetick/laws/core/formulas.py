"""Every formula of a law, derived from the one that its family gives."""

import numpy as np

from lifetick.laws.core import bounded, summation
from lifetick.laws.core.batch import on_distinct_ages, recompute_where
from lifetick.laws.core.hooks import Hooks
from lifetick.laws.core.pgf import summed_pgf, summed_pgf_drop
from lifetick.laws.core.residual_sums import summed_moments, summed_variance
from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import log_chance, log_subtract, weighted

_TINY = 1e-290


class Formulas(Hooks, base=True):
    def _log_cumhazard(self, k: Floats) -> Floats:
        """log(-log P(K > k))."""
        cumhazard = -self._logsf(k)
        return recompute_where(self, np.log(cumhazard), cumhazard < _TINY, type(self)._logcdf, k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        start = self._support()[0]
        fresh = age <= bounded.age_before(self)
        early = np.where(fresh, -np.inf, self._log_cumhazard(np.maximum(age, start)))
        late = self._log_cumhazard(age + span)
        close = late - early < np.minimum((1 + np.abs(late)) / 256, 0.05)
        increment = log_subtract(late, early)
        small = type(self)._log_small_cumhazard_over
        return recompute_where(self, increment, close, small, age, span)

    def _log_small_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        """The log cumulative hazard of a span so slight that subtracting would lose digits."""
        early, late = -self._logsf(age), -self._logsf(age + span)
        smooth = span * self._slope(age, span)
        agrees = np.abs(smooth - (late - early)) < 1e-14 * late
        plain = log_subtract(self._log_cumhazard(age + span), self._log_cumhazard(age))
        return np.where(agrees & (smooth > _TINY), np.log(smooth), plain)

    def _slope(self, age: Floats, span: Floats) -> Floats:
        """The mean slope of the cumulative hazard over a span, extrapolated from wider ones."""
        room = np.minimum(age - self._support()[0], self._support()[1] - age - span)
        stride = np.floor(room / 512) if self.discrete else room / 512
        widths = [span + 2 * m * stride for m in (1, 2, 3, 4)]
        total: Floats = 0.0
        for m, width in enumerate(widths, 1):
            term = (self._logsf(age - m * stride) - self._logsf(age + span + m * stride)) / width
            for other in widths[: m - 1] + widths[m:]:
                term = term * (span**2 - other**2) / (width**2 - other**2)
            total = total + term
        return total

    def _log_second_rate(self, k: Floats) -> Floats:
        """The log of the second failure rate, log(sf(k - 1) / sf(k)), of a discrete law."""
        return bounded.log_cumhazard_over(self, k - 1, 1.0)

    def _loghazard(self, k: Floats) -> Floats:
        if self.discrete:
            return log_chance(self._log_second_rate(k))
        return np.log(self._slope(k, 0.0))

    def _log_density(self, k: Floats) -> Floats:
        return weighted(bounded.logsf(self, k - 1 if self.discrete else k), self._loghazard(k))

    def _log_cycle_mass(self, k: Floats) -> Floats:
        """log P(k - 1 < K <= k), by which a continuous life is counted in cycles."""
        return weighted(bounded.logsf(self, k - 1), bounded.conditional_logcdf(self, k - 1, 1.0))

    def _mean(self) -> Floats:
        start = np.asarray(self._support()[0], dtype=float)
        beyond = np.exp(bounded.logsf(self, start))
        _, outlived = bounded.within_support(self, start)  # the first age may be the last too
        return start + np.where(beyond == 0, 0.0, beyond * self._mrl(outlived))

    def _var(self) -> Floats:
        return summation.variance(self, self._mean())

    def _mrl(self, k: Floats) -> Floats:
        """E[K - k | K > k]."""
        return on_distinct_ages(self, summation.residual_life, k)

    def _log_residual_moments(self, age: Floats, order: int) -> list[Floats]:
        """The log binomial moments of residual life, of orders 1 to `order`."""
        return summed_moments(self, age, order)

    def _residual_var(self, age: Floats) -> Floats:
        """Var[K | K > age]."""
        return summed_variance(self, age)

    def _pgf(self, z: Floats, by: float) -> Floats:
        """E[z^(K + by)]."""
        return summed_pgf(self, z, by)

    def _pgf_drop(self, s: Floats, more: Floats) -> Floats:
        """log(G(exp(-s)) / G(exp(-s - more))), G being the pgf of K less its least value."""
        return summed_pgf_drop(self, s, more)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Random lives, as floats."""
        return bounded.life_at(self, rng.standard_exponential(shape))
