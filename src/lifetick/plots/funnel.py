"""The funnel plot of a league table."""

from collections.abc import Sequence

import numpy as np
from scipy.special import pdtrik

from lifetick.display.text import capitalised, percent
from lifetick.display.vocabulary import Vocabulary
from lifetick.numerics.floats import FloatArray, Indices, quiet
from lifetick.plots.canvas import DATA_COLOUR, MARK_COLOUR, Axes, as_label, axes, unescaped
from lifetick.results.groups.league import League, discovery_threshold

_LOOKS = {
    None: ("No verdict", "#8b949e", "o"),
    "better": ("Better", "#1a8a5a", "v"),
    "worse": ("Worse", MARK_COLOUR, "^"),
}
_ROUND = np.outer(10.0 ** np.arange(-3, 12), [1, 2, 5]).ravel()
_MOST_NAMED = 6
_MOST_DRAWN_APART = 1000  # more points than this are drawn as one image
_LEAST_EXPECTED = 1e-3


@quiet
def funnel(
    league: League, labels: Sequence[str], words: Vocabulary, *, ax: Axes | None = None
) -> Axes:
    """Plot each group's failures over those expected, within the limits that chance allows."""
    ax = axes(ax, f"Expected {words.failures}", f"{capitalised(words.failures)} / expected")
    expected = np.maximum(league.expected, _LEAST_EXPECTED)
    ratios = league.failures / expected
    verdicts = np.array(league.verdict, dtype=object)
    many = ratios.size > _MOST_DRAWN_APART
    for verdict, (name, colour, marker) in _LOOKS.items():
        if (own := verdicts == verdict).any():
            (line,) = ax.plot(expected[own], ratios[own], marker, color=colour, label=name)
            line.set(markersize=2 if many else 5, rasterized=many, zorder=3)
    span = np.geomspace(expected.min() / 1.5, expected.max() * 2, 200)
    _draw_limits(ax, league, span)
    ax.set_xscale("log")
    ax.set_xlim(span[0], span[-1])
    if span[-1] < 100 * span[0]:
        ax.set_xticks([tick for tick in _ROUND if span[0] <= tick <= span[-1]])
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    _ratio_axis(ax, max(1.8 * ratios.max(), 2.5))
    worse = [place for place in league.worst_first() if league.verdict[place] == "worse"]
    _name_points(ax, np.array(worse[:_MOST_NAMED], dtype=np.intp), labels, expected, ratios)
    entries = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    # The top is kept free for the legend, which would otherwise cover the points' labels.
    ax.legend(
        entries.values(), entries, fontsize="small", edgecolor="none", loc="upper right", ncols=2
    )
    return ax


def _draw_limits(ax: Axes, league: League, expected: FloatArray) -> None:
    """Draw the range of one ordinary group, and the wider one that allows for all the groups."""
    means = expected / np.median(league.dispersion)
    ax.axhline(1, color=DATA_COLOUR, linewidth=0.7)
    limits = (
        (1 - league.level, "--", f"{percent(league.level, 6)} by chance"),
        (discovery_threshold(league.pvalue), "-", "Limit for a verdict"),
    )
    for pvalue, style, name in limits:
        most = pdtrik(1 - pvalue / 2, means) + 1
        fewest = np.where(np.exp(-means) <= pvalue / 2, pdtrik(pvalue / 2, means), np.nan)
        for counts in (most, fewest):
            ax.plot(expected, counts / means, style, color="#1d6fb8", linewidth=1, label=name)


def _ratio_axis(ax: Axes, top: float) -> None:
    """Use a square-root scale, which has room both for 0 and for a very bad group."""
    ax.set_yscale("function", functions=(_signed_root, lambda root: root * np.abs(root)))
    ax.set_ylim(-top / 2000, top)
    ax.set_yticks(sorted({0, 1, *(tick for tick in _ROUND if top / 40 < tick <= top)}))
    ax.yaxis.set_major_formatter("{x:,g}")


def _signed_root(values: FloatArray) -> FloatArray:
    roots: FloatArray = np.sign(values) * np.sqrt(np.abs(values))
    return roots


def _name_points(
    ax: Axes, places: Indices, labels: Sequence[str], x: FloatArray, y: FloatArray
) -> None:
    """Write each group's label beside its point, unless that would cover another label."""
    positions = ax.transAxes.inverted().transform(ax.transData.transform(np.c_[x, y][places]))
    taken: list[FloatArray] = []
    for place, position in zip(places, positions, strict=True):
        text = unescaped(as_label(labels[place]))
        room = 0.02 * len(text) + 0.02, 0.045  # as shares of the axes
        if any((np.abs(position - other) < room).all() for other in taken):
            continue
        taken.append(position)
        on_left = position[0] + room[0] > 1
        ax.annotate(
            text,
            (x[place], y[place]),
            xytext=(-5 if on_left else 5, 2),
            textcoords="offset points",
            horizontalalignment="right" if on_left else "left",
            fontsize="small",
            parse_math=False,
        )
