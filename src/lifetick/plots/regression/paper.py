"""A stress test on probability paper, where the model draws a line for each condition."""

from typing import Any, NamedTuple

import numpy as np

from lifetick.data.design.conditions import coded
from lifetick.data.design.observations import Observations
from lifetick.data.life_data import life_data
from lifetick.display.text import condition_text, grouped, number
from lifetick.estimation.rank_regression import is_weibull
from lifetick.estimation.regression.estimate import Estimate
from lifetick.laws.combinators.effects import continuous_form
from lifetick.laws.families.continuous import LogNormal
from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.plots.canvas import DATA_COLOUR, Axes, as_label, axes
from lifetick.plots.layout import legend_below
from lifetick.plots.paper import plotting_positions, point_style, rule_paper
from lifetick.results.regression.fitted import Fitted

_MOST_LINES, _MOST_SHEETS = 6, 4
_ENDS = 0.01, 0.99  # the shares failed between which each line is drawn


class Sheet(NamedTuple):
    """The conditions drawn together: the values that they share, and the records of each."""

    shared: dict[str, Any]
    conditions: list[Indices]


def sheets_of(estimate: Estimate, data: Observations) -> list[Sheet]:
    """One sheet, or one for each value of a second covariate. None if the data do not suit."""
    plain = not (data.records.late.any() or data.records.truncated.any() or estimate.strata)
    if not (plain and data.is_stress_test and estimate.model.effect == "accelerated"):
        return []
    firsts, code = data.conditions
    if estimate.status != "converged" or firsts.size > _MOST_LINES * _MOST_SHEETS:
        return []
    order = np.argsort(estimate.predictor(data.matrix[:, firsts]))  # the harshest first
    values = [data.condition_at(int(firsts[place])) for place in order]
    rows = [np.flatnonzero(code == place) for place in order]
    if len(rows) <= _MOST_LINES:
        return [Sheet({}, rows)]
    name = min(data.covariates, key=lambda name: len({one[name] for one in values}))
    sheets = [
        Sheet(
            {name: value},
            [own for own, one in zip(rows, values, strict=True) if one[name] == value],
        )
        for value in sorted({one[name] for one in values})
    ]
    fits = len(sheets) <= _MOST_SHEETS and all(len(one.conditions) <= _MOST_LINES for one in sheets)
    return sheets if fits else []


def paper_name(estimate: Estimate) -> str:
    """The paper on which the baseline is straight, if it is lognormal; else Weibull's."""
    return "lognormal" if isinstance(continuous_form(estimate.baseline()), LogNormal) else "Weibull"


@quiet
def probability_by_condition(
    fitted: Fitted, sheet: Sheet, use: dict[str, Any] | None, ax: Axes
) -> None:
    """Draw each condition's failures with its fitted line, and the line at any `use` condition."""
    estimate, data, words = fitted.estimate, fitted.data, fitted.words
    assert data
    shared = f", at {as_label(condition_text(sheet.shared))}" if sheet.shared else ""
    axes(ax, words.axis("Age") + shared, "Share failed")
    clock = continuous_form(estimate.baseline())
    shares = np.linspace(*_ENDS, 200)

    def draw_line(terms: Floats, label: str, **style: Any) -> None:
        speed = np.exp(estimate.predictor(terms))
        if is_weibull(estimate.baseline()):
            label += f", η = {grouped(speed * estimate.baseline().params['scale'], 3)}"
        ax.plot(clock.ppf(shares) * speed, -np.log1p(-shares), linewidth=1.4, label=label, **style)

    for place, rows in enumerate(sheet.conditions):
        values = data.condition_at(int(rows[0]))
        lives = life_data(data.records.select(rows).merged())
        name = as_label(condition_text({k: v for k, v in values.items() if k not in sheet.shared}))
        look = point_style(place, f"C{place}")
        ax.plot(*plotting_positions(lives, None), **look)
        # The line's marker is only for the legend.
        look |= {"linestyle": "-", "markevery": [], "zorder": 2}
        draw_line(
            data.matrix[:, rows[0]], f"{name}\n{lives.failures:,} F, {lives.censored:,} S", **look
        )
    if use:
        draw_line(coded(data.design, use).terms, "In use", color=DATA_COLOUR, linestyle="--")
    rule_paper(ax, lognormal=paper_name(estimate) == "lognormal")
    legend_below(ax, columns=3 if paper_name(estimate) == "lognormal" else 2)
    if shape := _shape_text(estimate):
        ax.text(0.02, 0.97, shape, transform=ax.transAxes, va="top", fontsize="small")


def _shape_text(estimate: Estimate) -> str:
    """The slope that all the lines share, in the engineer's symbol."""
    baseline = estimate.baseline()
    if is_weibull(baseline):
        return f"β = {number(baseline.params['shape'], 3)}"
    if paper_name(estimate) == "lognormal":
        return f"\N{GREEK SMALL LETTER SIGMA} = {number(baseline.params['sigma'], 3)}"
    return ""
