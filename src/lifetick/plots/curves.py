"""A law's curves against age, over what the data show."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lifetick.display.text import capitalised
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.measures import reversed_time
from lifetick.numerics.floats import Floats, quiet
from lifetick.plots import canvas
from lifetick.plots.at_risk import add_row
from lifetick.plots.canvas import (
    BAR_COLOUR,
    FEW_POINTS,
    Axes,
    axes,
    curve,
    finish,
    main_line,
    points,
    remark,
    shade,
)
from lifetick.plots.subject import Plottable, Subject
from lifetick.uncertainty.empirical import empirical_band

_MOST_STEPS = 1200
_STEEP = 30  # a fall and rise by this factor is clearer on a logarithmic axis


@quiet
def survival(
    source: Plottable,
    *,
    ax: Axes | None = None,
    upto: float | None = None,
    level: float | None = 0.95,
    label: str | None = None,
    color: Any = None,
    at_risk: bool = False,
    **style: Any,
) -> Axes:
    """Plot the share of units still working, over the Kaplan-Meier curve. Ticks mark censoring.

    Parameters
    ----------
    source : Law, str, LifeData, Fit or Ranking
        A fit or a ranking is drawn over its data.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    upto : float, optional
        The last age shown.
    level : float or None
        The confidence of the band at each age; None for no band.
    label : str, optional
        A name for the legend.
    color : optional
        Any colour that Matplotlib knows.
    at_risk : bool
        Whether to write the numbers at risk underneath.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> fit = lt.fit(lt.read("examples/wang.csv"), lt.DiscreteWeibull)
    >>> ax = lt.plot.survival(fit)
    >>> ax.get_legend_handles_labels()[1]
    ['Fitted law', '95% band', 'Kaplan-Meier']
    """
    subject = Subject(source, label)
    ax = axes(ax, subject.age_name, capitalised(subject.words.reliability))
    ages = subject.ages(ax, upto)
    if ages[0] == -1:  # lives that are counted from 0 have no such age
        ages = ages[1:]
    colour = color
    if subject.law:
        colour = curve(
            ax, ages, subject.law.sf(ages), subject.whole, subject.law_label, "post", color
        )
        if level and (ends := subject.band("sf", ages, level)):
            shade(
                ax, ages, ends, colour, subject.band_label(level), "post" if subject.whole else None
            )
    if subject.data:
        steps = data_steps(ax, subject, ages[-1], subject.data_colour or colour, named=True)
        colour = colour if subject.law else steps
        # The band of data with intervals takes a bootstrap, which is too slow for a plot.
        if level and not subject.law and not subject.data.life_table().estimated:
            low, high = empirical_band(subject.data, "sf", ages, level)
            shade(ax, ages, (low, high), colour, subject.band_label(level), "post")
            if not subject.data.failures:  # a level line gives the axis no height of its own
                ax.update_datalim([(ages[-1], low[-1])])
    lowest = ax.dataLim.y0 if ax.dataLim.y0 < 1 else 0
    bottom = max(1 - 1.4 * (1 - lowest), 0)
    ax.set_ylim(bottom - 0.02 * (1 - bottom), 1 + 0.03 * (1 - bottom))
    canvas.percent_axis(ax)
    if at_risk:
        add_row(ax, subject.data, subject.label, colour if subject.label else canvas.DATA_COLOUR)
    return finish(ax, style)


def share_failed(source: Plottable, *, ax: Axes, level: float) -> Axes:
    """Plot the share of units that have failed, which is the reliability upside down."""
    survival(source, ax=ax, level=level)
    ax.invert_yaxis()
    ax.set_ylabel("Share failed")
    ax.yaxis.set_major_formatter(lambda share, _: f"{round(100 * (1 - share), 9) + 0:.10g}%")
    return ax


def data_steps(ax: Axes, subject: Subject, last: float, colour: str | None, named: bool) -> Any:
    """Draw the data's own curve up to the `last` age. Gives its colour."""
    seen = subject.observed()
    shown = seen.thinned(_MOST_STEPS)
    shown = shown[(seen.ages[shown] >= min(subject.before + 1, 0)) & (seen.ages[shown] <= last)]
    # Between inspections the data do not say where the curve falls, so only points are drawn.
    inspected = seen.table.estimated and shown.size <= FEW_POINTS
    (line,) = ax.plot(
        seen.ages[shown],
        seen.sf[shown],
        "o:" if inspected else "-",
        drawstyle="default" if inspected else "steps-post",
        color=colour,
        linewidth=1.1,
        markersize=4,
        label=subject.data_label(seen.name) if named else None,
        zorder=4,
    )
    if subject.law is None:
        main_line(line)
    marks = np.flatnonzero((seen.table.censored > 0) & (seen.table.age <= last)) + 1
    if marks.size <= FEW_POINTS and not inspected:
        ax.plot(seen.ages[marks], seen.sf[marks], "|", color=line.get_color(), zorder=4)
    return line.get_color()


def hazard(
    source: Plottable,
    *,
    ax: Axes | None = None,
    upto: float | None = None,
    level: float | None = 0.95,
    label: str | None = None,
    color: Any = None,
    **style: Any,
) -> Axes:
    """Plot the hazard, over that of the data pooled into spans of age. A rise means wear.

    Parameters
    ----------
    source : Law, str, LifeData, Fit or Ranking
        A fit or a ranking is drawn over its data.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    upto : float, optional
        The last age shown.
    level : float or None
        The confidence of the band at each age; None for no band.
    label : str, optional
        A name for the legend.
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
    >>> ax = lt.plot.hazard(fit, level=None)
    >>> ax.get_legend_handles_labels()[1]
    ['Fitted law', 'Data, pooled']
    """
    subject = Subject(source, label)
    name = capitalised(subject.words.hazard)
    period = subject.words.period or ("cycle" if subject.whole else "unit of time")
    ax = axes(ax, subject.age_name, f"{name} per {period}")
    return _rate(
        ax, subject, upto, color, style, "hazard", lambda law, ages: law.hazard(ages), level
    )


def mass(
    source: Plottable,
    *,
    ax: Axes | None = None,
    upto: float | None = None,
    label: str | None = None,
    color: Any = None,
    bars: bool = False,
    **style: Any,
) -> Axes:
    """Plot the chance of failing at each age, or the density of a continuous law.

    Parameters
    ----------
    source : Law, str, LifeData, Fit or Ranking
        A fit or a ranking is drawn over its data.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    upto : float, optional
        The last age shown.
    label : str, optional
        A name for the legend.
    color : optional
        Any colour that Matplotlib knows.
    bars : bool
        Whether to draw the data, or a discrete law with no data, as bars.
    **style
        Any properties of a Matplotlib line, such as `linestyle`.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> ax = lt.plot.mass(lt.DiscreteWeibull(50, 2), label="Old design")
    >>> ax = lt.plot.mass(lt.DiscreteWeibull(70, 3), ax=ax, label="New design")
    >>> ax.get_legend_handles_labels()[1]
    ['Old design', 'New design']
    """
    subject = Subject(source, label)
    ax = axes(ax, subject.age_name, "Probability" if subject.whole else "Density")
    if bars:
        return _mass_as_bars(ax, subject, upto, color, style)
    return _rate(
        ax, subject, upto, color, style, "mass", lambda law, k: np.exp(bounded.log_density(law, k))
    )


def _mass_as_bars(
    ax: Axes, subject: Subject, upto: float | None, color: Any, style: dict[str, Any]
) -> Axes:
    """Draw the data as bars under any law's points; or a discrete law alone as bars."""
    ages = subject.ages(ax, upto)[1:]
    if subject.data and subject.data.failures:
        spans = subject.observed().spans()
        shown = (spans.start < ages[-1]) & np.isfinite(spans.mass)
        start, end = spans.start[shown], spans.end[shown]
        middles, widths = (start + end + subject.whole) / 2, end - start - 0.2 * subject.whole
        colour = BAR_COLOUR if subject.law else color
        ax.bar(middles, spans.mass[shown], widths, color=colour, label=subject.data_label("Data"))
    if subject.law:
        masses = np.exp(bounded.log_density(subject.law, ages))
        if subject.data or not subject.whole:
            look: dict[str, Any] = (
                {"marker": "o", "linestyle": ""}
                if subject.whole and ages.size <= FEW_POINTS
                else {}
            )
            main_line(*ax.plot(ages, masses, color=color, label=subject.law_label, **look))
        else:
            widths = 0.8 * np.diff(ages, prepend=ages[0] - 1)
            ax.bar(ages, masses, widths, color=color, label=subject.law_label, **style)
    return finish(ax, style)


def reversed_hazard(
    source: Plottable,
    *,
    ax: Axes | None = None,
    upto: float | None = None,
    label: str | None = None,
    color: Any = None,
    **style: Any,
) -> Axes:
    """Plot P(K = k | K <= k): of the units failed by an age, the share that failed just then.

    Parameters
    ----------
    source : Law, str, LifeData, Fit or Ranking
        A fit or a ranking is drawn over its data.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    upto : float, optional
        The last age shown.
    label : str, optional
        A name for the legend.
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
    >>> ax = lt.plot.reversed_hazard(fit)
    >>> ax.get_legend_handles_labels()[1]
    ['Fitted law', 'Data, pooled']
    """
    subject = Subject(source, label)
    ax = axes(ax, subject.age_name, "Reversed hazard")
    return _rate(ax, subject, upto, color, style, "reversed_hazard", reversed_time.reversed_hazard)


@quiet
def _rate(
    ax: Axes,
    subject: Subject,
    upto: float | None,
    color: Any,
    style: dict[str, Any],
    name: str,
    formula: Callable[[Law, Floats], Floats],
    level: float | None = None,
) -> Axes:
    """Draw a rate of the law over the rate of the same `name` in the data."""
    ages = subject.ages(ax, upto)[1:]
    if subject.data and not subject.data.failures and not subject.law:
        return remark(ax, ages, "No unit has failed.")
    values = ends = None
    colour = color
    if subject.law:
        values = formula(subject.law, ages)
        colour = curve(ax, ages, values, subject.whole, subject.law_label, colour=color)
        ends = subject.band("hazard", ages, level) if name == "hazard" else None
    if subject.data and subject.data.failures:
        spans = subject.observed().spans()
        means = np.where(spans.start < ages[-1], getattr(spans, name), np.nan)
        values = means if values is None else values
        first = spans.start + subject.whole
        last = np.minimum(spans.end, ages[-1])
        label = subject.data_label("Data, pooled" if (last > first).any() else "Data")
        finite = np.where(np.isfinite(means), means, np.nan)
        data_colour = points(
            ax,
            (first + last) / 2,
            finite,
            subject.data_colour or colour,
            label,
            main=not subject.law,
        )
        ax.hlines(means, first, last, color=data_colour, linewidth=0.8, alpha=0.6)
    if level and ends:
        shade(ax, ages, ends, colour, subject.band_label(level), "mid" if subject.whole else None)
    if values is not None and _falls_steeply(values, ax.dataLim.y1) and name != "mass":
        canvas.logarithmic_values(ax)
        ax.set_ylim(max(ax.dataLim.minposy / 1.6, ax.dataLim.y1 * 1e-7), ax.dataLim.y1 * 1.6)
    elif ax.get_yscale() == "linear" and ax.dataLim.y1 > 0:
        ax.set_ylim(0, 1.15 * ax.dataLim.y1)
    return finish(ax, style)


def _falls_steeply(values: Floats, top: float) -> bool:
    values = values[(values > 0) & np.isfinite(values)]
    return bool(values.size and values[0] > 1.5 * values.min() and top > _STEEP * values.min())


@quiet
def mrl(
    source: Plottable,
    *,
    ax: Axes | None = None,
    upto: float | None = None,
    level: float | None = 0.95,
    label: str | None = None,
    color: Any = None,
    **style: Any,
) -> Axes:
    """Plot the mean residual life. That of the data is drawn only if they show the whole tail.

    Parameters
    ----------
    source : Law, str, LifeData, Fit or Ranking
        A fit or a ranking is drawn over its data.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    upto : float, optional
        The last age shown.
    level : float or None
        The confidence of the band at each age; None for no band.
    label : str, optional
        A name for the legend.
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
    >>> ax = lt.plot.mrl(fit, level=None)
    >>> ax.get_legend_handles_labels()[1]
    ['Data', 'Fitted law']
    """
    subject = Subject(source, label)
    ax = axes(ax, subject.age_name, subject.words.axis("Mean residual life"))
    ages = subject.ages(ax, upto)
    drawn = len(ax.lines)
    if subject.data and (left := (seen := subject.observed()).mrl()) is not None:
        shown = seen.thinned(2 * FEW_POINTS)
        shown = shown[seen.ages[shown] <= ages[-1]]
        name = subject.data_label("Data")
        points(
            ax,
            seen.ages[shown],
            left[shown],
            subject.data_colour or color,
            name,
            3,
            not subject.law,
        )
    if subject.law and np.isfinite(left := subject.law.mrl(ages)).any():
        if subject.label and len(ax.lines) > drawn:
            color = ax.lines[-1].get_color()
        colour = curve(ax, ages, left, subject.whole, subject.law_label, colour=color)
        if level and (ends := subject.band("mrl", ages, level)):
            shade(
                ax, ages, ends, colour, subject.band_label(level), "mid" if subject.whole else None
            )
    if len(ax.lines) == drawn:
        why = "The mean life is infinite." if subject.law else "The data end before the lives do."
        return remark(ax, ages, why)
    ax.set_ylim(0, 1.25 * ax.dataLim.y1)
    return finish(ax, style)
