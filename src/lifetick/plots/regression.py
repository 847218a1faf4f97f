"""The plots of a regression: its effects, its fit to the data, and life against a stress."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.design.formula import Factor
from lifetick.data.design.matrix import ZERO_CELSIUS
from lifetick.data.design.observations import Observations
from lifetick.data.records.life_table import life_table_of
from lifetick.display.pictures import Draw
from lifetick.display.text import number
from lifetick.estimation.regression.chances import chance_of_failing, extra_age
from lifetick.estimation.regression.condition import at_condition
from lifetick.estimation.regression.estimate import Estimate
from lifetick.laws.core.law import with_smooth_quantiles
from lifetick.numerics.floats import Floats, Indices
from lifetick.plots.canvas import (
    DATA_COLOUR,
    Axes,
    as_label,
    axes,
)
from lifetick.results.regression.regression import Regression, parts_of
from lifetick.results.regression.use import Use, coded, condition_text
from lifetick.views.regression.wording import changes, value_at

_MOST_CURVES, _MOST_ROWS, _MOST_AGES, MOST_EFFECTS = 8, 1000, 100, 30
_LEGEND_WIDTH = 50  # in characters
_RATIOS = {"accelerated": "Ratio of lives", "hazards": "Hazard ratio", "odds": "Odds ratio"}


class Panel(NamedTuple):
    title: str
    caption: str
    draw: Draw


def panels(fit: Regression, use: Use | None) -> list[Panel]:
    design, estimate, _, data = parts_of(fit)
    caption = "Each with its 95% interval. At 1, a change makes no difference."
    if len(design.names) > MOST_EFFECTS:
        caption += f" The first {MOST_EFFECTS} are shown."
    found = [Panel("The effects", caption, partial(forest, fit))]
    if data is None:
        return found
    caption = "The share still working: the model (thick) and the data (thin)."
    found.append(Panel("Fitted against observed", caption, partial(survival, estimate, data)))
    stresses = [f.column for f in design.formula.factors if f.function] or [
        name for name in design.ranges if np.unique(np.asarray(data.covariates[name])).size > 2
    ]
    drawable = estimate.by_age is None and estimate.status == "converged"
    for name in [*dict.fromkeys(stresses)][:2] if drawable else ():
        caption = "Dashed where the condition is outside the tested range. " * bool(
            use and use.extrapolated
        )
        caption += "Bars are 95% intervals at the use condition. " * bool(use)
        if _can_carry(estimate, data) and len(data.covariates) > 1:
            caption += "Lives from other conditions are rescaled to this one."
        draw = partial(life_against_stress, estimate, data, name, use)
        found.append(Panel(f"Life against {name}", caption, draw))
    return found


def forest(fit: Regression, ax: Axes) -> None:
    shown = changes(fit)[:MOST_EFFECTS]
    ratio, low, high = np.array([change[1:] for change in shown]).T
    fixed = np.isfinite([row["stderr"] for row in fit.table()[:MOST_EFFECTS]])
    ends = np.concatenate([[1], low, high])
    ends = ends[(ends > 1e-100) & (ends < 1e100)]
    margin = max(ends.max() / ends.min(), 2) ** 0.12
    limits, places = (ends.min() / margin, ends.max() * margin), np.arange(len(shown))
    axes(ax, _RATIOS[fit.effect], "").set(xscale="log", xlim=limits, ylim=(len(shown) - 0.3, -0.8))
    ax.axvline(1, color=DATA_COLOUR, linewidth=0.8)
    ax.hlines(places, low.clip(*limits), high.clip(*limits), linewidth=2, color="C0")
    ax.plot(ratio[fixed], places[fixed], "o", color="C0")
    for endless, limit, arrow in zip(
        (low < limits[0], high > limits[1]), limits, "<>", strict=True
    ):
        for place in places[endless]:
            ax.plot(limit, place, arrow, color="C0", clip_on=False)
    few = len(shown) <= _MOST_CURVES
    labels = [as_label(change.label).replace(", ", ",\n" if few else ", ", 1) for change in shown]
    ax.set_yticks(places, labels, parse_math=False, size=min(9, 170 / len(shown)))
    for place in np.flatnonzero(fixed & few).tolist():
        above: dict[str, Any] = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
        ax.annotate(number(ratio[place], 3), (ratio[place], place), size="small", **above)
    _round_ticks(ax.xaxis)


def _round_ticks(axis: Any) -> None:
    """Enough plain labels on a logarithmic axis, however short its range."""
    from matplotlib.ticker import LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    if (width := high / low) < 300:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if width > 6 else (1, 1.5, 2, 3, 5, 7)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def survival(estimate: Estimate, data: Observations, ax: Axes) -> None:
    extent, eta = estimate.extent, estimate.predictor(data.matrix)
    axes(ax, f"Age{f' in {extent.unit}' * bool(extent.unit)}", "Share still working")
    older = extra_age(estimate, data, eta)
    for label, rows in _groups(estimate, data, eta):
        records = data.records.select(rows)
        table, first = life_table_of(records.merged()), records.entry.min()
        ages = np.linspace(first, records.oldest, _MOST_AGES)
        ages = ages if extent.continuous else np.unique(ages.round())
        fitted = _expected_curve(estimate, data, rows, eta, older, ages)
        (line,) = ax.plot(ages + extent.shift, fitted, linewidth=2, label=as_label(label))
        seen = np.append(first, table.age[:: table.age.size // _MOST_ROWS + 1])
        style: dict[str, Any] = {"linewidth": 0.8, "color": line.get_color(), "where": "post"}
        ax.step(seen + extent.shift, np.append(1, table.sf(seen[1:])), **style)
    ax.set_ylim(-0.02, 1.02)
    longest = max(map(len, ax.get_legend_handles_labels()[1]))
    _legend_below(ax, columns=min(max(_LEGEND_WIDTH // longest, 1), 4))


def _groups(estimate: Estimate, data: Observations, eta: Floats) -> Iterator[tuple[str, Indices]]:
    """Each condition if there are few; else thirds of the units, by the risk that they run."""
    _, firsts, code = np.unique(eta.round(10), return_index=True, return_inverse=True)
    if data.histories and estimate.model.effect == "accelerated":
        yield "All units", np.arange(eta.size)
    elif firsts.size <= _MOST_CURVES:
        for place, row in enumerate(firsts.tolist()):
            condition = {name: value_at(column, row) for name, column in data.covariates.items()}
            yield condition_text(condition), np.flatnonzero(code == place)
    else:
        units = np.bincount(code, data.records.units)
        third = (3 * (units.cumsum() - units / 2) / units.sum()).astype(int)[code]
        third = 2 - third if estimate.model.effect == "accelerated" else third
        for place in np.unique(third).tolist():
            yield f"{('Low', 'Middle', 'High')[place]} risk", np.flatnonzero(third == place)


def _expected_curve(
    estimate: Estimate, data: Observations, rows: Indices, eta: Floats, older: Floats, ages: Floats
) -> Floats:
    """What the product-limit curve should be, given who was at risk at each step."""
    records, curve = data.records, [1.0]
    for age, span in zip(ages, np.diff(ages), strict=False):
        watched = rows[(records.entry[rows] <= age) & (records.last_seen[rows] > age)]
        if not watched.size:
            curve.append(curve[-1])
            continue
        some = watched[:: watched.size // _MOST_ROWS + 1]
        chance = chance_of_failing(estimate, eta[some], age + older[some], span)
        curve.append(curve[-1] * (1 - np.average(chance, weights=records.units[some])))
    return np.array(curve)


def _typical(estimate: Estimate, data: Observations) -> dict[str, Any]:
    """The condition of the row with the middle risk."""
    eta = estimate.predictor(data.matrix)
    row = int(eta.argsort()[eta.size // 2])
    return {name: value_at(column, row) for name, column in data.covariates.items()}


def _can_carry(estimate: Estimate, data: Observations) -> bool:
    """Whether each life has an equivalent at another condition."""
    return estimate.model.effect == "accelerated" and data.histories is None


def life_against_stress(
    estimate: Estimate, data: Observations, name: str, use: Use | None, ax: Axes
) -> None:
    design, unit = data.design, estimate.extent.unit
    condition = use.condition if use else _typical(estimate, data)
    (low, high), wanted = design.ranges[name], float(condition[name])
    others = condition_text({key: value for key, value in condition.items() if key != name})
    axes(ax, "", f"Life{f' in {unit}' * bool(unit)}").set_yscale("log")
    ax.set_xlabel(as_label(name) + f", at {as_label(others)}" * bool(others), parse_math=False)
    stresses = np.union1d(np.linspace(min(low, wanted), max(high, wanted), 30), [low, high])
    points, outside = zip(*(coded(design, condition | {name: s}) for s in stresses), strict=True)
    laws = (with_smooth_quantiles(at_condition(estimate, one).law) for one in points)
    lives, tested = np.array([law.ppf([0.5, 0.1]) for law in laws]).T, [not o for o in outside]
    at_use = {row["quantity"]: [row["low"], row["high"]] for row in (use.table() if use else ())}
    for life, label, colour in zip(lives, ("Median", "B10"), ("C0", "C1"), strict=True):
        ax.plot(stresses, life, "--", color=colour, linewidth=1.3, zorder=3)
        ax.plot(stresses[tested], life[tested], color=colour, linewidth=2, label=label, zorder=3)
        if use:
            ax.plot([wanted] * 2, at_use[label.lower()], "_-", color=colour, markersize=9, zorder=4)
    if _can_carry(estimate, data):
        _carried_lives(estimate, data, name, condition, ax)
    _straighten(ax, [factor for factor in design.formula.factors if factor.column == name])
    _round_ticks(ax.yaxis)
    _legend_below(ax, columns=4)


def _straighten(ax: Axes, factors: list[Factor]) -> None:
    """Put a stress on the scale on which the log of life is a straight line."""
    if [factor.function for factor in factors] == ["log"]:
        ax.set_xscale("log")
        _round_ticks(ax.xaxis)
    elif [factor.function for factor in factors] == ["arrhenius"]:
        there_and_back = (lambda t: -1 / (t + ZERO_CELSIUS), lambda x: -1 / x - ZERO_CELSIUS)
        ax.set_xscale("function", functions=there_and_back)


def _legend_below(ax: Axes, columns: int) -> None:
    """These plots have no empty corner."""
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": columns}
    tight: dict[str, Any] = {"columnspacing": 1, "handlelength": 1.2, "handletextpad": 0.5}
    for text in ax.legend(fontsize="small", frameon=False, **place, **tight).get_texts():
        text.set(parse_math=False, usetex=False)


def _carried_lives(
    estimate: Estimate, data: Observations, name: str, condition: dict[str, Any], ax: Axes
) -> None:
    rows = np.arange(0, data.records.size, data.records.size // _MOST_ROWS + 1)
    records, own = data.records.select(rows), data.covariates[name]
    same = np.zeros(data.records.size, dtype=np.intp)
    columns = {key: Texts([str(value)], same) for key, value in condition.items()} | {name: own}
    change = data.design.matrix(columns)[:, rows] - data.matrix[:, rows]
    stress = np.asarray(own)[rows]
    lives = records.last_seen * np.exp(estimate.coefficients @ change) + estimate.extent.shift
    for chosen, mark, label in ((records.failed, "o", "Failed"), (~records.failed, "^", "Working")):
        if chosen.any():
            style: dict[str, Any] = {"markersize": 3, "alpha": 0.55, "color": DATA_COLOUR}
            fill = "full" if mark == "o" else "none"
            ax.plot(stress[chosen], lives[chosen], mark, fillstyle=fill, label=label, **style)
