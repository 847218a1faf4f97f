"""The generating function G of a count N, by sums and in the forms that compound lives need.

There its argument is z = exp(-s), so that both z and 1 - z keep their digits. Everything rests
on the drop of log G between two values of s, which is never found by subtraction.
"""

from typing import Any

import numpy as np

from lifetick.laws.core import bounded
from lifetick.laws.core.batch import by_member, flattened, recompute_where, take
from lifetick.laws.core.hooks import Hooks
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import (
    log1mexp,
    log1pexp,
    log_cumhazard_from,
    log_total,
    weighted,
)

_LOG_LEAST = -230.0  # below this s, log G is a straight line or a power law
_LOG_NARROW = -270.0  # across this much more s, the drop gives the derivative
_MOST = 150.0  # beyond this s, only the least possible count is left


def log_latent_count(count: Any, log_s: Floats, log_more: Floats) -> Floats:
    """The log of the mean count in the units whose outcome is open, from s to `more` beyond it.

    That mean is the drop of log G per unit of s. Both arguments may be -inf or inf.
    """
    s = np.exp(np.minimum(log_s, np.log(_MOST)))
    more = np.exp(np.clip(log_more, _LOG_NARROW, np.log(_MOST)))
    spare = np.maximum(count._pgf_drop(s, more), 0) / more
    long = log_more > np.log(_MOST)
    spare = recompute_where(count, spare, long, _over_long_range, spare, log_more)
    latent = np.log(count._support()[0] + spare)
    tiny = (log_s < _LOG_LEAST) & (log_more < _LOG_LEAST)
    return recompute_where(count, latent, tiny, _near_zero, log_s, log_more)


def _over_long_range(count: Any, early: Floats, log_more: Floats) -> Floats:
    """The mean over a long range. It exceeds the least count only if that has no mass."""
    share = _MOST * np.exp(-log_more)
    return share * early + (1 - share) * np.rint(count._pgf_drop(np.float64(_MOST), np.float64(1)))


def _near_zero(count: Any, log_s: Floats, log_more: Floats) -> Floats:
    """`log_latent_count` for a tiny s, extrapolated.

    A count with no mean grows without limit as s falls, by a power law.
    """
    top = np.maximum(log_s, log_more)
    s, more = (np.where(log == top, 0, log - top) for log in (log_s, log_more))
    s = np.where(log_s == -np.inf, -np.inf, s)
    near, far = (log_latent_count(count, s + at, more + at) for at in (_LOG_LEAST, _LOG_LEAST + 10))
    return near + np.where(near - far > 1e-9, (near - far) / 10 * (_LOG_LEAST - top), 0)


def log_pgf_slope(count: Any, s: Floats) -> Floats:
    """log G'(z)."""
    if (closed := count._log_pgf_slope(s)) is not None:
        return closed
    log_s = np.log(s)
    level = -s * np.expm1(log_latent_count(count, -np.inf, log_s))
    slope = level + log_latent_count(count, log_s, -np.inf)
    return recompute_where(count, slope, s == np.inf, bounded.log_density, np.float64(1))


def summed_pgf_drop(count: Any, s: Floats, more: Floats, least: float = -np.inf) -> Floats:
    """The drop of the pgf by summing masses, given that the count is `least` or more.

    Each count's masses serve all its values of s.
    """
    law, (s, more), restored = by_member(count, s, more)
    start, end = (np.broadcast_to(np.maximum(age, least), s.shape[1]) for age in law._support())
    bounded.log_density(law, start)  # so that any total which it divides by is found once

    def terms(j: Floats, i: Indices) -> Floats:
        """The log terms of G(x) - G(y), and of G(y)."""
        reached = bounded.log_density(take(law, i), start[i] + j) - j * s[:, i]
        further = -j * more[:, i]
        return np.array([reached + np.log(-np.expm1(further)), reached + further])

    lost, kept = np.broadcast_to(log_sums(terms, end - start + 1), (2, *s.shape))
    return restored(log1pexp(lost - kept))


def mixed_pgf_drop(log_shares: list[Floats], drops: list[Floats]) -> Floats:
    """The drop of a mixture, from each kind's own and its share of G where the drop begins."""
    lost = log_total(map(np.add, log_shares, (log1mexp(-drop) for drop in drops)))
    return np.exp(log_cumhazard_from(lost, log_total(map(np.subtract, log_shares, drops))))


def summed_pgf(law: Hooks, z: Floats, by: Floats) -> Floats:
    """E[z^(K + by)]. Odd and even ages are summed apart, so each sum has one sign."""
    shape, law, (z, by, start, end) = flattened(law, z, by, *law._support())

    def every_other(first: Floats) -> Floats:
        def log_term(j: Floats, i: Indices) -> Floats:
            age = first[i] + 2 * j
            power = np.where(age + by[i] == 0, 0.0, (age + by[i]) * np.log(np.abs(z[i])))
            return weighted(bounded.log_density(take(law, i), age), power)

        last = np.where(z == 0, np.minimum(end, np.maximum(first, -by)), end)  # then all are 0
        size = np.exp(log_sums(log_term, np.floor((last - first) / 2) + 1))
        return np.where((z < 0) & ((first + by) % 2 == 1), -size, size)

    return (every_other(start) + every_other(start + 1)).reshape(shape)


def step_in_z(s: Floats, more: Floats) -> Floats:
    """exp(-s) - exp(-s - more)."""
    return np.exp(-s) * -np.expm1(-more)
