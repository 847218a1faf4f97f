"""What a regression expects of particular units."""

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.exposure import Exposure
from lifetick.laws.combinators.effects import under
from lifetick.laws.core import bounded
from lifetick.numerics.floats import Floats, quiet
from lifetick.numerics.ranges import Ranges
from lifetick.numerics.special.logspace import log1pexp


def extra_age(estimate: Estimate, data: Observations, eta: Floats) -> Floats:
    """How much older than its age each row's unit is, for the stresses that it had before."""
    if data.histories is None or estimate.model.effect != "accelerated":
        return np.zeros(eta.size)
    with np.errstate(all="ignore"):
        return data.records.entry * np.expm1(eta - Exposure(data.histories, data.records, eta).past)


@quiet
def chance_of_failing(estimate: Estimate, eta: Floats, age: Floats, span: float) -> Floats:
    """The chance that units of these ages, counted from 1, fail within `span`.

    It is NaN where a free baseline does not cover those ages.
    """
    if estimate.by_age is None:
        law = under(estimate.model.effect, estimate.baseline(), eta)
        return np.exp(bounded.conditional_logcdf(law, age, np.full(age.size, span)))
    ages = estimate.by_age.ages
    level = estimate.by_age.level
    extent = estimate.extent
    first, stop = ages.searchsorted([age, age + span], "right")
    steps = Ranges(first, stop, ages.size)
    certain = np.isinf(level)
    if estimate.model.effect == "hazards":
        total = np.exp(eta) * steps.totals(np.where(certain, 0, np.exp(level)))
    else:
        total = np.zeros(eta.size)
        for turn in range((stop - first).max()):
            rows = np.flatnonzero(first + turn < stop)
            total[rows] += log1pexp(level[first[rows] + turn] + eta[rows])
    known = (age + extent.shift >= extent.earliest) & (age + extent.shift + span <= extent.oldest)
    return np.where(known, np.where(steps.totals(certain) > 0, 1, -np.expm1(-total)), np.nan)
