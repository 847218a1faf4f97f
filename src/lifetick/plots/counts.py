"""Observed and expected counts, as bars side by side."""

from typing import Any

import numpy as np

from lifetick.display.text import capitalised
from lifetick.errors import FitError
from lifetick.plots.canvas import BAR_COLOUR, Axes, axes, finish
from lifetick.plots.subject import Subject
from lifetick.results.single.counts import counts_of
from lifetick.results.single.fit import Fit
from lifetick.results.single.ranking import Ranking

_WIDTH = 0.4
_ROOM_FOR_LABELS = 45  # characters, side by side


def counts(
    source: Fit | Ranking, *, ax: Axes | None = None, label: str | None = None, **style: Any
) -> Axes:
    """Plot the observed and the expected failures in each class of age, as bars.

    Parameters
    ----------
    source : Fit or Ranking
        The classes are those of its `counts`.
    ax : Matplotlib axes, optional
        Where to draw; new axes by default.
    label : str, optional
        The law's name in the legend.
    **style
        Any properties of Matplotlib's bars, such as `color` or `hatch`, for those of the law.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> import lifetick as lt
    >>> fit = lt.fit(lt.LifeData([0, 1, 2, 3], count=[60, 25, 10, 5]), lt.Geometric)
    >>> lt.plot.counts(fit, color="white", edgecolor="black").get_legend_handles_labels()[1]
    ['Observed', 'Expected']
    """
    subject = Subject(source, label)
    if subject.law is None or subject.data is None:
        raise FitError(
            "Expected counts need a law that was fitted to ages. Give a fit or a ranking."
        )
    found = counts_of(subject.data, subject.law)
    ax = axes(ax, subject.age_name, capitalised(subject.words.failures))
    ax.grid(False, axis="x")
    places = np.arange(found.observed.size)
    ax.bar(places - _WIDTH / 2, found.observed, _WIDTH, color=BAR_COLOUR, label="Observed")
    ax.bar(places + _WIDTH / 2, found.expected, _WIDTH, label=subject.label or "Expected", **style)
    labels = [text.replace(" or more", "+") for text in found.labels()]
    crowded = max(map(len, labels)) * len(labels) > _ROOM_FOR_LABELS
    ax.set_xticks(places, labels, rotation=45 * crowded, ha="right" if crowded else "center")
    return finish(ax)
