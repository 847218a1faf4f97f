"""The effects of a regression, each as a ratio with its interval."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifetick.display.rounding import rounded_ratio
from lifetick.plots.canvas import (
    DATA_COLOUR,
    Axes,
    as_label,
    axes,
    unescaped,
)
from lifetick.plots.layout import make_room, round_ticks
from lifetick.results.regression.effects import Change

_MOST_LABELLED = 8  # effects, beyond which there is no room for their values
_RATIOS = {"accelerated": "Ratio of lives", "hazards": "Hazard ratio", "odds": "Odds ratio"}
_ROW_HEIGHT = 0.2  # inches for each effect
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}  # hides a line behind a label


def forest(effects: Sequence[Change], effect: str, ax: Axes) -> None:
    """Draw each ratio with its interval. An arrow marks an interval that has no end."""
    ratio, low, high = np.array([one.ratios for one in effects]).T
    fixed = np.array([one.estimated for one in effects])
    ends = np.concatenate([[1], low, high])
    ends = ends[(ends > 1e-100) & (ends < 1e100)]
    margin = max(ends.max() / ends.min(), 2) ** 0.12
    left, right = ends.min() / margin, ends.max() * margin
    places = np.arange(len(effects))
    axes(ax, _RATIOS[effect], "")
    ax.set(xscale="log", xlim=(left, right), ylim=(len(effects) - 0.3, -0.8))
    ax.axvline(1, color=DATA_COLOUR, linewidth=0.8)
    ax.hlines(places, low.clip(left, right), high.clip(left, right), linewidth=2, color="C0")
    ax.plot(ratio[fixed], places[fixed], "o", color="C0")
    for place in places[low < left]:
        ax.plot(left, place, "<", color="C0", clip_on=False)
    for place in places[high > right]:
        ax.plot(right, place, ">", color="C0", clip_on=False)
    few = len(effects) <= _MOST_LABELLED
    labels = [as_label(one.label).replace(", ", ",\n" if few else ", ", 1) for one in effects]
    ax.set_yticks(
        places, list(map(unescaped, labels)), parse_math=False, size=min(9, 170 / len(effects))
    )
    for place in np.flatnonzero(fixed & few).tolist():
        above: dict[str, Any] = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
        label = rounded_ratio(ratio[place], low[place], high[place]).value
        ax.annotate(label, (ratio[place], place), size="small", bbox=_BACKING, **above)
    round_ticks(ax.xaxis)
    make_room(ax, _ROW_HEIGHT * len(effects))
