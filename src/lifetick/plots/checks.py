"""Plots that check a law against the data."""

from typing import Any

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.display.text import interval_name, interval_text, number
from lifetick.estimation.two_geometrics import mixture_line
from lifetick.laws.core.unknowns import integer_parameters
from lifetick.plots.canvas import (
    DATA_COLOUR,
    MARK_COLOUR,
    Axes,
    axes,
    finish,
    main_line,
)
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.intervals import profile_curve

_MOST_POINTS = 240


def identification(
    data: LifeData, *, ax: Axes | None = None, color: Any = None, **style: Any
) -> Axes:
    """Plot mean life left against hazard: a falling line for a mixture of two geometric laws.

    The larger a point, the more units it rests on.

    Parameters
    ----------
    data : LifeData
        Whole-number lives, of which the oldest ended in a failure.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    color : optional
        Any colour that Matplotlib knows.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> ax = lt.plot.identification(lt.read("examples/aarset.csv"))  # no such mixture
    >>> ax.get_legend_handles_labels()[1]
    ['Ages', 'Weighted line, R² = 0.01']
    """
    line = mixture_line(data)
    ax = axes(ax, "Hazard", "Mean life left")
    shown = np.s_[:: line.age.size // (2 * _MOST_POINTS) + 1]
    size = 4 + 90 * np.sqrt(line.weight[shown] / line.weight.max())
    hazard, mrl = line.hazard[shown], line.mrl[shown]
    ax.scatter(hazard, mrl, size, DATA_COLOUR, alpha=0.6, label="Ages", lw=0)
    if np.isfinite(line.slope):
        ends = np.quantile(line.hazard[line.weight >= 0.01 * line.weight.max()], [0, 1])
        name = f"Weighted line, R² = {line.r_squared:.2f}"
        heights = line.intercept + line.slope * ends
        main_line(*ax.plot(ends, heights, color=color, linewidth=1.7, label=name))
    return finish(ax, style)


def profile(
    fit: Fit,
    key: str,
    *,
    ax: Axes | None = None,
    level: float = 0.95,
    color: Any = None,
    **style: Any,
) -> Axes:
    """Plot how well each value of a parameter can fit the data: its profile log-likelihood.

    The values at which the curve is above the dashed line make up the confidence interval.

    Parameters
    ----------
    fit : Fit
        From `fit`.
    key : str
        The parameter, as it is named in `fit.params`.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    level : float
        The confidence of the interval.
    color : optional
        Any colour that Matplotlib knows.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull)
    >>> ax = lt.plot.profile(fit, "shape")
    >>> ax.get_legend_handles_labels()[1]
    ['95% interval: 0.7151 to 1.675', 'Estimate: 1.134']
    """
    values, loglik, cut = profile_curve(solution_of(fit), key, level)
    ax = axes(ax, key, "Log-likelihood less its maximum")
    whole = key in integer_parameters(fit.law)
    main_line(*ax.plot(values, loglik, "o" if whole else "-", color=color, lw=1.7, markersize=4))
    name = f"{interval_name(level)}: {interval_text(*fit.interval(key, level))}"
    ax.axhline(cut, color=DATA_COLOUR, linestyle="--", linewidth=1, label=name)
    name = f"Estimate: {number(fit.params[key])}"
    ax.axvline(fit.params[key], color=MARK_COLOUR, linewidth=1, label=name)
    if values[-1] > 100 * values[0] > 0:
        ax.set_xscale("log")
    return finish(ax, style)
