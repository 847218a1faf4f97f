"""The values in a drawn plot, as points that a page can show under the pointer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lifetick.display.text import grouped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_MOST_IN_A_SERIES = 80
_MOST_CELLS = 2500


class Point(NamedTuple):
    """A place in a picture, as shares of its width and height from the top left, and its values."""

    across: float
    down: float
    text: str


class _Value(NamedTuple):
    x: float
    y: float
    name: str
    remark: str = ""


def readout(ax: Axes) -> list[Point]:
    """The points of every line, bar and cell that has been drawn, series by series."""
    to_picture = ax.transData + ax.figure.transFigure.inverted()
    x_text, y_text = _reader(ax.xaxis, ax.fmt_xdata), _reader(ax.yaxis, ax.fmt_ydata)
    (left, right), (bottom, top) = sorted(ax.get_xlim()), sorted(ax.get_ylim())
    values = [*_lines(ax, y_text), *_bars(ax), *_collections(ax)]
    shown = [one for one in values if left <= one.x <= right and bottom <= one.y <= top]
    places = to_picture.transform(np.array([one[:2] for one in shown]).reshape(-1, 2))
    points = []
    for one, (across, up) in zip(shown, places.tolist(), strict=True):
        pairs = (ax.get_xlabel(), x_text(one.x)), (ax.get_ylabel(), y_text(one.y))
        text = ", ".join(f"{axis} {value}".strip() for axis, value in pairs) + one.remark
        text = f"{one.name}: {text}" if one.name else text
        points.append(Point(round(across, 4), round(1 - up, 4), text))
    return points


def _reader(axis: Axis, own: Any) -> Callable[[float], str]:
    """Put a value in the words of its axis: those that the plot gave, or those of the ticks."""
    from matplotlib.ticker import FuncFormatter

    formatter = axis.get_major_formatter()

    def text(value: float) -> str:
        if own is not None:
            return str(own(value))
        if isinstance(formatter, FuncFormatter):  # such as percentages, periods or names
            # A share near 1 may be shown as its distance from 1, which needs the digits.
            short = 1 - float(f"{1 - value:.3g}") if 0.5 < value < 1 else float(f"{value:.3g}")
            if label := formatter(value if value == round(value) else short, None):
                return " ".join(label.split())
        return grouped(value, 3)

    return text


def _name_of(artist: Any) -> str:
    """An artist's entry in the legend, as one line."""
    label = str(artist.get_label())
    return "" if label.startswith("_") else ", ".join(label.replace(r"\$", "$").splitlines())


def _spread(size: int) -> Any:
    return np.unique(np.linspace(0, size - 1, min(size, _MOST_IN_A_SERIES)).round().astype(int))


def _lines(ax: Axes, y_text: Callable[[float], str]) -> Iterator[_Value]:
    from matplotlib.colors import to_hex

    lines = [line for line in ax.lines if line.get_transform() is ax.transData]
    # A line with no entry in the legend belongs with the one of its colour that has.
    names = {to_hex(line.get_color()): _name_of(line) for line in lines[::-1] if _name_of(line)}
    bands = {to_hex(band.get_facecolor()[0]): band for band in _bands(ax)}
    for line in lines:
        colour = to_hex(line.get_color())
        xy = np.asarray(line.get_xydata(), dtype=float)
        xy = xy[np.isfinite(xy).all(axis=1)]
        band = bands.pop(colour, None) if line.get_linestyle() != "None" else None
        for x, y in xy[_spread(len(xy))].tolist():
            name = _name_of(line) or names.get(colour, "")
            yield _Value(x, y, name, _band_text(band, x, y_text))


def _bands(ax: Axes) -> list[Any]:
    from matplotlib.collections import PolyCollection

    return [one for one in ax.collections if isinstance(one, PolyCollection) and one.get_paths()]


def _band_text(band: Any, x: float, y_text: Callable[[float], str]) -> str:
    """The ends of a band at one of the places between which it is drawn."""
    if band is None:
        return ""
    corners = np.vstack([path.vertices for path in band.get_paths()])
    heights = corners[corners[:, 0] == x, 1]
    # A band in steps has two heights at each edge there, of which one is the last step's.
    ends = np.unique(heights) if heights.size else ()
    if len(ends) != 2:
        return ""
    texts = [y_text(end) for end in ends]
    return f" ({_name_of(band) or 'bounds'}: {texts[0]} and {texts[1]})"


def _bars(ax: Axes) -> Iterator[_Value]:
    for bars in ax.containers:
        for bar in (bars[place] for place in _spread(len(bars))):
            yield _Value(bar.get_x() + bar.get_width() / 2, bar.get_height(), _name_of(bars))


def _collections(ax: Axes) -> Iterator[_Value]:
    """Scattered points, the ends of intervals, and the cells of a heat map."""
    from matplotlib.collections import LineCollection, PathCollection, QuadMesh

    for one in ax.collections:
        if isinstance(one, PathCollection):
            xy = np.asarray(one.get_offsets())
            yield from (_Value(x, y, _name_of(one)) for x, y in xy[_spread(len(xy))].tolist())
        elif isinstance(one, LineCollection) and not ax.get_ylabel():  # of a plot with named rows
            ends = (end for segment in one.get_segments() for end in segment.tolist())
            yield from (_Value(x, y, "An end of the interval") for x, y in ends)
        elif isinstance(one, QuadMesh):
            yield from _cells(one)


def _cells(mesh: Any) -> Iterator[_Value]:
    corners = mesh.get_coordinates()
    middles = (corners[:-1, :-1] + corners[1:, 1:]) / 2
    values = np.ma.filled(mesh.get_array(), np.nan).reshape(middles.shape[:2])
    filled = np.argwhere(np.isfinite(values))
    name = mesh.colorbar.ax.get_ylabel() if mesh.colorbar else "Value"
    for row, column in filled[:: len(filled) // _MOST_CELLS + 1]:
        x, y = middles[row, column].tolist()
        yield _Value(x, y, "", f", {name} {values[row, column]:.2g}")
