"""What a regression expects of particular units."""

from collections.abc import Iterator

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.exposure import Exposure
from lifetick.laws.combinators.effects import continuous_form, under
from lifetick.laws.core import bounded
from lifetick.numerics.floats import Floats, Indices, Mask, quiet
from lifetick.numerics.ranges import Ranges
from lifetick.numerics.special.logspace import log1pexp

_HALF = np.log(2) - 1e-12  # the cumulative hazard of an even chance


def extra_age(estimate: Estimate, data: Observations, eta: Floats) -> Floats:
    """How much older than its age each row's unit is, for the stresses that it had before."""
    if data.histories is None or estimate.model.effect != "accelerated":
        return np.zeros(eta.size)
    with np.errstate(all="ignore"):
        return data.records.entry * np.expm1(eta - Exposure(data.histories, data.records, eta).past)


def baselines_of(estimate: Estimate, data: Observations) -> Iterator[tuple[Estimate, Indices]]:
    """The estimate of each baseline that some records have, with those records' rows."""
    if data.strata is None:
        yield estimate, np.arange(data.records.size)
        return
    for place, own in enumerate(estimate.by_stratum):
        if (rows := np.flatnonzero(data.strata == place)).size:
            yield own, rows


@quiet
def hazard_between(estimate: Estimate, data: Observations, start: Floats, end: Floats) -> Floats:
    """Each record's cumulative hazard from one of its ages to another."""
    eta = estimate.predictor(data.matrix)
    worn = start + extra_age(estimate, data, eta)
    total = np.empty(eta.size)
    for own, rows in baselines_of(estimate, data):
        total[rows] = cumulative_hazard(own, eta[rows], worn[rows], (end - start)[rows])
    return total


@quiet
def cumulative_hazard(estimate: Estimate, eta: Floats, age: Floats, span: Floats) -> Floats:
    """That of units of these ages, counted from 1, over the next `span`, under one baseline."""
    if estimate.by_age is None:
        law = under(estimate.model.effect, estimate.baseline(), eta)
        return np.exp(bounded.log_cumhazard_over(law, age, span + np.zeros(age.size)))
    level = estimate.by_age.level
    steps = steps_within(estimate, age, span)
    certain = np.isinf(level)
    if estimate.model.effect == "hazards":
        total = np.exp(eta) * steps.totals(np.where(certain, 0, np.exp(level)))
    else:
        total = np.zeros(eta.size)
        for turn in range((steps.stop - steps.first).max()):
            rows = np.flatnonzero(steps.first + turn < steps.stop)
            total[rows] += log1pexp(level[steps.first[rows] + turn] + eta[rows])
    return np.where(steps.totals(certain) > 0, np.inf, total)


def steps_within(estimate: Estimate, age: Floats, span: Floats) -> Ranges:
    """The steps of a free baseline that units of these ages meet within `span`."""
    assert estimate.by_age
    ages = estimate.by_age.ages
    first, stop = ages.searchsorted([age, age + span], "right")
    return Ranges(first, stop, ages.size)


def is_covered(estimate: Estimate, age: Floats, span: Floats) -> Mask:
    """Whether the baseline says anything of these ages. A free one ends with the data."""
    if estimate.by_age is None:
        return np.ones(age.size, dtype=bool)
    extent = estimate.extent
    known: Mask = age + extent.shift >= extent.earliest
    return known & (age + extent.shift + span <= extent.oldest)


def chance_of_failing(estimate: Estimate, eta: Floats, age: Floats, span: float) -> Floats:
    """The chance that units of these ages fail within `span`; NaN where they are not covered."""
    chance = -np.expm1(-cumulative_hazard(estimate, eta, age, span))
    return np.where(is_covered(estimate, age, span), chance, np.nan)


@quiet
def median_life_left(estimate: Estimate, eta: Floats, age: Floats) -> Floats:
    """The span in which half the units of these ages fail; NaN if a free baseline ends first."""
    if estimate.by_age is not None:
        steps = estimate.by_age.ages
        # Find by halving how many steps fall short of an even chance.
        short = steps.searchsorted(age, "right")
        for stride in 2 ** np.arange(steps.size.bit_length())[::-1]:
            further = np.minimum(short + stride, steps.size)
            hazard = cumulative_hazard(estimate, eta, age, (steps[further - 1] - age).clip(0))
            short = np.where(hazard < _HALF, further, short)
        return np.where(is_covered(estimate, age, 0), np.append(steps, np.nan)[short] - age, np.nan)
    baseline = estimate.baseline()
    if estimate.model.effect == "accelerated":
        # A unit's wear need not be a whole number of cycles, so the law is read between them.
        clock, factor = continuous_form(baseline), np.exp(eta)
        life = factor * bounded.life_at(clock, _HALF - bounded.logsf(clock, age / factor))
        return np.ceil(life - age).clip(1) if baseline.discrete else life - age
    law = under(estimate.model.effect, baseline, eta)
    return bounded.life_at(law, _HALF - bounded.logsf(law, age)) - age
