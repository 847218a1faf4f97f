"""The units in service, age by age."""

import numpy as np

from lifetick.display.text import percent
from lifetick.plan.remaining import RemainingLife
from lifetick.views.plots.canvas import Axes, axes


def chance_by_age(result: RemainingLife, *, ax: Axes | None = None) -> Axes:
    """The chance of failing within the horizon, with its interval. Larger points are more units."""
    ax = axes(ax, "Age now", f"Chance of failing within {result.horizon:.15g}")
    size = 30 * (result.units / result.units.mean()) ** 0.5
    ax.scatter(result.ages, result.chance, size, linewidths=0, zorder=3)
    ax.vlines(result.ages, result.low, result.high, alpha=0.3, linewidth=1)
    ax.yaxis.set_major_formatter(lambda share, _: percent(share))
    ax.set_ylim(0, 1.1 * np.nanmax([result.chance, result.high]) or 1)
    return ax
