"""The pictures of a regression, in the order in which a reader wants them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.display.document import Figure
from lifetick.display.text import capitalised, condition_text, interval_name
from lifetick.plots.regression.curves import has_many_conditions, survival
from lifetick.plots.regression.forest import forest
from lifetick.plots.regression.paper import paper_name, probability_by_condition, sheets_of
from lifetick.plots.regression.stress import can_carry, life_against_stress
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.regression import Regression, parts_of
from lifetick.results.regression.wording import UseFindings

_MOST_EFFECTS = 30


def regression_figures(fit: Regression, use: UseFindings | None, level: float) -> list[Figure]:
    """Life against each stress, the effects, and the model against the data."""
    fitted = parts_of(fit)
    estimate, data = fitted.estimate, fitted.data
    if not estimate.answered:
        return []
    words = fitted.words
    effects = fitted.changes(level)
    caption = f"Each with its {interval_name(level)}. At 1, a change makes no difference."
    if len(effects) > _MOST_EFFECTS:
        caption += f" The first {_MOST_EFFECTS} are shown."
    figures = [Figure("The effects", caption, partial(forest, effects[:_MOST_EFFECTS], fit.effect))]
    if data is None:
        return figures
    against = list(_stress_figures(fitted, data, use))
    if against and len(effects) == 1:  # that one effect is the slope of the other picture
        figures = []
    if papers := list(_probability_figures(fitted, use)):
        return [*against, *papers, *figures]
    caption = f"The share {words.working}: the model (thick) and the data (thin)."
    if has_many_conditions(estimate, data):
        caption += (
            f" The {words.units} are split into three equal groups, by how soon the model expects "
            f"them to {words.fail}."
        )
    check = Figure("Fitted against observed", caption, partial(survival, estimate, data, words))
    return [*against, *figures, check] if data.is_stress_test else [*figures, check, *against]


def _stress_figures(
    fitted: Fitted, data: Observations, use: UseFindings | None
) -> Iterator[Figure]:
    """Life against the first two stresses, or else against covariates with several values."""
    estimate, words = fitted.estimate, fitted.words
    if estimate.model.baseline is None or estimate.status != "converged":
        return
    design = data.design
    stresses = [factor.column for factor in design.formula.factors if factor.function] or [
        name
        for name in design.ranges
        if name not in design.dates and np.unique(data.numbers(name)).size > 2
    ]
    sentences = []
    if use and use.extrapolated:
        sentences.append("Dashed where the condition is outside what was tested.")
    if use:
        sentences.append(
            f"Bars are {interval_name(use.bounds.two_sided(use.level))}s at the use condition."
        )
    if can_carry(estimate, data) and len(data.covariates) > 1:
        sentences.append("Lives from other conditions are rescaled to this one.")
    for name in list(dict.fromkeys(stresses))[:2]:
        draw = partial(life_against_stress, fitted, name, use)
        yield Figure(f"{capitalised(words.life)} against {name}", " ".join(sentences), draw)


def _probability_figures(fitted: Fitted, use: UseFindings | None) -> Iterator[Figure]:
    """The failures at each condition of a stress test, on probability paper."""
    assert fitted.data
    for sheet in sheets_of(fitted.estimate, fitted.data):
        title = f"Each condition on {paper_name(fitted.estimate)} paper"
        if sheet.shared:
            title += f", at {condition_text(sheet.shared)}"
        caption = (
            "The lines are the model's. F and S count failures and suspensions. Points that lie "
            "to one side of their line question the formula, and points with another slope "
            "question the common shape."
        )
        draw = partial(probability_by_condition, fitted, sheet, use.condition if use else None)
        yield Figure(title, caption, draw)
