"""The rule by which models are ranked, and one is recommended.

Single fits, groups and regressions all choose by it.
"""

from collections.abc import Sequence
from math import inf, isnan, log
from typing import NamedTuple

import numpy as np

from lifetick.estimation import thresholds
from lifetick.estimation.solution import Solution
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.core.components import estimates_end, expected_failures
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import DiscreteWeibull, Exponential, Weibull
from lifetick.numerics.floats import quiet

_FAMILIAR = (Geometric, DiscreteWeibull, Exponential, Weibull)
_STATUS_OBJECTIONS = {
    "boundary": "a parameter ran to the end of its range (its status is boundary)",
    "unidentified": "the data cannot tell its parameters apart (its status is unidentified)",
    "failed": "no estimates were found (its status is failed)",
}


class Scores(NamedTuple):
    """What the rule needs to know of a fitted model.

    `law` is None for a model without one. `charged` is the number of parameters that pay the
    extra price.
    """

    loglik: float
    n_params: int
    units: int
    failures: int
    law: Law | None
    charged: int

    @property
    def aic(self) -> float:
        return 2 * self.n_params - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """AIC corrected for few units; inf if there are too few for the correction."""
        if self.n_params == 0:
            return self.aic
        spare = self.units - self.n_params - 1
        correction = 2 * self.n_params * (self.n_params + 1) / spare if spare > 0 else inf
        return self.aic + correction

    @property
    def bic(self) -> float:
        return self.n_params * log(self.units) - 2 * self.loglik

    @property
    def extra_price(self) -> float:
        """What the parameters cost beyond AIC's 2 each, which lets one of many laws win by luck."""
        return max(log(max(self.failures, 1)) - 2, 0) * self.charged

    def rank(self) -> tuple[bool, float, float]:
        """A key that sorts models by AICc, with those that have no answer last."""
        if isnan(self.loglik):
            return True, 0, 0
        return False, self.aicc, self.aic

    def merit(self) -> tuple[float, int]:
        """A key whose least is recommended. Parameters decide where there is no finite AICc."""
        return self.aicc + self.extra_price - head_start(self.law), self.n_params


def scores_of(solution: Solution) -> Scores:
    """The scores of a law that was fitted to one sample."""
    records = solution.records
    size = len(solution.space)
    return Scores(solution.loglik, size, records.total, records.failures, solution.model, size)


def head_start(law: Law | None) -> float:
    """The lead in AICc that another law must have over a geometric or a Weibull law."""
    while isinstance(law, Shifted | Discretized):
        law = law.law
    return thresholds.HEAD_START if type(law) in _FAMILIAR else 0


def excess(aicc: float, eligible: Sequence[float]) -> float:
    """How far an AICc is above the least of the eligible models'."""
    least = min(eligible, default=aicc)
    return aicc - least if aicc > least else 0.0


def akaike_weights(aiccs: Sequence[float]) -> tuple[float, ...]:
    """Each model's share of the support. One with no finite AICc has none."""
    scores = np.array(aiccs)
    known = np.isfinite(scores)
    support = np.zeros(scores.size)
    support[known] = np.exp((scores[known].min(initial=np.inf) - scores[known]) / 2)
    return tuple((support / (support.sum() or 1)).tolist())


@quiet
def objection(solution: Solution) -> str | None:
    """Say why a fit cannot be recommended, in words that can follow "because". None if it can."""
    if solution.status != "converged":
        return _STATUS_OBJECTIONS[solution.status]
    if estimates_end(solution.model) and solution.law.support()[1] < np.inf:
        return "its last possible age was estimated from the data"
    failed = solution.records.select(solution.records.failed)
    counts = expected_failures(solution.law, failed.lower, failed.upper, failed.units)
    if not all(count >= thresholds.FEWEST_FAILURES for count in counts):
        return "it adds a second way of failing on the strength of fewer than three failures"
    return None
