"""The cohort model of one calendar, and its chances of failing in periods to come."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lifetick.data.records.calendar import Calendar, CohortCells
from lifetick.data.records.periods import Period
from lifetick.estimation.cohorts.baseline import fitted_baseline
from lifetick.estimation.cohorts.posterior import Effects, Effort, Posterior
from lifetick.estimation.cohorts.terms import Axis
from lifetick.forecasts.paths import Horizon
from lifetick.numerics.floats import FloatArray, Indices

SEASONS = {
    Period.DAY: 7,
    Period.WEEK: 52,
    Period.MONTH: 12,
    Period.QUARTER: 4,
    Period.YEAR: 1,
    Period.NUMBERED: 12,  # such periods are most often months, and an idle term costs little
}
_SEED = 20_231_201
_STUDENT_DF = 6  # of the departures, since real shocks have heavy tails
_ENOUGH_FOR_A_BASELINE = 30  # failures in a group, below which it starts from that of all groups
_HIGHEST_LOG_HAZARD = 5
_DRAWS_OF_THE_PAST = 1000

_SWEEPS = 100  # of the sampler, for a small table
_FEWEST_SWEEPS = 10  # a large table is slow to sweep, and leaves little doubt of the spreads
_SMALL_TABLE = 130  # ages, cohorts and periods


class Setting(NamedTuple):
    """What the groups of one file have in common: the `cells` of all of them, and the work to do.

    The models reach as far as the period `until`, and the age `oldest`.
    """

    cells: CohortCells
    season: int
    effort: Effort
    until: int
    oldest: int


def setting_for(calendar: Calendar, horizon: Horizon, draws: int, care: float = 1.0) -> Setting:
    """Prepare to look as far as the horizon. A `care` below 1 saves time in the sampler."""
    cells = calendar.cells()
    unknowns = sum(np.unique(places).size for places in (cells.age, cells.start, cells.period))
    sweeps = max(round(care * _SWEEPS * min(_SMALL_TABLE / unknowns, 1) ** 2), _FEWEST_SWEEPS)
    until = horizon.last + horizon.periods
    oldest = int(min(until - cells.start.min(), horizon.warranty))
    effort = Effort(sweeps, -(-draws // sweeps))
    return Setting(cells, SEASONS[calendar.period], effort, until, oldest)


class History(NamedTuple):
    """A model's own `cells`, their `baseline` log hazards, and draws of the terms."""

    cells: CohortCells
    baseline: FloatArray
    effects: Mapping[Axis, Effects]
    cell_variance: float


class CohortModel:
    """Draws of the log hazard at every age, cohort and period that a forecast needs.

    The models of several groups share their random numbers for the periods, and so meet the same
    good and bad times. `number` sets their other random numbers apart.
    """

    def __init__(self, calendar: Calendar, setting: Setting, number: int = 0) -> None:
        self.rng = np.random.default_rng([_SEED, number + 1])
        shared_rng = np.random.default_rng([_SEED, 0])
        self.cells = calendar.cells()
        cells = self.cells if self.cells.age.size else setting.cells
        enough = cells.failures.sum() >= _ENOUGH_FOR_A_BASELINE
        baseline = fitted_baseline(cells if enough else setting.cells)
        first_period = int(setting.cells.period.min())
        self.posterior = posterior = Posterior(
            cells, baseline, setting.season, first_period, setting.effort, self.rng
        )
        self._last_places = calendar.last - int(cells.start.min()), calendar.last, calendar.last
        self.draws = setting.effort.draws
        self.first_age = cells.first_age
        stretch = np.sqrt(_STUDENT_DF / shared_rng.chisquare(_STUDENT_DF, self.draws))
        self.effects = {
            Axis.AGE: posterior.effects(Axis.AGE, setting.oldest, self.rng),
            Axis.COHORT: posterior.effects(Axis.COHORT, setting.until, self.rng),
            Axis.PERIOD: posterior.effects(Axis.PERIOD, setting.until, shared_rng),
        }
        self._sums = {axis: own.draws(own.known, stretch) for axis, own in self.effects.items()}
        self._cell_sd = (posterior.cell_sds() * stretch)[:, None]

    def history(self) -> History:
        """What the model says of the past. It is far smaller than the model."""
        cells = self.cells
        effects = {
            axis: self.effects[axis].thinned(last, _DRAWS_OF_THE_PAST)
            for axis, last in zip(Axis, self._last_places, strict=True)
        }
        baseline = self.posterior.baseline.log_hazard(cells.age, self.first_age)
        cell_variance = np.mean(self.posterior.cell_sds() ** 2)
        return History(cells, baseline, effects, float(cell_variance))

    def chances(self, period: int, starts: Indices) -> FloatArray:
        """The chances of failing in a period: a row for each draw, a column for each start."""
        ages = period - starts
        log_hazard = self._cell_sd * self.rng.standard_normal((self.draws, starts.size))
        log_hazard += self._at(Axis.PERIOD, np.array([period]))
        log_hazard += self._at(Axis.AGE, ages) + self._at(Axis.COHORT, starts)
        log_hazard += self.posterior.baseline.log_hazard(ages, self.first_age)
        chance: FloatArray = -np.expm1(-np.exp(np.minimum(log_hazard, _HIGHEST_LOG_HAZARD)))
        return chance * (ages >= self.first_age)

    def _at(self, axis: Axis, places: Indices) -> FloatArray:
        return self._sums[axis][:, np.maximum(places - self.effects[axis].first, 0)]
