"""The ticks, the legend and the room that crowded plots need."""

from typing import Any

from lifetick.plots.canvas import Axes, show_literally


def make_room(ax: Axes, height: float) -> None:
    """Have the figure laid out round what lies outside the axes, and be at least so high."""
    figure: Any = ax.figure
    figure.set_layout_engine("constrained")
    figure.set_figheight(max(figure.get_figheight(), height))


def round_ticks(axis: Any) -> None:
    """Give a logarithmic axis enough plain labels, however short its range."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    low, high = axis.get_view_interval()
    if (width := high / low) < 3:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif width < 300:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if width > 6 else (1, 1.5, 2, 3, 5, 7)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def legend_below(ax: Axes, columns: int) -> None:
    """Put the legend under the axes, as these plots have no empty corner."""
    make_room(ax, 3.6)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": columns}
    tight: dict[str, Any] = {"columnspacing": 1, "handlelength": 1.2, "handletextpad": 0.5}
    show_literally(ax.legend(fontsize="small", frameon=False, **place, **tight).get_texts())
