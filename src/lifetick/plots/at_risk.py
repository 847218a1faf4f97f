"""The numbers at risk, in rows under a plot against age."""

from typing import Any

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.errors import ParameterError
from lifetick.plots.canvas import Axes
from lifetick.uncertainty.empirical import numbers_at_risk

_ROW_NAME = "_at risk"  # a label that begins with _ is left out of legends
_FIRST_DROP, _ROW_HEIGHT = 38, 13  # in points; the first clears the axis's own label


def add_row(ax: Axes, data: LifeData | None, name: str | None, colour: Any) -> None:
    """Write the units under watch at each tick, below any rows that are there already."""
    if data is None:
        raise ParameterError("at_risk=True needs data, and a law has none. Give data or a fit.")
    drop = _FIRST_DROP + _ROW_HEIGHT * sum(text.get_label() == _ROW_NAME for text in ax.texts)
    style: dict[str, Any] = {"textcoords": "offset points", "annotation_clip": False}
    style |= {"va": "top", "fontsize": "small", "color": colour}
    place: dict[str, Any] = {"xycoords": "axes fraction", "ha": "right", "label": _ROW_NAME}
    ax.annotate(name or "At risk", (0, 0), (-10, -drop), **place, **style)
    left, right = ax.get_xlim()
    ticks = np.asarray(ax.get_xticks())
    ticks = ticks[(ticks >= left) & (ticks <= right)]
    for age, units in zip(ticks, numbers_at_risk(data, ticks), strict=True):
        place = {"xycoords": ax.get_xaxis_transform(), "ha": "center"}
        ax.annotate(f"{units:,.0f}", (age, 0), (0, -drop), **place, **style)
