"""The forecast for data that have a calendar, from a cohort model of each group."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.life_data import LifeData, reading_of
from lifetick.data.records.calendar import NOT_STARTED, Calendar
from lifetick.data.records.periods import Period
from lifetick.errors import DataError, ParameterError
from lifetick.forecasts import cautions
from lifetick.forecasts.backtest import Backtest, Trial, cuts_of, trials_from
from lifetick.forecasts.fleet import Fleet, fleet_in_service, fleet_to_come
from lifetick.forecasts.measures import Measures, added, measures_of, value_of_one
from lifetick.forecasts.model import CohortModel, History, setting_for
from lifetick.forecasts.past import past_of
from lifetick.forecasts.paths import Horizon, Paths, simulate
from lifetick.forecasts.planned import shared_out
from lifetick.forecasts.projection import Projection, bands_of, words_for
from lifetick.forecasts.request import MOST_PERIODS, Request, Terms
from lifetick.kept_results import remembered
from lifetick.numerics.floats import FloatArray
from lifetick.results.wording import vocabulary_of

_TEN_YEARS = {Period.QUARTER: 40, Period.YEAR: 10, Period.WEEK: 260, Period.DAY: 365}
_USUAL_VALUE_PERIODS = 120
_RECENT_COHORTS = 3  # whose mix of groups a planned cohort is taken to have
_MOST_CELLS = 4e7  # draws times cohorts times periods; a larger forecast gets fewer draws
_FEWEST_DRAWS = 1000


class _Group(NamedTuple):
    """One group's data, with its calendar as it was read and as it is used."""

    data: LifeData
    recorded: Calendar
    calendar: Calendar


class _Future(NamedTuple):
    """One group's possible futures, with the chances that a new unit is `lasting` at each age."""

    paths: Paths
    lasting: FloatArray | None
    history: History


def project_by_calendar(
    whole: LifeData,
    tables: Mapping[str, LifeData],
    request: Request,
    progress: Callable[[str], None],
) -> Projection:
    """Forecast each of the `tables`, and add them up. One with an empty label is not a group."""
    recorded = _calendar_of(whole)
    if request.warranty == inf and recorded.warranty is not None:
        request = request.under(recorded.warranty)
    everything = _group(whole, request)
    _check_size(everything.calendar, request)
    groups = [_group(data, request) for data in tables.values()]
    shares = _recent_shares([group.recorded for group in groups], recorded)
    planned = _planned_sizes(everything, request)
    fleets = [
        _fleet(group, own, request)
        for group, own in zip(groups, shared_out(planned, shares), strict=True)
    ]
    if not any(fleet.units.any() for fleet in fleets):
        raise cautions.nobody_in_service(vocabulary_of(whole), request)

    value_periods = _value_periods(recorded, request)
    # Money has no part in what follows, so a new price needs none of it again.
    first_table = next(iter(tables.values()))
    asked = request.periods, request.warranty, request.level
    futures = remembered(
        "futures",
        first_table,
        (asked, planned, value_periods),
        lambda: _futures(everything, groups, fleets, request, value_periods, progress),
    )
    backtests = [Backtest()] * (len(groups) + 1)
    if request.tested:
        work = partial(_backtests, everything, groups, request, progress)
        backtests = remembered("backtests", first_table, asked, work)
    histories = [future.history for future in futures]
    measures = [
        _measures(future, request.periods, request.terms(label))
        for future, label in zip(futures, tables, strict=True)
    ]

    def projection(group: _Group, own: Sequence[int], found: Measures, tested: int) -> Projection:
        calendar = group.calendar
        coming = range(calendar.last + 1, calendar.last + request.periods + 1)
        words = vocabulary_of(group.data)._replace(age_unit=calendar.period.unit or "periods")
        bare = Projection(
            data=group.data,
            request=request,
            words=words_for(words, request),
            labels=[calendar.timeline.label(period) for period in coming],
            units=int(fleet_in_service(calendar, request.warranty).units.sum()),
            bands=bands_of(found, request.level),
            value_periods=value_periods,
            messages=(),
            timeline=calendar.timeline,
            last=calendar.last,
            past=past_of(calendar, [histories[number] for number in own], request.level),
            backtest=backtests[tested],
        )
        messages = cautions.about_calendar(bare, group.recorded, calendar, planned, len(own) > 1)
        return replace(bare, messages=messages)

    every = range(len(groups))
    total = projection(everything, every, added(measures, shares), len(groups))
    if "" in tables:
        return total
    each = {label: projection(groups[i], [i], measures[i], i) for i, label in enumerate(tables)}
    return replace(
        total, groups=each, messages=[*total.messages, *cautions.about_groups(total, each)]
    )


def _calendar_of(data: LifeData) -> Calendar:
    calendar = reading_of(data).calendar
    assert calendar is not None
    return calendar


def _group(data: LifeData, request: Request) -> _Group:
    recorded = _calendar_of(data)
    if reading_of(data).has(Code.STARTED_AFTER_AS_OF):  # the reader has said that they are left out
        started = recorded.outcomes.select(recorded.outcomes.age != NOT_STARTED)
        recorded = replace(recorded, outcomes=started)
    calendar = recorded.whole_periods()
    if request.warranty < inf:
        calendar = calendar.until_age(int(request.warranty))
    return _Group(data, recorded, calendar)


def _check_size(calendar: Calendar, request: Request) -> None:
    """Refuse a calendar that is empty, or that would take many minutes."""
    unit = calendar.period.unit or "periods"
    if MOST_PERIODS < request.warranty < inf:
        raise ParameterError(
            f"warranty={request.warranty:g} is longer than the limit of {MOST_PERIODS}. Give it in "
            f"the file's own periods, which are {unit}."
        )
    cohorts = calendar.cohorts()
    if cohorts and (length := calendar.last - cohorts[0].start) > MOST_PERIODS:
        raise DataError(
            f"The data run for {length:,} {unit}, from the cohort of {cohorts[0].label}, and a "
            f"forecast takes at most {MOST_PERIODS}. Leave out the oldest cohorts, or use longer "
            "periods. For dates, give --date-unit years."
        )
    if not cohorts or not calendar.cells().age.size:
        raise DataError(
            f"No unit has yet been watched through a whole {unit[:-1]}, so there is nothing to "
            "forecast from. Use shorter periods. For dates, give --date-unit weeks."
        )


def _recent_shares(groups: Sequence[Calendar], whole: Calendar) -> list[float]:
    """Each group's share of the latest cohorts."""
    recent = whole.cohorts()[-_RECENT_COHORTS:]
    sizes = [
        sum(cohort.units for cohort in group.cohorts() if cohort.start >= recent[0].start)
        for group in groups
    ]
    return [size / sum(sizes) for size in sizes]


def _planned_sizes(everything: _Group, request: Request) -> dict[int, float]:
    """The user's plan by period. It follows the file's last cohort, unless that is long past."""
    if request.planned is None:
        return {}
    calendar = everything.calendar
    first = int(calendar.outcomes.start.max()) + 1
    if first + calendar.cells().first_age <= calendar.last:
        first = calendar.last + 1
    return request.planned.by_period(first, calendar.last + request.periods, calendar.timeline)


def _fleet(group: _Group, planned: Mapping[int, float], request: Request) -> Fleet:
    listed = {cohort.start: cohort.units for cohort in group.calendar.planned()}
    fleet = fleet_in_service(group.calendar, request.warranty)
    fleet = fleet.joined(fleet_to_come(listed, sold_by=group.recorded.last))
    return fleet.joined(fleet_to_come(planned, sold_by=-inf))


def _horizon(everything: _Group, request: Request) -> Horizon:
    """Look ahead as far as was asked, and until every unit that is sold is out of warranty."""
    recorded, last = everything.recorded, everything.calendar.last
    if request.warranty == inf:
        return Horizon(last, request.periods)
    periods = max(request.periods, recorded.last - last + int(request.warranty))
    # Units that start on any day are, on average, covered for half of their last period. If no
    # later failure is on record, the hazard that the data show for that period is halved already.
    older = recorded.outcomes.select(recorded.outcomes.age > request.warranty)
    halved_already = older.units.any() and not older.failed.any()
    covered = 0.5 if recorded.by_day and not halved_already else 1.0
    return Horizon(last, periods, request.warranty, covered)


def _value_periods(calendar: Calendar, request: Request) -> int:
    if request.revenue is None:
        return 0
    return int(min(_TEN_YEARS.get(calendar.period, _USUAL_VALUE_PERIODS), request.warranty))


def _futures(
    everything: _Group,
    groups: Sequence[_Group],
    fleets: Sequence[Fleet],
    request: Request,
    value_periods: int,
    progress: Callable[[str], None],
) -> list[_Future]:
    """Model each group, and follow its fleet forward."""
    horizon = _horizon(everything, request)
    furthest = horizon._replace(periods=max(horizon.periods, value_periods))
    cells_a_draw = sum(fleet.units.size for fleet in fleets) * horizon.periods
    draws = min(request.draws, max(round(_MOST_CELLS / cells_a_draw), _FEWEST_DRAWS))
    setting = setting_for(everything.calendar, furthest, draws, 1 / np.sqrt(len(groups)))
    futures = []
    for number, (group, fleet) in enumerate(zip(groups, fleets, strict=True)):
        progress("Forecasting" + f" group {number + 1} of {len(groups)}" * (len(groups) > 1))
        model = CohortModel(group.calendar, setting, number)
        own_horizon = horizon._replace(oldest_seen=group.calendar.outcomes.age.max())
        paths = simulate(fleet, model.chances, own_horizon, model.draws, model.rng)
        lasting = None
        if value_periods:
            one = fleet_to_come({horizon.last + 1: 1}, sold_by=-inf)
            span = horizon._replace(periods=value_periods)
            lasting = simulate(one, model.chances, span, model.draws, model.rng).expected.in_service
        futures.append(_Future(paths, lasting, model.history()))
    return futures


def _measures(future: _Future, periods: int, terms: Terms) -> Measures:
    measures = measures_of(*future.paths, periods, terms)
    if future.lasting is not None:
        measures["value"] = value_of_one(future.lasting, future.lasting, terms)
    return measures


def _backtests(
    everything: _Group, groups: Sequence[_Group], request: Request, progress: Callable[[str], None]
) -> list[Backtest]:
    """The backtest of each group, and then that of their sum."""
    calendars = [group.calendar for group in groups]
    trials: list[list[Trial]] = [[] for _ in range(len(groups) + 1)]
    cuts = cuts_of(everything.calendar, request)
    for place, cut in enumerate(cuts, 1):
        progress(f"Testing the forecast on the past, {place} of {len(cuts)}")
        from_cut = trials_from(cut, everything.calendar, calendars, request)
        for own, more in zip(trials, from_cut, strict=True):
            own += more
    return [Backtest(tuple(own)) for own in trials]
