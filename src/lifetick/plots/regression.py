"""The plots of a regression: its effects, its fit to the data, and life against a stress."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.design.formula import Factor
from lifetick.data.design.matrix import ZERO_CELSIUS
from lifetick.data.design.observations import Observations
from lifetick.data.records.life_table import life_table_of
from lifetick.display.document import Figure
from lifetick.display.rounding import rounded_ratio
from lifetick.display.text import capitalised, interval_name
from lifetick.display.vocabulary import Vocabulary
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
    percent_axis,
)
from lifetick.results.life_estimates import B10, MEDIAN
from lifetick.results.regression.effects import Change, changes, condition_text
from lifetick.results.regression.regression import Regression, parts_of
from lifetick.results.regression.use import coded
from lifetick.results.regression.wording import UseFindings

_MOST_CURVES, _MOST_ROWS, _MOST_AGES, _MOST_EFFECTS = 8, 1000, 100, 30
_LEGEND_WIDTH = 50  # in characters
_RATIOS = {"accelerated": "Ratio of lives", "hazards": "Hazard ratio", "odds": "Odds ratio"}
_THIRDS = ("Safest third", "Middle third", "Riskiest third")
_ROW_HEIGHT = 0.2  # inches for each effect
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}  # hides a line behind a label


def regression_figures(fit: Regression, use: UseFindings | None, level: float) -> list[Figure]:
    """Life against each stress, the effects, and the model against the data."""
    fitted = parts_of(fit)
    design, estimate, data = fitted.design, fitted.estimate, fitted.data
    if not estimate.answered:
        return []
    words = fitted.words
    effects = changes(design, fit.table(level))
    caption = f"Each with its {interval_name(level)}. At 1, a change makes no difference."
    if len(effects) > _MOST_EFFECTS:
        caption += f" The first {_MOST_EFFECTS} are shown."
    figures = [Figure("The effects", caption, partial(forest, effects[:_MOST_EFFECTS], fit.effect))]
    if data is None:
        return figures
    against = list(_stress_figures(estimate, data, use, words))
    if against and len(effects) == 1:  # that one effect is the slope of the other picture
        figures = []
    caption = f"The share {words.working}: the model (thick) and the data (thin)."
    if _has_many_conditions(estimate, data):
        caption += (
            f" The {words.units} are split into three equal groups, by how soon the model expects "
            f"them to {words.fail}."
        )
    check = Figure("Fitted against observed", caption, partial(survival, estimate, data, words))
    return [*against, *figures, check] if data.is_stress_test else [*figures, check, *against]


def _stress_figures(
    estimate: Estimate, data: Observations, use: UseFindings | None, words: Vocabulary
) -> Iterator[Figure]:
    """Life against the first two stresses, or else against covariates with several values."""
    if estimate.by_age is not None or estimate.status != "converged":
        return
    design = data.design
    stresses = [factor.column for factor in design.formula.factors if factor.function] or [
        name for name in design.ranges if np.unique(np.asarray(data.covariates[name])).size > 2
    ]
    sentences = []
    if use and use.extrapolated:
        sentences.append("Dashed where the condition is outside the tested range.")
    if use:
        sentences.append(f"Bars are {interval_name(use.level)}s at the use condition.")
    if _can_carry(estimate, data) and len(data.covariates) > 1:
        sentences.append("Lives from other conditions are rescaled to this one.")
    for name in list(dict.fromkeys(stresses))[:2]:
        draw = partial(life_against_stress, estimate, data, name, use, words)
        yield Figure(f"{capitalised(words.life)} against {name}", " ".join(sentences), draw)


def forest(effects: Sequence[Change], effect: str, ax: Axes) -> None:
    """Draw each ratio with its interval. An arrow marks an interval that has no end."""
    ratio, low, high = np.array([(one.ratio, one.low, one.high) for one in effects]).T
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
    few = len(effects) <= _MOST_CURVES
    labels = [as_label(one.label).replace(", ", ",\n" if few else ", ", 1) for one in effects]
    ax.set_yticks(places, labels, parse_math=False, size=min(9, 170 / len(effects)))
    for place in np.flatnonzero(fixed & few).tolist():
        above: dict[str, Any] = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
        label = rounded_ratio(ratio[place], low[place], high[place]).value
        ax.annotate(label, (ratio[place], place), size="small", bbox=_BACKING, **above)
    _round_ticks(ax.xaxis)
    _make_room(ax, _ROW_HEIGHT * len(effects))


def _make_room(ax: Axes, height: float) -> None:
    """Have the figure laid out round what lies outside the axes, and be at least so high."""
    figure: Any = ax.figure
    figure.set_layout_engine("constrained")
    figure.set_figheight(max(figure.get_figheight(), height))


def _round_ticks(axis: Any) -> None:
    """Give a logarithmic axis enough plain labels, however short its range."""
    from matplotlib.ticker import LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    if (width := high / low) < 300:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if width > 6 else (1, 1.5, 2, 3, 5, 7)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def survival(estimate: Estimate, data: Observations, words: Vocabulary, ax: Axes) -> None:
    """Draw the fitted and the observed reliability of a few groups of the units."""
    extent = estimate.extent
    eta = estimate.predictor(data.matrix)
    axes(ax, words.axis("Age"), capitalised(words.reliability))
    percent_axis(ax)
    older = extra_age(estimate, data, eta)
    for label, rows in _groups(estimate, data, eta):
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
    _legend_below(ax, columns=min(max(_LEGEND_WIDTH // longest, 1), 4))


def _has_many_conditions(estimate: Estimate, data: Observations) -> bool:
    """Whether the units keep to one condition each, and there are too many to draw them all."""
    conditions = np.unique(estimate.predictor(data.matrix).round(10))
    return not _carries_wear(estimate, data) and conditions.size > _MOST_CURVES


def _carries_wear(estimate: Estimate, data: Observations) -> bool:
    return data.histories is not None and estimate.model.effect == "accelerated"


def _groups(estimate: Estimate, data: Observations, eta: Floats) -> Iterator[tuple[str, Indices]]:
    """Each condition if there are few; else thirds of the units, by the risk that they run."""
    _, firsts, code = np.unique(eta.round(10), return_index=True, return_inverse=True)
    if _carries_wear(estimate, data):
        yield "All units", np.arange(eta.size)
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
    curve = [1.0]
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
    return data.condition_at(row)


def _can_carry(estimate: Estimate, data: Observations) -> bool:
    """Whether each life has an equivalent at another condition."""
    return estimate.model.effect == "accelerated" and data.histories is None


def life_against_stress(
    estimate: Estimate,
    data: Observations,
    name: str,
    use: UseFindings | None,
    words: Vocabulary,
    ax: Axes,
) -> None:
    """Draw the median and B10 against one covariate, with the others held at one condition."""
    design = data.design
    condition = use.condition if use else _typical(estimate, data)
    low, high = design.ranges[name]
    wanted = float(condition[name])
    others = condition_text({key: value for key, value in condition.items() if key != name})
    stress_name = f"{as_label(name)}, at {as_label(others)}" if others else as_label(name)
    axes(ax, stress_name, words.axis(capitalised(words.life))).set_yscale("log")
    stresses = np.union1d(np.linspace(min(low, wanted), max(high, wanted), 30), [low, high])
    points, outside = zip(*(coded(design, condition | {name: s}) for s in stresses), strict=True)
    laws = (with_smooth_quantiles(at_condition(estimate, one).law) for one in points)
    lives = np.array([law.ppf([MEDIAN.at, B10.at]) for law in laws]).T
    tested = [not names for names in outside]
    at_use = {one.measure: [one.low, one.high] for one in (use.estimates if use else ())}
    curves = ((MEDIAN, "Median", "C0"), (B10, "10% gone" if words.customers else "B10", "C1"))
    for life, (measure, label, colour) in zip(lives, curves, strict=True):
        ax.plot(stresses, life, "--", color=colour, linewidth=1.3, zorder=3)
        ax.plot(stresses[tested], life[tested], color=colour, linewidth=2, label=label, zorder=3)
        if use:
            ax.plot([wanted] * 2, at_use[measure], "_-", color=colour, markersize=9, zorder=4)
    if _can_carry(estimate, data):
        _carried_lives(estimate, data, name, condition, words, ax)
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
    """Put the legend under the axes, as these plots have no empty corner."""
    _make_room(ax, 3.6)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": columns}
    tight: dict[str, Any] = {"columnspacing": 1, "handlelength": 1.2, "handletextpad": 0.5}
    for text in ax.legend(fontsize="small", frameon=False, **place, **tight).get_texts():
        text.set(parse_math=False, usetex=False)


def _carried_lives(
    estimate: Estimate,
    data: Observations,
    name: str,
    condition: dict[str, Any],
    words: Vocabulary,
    ax: Axes,
) -> None:
    """Draw each life at its own stress, rescaled to the condition in every other covariate."""
    rows = np.arange(0, data.records.size, data.records.size // _MOST_ROWS + 1)
    records = data.records.select(rows)
    own = data.covariates[name]
    same = np.zeros(data.records.size, dtype=np.intp)
    columns = {key: Texts([str(value)], same) for key, value in condition.items()} | {name: own}
    change = data.design.matrix(columns)[:, rows] - data.matrix[:, rows]
    stress = np.asarray(own)[rows]
    lives = records.last_seen * np.exp(estimate.coefficients @ change) + estimate.extent.shift
    kinds = (records.failed, "o", words.failed), (~records.failed, "^", words.working)
    for chosen, mark, label in kinds:
        if chosen.any():
            style: dict[str, Any] = {"markersize": 3, "alpha": 0.55, "color": DATA_COLOUR}
            fill = "full" if mark == "o" else "none"
            ax.plot(
                stress[chosen],
                lives[chosen],
                mark,
                fillstyle=fill,
                label=capitalised(label),
                **style,
            )
