"""Which fits can be recommended, and the score by which one is."""

from math import log

import numpy as np

from lifetick.data.life_data import records_of
from lifetick.estimation import thresholds
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.core.components import estimates_end, expected_failures
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import DiscreteWeibull, Exponential, Weibull
from lifetick.numerics.floats import quiet
from lifetick.results.single.fit import Fit

_FAMILIAR = (Geometric, DiscreteWeibull, Exponential, Weibull)


@quiet
def objection(fit: Fit) -> str | None:
    """Why a fit cannot be recommended, if it cannot."""
    if fit.status != "converged":
        return f"its status is {fit.status}"
    if estimates_end(fit.model) and fit.law.support()[1] < np.inf:
        return "its last possible age was estimated from the data"
    records = records_of(fit.data)
    failed = records.select(records.failed)
    counts = expected_failures(fit.law, failed.lower, failed.upper, failed.units)
    if not all(count >= thresholds.FEWEST_FAILURES for count in counts):
        return "one of its components rests on fewer than three failures"
    return None


def extra_price(failures: int) -> float:
    """What a parameter costs beyond AIC's 2. Among many laws, that lets one win by chance."""
    return max(log(max(failures, 1)) - 2, 0)


def extra_penalty(fit: Fit) -> float:
    return extra_price(fit.data.failures) * fit.n_params


def head_start(model: Law) -> float:
    """The geometric and Weibull laws are given up only when the data prefer another."""
    while isinstance(model, Shifted | Discretized):
        model = model.law
    return thresholds.HEAD_START * (type(model) in _FAMILIAR)


def score(fit: Fit) -> tuple[float, int]:
    """The least is recommended. Parameters decide where there are too few units for an AICc."""
    return fit.aicc + extra_penalty(fit) - head_start(fit.model), fit.n_params
