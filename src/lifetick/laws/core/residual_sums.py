"""Moments of residual life at many ages, for a law with no closed form.

The ages cut the support into stretches. Each is summed alone and takes the rest from the next,
in positive terms only, so a million ages cost about as much as one pass over them.
"""

from collections.abc import Callable, Sequence

import numpy as np

from lifetick.laws.combinators.composite import log_total, weighted
from lifetick.laws.core import summation
from lifetick.laws.core.family import part
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import parameter
from lifetick.numerics.special.logspace import LOG_HALF, log_add, log_chance, log_rate, log_recur
from lifetick.numerics.types import Floats, Indices

_LOG_NOTHING = -800.0  # a stretch less likely than this adds nothing to a variance


def at_ages(
    table: Callable[[Law, Floats, Floats], Floats], law: Law, k: Floats, breaks: Floats = ()
) -> Floats:
    """`table(law, ages, spans)` at ages inside the support. `breaks` are more ages to cut at."""
    end = law._support()[1]
    if law._batch_shape():  # laws of a batch share nothing, so each stretch runs to the end
        shape, law, (ages, end) = law._elementwise(k, end)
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
    return log_total(map(weighted, choices, reversed(moments)))


def _log_cumhazards(law: Law, ages: Floats, spans: Floats) -> Floats:
    """`law._bounded_gap`, from the hazard over single cycles, where for some laws it is quicker."""
    if not (law.discrete and np.any(spans == 1)):
        return law._bounded_gap(ages, spans)
    hazards = law._bounded_hazard(ages + 1)
    rest = (spans != 1) | ~(hazards < LOG_HALF)
    return law._mend(log_rate(hazards), rest, type(law)._bounded_gap, ages, spans)


def log_moment_table(law: Law, ages: Floats, spans: Floats, order: int) -> Floats:
    """The logs of the binomial moments of orders 1, ..., order, along a first axis."""

    def log_terms(x: Floats, i: Indices) -> Floats:
        rows = long[i]
        lasts = -np.exp(law._take(rows)._bounded_gap(ages[rows], x + law.discrete))
        return np.array(log_choices(x, order - 1, law.discrete)) + lasts

    lasts, (long,) = -np.exp(_log_cumhazards(law, ages, spans)), np.nonzero(spans > law.discrete)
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


class _DoublyTruncated(Law):
    """The life left at `age` to the units that fail within `span` of it."""

    law: Law = part()
    age: Floats = parameter()
    span: Floats = parameter()
    log_share: Floats = parameter()

    @property
    def discrete(self) -> bool:
        return self.law.discrete

    def _support(self) -> tuple[Floats, Floats]:
        return float(self.discrete), self.span

    def _logsf(self, k: Floats) -> Floats:
        then_fails = log_chance(self.law._bounded_gap(self.age + k, self.span - k))
        return weighted(-np.exp(self.law._bounded_gap(self.age, k)), then_fails - self.log_share)

    def _logcdf(self, k: Floats) -> Floats:
        return log_chance(self.law._bounded_gap(self.age, k)) - self.log_share

    def _centre(self) -> Floats:
        """An age near the mean."""
        mean = np.exp(summation.log_areas(self, lambda x, i: self._take(i)._logsf(x), self.span))
        return np.clip(np.rint(mean), 1, self.span) if self.discrete else np.fmin(mean, self.span)

    def _offset(self, centre: Floats) -> Floats:
        """The mean less `centre`, summed outward so that it keeps digits that the mean cannot."""

        def above(x: Floats, i: Indices) -> Floats:
            return self._take(i)._bounded_logsf(centre[i] + x)

        def below(x: Floats, i: Indices) -> Floats:
            return self._take(i)._bounded_logcdf(centre[i] - x - self.discrete)

        later = summation.log_areas(self, above, np.nan_to_num(self.span - centre, posinf=np.inf))
        earlier = summation.log_areas(self, below, np.nan_to_num(centre - self.discrete, posinf=0))
        return np.exp(later) - np.exp(earlier)


def variance_table(law: Law, ages: Floats, spans: Floats) -> Floats:
    """By the law of total variance, so that a tight law far from the ages keeps its digits."""
    increments = _log_cumhazards(law, ages, spans)
    fails, lasts = log_chance(increments), -np.exp(increments)
    band = _DoublyTruncated._unchecked(law=law, age=ages, span=spans, log_share=fails)
    spread_out = (spans > law.discrete) & (fails > _LOG_NOTHING)
    centre = band._mend(np.ones(ages.size), spread_out, _DoublyTruncated._centre)
    offset, square = (
        band._mend(np.zeros(ages.size), spread_out, formula, centre)
        for formula in (_DoublyTruncated._offset, summation.variance)
    )
    within = square - offset**2
    used = log_add(fails + np.log(centre + offset), weighted(lasts, np.log(spans)))
    apart = np.roll(np.exp(log_recur(used, lasts)), -1) + (spans - centre - offset)
    between = weighted(lasts, 2 * np.log(np.abs(apart)))
    return np.exp(log_recur(weighted(fails, log_add(np.log(np.abs(within)), between)), lasts))
