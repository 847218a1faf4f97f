"""A regression's models in order, and the one that is recommended."""

from collections.abc import Sequence
from math import inf

from lifetick.data.design.matrix import Design
from lifetick.estimation.regression.estimate import Estimate
from lifetick.laws.core.law import Law
from lifetick.results.regression.candidates import FREE
from lifetick.results.selection import Scores, excess

# A free baseline's hazards are too many to win by chance. To charge extra for each would hide
# a real step in the hazard, such as the end of a contract.
_MOST_CHARGED = 3


def scores_of(estimate: Estimate) -> Scores:
    """What the rule of selection needs to know of a regression model."""
    size = estimate.n_params
    baseline = estimate.model.baseline
    charged = size if baseline else min(size, estimate.x.size + _MOST_CHARGED)
    extent = estimate.extent
    return Scores(estimate.loglik, size, extent.units, extent.failures, baseline, charged)


def baseline_of(estimate: Estimate) -> Law | str:
    """The baseline law on the user's scale of ages, or "free"."""
    law = estimate.model.baseline
    if law is None:
        return FREE
    return law.shift(estimate.extent.shift) if estimate.extent.shift else law


def ranked(estimates: Sequence[Estimate]) -> tuple[Estimate, ...]:
    """The models in order of AICc."""
    return tuple(sorted(estimates, key=lambda one: scores_of(one).rank()))


def rests_on_zero(estimate: Estimate, design: Design) -> bool:
    """Whether the model would be another if a covariate were measured from another zero."""
    return bool(design.ranges) and not estimate.model.absorbs


def _eligible(ranking: Sequence[Estimate], design: Design) -> list[Estimate]:
    """The models that converged or, if none did, as under separation, those with any answer.

    One that rests on a covariate's zero is eligible only if they all do.
    """
    answered = [one for one in ranking if one.answered]
    answered = [one for one in answered if not rests_on_zero(one, design)] or answered
    return [one for one in answered if one.status == "converged"] or answered


def recommended(ranking: Sequence[Estimate], design: Design) -> Estimate:
    """The eligible model of greatest merit, or else the first."""
    eligible = _eligible(ranking, design)
    return min(eligible, key=lambda one: scores_of(one).merit(), default=ranking[0])


def contenders(
    ranking: Sequence[Estimate], best: Estimate, design: Design
) -> list[tuple[Estimate, float]]:
    """The recommended model and then its rivals, each with half its AICc above the least.

    Clusters make the likelihood overstate that gap, so it is divided by their design effect.
    """
    aiccs = {one: scores_of(one).aicc for one in _eligible(ranking, design)}
    finite = [aicc for aicc in aiccs.values() if aicc < inf]
    rivals = [one for one, aicc in aiccs.items() if one is not best and aicc < inf]
    deficits = (excess(aiccs[one], finite) / 2 / best.design_effect for one in rivals)
    return [(best, 0.0), *zip(rivals, deficits, strict=True)]
