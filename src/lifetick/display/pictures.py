"""Plots as bytes, with no window and no trace left in pyplot."""

from __future__ import annotations

import io
import re
import warnings
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from lifetick.display.document import Draw
from lifetick.display.readout import Point, readout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_COLOURS = ["#1d6fb8", "#d9730d", "#1a8a5a", "#b83280", "#6b4fbb", "#8a6d1a", "#0f9bb0", "#c53030"]
_INK = "#30363d"
_LETTER, _LINE, _NAME, _GAP = 0.092, 0.17, 0.19, 0.14  # in inches
_MARKUP = re.compile(r"\\mathdefault|\\time|[$^{}]")  # leaves one letter for a times sign


def picture(kind: str, size: tuple[float, float], *panels: Draw) -> bytes:
    """Draw panels into one file of this kind, two to a row and each of `size` inches."""
    from matplotlib.figure import Figure

    columns = min(len(panels), 2)
    rows = (len(panels) + 1) // 2
    with _our_style():
        figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
        for place, draw in enumerate(panels, 1):
            draw(ax=figure.add_subplot(rows, columns, place))
        return rendered(figure, kind)


def plain_svg(size: tuple[float, float], draw: Draw) -> bytes:
    """Draw one panel as SVG. One that needs room outside its axes must set a layout engine."""
    with _our_style():
        return rendered(_panel(size, draw), "svg")


def svg_with_readout(size: tuple[float, float], draw: Draw) -> tuple[bytes, list[Point]]:
    """As `plain_svg`, with the places and the values of the picture's points."""
    with _our_style():
        figure = _panel(size, draw)
        return rendered(figure, "svg"), readout(figure.axes[0])


def _panel(size: tuple[float, float], draw: Draw) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(size)
    ax = figure.add_subplot()
    draw(ax=ax)
    if figure.get_layout_engine() is None:
        _set_margins(ax, *size)
    return figure


def _set_margins(ax: Axes, width: float, height: float) -> None:
    """Leave room for the ticks and the names of the axes, judged by the length of their text.

    Matplotlib's own layout would measure every part twice and draw it twice.
    """
    ticks = _widest_label(ax.yaxis)
    left = _NAME + _GAP + ticks
    right = max(_widest_label(ax.xaxis) / 2, _GAP)
    bottom = _NAME + _GAP + _LINE
    across = width - left - right
    up = height - bottom - _LINE - (_NAME if ax.get_title() else 0)
    ax.set_position((left / width, bottom / height, across / width, up / height))
    ax.xaxis.set_label_coords(0.5, -(_GAP + _LINE) / up)
    ax.yaxis.set_label_coords(-(_GAP + ticks) / across, 0.5)


def _widest_label(axis: Axis) -> float:
    low, high = sorted(axis.get_view_interval())
    lengths = [0]
    for ticks, formatter in (
        (axis.get_majorticklocs(), axis.get_major_formatter()),
        (axis.get_minorticklocs(), axis.get_minor_formatter()),
    ):
        labelled = zip(ticks, formatter.format_ticks(list(ticks)), strict=True)
        lengths += [len(_MARKUP.sub("", text)) for at, text in labelled if low <= at <= high]
    return _LETTER * max(lengths)


def _our_style() -> AbstractContextManager[None]:
    """Apply our colours and fonts, in place of the user's own Matplotlib settings."""
    from matplotlib import rcsetup, style

    settings = {
        "axes.prop_cycle": rcsetup.cycler(color=_COLOURS),
        "axes.edgecolor": "#9aa1a9",
        **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], _INK),
        "axes.titley": 1,  # to find a place for a title, even an empty one, every tick is measured
        "svg.fonttype": "none",  # the viewer's fonts cover every script in a label
        "svg.hashsalt": "lifetick",
    }
    return style.context(["default", settings])


def rendered(figure: Figure, kind: str) -> bytes:
    """Save a figure as the bytes of a file."""
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        dpi = min(130, 4000 / figure.get_figwidth())
        metadata = {"Date": None} if kind == "svg" else None  # so that a rerun gives the same file
        figure.savefig(image, format=kind, dpi=dpi, metadata=metadata)
    return image.getvalue()
