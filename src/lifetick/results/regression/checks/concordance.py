"""How well a regression puts the lives in order."""

from math import nan

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.data.records import Records
from lifetick.estimation.regression.chances import baselines_of
from lifetick.estimation.regression.estimate import Estimate
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.numerics.pairs import ordered_pairs


@quiet
def concordance(estimate: Estimate, data: Observations) -> float:
    """Harrell's index: of each failure and each unit seen to outlive it, the share put in order.

    Only units in one stratum are compared.
    """
    if data.records.truncated.any():
        return nan
    eta = estimate.predictor(data.matrix).round(10)
    risk = -eta if estimate.model.effect == "accelerated" else eta
    counts = [
        _pairs(data.records.select(rows), risk[rows]) for _, rows in baselines_of(estimate, data)
    ]
    in_order, compared = np.sum(counts, axis=0)
    return float(in_order / compared)


def _pairs(records: Records, risks: FloatArray) -> tuple[float, float]:
    """The pairs that are in order, with a tie as half of one; and all that can be compared."""
    _, risk = np.unique(risks, return_inverse=True)
    failed, late = np.flatnonzero(records.failed), np.flatnonzero(records.late)
    # Going back from the oldest age, a unit joins where last seen working and leaves at its entry.
    rows = np.concatenate([np.arange(records.size), late, failed])
    ages = np.concatenate([records.lower, records.entry[late], records.upper[failed]])
    sign = np.repeat([1, -1, 0], [records.size, late.size, failed.size])
    at_that_instant = (sign == 1) & (records.lower == records.upper)[rows]
    order = np.lexsort((np.where(at_that_instant, 2, sign == 0), -ages))
    rows, sign = rows[order], sign[order]
    outliving = records.units[rows] * sign
    failing = records.units[rows] * (sign == 0)
    right, tied = ordered_pairs(risk[rows], outliving, failing)
    return float(right + tied / 2), float(outliving.cumsum() @ failing)
