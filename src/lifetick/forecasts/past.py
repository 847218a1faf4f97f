"""What a cohort model shows of the past: bad cohorts, a trend, a season and unusual periods."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifetick.data.records.calendar import Calendar, Cohort, CohortCells
from lifetick.estimation.cohorts import terms
from lifetick.estimation.cohorts.terms import Axis
from lifetick.forecasts.measures import Amount
from lifetick.forecasts.model import SEASONS, History
from lifetick.numerics.floats import FloatArray, Indices
from lifetick.results.checks.calendar import expected_by_age
from lifetick.results.groups.league import League, league, pooled_ratios

_SURE = 0.975  # the share of the draws that must agree on the sign of a trend or a season
_NEIGHBOURS = 4  # periods on each side, whose median is the usual level
_ROUNDS = 3  # of finding the typical cohort
_WORTH_A_MENTION = 1.15  # the ratio of an unusual period, either way
_MAD_TO_SD = 1.4826


class Season(NamedTuple):
    """The latest periods that were the `worst` and the `best` of their season, and their ratio."""

    worst: int
    best: int
    ratio: Amount


class UnusualPeriod(NamedTuple):
    """A period whose failures were far from those that its neighbours would lead one to expect."""

    period: int
    failures: float
    expected: float


@dataclass(frozen=True, eq=False)
class Past:
    """The findings. `trend` is the hazard's ratio from one cohort to the next, if it is clear.

    `by_age` has each of the `cells`' failures under an age curve that is common to all cohorts.
    """

    cells: CohortCells
    by_age: FloatArray
    cohorts: Sequence[Cohort]
    league: League
    trend: Amount | None
    season: Season | None
    unusual: Sequence[UnusualPeriod]


def past_of(calendar: Calendar, histories: Sequence[History], level: float) -> Past | None:
    """Study a calendar, from the models of the groups that make it up. None if it has no cells."""
    histories = [history for history in histories if history.cells.age.size]
    if not histories:
        return None
    cells = calendar.cells()
    cohorts = [cohort for cohort in calendar.cohorts() if cohort.start in cells.start]
    return Past(
        cells=cells,
        by_age=expected_by_age(cells),
        cohorts=cohorts,
        league=_league_of_cohorts(histories, np.array([one.start for one in cohorts]), level),
        trend=_trend(histories, level),
        season=_season(histories, calendar, level),
        unusual=_unusual_periods(histories, np.unique(cells.period), level),
    )


def _expected(history: History, cohort: FloatArray | float, period: FloatArray) -> FloatArray:
    """Each cell's failures under the model's curve by age, and these terms for the other axes."""
    cells = history.cells
    log_hazard = history.baseline + history.effects[Axis.AGE].mean(cells.age) + cohort + period
    expected: FloatArray = cells.at_risk * -np.expm1(-np.exp(log_hazard))
    return expected


def _totals(
    histories: Sequence[History],
    places: Indices,
    place_of: Callable[[CohortCells], Indices],
    expected_of: Callable[[History], FloatArray],
) -> FloatArray:
    """Three rows, with a column for each place: failures, those expected, and their dispersion."""
    totals = np.zeros((3, places.size))
    for history in histories:
        expected = expected_of(history)
        extra = history.cell_variance * expected**2
        columns = np.searchsorted(places, place_of(history.cells))
        for row, each in enumerate((history.cells.failures, expected, extra)):
            totals[row] += np.bincount(columns, each, places.size)
    totals[2] = 1 + totals[2] / np.maximum(totals[1], 1e-12)
    return totals


def _league_of_cohorts(histories: Sequence[History], starts: Indices, level: float) -> League:
    """Set each cohort against a typical one that met the same periods at the same ages."""

    def if_typical(history: History) -> FloatArray:
        cells = history.cells
        typical = float(np.median(history.effects[Axis.COHORT].mean(np.unique(cells.start))))
        return _expected(history, typical, history.effects[Axis.PERIOD].mean(cells.period))

    failures, expected, dispersion = _totals(
        histories, starts, lambda cells: cells.start, if_typical
    )
    for _ in range(_ROUNDS if failures.any() else 0):
        ratios = pooled_ratios(failures / dispersion, expected / dispersion).mean
        expected = expected * failures.sum() / (expected @ ratios)
    return league(failures, expected, level, dispersion).held_to_its_intervals()


def _unusual_periods(
    histories: Sequence[History], periods: Indices, level: float
) -> list[UnusualPeriod]:
    """The periods that stand out from their neighbours by more than periods commonly do."""

    def if_usual(history: History) -> FloatArray:
        cells = history.cells
        effects = history.effects[Axis.PERIOD]
        own, place = np.unique(cells.period, return_inverse=True)
        unseasonal = effects.mean(own, without=[terms.SEASON])
        usual = effects.mean(own) - unseasonal + _running_median(unseasonal)
        return _expected(history, history.effects[Axis.COHORT].mean(cells.start), usual[place])

    if periods.size <= _NEIGHBOURS:
        return []
    failures, expected, dispersion = _totals(
        histories, periods, lambda cells: cells.period, if_usual
    )
    ratios = (failures + 0.5) / (expected + 0.5)
    scatter = (_MAD_TO_SD * np.median(np.abs(np.diff(np.log(ratios))))) ** 2 / 2
    common = max(scatter - np.median(dispersion / (expected + 0.5)), 0)
    found = league(failures, expected, level, dispersion + common * expected)
    return [
        UnusualPeriod(int(periods[place]), failures[place], expected[place])
        for place in np.argsort(found.pvalue, kind="stable")
        if found.verdict[place] and max(ratios[place], 1 / ratios[place]) > _WORTH_A_MENTION
    ]


def _running_median(values: FloatArray) -> FloatArray:
    """The median around each value. The window narrows at the ends, but keeps five values."""
    medians = []
    for place in range(values.size):
        reach = max(min(place, values.size - 1 - place, _NEIGHBOURS), 2)
        first = max(min(place - reach, values.size - 2 * reach - 1), 0)
        medians.append(np.median(values[first : first + 2 * reach + 1]))
    return np.array(medians)


def _trend(histories: Sequence[History], level: float) -> Amount | None:
    """How the hazard at a given age changes from one cohort to the next.

    No data can tell a steady change over cohorts from one over periods, so the two are added.
    """
    smooth = terms.COHORT_WALK, terms.COHORT_TREND, terms.PERIOD_WALK, terms.PERIOD_TREND

    def slopes(history: History) -> FloatArray:
        cells = history.cells
        each_axis = []
        for axis, places in ((Axis.COHORT, cells.start), (Axis.PERIOD, cells.period)):
            effects = history.effects[axis]
            weights = np.bincount(places - effects.first, cells.failures) + 1e-9
            centred = np.arange(weights.size) - np.average(np.arange(weights.size), weights=weights)
            spread = max(weights @ centred**2, 1e-9)
            each_axis.append(
                effects.draws(smooth)[:, : weights.size] @ (weights * centred) / spread
            )
        return np.asarray(np.sum(each_axis, axis=0))

    return _ratio_if_clear(_averaged(histories, map(slopes, histories)), level)


def _season(histories: Sequence[History], calendar: Calendar, level: float) -> Season | None:
    """The worst and the best period of the season, if the data cover it more than once."""
    length = SEASONS[calendar.period]
    first = histories[0].effects[Axis.PERIOD].first
    if length == 1 or calendar.last - first < 1.25 * length:
        return None
    latest = np.arange(calendar.last - length, calendar.last) + 1
    curves = (history.effects[Axis.PERIOD].draws([terms.SEASON]) for history in histories)
    draws = _averaged(histories, (curve[:, latest - first] for curve in curves))
    worst, best = draws.mean(axis=0).argmax(), draws.mean(axis=0).argmin()
    ratio = _ratio_if_clear(draws[:, worst] - draws[:, best], level)
    return None if ratio is None else Season(int(latest[worst]), int(latest[best]), ratio)


def _averaged(histories: Sequence[History], draws: Iterable[FloatArray]) -> FloatArray:
    """The groups' draws of one quantity, weighted by their failures."""
    weights = [history.cells.failures.sum() + 1e-9 for history in histories]
    return np.asarray(np.average(list(draws), axis=0, weights=weights))


def _ratio_if_clear(log_ratios: FloatArray, level: float) -> Amount | None:
    if max(np.mean(log_ratios > 0), np.mean(log_ratios < 0)) < _SURE:
        return None
    return Amount(
        *np.exp(np.quantile(log_ratios, [0.5, (1 - level) / 2, (1 + level) / 2])).tolist()
    )
