"""Plots that check a law against the data."""

from typing import Any

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.display.text import interval_name, interval_text, number, percent
from lifetick.errors import FitError
from lifetick.estimation.two_geometrics import mixture_line
from lifetick.laws.core.unknowns import integer_parameters
from lifetick.numerics.floats import Floats, quiet
from lifetick.plots.canvas import DATA_COLOUR, MARK_COLOUR, Axes, axes, finish, points, shade
from lifetick.plots.subject import Plottable, Subject, bulk
from lifetick.results.single.fit import Fit, solution_of
from lifetick.uncertainty.intervals import profile_curve

_MOST_POINTS = 240
_PERCENTS = np.array([*10.0 ** np.arange(-10, -1), 0.1, 0.3, 1, 3, 10, 30, 60, 90, 99.9])


@quiet
def probability(
    source: Plottable,
    *,
    ax: Axes | None = None,
    level: float | None = 0.95,
    label: str | None = None,
    color: Any = None,
) -> Axes:
    """Plot the share failed on Weibull paper, where a Weibull law is a straight line.

    Parameters
    ----------
    source : Law, str, LifeData, Fit or Ranking
        A fit or a ranking is drawn over its data.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    level : float or None
        The confidence of the band at each age; None for no band.
    label : str, optional
        A name for the legend.
    color : optional
        Any colour that Matplotlib knows.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull)
    >>> ax = lt.plot.probability(fit)
    >>> ax.get_legend_handles_labels()[1]
    ['Data', 'Fitted law', '95% band']
    """
    subject = Subject(source, label)
    offset = max(-subject.before, 0)  # a logarithmic axis has no place for age 0
    words = subject.words
    age_name = words.axis(f"Age + {offset:g}" if offset else "Age")
    ax = axes(ax, age_name, "Share gone" if words.customers else "Share failed")
    if subject.data:
        ages, sf = plotting_positions(subject)
        points(
            ax, ages + offset, -np.log(sf), subject.data_colour or color, subject.data_label("Data")
        )
    if subject.law:
        first, _, last = bulk(subject.law)
        if subject.data:
            first = min(ages, default=first)
            last = subject.data.oldest
        first = max(first + offset, 1e-300) / 1.3
        last = max(last + offset, 2 * subject.whole)
        ages = np.geomspace(first, last, 200) - offset
        ages = np.unique(np.ceil(ages)) if subject.whole else ages
        cumhazard = subject.law.cumhazard(ages)
        # Just after a threshold the curve has no bottom.
        least = ax.dataLim.minposy / 10 if subject.law.support()[0] > 1 and ax.has_data() else 0
        cumhazard = np.where((cumhazard > least) & (cumhazard < 12), cumhazard, np.nan)
        (line,) = ax.plot(ages + offset, cumhazard, color=color, lw=1.7, label=subject.law_label)
        if level and (ends := subject.band("sf", ages, level)):
            shade(
                ax, ages + offset, -np.log(ends[::-1]), line.get_color(), subject.band_label(level)
            )
    weibull_paper(ax)
    return finish(ax)


def plotting_positions(subject: Subject) -> tuple[Floats, Floats]:
    seen = subject.observed()
    shown = seen.thinned(_MOST_POINTS) if seen.table.failures.sum() > _MOST_POINTS else None
    (failing,) = (seen.table.failures > 1e-6).nonzero()
    if shown is not None and failing.size > _MOST_POINTS:
        failing = np.unique(failing[np.minimum(failing.searchsorted(shown - 1), failing.size - 1)])
    sf = seen.sf[failing + 1]
    if not (subject.whole or seen.table.estimated):  # an exact time lies midway up its step
        sf = (sf + seen.sf[failing]) / 2
    return seen.table.age[failing][sf > 0], sf[sf > 0]


def weibull_paper(ax: Axes) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

    box = ax.dataLim
    if not box.y1 > 0:
        raise FitError("A probability plot needs an age by which some, not all, units have failed.")
    ax.set(xscale="log", yscale="log", ylim=(box.minposy / 1.6, box.y1 * 1.5))
    ax.set_xlim(box.minposx / 1.15, box.x1 * 1.15)
    decades = np.log10(box.x1 / box.minposx)
    if decades < 3.5:
        ticks = LogLocator(subs=[1, 2, 5] if decades < 2.5 else [1])
        ax.xaxis.set_major_locator(ticks if decades > 0.7 else MaxNLocator(5))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(NullFormatter())
    cumhazards = -np.log1p(-_PERCENTS / 100)
    low, high = ax.get_ylim()
    shown = (cumhazards >= low) & (cumhazards <= high)
    ax.set_yticks(cumhazards[shown], [percent(share) for share in _PERCENTS[shown] / 100])
    ax.yaxis.set_minor_locator(NullLocator())


def identification(data: LifeData, *, ax: Axes | None = None, color: Any = None) -> Axes:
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
        ax.plot(ends, line.intercept + line.slope * ends, color=color, linewidth=1.7, label=name)
    return finish(ax)


def profile(
    fit: Fit, key: str, *, ax: Axes | None = None, level: float = 0.95, color: Any = None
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
    ax.plot(values, loglik, "o" if whole else "-", color=color, linewidth=1.7, markersize=4)
    name = f"{interval_name(level)}: {interval_text(*fit.interval(key, level))}"
    ax.axhline(cut, color=DATA_COLOUR, linestyle="--", linewidth=1, label=name)
    name = f"Estimate: {number(fit.params[key])}"
    ax.axvline(fit.params[key], color=MARK_COLOUR, linewidth=1, label=name)
    if values[-1] > 100 * values[0] > 0:
        ax.set_xscale("log")
    return finish(ax)
