"""A law given by a table, such as the empirical law of a sample."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lifetick.errors import ParameterError
from lifetick.laws.core.bases import DiscreteLaw
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import setting
from lifetick.laws.core.residual_moments import time_since_failure_from
from lifetick.laws.core.residual_sums import summed_moments, summed_variance
from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.numerics.special.logspace import (
    LOG_HALF,
    log1mexp,
    log_cumhazard_from,
    log_rate,
    log_recur,
)
from lifetick.validation import as_floats


def _ages(value: Any) -> tuple[int, ...]:
    ages = as_floats(value, "ages")
    whole = ages.ndim == 1 and np.all((ages == np.floor(ages)) & (np.abs(ages) <= 2**53))
    if not (whole and ages.size and np.all(np.diff(ages) > 0)):
        raise ValueError("give a list of whole ages in ascending order.")
    return tuple(ages.astype(np.int64).tolist())


def _chances(value: Any) -> tuple[float, ...] | None:
    if value is None:
        return None
    chances = as_floats(value, "the list")
    if chances.ndim != 1 or not np.all((chances >= 0) & (chances <= 1)):
        raise ValueError("give a list of probabilities, each from 0 to 1.")
    return tuple(chances.tolist())


class _Table(NamedTuple):
    """The ages that have mass. Both tails have one more entry, for the ages before them all."""

    ages: Floats
    log_masses: Floats
    log_steps: Floats
    loghazards: Floats
    logsf: Floats
    logcdf: Floats


class Tabulated(DiscreteLaw):
    """The tabulated law: pmf(ages[i]) = masses[i], and 0 at other ages.

    Give `hazards` in place of `masses` where those would underflow. The last hazard is 1.

    Hazard: any shape.

    Parameters
    ----------
    ages : list of int
        The possible lives, ascending.
    masses : list of float, optional
        The chance of each, adding to 1.
    hazards : list of float, optional
        The chance of failing at each age, for a unit that reaches it.

    Examples
    --------
    >>> import lifetick as lt
    >>> law = lt.Tabulated(ages=[10, 20, 50], masses=[0.2, 0.5, 0.3])
    >>> print(law.sf([10, 30]).round(2), law.mean().round(1))
    [0.8 0.3] 27.0
    """

    _origin = None

    ages: Floats = setting(_ages)
    masses: Floats = setting(_chances)
    hazards: Floats = setting(_chances)

    def _check(self) -> None:
        given = [values for values in (self.masses, self.hazards) if values is not None]
        if len(given) != 1 or len(given[0]) != len(self.ages):
            raise ParameterError(
                f"Tabulated has {len(self.ages)} ages. Give as many masses, or as many hazards."
            )
        if self.masses and abs(sum(self.masses) - 1) > 1e-8:
            raise ParameterError(
                f"Tabulated: the masses add to {sum(self.masses):.15g}. Scale them to add to 1."
            )
        if self.hazards and (self.hazards[-1] < 1 or 1 in self.hazards[:-1]):
            raise ParameterError(
                f"Tabulated: hazards={list(self.hazards)!r:.80} must reach 1 at the last age, "
                "and no sooner. End the table where the last unit fails."
            )

    @cached_property
    @quiet
    def _table(self) -> _Table:
        values = np.array(self.masses or self.hazards)
        ages = np.array(self.ages, dtype=float)[values > 0]
        logs = np.log(values[values > 0])
        if self.masses:
            masses = values[values > 0] / values.sum()
            log_masses = np.log(masses)
            tail = np.log(np.append(np.cumsum(masses[::-1])[::-1], 0))
            loghazards = log_masses - tail[:-1]
            log_steps = log_cumhazard_from(loghazards, np.diff(tail))
        else:
            loghazards = logs
            log_steps = log_rate(logs)
            tail = np.append(0, -np.cumsum(np.exp(log_steps)))
            log_masses = loghazards + tail[:-1]
        head = np.append(-np.inf, np.logaddexp.accumulate(log_masses))
        early = head < LOG_HALF
        logsf, logcdf = np.where(early, log1mexp(head), tail), np.where(early, head, log1mexp(tail))
        return _Table(ages, log_masses, log_steps, loghazards, logsf, logcdf)

    def _passed(self, k: Floats) -> Indices:
        return np.searchsorted(self._table.ages, k, "right")

    def _at_ages(self, logs: Floats, k: Floats) -> Floats:
        row = self._passed(k) - 1
        return np.where(self._table.ages[row] == k, logs[row], -np.inf)

    def _support(self) -> tuple[Floats, Floats]:
        return self._table.ages[0], self._table.ages[-1]

    def _logsf(self, k: Floats) -> Floats:
        return self._table.logsf[self._passed(k)]

    def _logcdf(self, k: Floats) -> Floats:
        return self._table.logcdf[self._passed(k)]

    def _log_density(self, k: Floats) -> Floats:
        return self._at_ages(self._table.log_masses, k)

    def _loghazard(self, k: Floats) -> Floats:
        return self._at_ages(self._table.loghazards, k)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        table = self._table
        early = self._passed(age)
        late = self._passed(age + span)
        several = np.log(np.maximum(table.logsf[early] - table.logsf[late], 0))
        return np.where(late == early + 1, table.log_steps[late - 1], several)

    def _mrl(self, k: Floats) -> Floats:
        ages = self._table.ages
        row = self._passed(k)
        lasts = -np.exp(self._table.log_steps)
        beyond = np.exp(log_recur(lasts + np.log(np.diff(ages, append=ages[-1])), lasts))
        return ages[row] - k + beyond[row]

    def _var(self) -> Floats:
        lives = self._table.ages - self._table.ages[0]
        masses = np.exp(self._table.log_masses)
        return masses @ (lives - masses @ lives) ** 2

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        cumhazard = rng.standard_exponential(shape)
        return self._table.ages[np.searchsorted(-self._table.logsf[1:], cumhazard)]

    def _jumps(self) -> Floats:
        """Ages between which the survival function is flat."""
        return np.append(self._table.ages - 1, self._table.ages[:-1])

    def _log_residual_moments(self, age: Floats, order: int) -> list[Floats]:
        return summed_moments(self, age, order, self._jumps())

    def _residual_var(self, age: Floats) -> Floats:
        return summed_variance(self, age, self._jumps())

    def _time_since_failure(self, k: Floats, variance: bool) -> Floats:
        mirror = tabulate(-self._table.ages[::-1], np.exp(self._table.log_masses[::-1]))
        return time_since_failure_from(mirror, k, variance)

    def _pgf(self, z: Floats, by: float) -> Floats:
        masses = np.exp(self._table.log_masses)
        powers = self._table.ages + by
        return np.reshape([masses @ point**powers for point in z.flat], z.shape)

    def _residual_law(self, age: float) -> Law:
        ages, logs = self._table[:2]
        return tabulate(ages[ages > age] - age, np.exp(logs[ages > age] - self.logsf(age)))

    def _size_biased_law(self, order: int, by: float) -> Law | None:
        logs = self._table.log_masses + order * np.log(self._table.ages)
        return None if by else tabulate(self._table.ages, np.exp(logs - logs.max()))


def tabulate(ages: Floats, weights: Floats) -> Tabulated:
    """The law with masses in proportion to `weights`."""
    return Tabulated(ages[weights > 0], weights[weights > 0] / weights.sum())
