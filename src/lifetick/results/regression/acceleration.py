"""How many times as long lives are at one condition as at another."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.design.conditions import coded
from lifetick.errors import FitError
from lifetick.numerics.floats import quiet
from lifetick.results.regression.fitted import Fitted
from lifetick.uncertainty.coefficients import contrast_cutoff, contrast_interval
from lifetick.validation import checked_level


class Factor(NamedTuple):
    """A ratio, with its confidence interval."""

    value: float
    low: float
    high: float


@quiet
def acceleration(
    fitted: Fitted, use: Mapping[str, Any], test: Mapping[str, Any], level: float
) -> Factor:
    """The ratio of the lives at two conditions. Its interval allows for the choice of baseline."""
    if (effect := fitted.answer.model.effect) != "accelerated":
        raise FitError(
            f"Under the {effect} effect no one factor scales the lives. "
            'Fit with effect="accelerated".'
        )
    in_use, in_test = coded(fitted.design, use), coded(fitted.design, test)
    if in_use.stratum != in_test.stratum:
        raise FitError(
            "Each stratum has its own baseline, so no one factor carries lives from one to "
            f"another. Give both conditions the same value of {fitted.design.formula.strata!r}."
        )
    change = in_use.terms - in_test.terms
    ends: list[float] = []
    for one, deficit in fitted.contenders:
        allowed = deficit < contrast_cutoff(one, change, checked_level(level))
        if allowed and one.model.effect == "accelerated":
            ends += contrast_interval(one, change, level, deficit=deficit)
    value = float(change @ fitted.answer.coefficients)
    return Factor(*np.exp([value, min(ends), max(ends)]).tolist())


def acceleration_from_harshest(
    fitted: Fitted, condition: Mapping[str, Any], level: float
) -> dict[str, Any] | None:
    """How many times as long lives are in use as at the harshest condition tested, if known."""
    data = fitted.data
    if data is None or fitted.estimate.model.effect != "accelerated":
        return None
    test = data.condition_at(int(fitted.estimate.predictor(data.matrix).argmin()))
    if strata := fitted.design.formula.strata:
        test[strata] = condition[strata]
    factor = acceleration(fitted, condition, test, level)
    if factor.value == 1 or not factor.high < np.inf:
        return None
    return {"test": test, **factor._asdict()}
