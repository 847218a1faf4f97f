"""The plots of a regression: its effects, its fit to the data, and life against a stress."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.covariates import Observations
from lifetick.data.life_table import life_table_of
from lifetick.data.source import Texts
from lifetick.estimation.regression.chances import chance_of_failing, extra_age
from lifetick.estimation.regression.condition import at_condition
from lifetick.estimation.regression.estimate import Estimate
from lifetick.laws.core.law import with_smooth_quantiles
from lifetick.numerics.floats import Floats, Indices
from lifetick.results.regression.regression import Regression, parts_of
from lifetick.results.regression.use import Use, coded, condition_text
from lifetick.views.plots.canvas import (
    DATA_COLOUR,
    MARK_COLOUR,
    Axes,
    as_label,
    axes,
    logarithmic_values,
)
from lifetick.views.plots.pictures import Draw
from lifetick.views.regression.wording import changes, value_at

_MOST_CURVES, _MOST_ROWS, _MOST_AGES, _MOST_EFFECTS = 8, 1000, 100, 30
_RATIOS = {"accelerated": "Ratio of lives", "hazards": "Hazard ratio", "odds": "Odds ratio"}


class Panel(NamedTuple):
    title: str
    caption: str
    draw: Draw


def panels(fit: Regression, use: Use | None) -> list[Panel]:
    design, estimate, _, data = parts_of(fit)
    caption = "Each with its 95% interval. At 1, a change makes no difference."
    if len(design.names) > _MOST_EFFECTS:
        caption += f" The first {_MOST_EFFECTS} are shown."
    found = [Panel("The effects", caption, partial(forest, fit))]
    if data is None:
        return found
    caption = "The share still working: the model (thick) and the data (thin)."
    found.append(Panel("Fitted against observed", caption, partial(survival, estimate, data)))
    stresses = [f.column for f in design.formula.factors if f.function] or [
        name for name in design.ranges if np.unique(np.asarray(data.covariates[name])).size > 2
    ]
    for name in [*dict.fromkeys(stresses)][:2] if estimate.by_age is None else ():
        condition = use.condition if use else _typical(estimate, data)
        others = {key: value for key, value in condition.items() if key != name}
        caption = f"At {condition_text(others)}. " * bool(others)
        caption += "Dashed lines are beyond the tested range. " * bool(
            use and name in use.extrapolated
        )
        if _can_carry(estimate, data) and others:
            caption += "Lives from other conditions are rescaled to this one."
        draw = partial(life_against_stress, estimate, data, name, condition)
        found.append(Panel(f"Life against {name}", caption, draw))
    return found


def forest(fit: Regression, ax: Axes) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    shown = changes(fit)[:_MOST_EFFECTS]
    ratio, low, high = np.array([change[1:] for change in shown]).T
    fixed = np.isfinite([row["stderr"] for row in fit.table()[:_MOST_EFFECTS]])
    ends = np.concatenate([[1], low, high])
    ends = ends[(ends > 1e-100) & (ends < 1e100)]
    margin = max(ends.max() / ends.min(), 2) ** 0.12
    limits, places = (ends.min() / margin, ends.max() * margin), np.arange(len(shown))
    axes(ax, _RATIOS[fit.effect], "").set(xscale="log", xlim=limits, ylim=(len(shown) - 0.4, -0.6))
    ax.axvline(1, color=DATA_COLOUR, linewidth=0.8)
    ax.hlines(places, low.clip(*limits), high.clip(*limits), linewidth=2, color="C0")
    ax.plot(ratio[fixed], places[fixed], "o", color="C0")
    ax.set_yticks(
        places, [as_label(change.label) for change in shown], parse_math=False, size="small"
    )
    if (width := limits[1] / limits[0]) < 300:
        ax.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if width > 4 else (1, 1.5, 2, 3, 5, 7))
        )
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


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
    _legend_below(ax, columns=2)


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
    estimate: Estimate, data: Observations, name: str, condition: dict[str, Any], ax: Axes
) -> None:
    design, unit, wanted = data.design, estimate.extent.unit, float(condition[name])
    low, high = design.ranges[name]
    axes(ax, "", f"Life{f' in {unit}' * bool(unit)}").set_xlabel(as_label(name), parse_math=False)
    stresses = np.union1d(np.linspace(min(low, wanted), max(high, wanted), 30), [low, high])
    points = [coded(design, condition | {name: stress})[0] for stress in stresses]
    laws = (with_smooth_quantiles(at_condition(estimate, one).law) for one in points)
    lives = np.array([law.ppf([0.5, 0.1]) for law in laws]).T
    for life, label in zip(lives, ("Median", "B10"), strict=True):
        (line,) = ax.plot(stresses, life, "--", linewidth=1)
        tested = (stresses >= low) & (stresses <= high)
        ax.plot(stresses[tested], life[tested], color=line.get_color(), linewidth=2, label=label)
    if not low <= wanted <= high:
        ax.axvline(wanted, color=MARK_COLOUR, linewidth=0.8, label="Use")
    if _can_carry(estimate, data):
        _carried_lives(estimate, data, name, condition, ax)
    logarithmic_values(ax)
    _legend_below(ax, columns=3)


def _legend_below(ax: Axes, columns: int) -> None:
    """These plots have no empty corner."""
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": columns}
    for text in ax.legend(fontsize="x-small", frameon=False, **place).get_texts():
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
