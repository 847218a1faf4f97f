"""A regression against its data: the fitted and the observed reliability of a few groups."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lifetick.data.design.observations import Observations
from lifetick.data.records.life_table import life_table_of
from lifetick.display.text import capitalised, condition_text
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.regression.chances import cumulative_hazard, extra_age
from lifetick.estimation.regression.estimate import Estimate
from lifetick.numerics.floats import Floats, Indices
from lifetick.plots.canvas import (
    Axes,
    as_label,
    axes,
    percent_axis,
)
from lifetick.plots.layout import legend_below

_MOST_CURVES, _MOST_ROWS, _MOST_AGES = 8, 1000, 100
_LEGEND_WIDTH = 50  # in characters
_THIRDS = ("Safest third", "Middle third", "Riskiest third")


def survival(estimate: Estimate, data: Observations, words: Vocabulary, ax: Axes) -> None:
    """Draw the fitted and the observed reliability of a few groups of the units."""
    extent = estimate.extent
    eta = estimate.predictor(data.matrix)
    axes(ax, words.axis("Age"), capitalised(words.reliability))
    percent_axis(ax)
    older = extra_age(estimate, data, eta)
    for label, rows in _groups(estimate, data):
        records = data.records.select(rows)
        table = life_table_of(records.merged())
        first = records.entry.min()
        ages = np.linspace(first, records.oldest, _MOST_AGES)
        ages = ages if extent.continuous else np.unique(ages.round())
        fitted = _expected_curve(estimate, data, rows, eta, older, ages)
        (line,) = ax.plot(ages + extent.shift, fitted, linewidth=2, label=as_label(label))
        seen = np.append(first, table.age[:: table.age.size // _MOST_ROWS + 1])
        style: dict[str, Any] = {"linewidth": 0.8, "color": line.get_color(), "where": "post"}
        ax.step(seen + extent.shift, np.append(1, table.sf(seen[1:])), **style)
    ax.set_ylim(-0.02, 1.02)
    longest = max(map(len, ax.get_legend_handles_labels()[1]))
    legend_below(ax, columns=min(max(_LEGEND_WIDTH // longest, 1), 4))


def has_many_conditions(estimate: Estimate, data: Observations) -> bool:
    """Whether the units keep to one condition each, and there are too many to draw them all."""
    return (
        not _carries_wear(estimate, data) and np.unique(_keys(estimate, data)).size > _MOST_CURVES
    )


def _keys(estimate: Estimate, data: Observations) -> Floats:
    """A value for each record that is the same wherever the law of life is."""
    return estimate.predictor(data.matrix).round(10) + 1j * (
        0 if data.strata is None else data.strata
    )


def _carries_wear(estimate: Estimate, data: Observations) -> bool:
    return data.histories is not None and estimate.model.effect == "accelerated"


def _groups(estimate: Estimate, data: Observations) -> Iterator[tuple[str, Indices]]:
    """Each condition if there are few; else thirds of the units, by the risk that they run."""
    _, firsts, code = np.unique(_keys(estimate, data), return_index=True, return_inverse=True)
    if _carries_wear(estimate, data):
        yield "All units", np.arange(data.records.size)
    elif firsts.size <= _MOST_CURVES:
        for place, row in enumerate(firsts.tolist()):
            yield condition_text(data.condition_at(row)), np.flatnonzero(code == place)
    else:
        units = np.bincount(code, data.records.units)
        third = (3 * (units.cumsum() - units / 2) / units.sum()).astype(int)[code]
        third = 2 - third if estimate.model.effect == "accelerated" else third
        for place in np.unique(third).tolist():
            yield _THIRDS[place], np.flatnonzero(third == place)


def _expected_curve(
    estimate: Estimate, data: Observations, rows: Indices, eta: Floats, older: Floats, ages: Floats
) -> Floats:
    """What the product-limit curve should be, given who was at risk at each step."""
    records = data.records
    strata = np.zeros(records.size) if data.strata is None else data.strata
    curve = [1.0]
    for age, span in zip(ages, np.diff(ages), strict=False):
        watched = rows[(records.entry[rows] <= age) & (records.last_seen[rows] > age)]
        if not watched.size:
            curve.append(curve[-1])
            continue
        some = watched[:: watched.size // _MOST_ROWS + 1]
        chance = np.empty(some.size)
        for place, own in enumerate(estimate.by_stratum):
            if (within := strata[some] == place).any():
                these = some[within]
                chance[within] = -np.expm1(
                    -cumulative_hazard(own, eta[these], age + older[these], span)
                )
        curve.append(curve[-1] * (1 - np.average(chance, weights=records.units[some])))
    return np.array(curve)
