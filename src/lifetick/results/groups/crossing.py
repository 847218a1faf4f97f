"""Whether two groups' curves cross, so that which is better depends on the age."""

from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData, records_of
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.checks.observed import has_own_curve

_MOST_AGES = 60
# Each group must lead somewhere by so many standard errors: many if that is all the evidence, and
# fewer if a test has already shown that the two age differently.
_CLEAR_LEAD, _SLIGHT_LEAD = 2.3, 1.0
_FEWEST_ON_A_SIDE = 0.1  # the share of the failures before, and after, the crossing of two laws


class Crossing(NamedTuple):
    """About where two curves cross, and whether the first is the higher until then."""

    age: float
    first_leads_early: bool


@quiet
def crossing_in_data(first: LifeData, second: LifeData, age_differently: bool) -> Crossing | None:
    """Look for an age at which the first group's own curve is clearly higher, and one for lower."""
    ages = _ages_of_failures(first, second)
    if not (has_own_curve(first) and has_own_curve(second) and ages.size):
        return None
    (one, variance), (other, other_variance) = _angles(first, ages), _angles(second, ages)
    leads = np.nan_to_num((one - other) / np.sqrt(variance + other_variance))
    if min(leads.max(), -leads.min()) < (_SLIGHT_LEAD if age_differently else _CLEAR_LEAD):
        return None
    early, late = sorted([int(leads.argmax()), int(leads.argmin())])
    turn = early + int(np.argmax(leads[early : late + 1] * leads[early] < 0))
    return Crossing(float(ages[turn]), bool(leads[early] > 0))


@quiet
def crossing_of_laws(data: tuple[LifeData, LifeData], laws: tuple[Law, Law]) -> Crossing | None:
    """Find where two fitted laws cross, well within data that have no curve of their own."""
    ages = _ages_of_failures(*data)
    margin = int(_FEWEST_ON_A_SIDE * ages.size)
    ages = ages[margin : ages.size - margin]
    higher = laws[0].sf(ages) > laws[1].sf(ages)
    if higher.all() or not higher.any():
        return None
    return Crossing(float(ages[np.argmax(higher != higher[0])]), bool(higher[0]))


def _ages_of_failures(first: LifeData, second: LifeData) -> FloatArray:
    """Ages at which either group had failures, spread over those that both groups reached."""
    both = records_of(first), records_of(second)
    ages = np.unique(np.concatenate([records.upper[records.failed] for records in both]))
    ages = ages[ages <= min(first.oldest, second.oldest)]
    places = np.linspace(0, ages.size - 1, min(ages.size, _MOST_AGES)).astype(int)
    chosen: FloatArray = ages[places]
    return chosen


def _angles(data: LifeData, ages: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The data's curve on Anscombe's arcsine scale, and its variance, which holds near 0 and 1.

    The number of units is Peto's: those at risk, over the share that had lasted until then.
    """
    table = data.life_table()
    row = table.age.searchsorted(ages).clip(max=table.age.size - 1)
    curve = np.append(1.0, table.survival)
    units = table.at_risk[row] / curve[row]
    share = table.sf(ages)
    if table.estimated:  # between inspections the curve is not known, unless it is level there
        share = np.where((table.age[row] == ages) | (table.failures[row] < 1e-9), share, np.nan)
    return np.arcsin(np.sqrt((share * units + 3 / 8) / (units + 3 / 4))), 1 / (4 * units + 2)
