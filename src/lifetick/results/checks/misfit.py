"""Whether a fitted law misses its data, and by how much."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import quiet
from lifetick.results.checks.observed import Observed
from lifetick.results.checks.significance import SIGNIFICANCE, Significance

_MOST_AGES = 2000  # at which the two curves are compared

# A gap is harmless within a tenth of the share failed, or of the share left if that is smaller.
_HARMLESS_RATIO = 0.1
# That allowance is kept between these shares of all that the data show to fail.
_LEAST_ALLOWANCE, _GREATEST_ALLOWANCE = 0.002, 0.02
# With fewer failures a test can detect only a misfit that is large, wherever it lies.
FEWEST_FAILURES_TO_EXCUSE = 1000


class Misfit(NamedTuple):
    """A test's rejection of a law, and the age at which the law is furthest from the data.

    With very many units a test rejects any law, so `matters` says whether the gap is large enough
    to change a decision. A `marginal` rejection is one that the worst of several tests often gives
    by chance.
    """

    test: Significance
    marginal: bool
    matters: bool
    age: float
    failed_in_data: float  # the shares that have failed by that age
    failed_by_law: float


@quiet
def find_misfit(law: Law, data: LifeData, tests: Sequence[Significance]) -> Misfit | None:
    """Measure how far a law is from the data's own curve, if any of its tests rejects it."""
    rejections = [test for test in tests if test.rejected]
    if not rejections:
        return None
    worst = min(rejections, key=lambda test: test.pvalue)
    observed = Observed(data, law)
    rows = observed.thinned(_MOST_AGES)
    ages = observed.ages[rows]
    in_data = 1 - observed.sf[rows]
    by_law = law.cdf(ages)
    # Where few units are left the data's curve is mostly noise, so only the gap beyond it counts.
    noise = np.nan_to_num(np.append(0, observed.table.stderr))[rows]
    gaps = np.abs(in_data - by_law) - noise
    seen_to_fail = in_data[-1] - in_data[0]
    allowance = np.clip(
        _HARMLESS_RATIO * np.minimum(in_data, 1 - in_data),
        _LEAST_ALLOWANCE * seen_to_fail,
        _GREATEST_ALLOWANCE * seen_to_fail,
    )
    harmful = gaps > allowance
    place = int(np.where(harmful, gaps, -np.inf).argmax() if harmful.any() else gaps.argmax())
    return Misfit(
        test=worst,
        marginal=worst.pvalue * len(tests) > SIGNIFICANCE,
        matters=bool(harmful.any()) or data.failures < FEWEST_FAILURES_TO_EXCUSE,
        age=float(ages[place]),
        failed_in_data=float(in_data[place]),
        failed_by_law=float(by_law[place]),
    )
