"""Axes, lines and labels, in one manner for every plot."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import numpy as np

from lifetick.errors import ParameterError
from lifetick.numerics.floats import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any  # Matplotlib is slow to import

DATA_COLOUR, MARK_COLOUR, BAR_COLOUR = "#30363d", "#c2410c", "#b6bec8"
FEW_POINTS = 60  # beyond this, points run together
_MOST_POINTS = 400
_LONGEST_LABEL = 40
_MAIN_LINES: WeakSet[Any] = WeakSet()  # of the plots that are being drawn
_WIDE = 100  # a ratio of ages beyond which the early ones are lost on a linear axis


def axes(ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    """Prepare these axes, or new ones. A name may hold the user's unit, so it stays text."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    if not ax.get_xlabel():
        ax.set_xlabel(xlabel, parse_math=False)
    if not ax.get_ylabel():
        ax.set_ylabel(ylabel, parse_math=False)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(True, color="#e8eaed", linewidth=0.7)
    return ax


def age_axis(ax: Axes, first: float, typical: float, last: float, whole: bool) -> Floats:
    """Scale the x axis for ages from `first` to `last`, and give enough of them to draw a curve.

    The axis is logarithmic if a `typical` age would otherwise be lost near the start.
    """
    from matplotlib.ticker import MaxNLocator

    if last > _WIDE * max(typical, whole) > 0:
        least = max(first, 1 if whole else typical / 100)
        ages = np.geomspace(least, last, _MOST_POINTS)
        if whole and first < 1:  # the cycles up to the first get a linear scale
            ax.set_xscale("symlog", linthresh=1, linscale=0.3)
            ax.set_xlim(first - 0.3, 1.3 * last)
            ages = np.append([first, 0], ages)
        else:
            ax.set_xscale("log")
        if last < 1e5:
            ax.xaxis.set_major_formatter("{x:g}")
    else:
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=whole, steps=[1, 2, 5, 10]))
        ages = np.linspace(first, last, _MOST_POINTS)
    return np.unique(np.floor(ages) if whole else ages)


def _shows_cycles(ages: Floats) -> bool:
    return bool((np.diff(ages[:2]) == 1).all())


def curve(
    ax: Axes,
    ages: Floats,
    values: Floats,
    whole: bool,
    label: str | None,
    step: str = "mid",
    colour: Any = None,
) -> Any:
    """Draw steps and points, or a line once single ages are too fine to see. Gives the colour."""
    dotted = whole and ages.size <= FEW_POINTS
    stepped = dotted or (whole and _shows_cycles(ages))
    (line,) = ax.plot(
        ages,
        np.where(np.isfinite(values), values, np.nan),
        drawstyle=f"steps-{step}" if stepped else "default",
        marker="o" if dotted else "",
        markersize=5 if ages.size < 25 else 3,
        linewidth=1.2 if dotted else 1.7,
        label=label,
        color=colour,
        zorder=3,
    )
    main_line(line)
    return line.get_color()


def main_line(line: Any) -> None:
    """Mark a line as what the plot is about, so that `finish` gives it the user's style."""
    _MAIN_LINES.add(line)


def shade(ax: Axes, ages: Floats, ends: Any, colour: Any, label: str, step: Any = None) -> None:
    """Draw a band, without letting it set the scale: it may have no upper end."""
    low, high = (np.clip(end, 1e-300, 1e30) for end in ends)
    limits = ax.dataLim
    ax.dataLim = limits.frozen()
    step = step if _shows_cycles(ages) else None
    ax.fill_between(ages, low, high, step=step, color=colour, alpha=0.16, linewidth=0, label=label)
    ax.dataLim = limits
    ax.autoscale_view()


def percent_axis(ax: Axes) -> None:
    """Label the y axis, which holds shares, in percent."""
    ax.yaxis.set_major_formatter(lambda share, _: f"{round(100 * share, 9) + 0:.10g}%")


def logarithmic_values(ax: Axes) -> None:
    """Put the y axis on a logarithmic scale, with plain labels."""
    from matplotlib.ticker import NullFormatter

    ax.set_yscale("log")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(NullFormatter())


def points(
    ax: Axes, x: Floats, y: Floats, colour: Any, label: str, size: float = 3.5, main: bool = False
) -> Any:
    """Draw data as points, over any curve. Gives the colour."""
    (line,) = ax.plot(x, y, "o", color=colour, markersize=size, label=label, zorder=4)
    if main:
        main_line(line)
    return line.get_color()


def remark(ax: Axes, ages: Floats, words: str) -> Axes:
    """Say why there is nothing to draw."""
    ax.text(0.5, 0.5, words, ha="center", transform=ax.transAxes)
    if not ax.has_data():
        ax.set(xlim=(ages[0], ages[-1]), yticks=[])
    return ax


def as_label(text: str) -> str:
    """Make a user's text into a label: short, printable, and never mathematics.

    Matplotlib would hide one that began with `_`.
    """
    text = "".join(mark if mark.isprintable() else " " for mark in str(text))
    text = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."
    text = text.replace("$", r"\$")
    return " " + text if text[:1] in ("", "_") else text


def _restyle(ax: Axes, style: Mapping[str, Any]) -> None:
    from matplotlib.cbook import normalize_kwargs

    for line in ax.lines:
        if line in _MAIN_LINES:
            _MAIN_LINES.discard(line)
            for name, value in normalize_kwargs(dict(style), line).items():
                try:
                    line.set(**{name: value})
                except (AttributeError, TypeError, ValueError):
                    raise ParameterError(
                        f"{name}={value!r:.40} is not a style of a line. Give one that Matplotlib "
                        "knows, such as linestyle='--' or linewidth=2."
                    ) from None


def finish(ax: Axes, style: Mapping[str, Any] | None = None) -> Axes:
    """Give the main lines the user's `style`, and add the legend.

    Only the labels of the user's own artists can hold mathematics.
    """
    _restyle(ax, style or {})
    entries = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    if entries:
        legend = ax.legend(
            entries.values(), entries, fontsize="small", edgecolor="none", loc="best"
        )
        show_literally(legend.get_texts())
    return ax


def show_literally(texts: Iterable[Any]) -> None:
    """Draw each text that came from `as_label` as the user wrote it, and never as mathematics."""
    for text in texts:
        if "$" not in text.get_text().replace(r"\$", ""):
            text.set(text=unescaped(text.get_text()), parse_math=False, usetex=False)


def unescaped(label: str) -> str:
    """A text from `as_label`, for a place in which no mathematics is parsed."""
    return label.replace(r"\$", "$")
