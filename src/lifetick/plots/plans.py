"""The curve behind a plan, with the chosen point marked."""

from typing import Any

import numpy as np

from lifetick.display.text import capitalised, interval_name, number, percent
from lifetick.errors import ParameterError
from lifetick.numerics.floats import Floats, quiet
from lifetick.plan import (
    BlockReplacement,
    BurnIn,
    Demonstration,
    Forecast,
    RemainingLife,
    Replacement,
    Warranty,
)
from lifetick.plan.base import Plan, basis_of, curve_of, unit_ahead, words_of
from lifetick.plan.wording import burn_in_goal, per_period
from lifetick.plots import canvas
from lifetick.plots.canvas import DATA_COLOUR, MARK_COLOUR, Axes, axes, finish, main_line
from lifetick.plots.subject import bulk


@quiet
def plan(
    result: Replacement | BurnIn | Warranty | Forecast | RemainingLife | Demonstration,
    *,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Plot a plan's curve: its cost, claim rate or forecast, or a test's chance of passing.

    Parameters
    ----------
    result : Replacement, BlockReplacement, BurnIn, Warranty, Forecast or Demonstration
        From the functions of `lt.plan`. A `RemainingLife` gives the chance of failing at each age.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> ax = lt.plot.plan(lt.plan.replacement(lt.DiscreteWeibull(50, 3), 1, 10))
    >>> ax.get_legend_handles_labels()[1]
    ['Run to failure', 'Best: 19 cycles']
    """
    match result:
        case Replacement():
            return finish(_replacement(result, ax), style)
        case BurnIn():
            return finish(_burn_in(result, ax), style)
        case Warranty():
            return finish(_warranty(result, ax), style)
        case Forecast():
            return finish(_forecast(result, ax), style)
        case RemainingLife():
            return finish(_remaining(result, ax), style)
        case Demonstration():
            return finish(_demonstration(result, ax), style)
    raise ParameterError(
        f"{result!r:.60} has no curve. Give a replacement, a burn-in, a warranty, a forecast, "
        "a remaining life or a demonstration."
    )


def _replacement(plan: Replacement, ax: Axes | None) -> Axes:
    words = words_of(plan)
    age_name = "Length of a block" if isinstance(plan, BlockReplacement) else "Replacement age"
    ax = axes(ax, words.axis(age_name), f"Cost {per_period(words)}")
    costs = _draw_curve(ax, plan, plan.age, extent=12)
    ax.axhline(plan.run_to_failure, color=DATA_COLOUR, ls="--", lw=1, label="Run to failure")
    _mark(ax, plan, "age", plan.age, plan.cost_rate)
    if plan.current is not None and plan.current_cost_rate is not None:
        label = f"Now: {words.span(plan.current)}"
        ax.plot(plan.current, plan.current_cost_rate, "s", color=DATA_COLOUR, label=label, zorder=4)
        ax.set_xlim(right=max(ax.get_xlim()[1], 1.05 * plan.current))
    ax.set_ylim(0, 2 * max(plan.run_to_failure, np.nanmin(costs)))
    return ax


def _burn_in(plan: BurnIn, ax: Axes | None) -> Axes:
    words = words_of(plan)
    goal = burn_in_goal(plan.criterion, plan.mission, words)
    if plan.criterion == "mean residual life":
        goal = words.axis(goal)
    ax = axes(ax, words.axis("Burn-in"), capitalised(goal))
    if plan.without == np.inf:
        return canvas.remark(ax, [0, 1], "The mean life is infinite.")
    values = _draw_curve(ax, plan, plan.age, extent=4)
    ax.axhline(plan.without, color=DATA_COLOUR, ls="--", lw=1, label="No burn-in")
    _mark(ax, plan, "age", plan.age, plan.value)
    if plan.criterion == "reliability":
        canvas.percent_axis(ax)
    if plan.criterion == "cost" and np.nanmax(values) > 3 * plan.without > 0:
        ax.set_ylim(0, 3 * plan.without)
    return ax


def _warranty(plan: Warranty, ax: Axes | None) -> Axes:
    claims = "Claims per unit sold" if plan.replace else "Units that claim"
    ax = axes(ax, words_of(plan).axis("Warranty length"), claims)
    length = plan.length if plan.length < np.inf else None
    _draw_curve(ax, plan, length, extent=2.5)
    _mark(ax, plan, "length", length, plan.claim_rate)
    canvas.percent_axis(ax)
    ax.set_ylim(bottom=0)
    return ax


def _draw_curve(ax: Axes, plan: Plan, chosen: float | None, extent: float) -> Floats:
    """Draw the plan's curve over the bulk of the lives, but at most `extent` times its answer."""
    life, formula = curve_of(plan)
    _, typical, last = bulk(life)
    if chosen:
        typical = chosen
        last = max(min(last, extent * chosen), 1.3 * chosen)
    ages = canvas.age_axis(ax, 0, typical, max(last, 6) if life.discrete else last, life.discrete)
    values = formula(ages)
    canvas.curve(ax, ages, values, life.discrete, None)
    if (end := basis_of(plan).last_age) < ages[-1]:
        ax.axvline(end, color=DATA_COLOUR, ls=":", lw=1, label="End of the data")
    return values


def _mark(ax: Axes, plan: Plan, field: str, age: float | None, value: float | None) -> None:
    """Mark the chosen point, with the interval of the plan's `field`: "age" or "length"."""
    if age is None or value is None:
        return
    label = (
        f"{'Length' if field == 'length' else 'Best'}: {words_of(plan).with_age_unit(number(age))}"
    )
    ax.plot(age, value, "o", color=MARK_COLOUR, markersize=8, label=label, zorder=5)
    low, high = plan.intervals.get(field, (age, age))
    if low < high:
        left, right = ax.get_xlim()
        label = interval_name(plan.level)
        ax.axvspan(low, min(high, right), color=MARK_COLOUR, alpha=0.1, lw=0, label=label)
        ax.set_xlim(left, right)


def _forecast(plan: Forecast, ax: Axes | None) -> Axes:
    words = words_of(plan)
    ahead = f"{capitalised(unit_ahead(plan) or 'time')} from now"
    counted = words.failures if plan.interval is None else f"{words.failures} and spares"
    ax = axes(ax, ahead, f"{capitalised(counted)} so far")
    canvas.age_axis(ax, 0, np.inf, plan.ends[-1], plan.law.discrete)
    expected = "Expected" if plan.interval is None else f"Expected {words.failures}"
    marker = "o" if plan.ends.size <= canvas.FEW_POINTS else ""
    (line,) = ax.plot(plan.ends, plan.total, marker=marker, markersize=4, label=expected)
    main_line(line)
    within = f"{percent(plan.level)} prediction"
    low, high = plan.total_low, plan.total_high
    if plan.ends.size > 1:
        ax.fill_between(
            plan.ends, low, high, color=line.get_color(), alpha=0.16, lw=0, label=within
        )
    else:
        ax.vlines(plan.ends, low, high, color=line.get_color(), alpha=0.3, lw=8, label=within)
    if not words.customers:
        label = f"Spares for {percent(plan.service_level)} service"
        ax.plot(plan.ends, plan.spares, "_", color=MARK_COLOUR, markersize=9, label=label)
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.1 * max(ax.dataLim.y1, 1))
    return ax


def _remaining(plan: RemainingLife, ax: Axes | None) -> Axes:
    """Draw the chance of failing at each age, with a larger point for more units."""
    words = words_of(plan)
    chance = f"Chance of {words.failing} within {words.span(plan.horizon)}"
    ax = axes(ax, words.axis("Age now"), chance)
    size = 30 * (plan.units / plan.units.mean()) ** 0.5
    ax.scatter(plan.ages, plan.chance, size, linewidths=0, zorder=3)
    if np.isfinite(plan.high).any():
        ax.vlines(plan.ages, plan.low, plan.high, alpha=0.3, lw=1, label=interval_name(plan.level))
    canvas.percent_axis(ax)
    ax.set_ylim(0, 1.1 * np.nanmax([plan.chance, plan.high]) or 1)
    return ax


def _demonstration(test: Demonstration, ax: Axes | None) -> Axes:
    ax = axes(ax, f"True reliability at {number(test.age, 6)}", "Chance of passing")
    designs = np.linspace(test.reliability**1.5, 1, 200)
    canvas.curve(ax, designs, np.array([test.chance_of_passing(r) for r in designs]), False, None)
    ax.axvline(test.reliability, color=DATA_COLOUR, ls="--", lw=1, label="Target")
    canvas.percent_axis(ax)
    ax.set_ylim(0, 1.03)
    return ax
