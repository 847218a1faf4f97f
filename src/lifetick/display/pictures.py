"""Plots as bytes, with no window and no trace left in pyplot."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

Draw: TypeAlias = Callable[..., Any]  # called with the keyword `ax`

_COLOURS = ["#1d6fb8", "#d9730d", "#1a8a5a", "#b83280", "#6b4fbb", "#8a6d1a", "#0f9bb0", "#c53030"]
_INK = "#30363d"
_LETTER, _LINE, _NAME, _GAP = 0.092, 0.17, 0.19, 0.14  # in inches
_MARKUP = re.compile(r"\\mathdefault|\\time|[$^{}]")  # leaves one letter for a times sign


def picture(kind: str, size: tuple[float, float], *panels: Draw) -> bytes:
    """The drawings, two to a row and each of `size` inches."""
    from matplotlib.figure import Figure

    columns, rows = min(len(panels), 2), (len(panels) + 1) // 2
    with _our_style():
        figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
        for place, draw in enumerate(panels, 1):
            draw(ax=figure.add_subplot(rows, columns, place))
        return rendered(figure, kind)


def plain_svg(size: tuple[float, float], draw: Draw) -> bytes:
    """One drawing that has nothing outside its axes but their ticks and names.

    Its margins follow from the length of the ticks' labels. Matplotlib's own layout would measure
    every part twice and draw it twice.
    """
    from matplotlib.figure import Figure

    with _our_style():
        figure = Figure(size)
        draw(ax=(ax := figure.add_subplot()))
        (width, height), ticks = size, _widest_label(ax.yaxis)
        left, right = _NAME + _GAP + ticks, max(_widest_label(ax.xaxis) / 2, _GAP)
        bottom, top = _NAME + _GAP + _LINE, _LINE
        across, up = width - left - right, height - bottom - top
        ax.set_position((left / width, bottom / height, across / width, up / height))
        ax.xaxis.set_label_coords(0.5, -(_GAP + _LINE) / up)
        ax.yaxis.set_label_coords(-(_GAP + ticks) / across, 0.5)
        return rendered(figure, "svg")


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
    """Whatever the user's own."""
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
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        dpi, undated = min(130, 4000 / figure.get_figwidth()), {"Date": None}
        figure.savefig(image, format=kind, dpi=dpi, metadata=undated if kind == "svg" else None)
    return image.getvalue()
