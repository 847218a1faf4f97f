"""The plots of a forecast: its fan chart, the departures of the past, and the backtest."""

from typing import Any

import numpy as np

from lifetick.data.records.periods import Period
from lifetick.display.text import capitalised, percent
from lifetick.forecasts.backtest import trials_of
from lifetick.forecasts.outlook import Outlook, projection_of
from lifetick.forecasts.projection import NARROW_LEVEL, Projection
from lifetick.numerics.floats import FloatArray, Indices
from lifetick.plots.canvas import DATA_COLOUR, MARK_COLOUR, Axes, as_label, axes, finish, main_line
from lifetick.plots.layout import make_room

_FORECAST_COLOUR = "#1d6fb8"
_PAST_SHOWN = 5  # times as many periods as are forecast
_LEAST_PAST_SHOWN = 36
_MOST_DOTS = 60
_MOST_GROUPS = 8
_PALING = 4  # failures added to a cell's count and to its expected one, so that luck looks pale
_STRONGEST_RATIO = 3


def forecast(outlook: Outlook, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Plot the failures of each past period, continued by the forecast and its bands.

    Parameters
    ----------
    outlook : Outlook
        From `lifetick.forecast`.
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
    >>> ax = lt.plot.forecast(lt.forecast("examples/returns.csv", 6, warranty=12))
    >>> ax.get_legend_handles_labels()[1]
    ['So far', 'Forecast', '50% band', '95% band']
    """
    found = projection_of(outlook)
    ax = _axes_of_periods(found, ax)
    periods, failures = _history(found)
    marker = "o" if periods.size + len(found.labels) <= _MOST_DOTS else ""
    if periods.size:
        look: dict[str, Any] = {"marker": marker, "markersize": 3, "linewidth": 1.2}
        ax.plot(periods, failures, color=DATA_COLOUR, label="So far", **look)
    coming = _coming(found)
    central = found.bands["failures"].value
    (line,) = ax.plot(
        coming, central, color=_FORECAST_COLOUR, marker=marker, ms=3, label="Forecast"
    )
    main_line(line)
    # The bands reach half a period to each side, so that a single period has one too.
    reach = np.concatenate([coming[:1] - 0.5, coming, coming[-1:] + 0.5])
    for name, level, alpha in (("narrow", NARROW_LEVEL, 0.35), ("failures", outlook.level, 0.15)):
        _, low, high = (np.pad(ends, 1, mode="edge") for ends in found.bands[name])
        label = f"{percent(level, 6)} band"
        ax.fill_between(reach, low, high, color=_FORECAST_COLOUR, alpha=alpha, lw=0, label=label)
    # A very wide band may run off the top, so that the history can still be read.
    usual = max(failures.max(initial=0), found.bands["narrow"].high.max(), 1)
    ax.set_ylim(0, 1.08 * max(min(found.bands["failures"].high.max(), 3 * usual), usual))
    return finish(ax, style)


def group_forecasts(found: Projection, *, ax: Axes | None = None) -> Axes:
    """Plot the past and the forecast of the groups that have the most failures to come."""
    ax = _axes_of_periods(found, ax)
    largest = sorted(found.groups, key=lambda label: -found.groups[label].total.value)
    for label in largest[:_MOST_GROUPS]:
        group = found.groups[label]
        central = group.bands["failures"].value
        marker = "o" if central.size == 1 else ""
        (line,) = ax.plot(_coming(group), central, lw=2.2, marker=marker, label=as_label(label))
        ax.plot(*_history(group), color=line.get_color(), linewidth=0.9)
    ax.set_ylim(bottom=0)
    return finish(ax)


def departures(found: Projection, *, ax: Axes | None = None) -> Axes:
    """Colour each cell of the triangle by its failures, against those that are usual at its age."""
    from matplotlib.colors import LogNorm

    assert found.past is not None
    cells = found.past.cells
    ax = axes(ax, capitalised(found.words.period), "Cohort")
    ax.grid(False)
    starts, periods = (np.arange(of.min(), of.max() + 2) for of in (cells.start, cells.period))
    ratios = np.full((starts.size - 1, periods.size - 1), np.nan)
    paled = (cells.failures + _PALING) / (found.past.by_age + _PALING)
    ratios[cells.start - starts[0], cells.period - periods[0]] = paled
    limit = float(np.clip(np.abs(np.log(paled)).max(), np.log(1.25), np.log(_STRONGEST_RATIO)))
    mesh = ax.pcolormesh(
        periods - 0.5,
        starts - 0.5,
        ratios,
        cmap="coolwarm",
        norm=LogNorm(np.exp(-limit), np.exp(limit)),
        rasterized=True,
    )
    ax.invert_yaxis()
    for axis, most in ((ax.xaxis, 4), (ax.yaxis, 8)):
        _label_periods(axis, found, most)
    ticks = [one for one in (1 / 3, 0.5, 0.8, 1, 1.25, 2, 3) if abs(np.log(one)) <= limit + 1e-9]
    bar = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.03, 0, 0.035, 1)), ticks=ticks)
    bar.minorticks_off()
    bar.set_ticklabels([f"{tick:.3g}" if tick > 0.4 else "0.33" for tick in ticks])
    bar.set_label(f"{capitalised(found.words.failures)} / usual")
    make_room(ax, 0)  # for the bar of colours
    return ax


def backtest(found: Projection, *, ax: Axes | None = None) -> Axes:
    """Plot each earlier forecast's interval and what came, as multiples of that forecast."""
    trials = trials_of(found.backtest)
    ax = axes(ax, f"{capitalised(found.words.failures)} / forecast", "")
    for row, trial in enumerate(trials):
        low, high, actual = (np.array([trial.low, trial.high, trial.actual]) + 1) / (
            trial.forecast + 1
        )
        ax.plot([low, high], [row, row], color=_FORECAST_COLOUR, alpha=0.35, linewidth=6)
        marker, colour, label = (
            ("o", DATA_COLOUR, "Held") if trial.held else ("X", MARK_COLOUR, "Missed")
        )
        ax.plot(actual, row, marker, color=colour, markersize=6, label=label)
    ax.axvline(1, color=DATA_COLOUR, linewidth=0.7)
    names = [f"{found.words.span(trial.periods)} from {trial.label}" for trial in trials]
    ax.set_yticks(range(len(trials)), names, fontsize="small", parse_math=False)
    ax.invert_yaxis()
    if ax.get_xlim()[1] > 4:
        ax.set_xscale("log")
        ax.autoscale(axis="x")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    return finish(ax)


def _axes_of_periods(found: Projection, ax: Axes | None) -> Axes:
    words = found.words
    along = words.period if found.timeline else f"{words.age_unit} ahead"
    ax = axes(ax, capitalised(along), capitalised(words.failures))
    ax.yaxis.set_major_formatter("{x:,.10g}")
    _label_periods(ax.xaxis, found, 5)
    return ax


def _label_periods(axis: Any, found: Projection, most: int) -> None:
    """Put at most so many ticks on an axis of periods, with their names."""
    from matplotlib.ticker import MaxNLocator

    timeline = found.timeline
    months = timeline is not None and timeline.period is Period.MONTH
    steps = [1, 1.2, 2.4, 3, 6] if months else [1, 2, 4, 5, 10]
    axis.set_major_locator(MaxNLocator(most, integer=True, steps=steps, min_n_ticks=1))
    if timeline:
        axis.set_major_formatter(lambda period, _: timeline.label(round(period)))


def _coming(found: Projection) -> Indices:
    return found.last + 1 + np.arange(len(found.labels))


def _history(found: Projection) -> tuple[Indices, FloatArray]:
    """The latest periods, and the failures in each."""
    if found.past is None:
        return np.zeros(0, dtype=np.intp), np.zeros(0)
    cells = found.past.cells
    first = cells.period.min()
    failures = np.bincount(cells.period - first, cells.failures, found.last + 1 - first).astype(
        float
    )
    shown = max(_PAST_SHOWN * len(found.labels), _LEAST_PAST_SHOWN)
    return np.arange(first, found.last + 1)[-shown:], failures[-shown:]
