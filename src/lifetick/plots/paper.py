"""Probability paper, and the places of failures on it. Heights are cumulative hazards."""

from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from lifetick.data.life_data import LifeData, records_of
from lifetick.display.text import counted, percent
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import FitError
from lifetick.estimation.rank_regression import ranked_failures
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats
from lifetick.plots.canvas import DATA_COLOUR, Axes
from lifetick.results.checks.observed import Observed
from lifetick.results.single.weibull import suits_ranks

MARKERS = "osD^vPX*"
_MOST_POINTS = 240
_DECADES = 10.0 ** np.arange(-12, -2)
_SHARES = np.array([*_DECADES, 0.01, 0.03, 0.1, 0.3, 0.9, 0.999])
_FINER_SHARES = np.array([0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.9, 0.99])


def plotting_positions(
    data: LifeData, law: Law | None, ranked: bool = False
) -> tuple[Floats, Floats]:
    """The ages of failures, counted from the first cycle, and the height of each on the paper.

    A few failures get their median ranks, as do any that are to be `ranked`. Many, or ones with
    ties or intervals, get the data's own curve, which a `law` scales if they are truncated.
    """
    records = records_of(data)
    if ranked or suits_ranks(records):
        ages, shares = ranked_failures(records)
        shown = np.unique(np.geomspace(1, ages.size, 2 * _MOST_POINTS).astype(np.intp)) - 1
        shown = shown if ages.size > _MOST_POINTS else np.arange(ages.size)
        return ages[shown], -np.log1p(-shares[shown])
    seen = Observed(data, law)
    (failing,) = (seen.table.failures > 1e-6).nonzero()
    if failing.size > _MOST_POINTS:
        places = failing.searchsorted(seen.thinned(_MOST_POINTS) - 1)
        failing = np.unique(failing[np.minimum(places, failing.size - 1)])
    sf = seen.sf[failing + 1]
    if data.continuous and not seen.table.estimated:  # an exact time lies midway up its step
        sf = (sf + seen.sf[failing]) / 2
    return seen.table.age[failing][sf > 0] - records.before, -np.log(sf[sf > 0])


def counts_label(data: LifeData, words: Vocabulary) -> str:
    """Such as "10 failures, 2 suspensions"."""
    if words.customers:
        return f"{data.failures:,} left, {data.censored:,} did not"
    return f"{counted(data.failures, 'failure')}, {counted(data.censored, 'suspension')}"


def point_style(place: int, colour: Any) -> dict[str, Any]:
    """The look of the points of one among several sets."""
    marker = MARKERS[place % len(MARKERS)]
    return {"marker": marker, "markersize": 4.5, "linestyle": "", "color": colour, "zorder": 4}


def rule_paper(ax: Axes, lognormal: bool = False) -> None:
    """Rule the axes as Weibull paper, with its line at 63.2%; or else as lognormal paper."""
    from matplotlib.ticker import FuncFormatter, NullLocator

    box = ax.dataLim
    if not box.y1 > 0:
        raise FitError("A probability plot needs an age by which some, not all, units have failed.")
    ax.set_xscale("log")
    if lognormal:
        ax.set_yscale("function", functions=(_normal_height, lambda z: -log_ndtr(-z)))
    else:
        ax.set_yscale("log")
    low, high = min(box.minposy / 1.6, 0.3), max(box.y1 * 1.5, 1.6)
    ax.set(xlim=(box.minposx / 1.15, box.x1 * 1.15), ylim=(low, high))
    _age_ticks(ax)
    shares = _FINER_SHARES if low > 0.001 else _SHARES
    heights = -np.log1p(-shares)
    shown = (low <= heights) & (heights <= high)
    middle = np.log(2) if lognormal else 1.0
    labels = [*map(percent, shares[shown]), "50%" if lognormal else "63.2%"]
    ax.set_yticks([*heights[shown], middle], labels)
    ax.yaxis.set_minor_locator(NullLocator())
    ax.fmt_ydata = FuncFormatter(lambda height, _: percent(-np.expm1(-height)))
    ax.axhline(middle, color=DATA_COLOUR, linestyle="-.", linewidth=0.7)


def _normal_height(cumhazard: Floats) -> Floats:
    return -ndtri_exp(-np.clip(cumhazard, 1e-12, 30))


def _age_ticks(ax: Axes) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    decades = np.log10(ax.dataLim.x1 / ax.dataLim.minposx)
    if decades < 5 and ax.dataLim.x1 < 1e7:
        ticks = LogLocator(subs=[1, 2, 5] if decades < 2.2 else [1])
        ax.xaxis.set_major_locator(ticks if decades > 0.7 else MaxNLocator(5))
        ax.xaxis.set_major_formatter("{x:,.10g}")
        ax.xaxis.set_minor_formatter(NullFormatter())
