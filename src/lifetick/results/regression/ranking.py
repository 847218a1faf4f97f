"""A regression's models in order, and the one that is recommended, by the rule of `compare`."""

from collections.abc import Sequence
from math import inf

from lifetick.estimation.regression.estimate import Estimate
from lifetick.results import criteria
from lifetick.results.selection import extra_price, head_start

# A free baseline's hazards are too many to win by chance. To charge extra for each would hide
# a real step in the hazard, such as the end of a contract.
_MOST_CHARGED = 3


def aicc(estimate: Estimate) -> float:
    return criteria.aicc(estimate.loglik, estimate.n_params, estimate.extent.units)


def ranked(estimates: Sequence[Estimate]) -> tuple[Estimate, ...]:
    def rank(one: Estimate) -> tuple[float, float]:
        return (aicc(one), criteria.aic(one.loglik, one.n_params)) if one.answered else (inf, inf)

    return tuple(sorted(estimates, key=rank))


def _eligible(ranking: Sequence[Estimate]) -> list[Estimate]:
    """Where no model converged, as under separation, those with any answer compete."""
    converged = [one for one in ranking if one.status == "converged"]
    return converged or [one for one in ranking if one.answered]


def _score(estimate: Estimate) -> tuple[float, int]:
    size, baseline = estimate.n_params, estimate.model.baseline
    charged = size if baseline else min(size, estimate.x.size + _MOST_CHARGED)
    start = head_start(baseline) if baseline else 0
    return aicc(estimate) + extra_price(estimate.extent.failures) * charged - start, size


def recommended(ranking: Sequence[Estimate]) -> Estimate:
    return min(_eligible(ranking), key=_score, default=ranking[0])


def contenders(ranking: Sequence[Estimate], best: Estimate) -> list[tuple[Estimate, float]]:
    """The recommended model and then its rivals, each with half its AICc above the least."""
    scores = {one: aicc(one) for one in _eligible(ranking) if aicc(one) < inf}
    least = min(scores.values(), default=0)
    return [(best, 0.0), *((one, (s - least) / 2) for one, s in scores.items() if one is not best)]
