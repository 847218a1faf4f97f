"""Failures and spares where units are replaced at a set age, or run at different rates."""

from typing import NamedTuple

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.law import Law
from lifetick.measures.renewal_process import STEPS_IN_A_LIFE, Lattice
from lifetick.measures.scheduled_renewals import Failures, Replacements, scheduled_lattice
from lifetick.numerics.floats import Floats, Indices
from lifetick.plan._renewals import FARTHEST_TAIL, affordable_lives, expected_renewals, padded
from lifetick.plan.context import Context
from lifetick.plan.failure_count import FailureCount
from lifetick.plan.fleet import Fleet

_STEPS, _ROUGH_STEPS = 2**12, 2**7  # at least, for the estimate and for each plausible law
_MOST_MASSES = 2**18  # groups of units times steps, for the estimate
_ROUGH_GROUPS = 48
_MOST_LAWS = 100
_MOST_LIVES = 500  # in one position


class Outlook(NamedTuple):
    """A column for each period, with a row for the mean and one for each quantile."""

    failures: Floats
    total_failures: Floats
    total_replacements: Floats


class _Counts(NamedTuple):
    """The parts of an `Outlook` under one law: by group and period, the chance of each count."""

    failures: Floats
    total_failures: Floats
    total_replacements: Floats


class _Schedule:
    """Groups of units on a lattice, with the step that each has reached by each period's end."""

    def __init__(
        self, life: Law, fleet: Fleet, ends: Floats, interval: float, steps: int, groups: int | None
    ) -> None:
        horizon = max(float(fleet.rates.max() * ends[-1]), 1e-300)
        ages = np.linspace(0, min(interval, horizon), _STEPS)
        lives = horizon / (ages[1] * life.sf(ages[:-1]).sum())
        if lives > _MOST_LIVES:
            raise ParameterError(
                f"The busiest unit would need about {lives:,.0f} replacements, and with an "
                f"interval or rates of use the limit is {_MOST_LIVES}. Look less far ahead."
            )
        steps = max(steps, int(STEPS_IN_A_LIFE * lives))
        self.interval = interval
        self.grid = grid = scheduled_lattice(life, horizon, interval, steps)
        self.groups = fleet.pooled(groups or max(_MOST_MASSES // grid.steps, _ROUGH_GROUPS))[0]
        run = np.outer(self.groups.rates, np.append(0, ends)) / grid.step
        single_cycles = life.discrete and grid.step == 1
        self.reached: Indices = (run + (1e-9 if single_cycles else 0.5)).astype(np.intp)

    def means(self, life: Law) -> list[Floats]:
        """The expected values of an `Outlook`."""
        totals = []
        for kind in (Failures, Replacements):
            process = kind(life, self.grid, self.interval)
            by_then = process.expected(self._first(process)).cumsum(axis=-1)
            totals.append(self.groups.units @ np.take_along_axis(by_then, self.reached, axis=-1))
        return [np.diff(totals[0]), totals[0][1:], totals[1][1:]]

    def _first(self, process: Replacements) -> Floats:
        return np.nan_to_num(process.first(self.groups.ages[:, None]))

    def counts(self, life: Law) -> _Counts:
        failures = Failures(life, self.grid, self.interval)
        first = self._first(failures)
        every = Replacements(life, self.grid, self.interval)
        ends = self.reached[:, 1:]
        return _Counts(
            self._within_periods(life, failures.expected(first)),
            failures.counts_by_own_ends(first, ends),
            every.counts_by_own_ends(self._first(every), ends),
        )

    def _within_periods(self, life: Law, expected: Floats) -> Floats:
        """The counts in each period, from the first failure in it, as if the period began at 0."""
        lengths = np.diff(self.reached)
        within = Lattice(self.grid.step, max(int(lengths.max()), 1))
        steps = np.minimum(
            self.reached[:, :-1, None] + np.arange(within.steps + 1), self.grid.steps
        )
        windows = np.take_along_axis(expected[:, None], steps, axis=-1)
        windows[..., 0] = 0
        process = Failures(life, within, self.interval)
        return process.counts_by_own_ends(process.first_among(windows), lengths[..., None])[
            ..., 0, :
        ]


def outlook(
    context: Context, fleet: Fleet, ends: Floats, interval: float, tails: Floats
) -> Outlook:
    """The failures and replacements by `ends`, at which a unit has run its rate times as long."""
    life = context.life
    schedule = _Schedule(life, fleet, ends, interval, _STEPS, None)
    means = schedule.means(life)
    if context.plausible:
        schedule = _Schedule(life, fleet, ends, interval, _ROUGH_STEPS, _ROUGH_GROUPS)
        tails = context.widened(tails).clip(FARTHEST_TAIL, 1 - FARTHEST_TAIL)
    tables = [schedule.counts(one) for one in affordable_lives(context, schedule.grid, _MOST_LAWS)]

    def predicted(counts: list[Floats], mean: Floats, rough_mean: Floats) -> Floats:
        quantiles = [
            FailureCount.of_counts(padded([c[:, i] for c in counts]), schedule.groups.units).ppf(
                tails
            )
            for i in range(ends.size)
        ]
        # What pooling and rounding do to the estimate's mean is undone for every law.
        return np.vstack([mean, (np.transpose(quantiles) + np.rint(mean - rough_mean)).clip(0)])

    each_part = map(list, zip(*tables, strict=True))
    return Outlook(*map(predicted, each_part, means, schedule.means(life)))


def expected_failures(life: Law, fleet: Fleet, horizon: float) -> float:
    """The failures to expect by a horizon, if each unit that fails is replaced."""
    if (fleet.rates == 1).all():
        return float(expected_renewals(life, fleet, horizon, 1)[0])
    return float(
        _Schedule(life, fleet, np.array([horizon]), np.inf, _STEPS, None).means(life)[0][0]
    )
