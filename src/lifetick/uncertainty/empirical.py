"""Pointwise confidence bands for the curves of the data themselves, with no law."""

from typing import TypeAlias

import numpy as np
from scipy.special import betaincinv, stdtrit

from lifetick.data.life_data import LifeData, records_of
from lifetick.data.records import Records
from lifetick.data.records.life_table import LifeTable
from lifetick.data.records.risk_sets import units_at_risk
from lifetick.data.records.turnbull import Turnbull
from lifetick.errors import FitError
from lifetick.numerics.floats import ArrayLike, Floats, Seed, quiet
from lifetick.numerics.ranges import tails
from lifetick.uncertainty.bands import CurveName, checked_ages
from lifetick.uncertainty.bootstrap import bootstrap_generator

_Limits: TypeAlias = tuple[Floats, Floats]  # lower and upper

_MOST_SPANS = 40
_CYCLES = 300  # of self-consistency; by then the curves move far less than they differ


@quiet
def empirical_band(
    data: LifeData,
    curve: CurveName,
    ages: ArrayLike,
    level: float = 0.95,
    *,
    rng: Seed = 0,
    resamples: int = 400,
) -> tuple[Floats, Floats]:
    """Confidence limits, age by age, for a curve of the data themselves. No law is assumed.

    Parameters
    ----------
    data : LifeData
        With any censoring or truncation.
    curve : {"sf", "hazard", "mrl"}
        Reliability, the hazard (of counted lives only) or the mean residual life.
    ages : float or array
        Where the limits are wanted.
    level : float
        The confidence at each age.
    rng : int or NumPy generator
        The seed of the bootstrap that interval-censored and right-truncated data need.
    resamples : int
        The size of that bootstrap.

    Returns
    -------
    low, high : array
        Where the data say nothing, they are the curve's whole range.

    Examples
    --------
    >>> import lifetick as lt
    >>> low, high = lt.empirical_band(lt.read("examples/aarset.csv"), "sf", [10, 60])
    >>> print(low.round(2), high.round(2))
    [0.64 0.3 ] [0.88 0.59]
    """
    records = records_of(data)
    asked = checked_ages(curve, ages, level)
    random = bootstrap_generator(rng, resamples)
    if curve == "hazard" and data.continuous:
        raise FitError(
            "Continuous times have no empirical hazard at a single age. Count them in whole "
            "steps (step=), or use the band of a fit."
        )
    table = data.life_table()
    tail = (1 - level) / 2
    at = asked.ravel()
    limits = {"sf": _survival, "hazard": _hazard, "mrl": _residual_life}[curve]
    low, high = limits(records, table, at, tail)
    if table.estimated:
        edges, mass = _turnbull_draws(records, resamples, random)
        least, most = _bootstrap_limits(edges, mass, curve, at, tail, records.tick)
        low, high = np.fmin(low, least), np.fmax(high, most)
    low, high = np.where(np.isnan(at), np.nan, [low, high]).reshape(2, *asked.shape)
    return low, high


def numbers_at_risk(data: LifeData, ages: Floats) -> Floats:
    """The units under watch at each age; at or before the start, those that began there."""
    records = records_of(data)
    first = records.before + 1 if records.tick else np.nextafter(records.before, np.inf)
    return _at_risk(records, data.life_table(), np.maximum(ages, first))


def _at_risk(records: Records, table: LifeTable, ages: Floats) -> Floats:
    """The units under watch at each age."""
    if table.estimated:
        return np.append(table.at_risk, 0)[table.age.searchsorted(ages)]
    return units_at_risk(records, ages)


def _beta_quantile(mean: Floats, square: Floats, share: float) -> Floats:
    """A quantile of the beta law with this mean and this log of E[x^2] / mean^2."""
    size = (1 - mean) / (mean * np.expm1(square)) - 1
    quantile = betaincinv(mean * size, (1 - mean) * size, share)
    return np.where((mean > 0) & (mean < 1), quantile, mean)


def _survival(records: Records, table: LifeTable, ages: Floats, tail: float) -> _Limits:
    """Limits for the reliability, from Fay, Brittain and Proschan's product of betas.

    They are Clopper and Pearson's where no unit is censored.
    """
    ages = ages if records.continuous else np.floor(ages)
    rows = table.age.searchsorted(ages, "right")
    left = table.at_risk - table.failures + 1
    mean = np.append(1, np.cumprod(left / (table.at_risk + 1)))[rows]
    square = np.append(0, np.log1p(table.failures / (left * (table.at_risk + 2))).cumsum())[rows]
    # The lower end allows that the next of the units seen to outlive this age fails at once.
    on_row = np.append(np.nan, table.age)[rows] == ages
    at_risk = np.where(on_row, np.append(1, left)[rows] - 1, _at_risk(records, table, ages))
    low_square = square - np.log1p(-1 / (at_risk + 1) ** 2)
    low = _beta_quantile(mean * at_risk / (at_risk + 1), low_square, tail)
    before_entry = ages <= records.entry.min()
    return np.where(before_entry, 1.0, low), _beta_quantile(mean, square, 1 - tail)


def _hazard(records: Records, table: LifeTable, ages: Floats, tail: float) -> _Limits:
    """Clopper and Pearson's limits for the hazard, from the failures among the units at risk."""
    failures = _on_rows(table, table.failures, ages)
    units = _at_risk(records, table, ages)
    low = np.where(failures > 0, betaincinv(failures, units - failures + 1, tail), 0.0)
    high = np.where(failures < units, betaincinv(failures + 1, units - failures, 1 - tail), 1.0)
    return low, np.where((ages > records.before) & (ages == np.floor(ages)), high, 0.0)


def _on_rows(table: LifeTable, column: Floats, ages: Floats) -> Floats:
    rows = table.age.searchsorted(ages).clip(max=table.age.size - 1)
    return np.where(table.age[rows] == ages, column[rows], 0.0)


def _sum_after(table: LifeTable, terms: Floats, ages: Floats) -> Floats:
    """The sum of a column over the rows after each age."""
    return tails(terms)[table.age.searchsorted(ages, "right")]


def _restricted_mrl(table: LifeTable, ages: Floats) -> Floats:
    """The mean residual life, counted only as far as the oldest age."""
    drops = -np.diff(table.survival, prepend=1)
    drops[-1] += table.survival[-1]
    mean_age = _sum_after(table, drops * table.age, ages) / _sum_after(table, drops, ages)
    return mean_age - ages


def _residual_life(records: Records, table: LifeTable, ages: Floats, tail: float) -> _Limits:
    """Limits for the mean residual life, from Student's interval for its logarithm.

    While units outlive the data there is no upper limit.
    """
    area = np.nan_to_num(table.survival * _restricted_mrl(table, table.age))
    left = table.at_risk - table.failures
    terms = np.where(left > 0, area**2 * table.hazard / left, 0)
    surviving = np.append(1, table.survival)[table.age.searchsorted(ages, "right")]
    mean = _restricted_mrl(table, ages)
    units = _sum_after(table, table.failures + table.censored, ages)
    error = np.sqrt(_sum_after(table, terms, ages) * units / (units - 1)) / surviving
    # No spread among a few lives is no proof that there is none: the least is one stray life's.
    factor = np.exp(stdtrit(units - 1, 1 - tail) * np.where(error > 0, error / mean, 1 / units))
    least = 0.0 if records.continuous else np.floor(ages) + 1 - ages
    high = np.where(np.isnan(factor * mean) | (table.survival[-1] > 1e-9), np.inf, mean * factor)
    return np.fmax(mean / factor, least), high


def _turnbull_draws(records: Records, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Edges of a few spans, and rows of their masses under random weights on the units."""
    ages = np.append(records.entry.min(), records.distinct_ages())
    picks = np.unique(np.linspace(0, ages.size - 1, _MOST_SPANS).astype(int))
    edges = np.append(ages[picks], np.inf)
    upper, cutoff = edges.searchsorted([records.upper, records.cutoff])
    lower, entry = edges.searchsorted([records.lower, records.entry], "right") - 1
    lower = np.minimum(lower, upper - 1)  # an exact continuous time
    coarse = Records(edges[lower], edges[upper], edges[entry], edges[cutoff], records.units)
    coarse = coarse.merged()
    turnbull = Turnbull(coarse, rng.standard_gamma(coarse.units, (size, coarse.size)))
    mass = np.ones((size, turnbull.cells))
    for _ in range(_CYCLES):
        mass = turnbull.step(mass)
        mass[mass < 1e-30] = 0  # on its way there through subnormal numbers, it would be slow
    return edges, mass


def _bootstrap_limits(
    edges: Floats, mass: Floats, curve: CurveName, ages: Floats, tail: float, tick: float
) -> _Limits:
    """Percentiles of the least and the most that a curve can be, wherever in a span units fail."""

    def tail_sums(terms: Floats) -> Floats:
        return np.where(mass > 0, terms, 0)[:, ::-1].cumsum(axis=1)[:, ::-1]

    def lowest(values: Floats) -> Floats:
        return np.append(np.quantile(np.nan_to_num(values), tail, axis=0, method="lower"), 0)

    def highest(values: Floats, top: float) -> Floats:
        values = np.where(np.isnan(values), top, values)
        return np.append(np.quantile(values, 1 - tail, axis=0, method="higher"), top)

    if tick and curve != "hazard":
        ages = np.floor(ages)
    left = tail_sums(mass)
    unfinished = edges[1:].searchsorted(ages, "right")
    untouched = edges[:-1].searchsorted(ages)
    if curve == "sf":
        return lowest(left)[untouched].clip(max=1), highest(left, 0)[unfinished].clip(max=1)
    if curve == "hazard":
        possible = (ages == np.floor(ages)) & (untouched > 0)
        least = lowest(mass / left * (np.diff(edges) == 1))[untouched - 1]
        return least * possible, highest(mass / left, 1)[untouched - 1] * possible
    least = lowest(tail_sums(mass * (edges[:-1] + tick)) / left)[unfinished]
    most = highest(tail_sums(mass * edges[1:]) / left, np.inf)[untouched]
    return np.maximum(least - ages - tick, 0), most - ages
