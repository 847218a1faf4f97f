"""How far a table lies from a law: the Kolmogorov-Smirnov and Anderson-Darling distances.

On the scale u = cdf(age), each unit is spread evenly over the range in which its life is known
to lie, and is set against the range in which it could have been seen. For exact lives with no
censoring these are the classical statistics.
"""

import numpy as np
from scipy.special import expit

from lifetick.data.records import Records
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import FloatArray

_KNOTS = expit(np.linspace(-27, 27, 325))  # between these the Anderson-Darling weight is smooth
_POINT = 1e-9  # a range this short is a jump


def _excess(law: Law, records: Records) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Knots in u, and the excess share of failures just after each and just before the next."""
    ages = np.concatenate([records.lower, records.entry, records.upper, records.cutoff])
    distinct = np.unique(ages)
    u = np.ones(distinct.size)
    u[distinct < np.inf] = np.exp(bounded.logcdf(law, distinct[distinct < np.inf]))
    knots = np.union1d(u, _KNOTS)
    first, last = knots.searchsorted(u)[distinct.searchsorted(ages)].reshape(2, -1)
    starts, stops = knots[first], knots[last]
    shares = np.append(records.units, -records.units) / records.total
    short = stops - starts < _POINT
    rate = np.where(short, 0, shares / (stops - starts))
    slope = (np.bincount(first, rate, knots.size) - np.bincount(last, rate, knots.size)).cumsum()
    rise = slope[:-1] * np.diff(knots)
    before = (np.bincount(last, shares * short, knots.size)[:-1] + rise).cumsum()
    return knots, before - rise, before


def distances(law: Law, records: Records) -> dict[str, float]:
    """The largest gap, and its square integrated with the weight 1 / (u (1 - u)), for the size."""
    knots, after, before = _excess(law, records)
    u = knots.clip(_KNOTS[0], _KNOTS[-1])
    middle = (u[:-1] + u[1:]) / 2
    simpson = (
        after**2 / (u * (1 - u))[:-1]
        + (after + before) ** 2 / (middle * (1 - middle))
        + before**2 / (u * (1 - u))[1:]
    )
    return {
        "ks": float(np.abs([after, before]).max() * np.sqrt(records.total)),
        "anderson-darling": float(simpson @ np.diff(u) / 6 * records.total),
    }
