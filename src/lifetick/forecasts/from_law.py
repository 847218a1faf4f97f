"""The forecast for data with no calendar, from the laws that a ranking finds plausible."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from lifetick.data.life_data import LifeData, in_service
from lifetick.errors import FitError
from lifetick.forecasts import cautions
from lifetick.forecasts.fleet import Fleet, fleet_to_come
from lifetick.forecasts.measures import Measures, added, measures_of, value_of_one
from lifetick.forecasts.paths import Horizon, Paths, simulate
from lifetick.forecasts.planned import shared_out
from lifetick.forecasts.projection import Projection, bands_of, words_for
from lifetick.forecasts.request import MOST_PERIODS, Request
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.message import Message, distinct
from lifetick.numerics.floats import FloatArray, Floats
from lifetick.plan import fleet as plan_fleet
from lifetick.plan.context import Context
from lifetick.results.single.ranking import compare
from lifetick.results.wording import vocabulary_of

_SEED = 20_231_202
_VALUE_PERIODS = 120
_AGES_DRAWN = 40  # neighbouring ages are pooled into so many, for the intervals
_AGES_EXPECTED = 20_000  # and into so many for the central forecast


def project_from_law(
    whole: LifeData,
    tables: Mapping[str, LifeData],
    request: Request,
    progress: Callable[[str], None],
) -> Projection:
    """Forecast each of the `tables`, and add them up. One with an empty label is not a group."""
    shares = [data.units / whole.units for data in tables.values()]
    planned = request.planned.by_period(1, request.periods, None) if request.planned else {}
    value_periods = 0 if request.revenue is None else int(min(_VALUE_PERIODS, request.warranty))

    def projection(data: LifeData, units: int, found: Measures, said: list[Message]) -> Projection:
        words = vocabulary_of(data)
        bare = Projection(
            data=data,
            request=request,
            words=words_for(words._replace(age_unit=words.age_unit or "periods"), request),
            labels=[str(ahead) for ahead in range(1, request.periods + 1)],
            units=units,
            bands=bands_of(found, request.level),
            value_periods=value_periods,
            messages=(),
        )
        return replace(bare, messages=distinct([*cautions.about_law(bare, planned), *said]))

    each, measures = {}, []
    for number, (label, plan) in enumerate(zip(tables, shared_out(planned, shares), strict=True)):
        progress(f"Fitting {label}".strip())
        group = _LawForecast(tables[label], label, request, number)
        measures.append(group.measures(plan, value_periods))
        each[label] = projection(tables[label], group.units, measures[-1], group.messages())
    units = sum(one.units for one in each.values())
    if not units and not any(planned.values()):
        raise cautions.nobody_in_service(vocabulary_of(whole), request)
    if "" in each:
        return each[""]
    total = projection(whole, units, added(measures, shares), [])
    return replace(
        total, groups=each, messages=[*total.messages, *cautions.about_groups(total, each)]
    )


class _LawForecast:
    """The forecast of one table. Period 0 is now, so a unit's start is minus its age."""

    def __init__(self, data: LifeData, label: str, request: Request, number: int) -> None:
        ranking = compare(data)
        if ranking.best is None:
            whose = f"Group {label!r}: " if label else ""
            raise FitError(
                f"{whose}{' '.join(ranking.notes)} A forecast needs a law. `lifetick plan "
                "forecast` takes one that you name."
            )
        self._context = context = Context(ranking, request.level)
        self._request = request
        self._terms = request.terms(label)
        self._rng = np.random.default_rng([_SEED, number])
        ages = units = np.zeros(0)
        if in_service(data).size:
            ages, units, _ = plan_fleet.in_service(context, None, None)
        self._warranty = request.warranty + context.offset
        self._serving = plan_fleet.Fleet.at_one_rate(
            ages[ages < self._warranty], units[ages < self._warranty]
        )
        self.units = int(self._serving.units.sum())

    def measures(self, planned: Mapping[int, float], value_periods: int) -> Measures:
        periods = self._request.periods
        if self._warranty < inf:
            periods = max(periods, int(min(self._warranty, MOST_PERIODS + 1)))
        horizon = Horizon(0, periods, self._warranty, oldest_seen=self._context.oldest)
        to_come = fleet_to_come(planned, sold_by=-inf)
        expected = self._at_the_estimate(self._fleet(_AGES_EXPECTED).joined(to_come), horizon)
        drawn = self._drawn(self._fleet(_AGES_DRAWN).joined(to_come), horizon)
        found = measures_of(expected.expected, drawn.befallen, self._request.periods, self._terms)
        if value_periods:
            one, span = fleet_to_come({1: 1}, sold_by=-inf), horizon._replace(periods=value_periods)
            lasting = self._at_the_estimate(one, span), self._drawn(one, span)
            central, each = (paths.expected.in_service for paths in lasting)
            found["value"] = value_of_one(central, each, self._terms)
        return found

    def messages(self) -> list[Message]:
        """The doubts about the data and the law, and a note that names the law."""
        return [*self._context.messages, cautions.law_note(self._context.law)]

    def _fleet(self, most_ages: int) -> Fleet:
        ages, units, _ = self._serving.pooled(most_ages)[0] if self.units else self._serving
        return Fleet(
            -ages, units, np.zeros(ages.size, dtype=np.intp), np.ones(ages.size, dtype=bool)
        )

    def _at_the_estimate(self, fleet: Fleet, horizon: Horizon) -> Paths:
        return simulate(fleet, partial(self._chances, self._context.life), horizon, 1, self._rng)

    def _drawn(self, fleet: Fleet, horizon: Horizon) -> Paths:
        laws = self._context.plausible or [self._context.life]
        draws = self._request.draws

        def chances(period: int, starts: Floats) -> FloatArray:
            rows = np.vstack([self._chances(lives, period, starts) for lives in laws])
            return rows[np.arange(draws) * len(rows) // draws]

        return simulate(fleet, chances, horizon, draws, self._rng)

    def _chances(self, life: Law, period: int, starts: Floats) -> FloatArray:
        """A row for each law. A period past the limit runs to the end of the warranty."""
        ages = np.maximum(period - 1 - starts, 0).astype(float)
        span = np.clip(self._warranty - ages, 0, 1 if period <= MOST_PERIODS else inf)
        chances = np.exp(np.atleast_2d(bounded.conditional_logcdf(life, ages, span)))
        return np.where(period > starts, np.nan_to_num(chances, nan=1.0), 0.0)
