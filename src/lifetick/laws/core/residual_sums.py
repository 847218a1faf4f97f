"""Moments of residual life at many ages, for a law with no closed form.

The ages cut the support into spans. Each is summed alone and takes the rest from the next,
in positive terms only, so a million ages cost about as much as one pass over them.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from lifetick.laws.core import bounded, summation
from lifetick.laws.core.batch import flattened, recompute_where, take
from lifetick.laws.core.family import batch_shape, part
from lifetick.laws.core.hooks import Hooks
from lifetick.laws.core.parameters import parameter
from lifetick.numerics.floats import Floats, Indices
from lifetick.numerics.special.logspace import (
    LOG_HALF,
    log_add,
    log_chance,
    log_dot,
    log_rate,
    log_recur,
    weighted,
)

_LOG_NOTHING = -800.0  # a span less likely than this adds nothing to a variance


def summed_moments(law: Hooks, age: Floats, order: int, breaks: Floats = ()) -> list[Floats]:
    """The log binomial moments of orders 1 to `order`. `breaks` are more ages to cut at."""
    logs = _at_ages(partial(_log_moment_table, order=order), law, age, breaks)
    return where_they_exist(law, logs)


def where_they_exist(law: Hooks, logs: Floats) -> list[Floats]:
    """Summed moments. A family knows better than a sum whether its tail is just too heavy."""
    if np.all(law._support()[1] < np.inf):
        return list(logs)
    heavy = law._mean() == np.inf, len(logs) > 1 and law._var() == np.inf
    return [np.where(heavy[j > 0], np.inf, log) for j, log in enumerate(logs)]


def summed_variance(law: Hooks, age: Floats, breaks: Floats = ()) -> Floats:
    heavy = np.any(law._support()[1] == np.inf) and law._var() == np.inf
    if np.all(heavy):
        return np.inf
    return np.where(heavy, np.inf, _at_ages(_variance_table, law, age, breaks))


def _at_ages(
    table: Callable[[Hooks, Floats, Floats], Floats], law: Hooks, k: Floats, breaks: Floats
) -> Floats:
    """`table(law, ages, spans)` at ages inside the support."""
    end = law._support()[1]
    if batch_shape(law):  # laws of a batch share nothing, so each span runs to the end
        shape, law, (ages, end) = flattened(law, k, end)
        values = table(law, ages, end - ages)
        return values.reshape((*values.shape[:-1], *shape))
    ages, place = np.unique(np.append(k, breaks), return_inverse=True)
    values = table(law, ages, np.diff(ages, append=end))
    return values[..., place[: np.size(k)].reshape(np.shape(k))]


def log_choices(x: Floats, order: int, discrete: bool) -> list[Floats]:
    """log C(x, j) for j = 0, ..., order; in continuous time, log(x^j / j!)."""
    logs = [np.zeros(np.shape(x))]
    for j in range(order):
        logs.append(logs[-1] + np.log(np.maximum(x - j * discrete, 0) / (j + 1)))
    return logs


def convolved(choices: Sequence[Floats], moments: Sequence[Floats]) -> Floats:
    """The log of the last binomial moment of x + Z, from the `choices` of x and those of Z."""
    return log_dot(choices, reversed(moments))


def _log_cumhazards(law: Hooks, ages: Floats, spans: Floats) -> Floats:
    """The log cumulative hazard over each span.

    For a single cycle it comes from the hazard, which for some laws is quicker.
    """
    if not (law.discrete and np.any(spans == 1)):
        return bounded.log_cumhazard_over(law, ages, spans)
    hazards = bounded.loghazard(law, ages + 1)
    rest = (spans != 1) | ~(hazards < LOG_HALF)
    return recompute_where(law, log_rate(hazards), rest, bounded.log_cumhazard_over, ages, spans)


def _log_moment_table(law: Hooks, ages: Floats, spans: Floats, order: int) -> Floats:
    """The logs of the binomial moments of orders 1, ..., order, along a first axis."""

    def log_terms(x: Floats, i: Indices) -> Floats:
        rows = long[i]
        lasts = bounded.conditional_logsf(take(law, rows), ages[rows], x + law.discrete)
        return np.array(log_choices(x, order - 1, law.discrete)) + lasts

    lasts = -np.exp(_log_cumhazards(law, ages, spans))
    long = np.flatnonzero(spans > law.discrete)
    owns = np.array(log_choices(0.0, order - 1, law.discrete))[:, None] + lasts
    if long.size:
        owns[:, long] = summation.log_areas(law, log_terms, spans[long])
    choices = log_choices(spans, order, law.discrete)
    moments: list[Floats] = []
    following: list[Floats] = []
    for own in owns:
        carried = weighted(lasts, convolved(choices[1:], following)) if following else -np.inf
        moments.append(log_recur(log_add(own, carried), lasts))
        following.append(np.roll(moments[-1], -1))
    return np.array(moments)


class _DoublyTruncated(Hooks):
    """The life left at `age` to the units that fail within `span` of it."""

    law: Hooks = part()
    age: Floats = parameter()
    span: Floats = parameter()
    log_share: Floats = parameter()

    def _support(self) -> tuple[Floats, Floats]:
        return float(self.discrete), self.span

    def _logsf(self, k: Floats) -> Floats:
        then_fails = bounded.conditional_logcdf(self.law, self.age + k, self.span - k)
        lasts = bounded.conditional_logsf(self.law, self.age, k)
        return weighted(lasts, then_fails - self.log_share)

    def _logcdf(self, k: Floats) -> Floats:
        return bounded.conditional_logcdf(self.law, self.age, k) - self.log_share

    def _centre(self) -> Floats:
        """An age near the mean."""
        mean = np.exp(summation.log_areas(self, lambda x, i: take(self, i)._logsf(x), self.span))
        return np.clip(np.rint(mean), 1, self.span) if self.discrete else np.fmin(mean, self.span)

    def _offset(self, centre: Floats) -> Floats:
        """The mean less `centre`, summed outward so that it keeps digits that the mean cannot."""

        def above(x: Floats, i: Indices) -> Floats:
            return bounded.logsf(take(self, i), centre[i] + x)

        def below(x: Floats, i: Indices) -> Floats:
            return bounded.logcdf(take(self, i), centre[i] - x - self.discrete)

        later = summation.log_areas(self, above, np.nan_to_num(self.span - centre, posinf=np.inf))
        earlier = summation.log_areas(self, below, np.nan_to_num(centre - self.discrete, posinf=0))
        return np.exp(later) - np.exp(earlier)


def _variance_table(law: Hooks, ages: Floats, spans: Floats) -> Floats:
    """The variance of residual life at each age.

    The law of total variance lets a tight law far from the ages keep its digits.
    """
    increments = _log_cumhazards(law, ages, spans)
    fails = log_chance(increments)
    lasts = -np.exp(increments)
    within = _DoublyTruncated._unchecked(law=law, age=ages, span=spans, log_share=fails)
    wide = (spans > law.discrete) & (fails > _LOG_NOTHING)
    zeros = np.zeros(ages.size)
    centre = recompute_where(within, np.ones(ages.size), wide, _DoublyTruncated._centre)
    offset = recompute_where(within, zeros, wide, _DoublyTruncated._offset, centre)
    spread = recompute_where(within, zeros, wide, summation.variance, centre) - offset**2
    used = log_add(fails + np.log(centre + offset), weighted(lasts, np.log(spans)))
    apart = np.roll(np.exp(log_recur(used, lasts)), -1) + (spans - centre - offset)
    between = weighted(lasts, 2 * np.log(np.abs(apart)))
    return np.exp(log_recur(weighted(fails, log_add(np.log(np.abs(spread)), between)), lasts))
