"""Life against one stress, or against another covariate."""

from typing import Any

import numpy as np

from lifetick.data.design.columns import selected
from lifetick.data.design.conditions import coded
from lifetick.data.design.formula import Factor
from lifetick.data.design.matrix import ZERO_CELSIUS
from lifetick.data.design.observations import Observations
from lifetick.data.design.tested import outside
from lifetick.display.text import capitalised, condition_text
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.regression.condition import at_condition
from lifetick.estimation.regression.estimate import Estimate
from lifetick.laws.core.law import with_smooth_quantiles
from lifetick.plots.canvas import (
    DATA_COLOUR,
    Axes,
    as_label,
    axes,
)
from lifetick.plots.layout import legend_below, round_ticks
from lifetick.results.life_estimates import B10, MEDIAN
from lifetick.results.regression.fitted import Fitted
from lifetick.results.regression.wording import UseFindings

_MOST_ROWS = 1000


def _typical(estimate: Estimate, data: Observations) -> dict[str, Any]:
    """The condition of the row with the middle risk."""
    eta = estimate.predictor(data.matrix)
    row = int(eta.argsort()[eta.size // 2])
    return data.condition_at(row)


def can_carry(estimate: Estimate, data: Observations) -> bool:
    """Whether each life has an equivalent at another condition."""
    return estimate.model.effect == "accelerated" and data.histories is None and not estimate.strata


def life_against_stress(fitted: Fitted, name: str, use: UseFindings | None, ax: Axes) -> None:
    """Draw the median and B10 against one covariate, with the others held at one condition."""
    design, estimate, data, words = fitted.design, fitted.estimate, fitted.data, fitted.words
    assert data
    condition = use.condition if use else _typical(estimate, data)
    low, high = design.ranges[name]
    wanted = float(condition[name])
    others = condition_text({key: value for key, value in condition.items() if key != name})
    stress_name = f"{as_label(name)}, at {as_label(others)}" if others else as_label(name)
    axes(ax, stress_name, words.axis(capitalised(words.life))).set_yscale("log")
    stresses = np.union1d(
        np.linspace(min(low, wanted), max(high, wanted), 30),
        [low, high, *fitted.tested.failing.get(name, ())],
    )
    points = [coded(design, condition | {name: s}) for s in stresses]
    own = estimate.by_stratum[points[0].stratum]
    laws = (with_smooth_quantiles(at_condition(own, one.terms).law) for one in points)
    lives = np.array([law.ppf([MEDIAN.at, B10.at]) for law in laws]).T
    tested = [
        not outside(design, fitted.tested, one.columns, one.terms[:, None]).anyhow[0]
        for one in points
    ]
    at_use = {one.measure: [one.low, one.high] for one in (use.estimates if use else ())}
    curves = ((MEDIAN, "Median", "C0"), (B10, "10% gone" if words.customers else "B10", "C1"))
    for life, (measure, label, colour) in zip(lives, curves, strict=True):
        ax.plot(stresses, life, "--", color=colour, linewidth=1.3, zorder=3)
        ax.plot(stresses[tested], life[tested], color=colour, linewidth=2, label=label, zorder=3)
        if use:
            ax.plot([wanted] * 2, at_use[measure], "_-", color=colour, markersize=9, zorder=4)
    if can_carry(estimate, data):
        _carried_lives(estimate, data, name, condition, words, ax)
    _straighten(ax, [factor for factor in design.formula.factors if factor.column == name])
    round_ticks(ax.yaxis)
    legend_below(ax, columns=4)


def _straighten(ax: Axes, factors: list[Factor]) -> None:
    """Put a stress on the scale on which the log of life is a straight line."""
    if [factor.function for factor in factors] == ["log"]:
        ax.set_xscale("log")
        round_ticks(ax.xaxis)
    elif [factor.function for factor in factors] == ["arrhenius"]:
        there_and_back = (lambda t: -1 / (t + ZERO_CELSIUS), lambda x: -1 / x - ZERO_CELSIUS)
        ax.set_xscale("function", functions=there_and_back)


def _carried_lives(
    estimate: Estimate,
    data: Observations,
    name: str,
    condition: dict[str, Any],
    words: Vocabulary,
    ax: Axes,
) -> None:
    """Draw each life at its own stress, rescaled to the condition in every other covariate."""
    rows = np.arange(0, data.records.size, data.records.size // _MOST_ROWS + 1)
    records = data.records.select(rows)
    own = data.covariates[name]
    same = np.zeros(data.records.size, dtype=np.intp)
    held = coded(data.design, condition).columns
    columns = {key: selected(column, same) for key, column in held.items()} | {name: own}
    change = data.design.matrix(columns)[:, rows] - data.matrix[:, rows]
    stress = np.asarray(own)[rows]
    lives = records.last_seen * np.exp(estimate.coefficients @ change) + estimate.extent.shift
    kinds = (records.failed, "o", words.failed), (~records.failed, "^", words.working)
    for chosen, mark, label in kinds:
        if chosen.any():
            style: dict[str, Any] = {"markersize": 3, "alpha": 0.55, "color": DATA_COLOUR}
            fill = "full" if mark == "o" else "none"
            ax.plot(
                stress[chosen],
                lives[chosen],
                mark,
                fillstyle=fill,
                label=capitalised(label),
                **style,
            )
