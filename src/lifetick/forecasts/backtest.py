"""Forecasts made from earlier dates, set against what then happened."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from math import nan
from operator import add
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.records.calendar import NOT_STARTED, Calendar
from lifetick.forecasts.fleet import fleet_in_service
from lifetick.forecasts.measures import Measure, flow
from lifetick.forecasts.model import CohortModel, Setting, setting_for
from lifetick.forecasts.paths import Horizon, simulate
from lifetick.forecasts.request import Request

FEWEST_FAILURES = 15  # before a cut
_SHARES_OF_THE_PAST = 0.5, 0.6, 0.7, 0.8
_FEWEST_PERIODS = 2  # before a cut
_MOST_WITHDRAWN = 0.05  # of the units in service, within the periods forecast
_CARE = 0.3  # these forecasts are many, and are not acted on, so each gets less work
_FEWER_DRAWS = 4


class Trial(NamedTuple):
    """The failures of the units in service at the end of the period `cut`, within `periods`."""

    cut: int
    label: str
    periods: int
    actual: float
    forecast: float
    low: float
    high: float
    chance_of_as_few: float

    @property
    def held(self) -> bool:
        return self.low <= self.actual <= self.high


@dataclass(frozen=True, repr=False)
class Backtest:
    """How forecasts from earlier dates fared on the file's own past.

    From each date, one interval is for the next period and one for the whole horizon.

    Attributes
    ----------
    tried, held : int
        How many intervals were tried, and how many held the count that came.
    error : float
        The mean of |log((forecast + 1) / (actual + 1))|, so 0.1 is about 10%. It is NaN if none
        was tried.

    Examples
    --------
    >>> backtest = lt.forecast("examples/returns.csv", 6, warranty=12).backtest
    >>> backtest.tried, backtest.error < 0.2
    (11, True)
    """

    _trials: tuple[Trial, ...] = field(default=())

    @property
    def tried(self) -> int:
        """How many intervals were tried."""
        return len(self._trials)

    @property
    def held(self) -> int:
        """How many of them held the count that came."""
        return sum(trial.held for trial in self._trials)

    @property
    def error(self) -> float:
        """The mean absolute error, on the scale of log(count + 1)."""
        errors = [abs(np.log1p(one.forecast) - np.log1p(one.actual)) for one in self._trials]
        return float(np.mean(errors)) if errors else nan

    def table(self) -> list[dict[str, Any]]:
        """A row for each interval, ready for a data frame.

        Returns
        -------
        list of dict
            With the last period that was used (`cut`), the number of `periods` ahead, the
            `forecast` of their total with its `low` and `high`, the `actual` count, and `held`.

        Examples
        --------
        >>> row = lt.forecast("examples/returns.csv", 6, warranty=12).backtest.table()[0]
        >>> row["cut"], row["periods"]
        ('2026-01', 1)
        """
        return [
            {"cut": one.label, "periods": one.periods, "forecast": one.forecast}
            | {"low": int(one.low), "high": int(one.high), "actual": int(one.actual)}
            | {"held": one.held}
            for one in self._trials
        ]

    def __repr__(self) -> str:
        return f"<Backtest: {self.held} of {self.tried} intervals held>"


def trials_of(backtest: Backtest) -> tuple[Trial, ...]:
    """The intervals that were tried, from the earliest cut."""
    return backtest._trials


def cuts_of(calendar: Calendar, request: Request) -> list[int]:
    """The earlier periods from whose ends a forecast can be made, and then checked."""
    first = int(calendar.cells().period.min())
    length = calendar.last - first + 1
    kept = {round(share * length) for share in _SHARES_OF_THE_PAST}
    kept |= {length - min(request.periods, length // 2), length - 1}
    cuts = [first - 1 + periods for periods in sorted(kept) if _FEWEST_PERIODS <= periods < length]
    return [cut for cut in cuts if _can_be_tried(calendar, cut, request)]


def _can_be_tried(calendar: Calendar, cut: int, request: Request) -> bool:
    """Whether there is enough to learn from before the cut, and few units vanish after it."""
    start, age, failed, units = calendar.outcomes
    period = start + age
    serving = fleet_in_service(calendar.until(cut), _followed_age(calendar, request)).units.sum()
    followed = (start <= cut) & (age != NOT_STARTED) & (age < _followed_age(calendar, request))
    gone = followed & ~failed & (cut <= period) & (period < _end(calendar, cut, request))
    learnt_from = units @ (failed & (period <= cut))
    return bool(learnt_from >= FEWEST_FAILURES and units @ gone < _MOST_WITHDRAWN * serving)


def trials_from(
    cut: int, whole: Calendar, groups: Sequence[Calendar], request: Request
) -> list[list[Trial]]:
    """Forecast again from a cut. Gives the trials of each group, and then those of their sum."""
    horizon = Horizon(cut, _end(whole, cut, request) - cut, _followed_age(whole, request))
    care = _CARE / np.sqrt(len(groups))
    setting = setting_for(whole.until(cut), horizon, request.draws // _FEWER_DRAWS, care)
    totals = [_total(group, number, setting, horizon) for number, group in enumerate(groups)]
    pairs = zip([*groups, whole], [*totals, reduce(add, totals)], strict=True)
    return [_compared(calendar, total, horizon, request.level) for calendar, total in pairs]


def _total(calendar: Calendar, number: int, setting: Setting, horizon: Horizon) -> Measure:
    """The running total of one group's failures, from what was known at the cut."""
    then = calendar.until(horizon.last)
    model = CohortModel(then, setting, number)
    fleet = fleet_in_service(then, horizon.warranty)
    expected, befallen = simulate(fleet, model.chances, horizon, model.draws, model.rng)
    return flow(expected.failures, befallen.failures).running()


def _compared(calendar: Calendar, total: Measure, horizon: Horizon, level: float) -> list[Trial]:
    start, age, failed, units = calendar.outcomes
    cut = horizon.last
    band = total.band(level)
    trials = []
    for periods in sorted({1, horizon.periods}):
        within = (start <= cut) & (cut < start + age) & (start + age <= cut + periods)
        actual = float(units @ (failed & within))
        as_few = float(np.mean(total.draws[:, periods - 1] <= actual))
        label = calendar.timeline.label(cut)
        trials.append(Trial(cut, label, periods, actual, *band.at(periods - 1), as_few))
    return trials


def _end(calendar: Calendar, cut: int, request: Request) -> int:
    return min(cut + request.periods, calendar.last)


def _followed_age(calendar: Calendar, request: Request) -> float:
    """The greatest age at which a failure both counts and was recorded."""
    return min(request.warranty, calendar.warranty or np.inf)
