"""A stress test on probability paper, where the model draws a line for each condition."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from lifetick.data.design.conditions import coded
from lifetick.data.design.observations import Observations
from lifetick.data.life_data import life_data
from lifetick.display.text import condition_text, percent
from lifetick.estimation.regression.estimate import Estimate
from lifetick.laws.combinators.effects import continuous_form
from lifetick.laws.families.continuous import LogNormal
from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.plots.canvas import DATA_COLOUR, Axes, as_label, axes
from lifetick.plots.regression.layout import legend_below, round_ticks
from lifetick.results.checks.observed import Observed
from lifetick.results.regression.fitted import Fitted

_MOST_LINES, _MOST_SHEETS, _MOST_POINTS = 6, 4, 200
_SHARES = np.array([0.001, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
_ENDS = 0.005, 0.995  # the shares failed between which each line is drawn


class Sheet(NamedTuple):
    """The conditions drawn together: the values that they share, and the records of each."""

    shared: dict[str, Any]
    conditions: list[Indices]


def sheets_of(estimate: Estimate, data: Observations) -> list[Sheet]:
    """One sheet, or one for each value of a second covariate. None if the data do not suit."""
    plain = not (data.records.late.any() or data.records.truncated.any() or estimate.strata)
    if not (plain and data.is_stress_test and estimate.model.effect == "accelerated"):
        return []
    firsts, code = data.conditions
    if estimate.status != "converged" or firsts.size > _MOST_LINES * _MOST_SHEETS:
        return []
    order = np.argsort(estimate.predictor(data.matrix[:, firsts]))  # the harshest first
    values = [data.condition_at(int(firsts[place])) for place in order]
    rows = [np.flatnonzero(code == place) for place in order]
    if len(rows) <= _MOST_LINES:
        return [Sheet({}, rows)]
    name = min(data.covariates, key=lambda name: len({one[name] for one in values}))
    sheets = [
        Sheet(
            {name: value},
            [own for own, one in zip(rows, values, strict=True) if one[name] == value],
        )
        for value in sorted({one[name] for one in values})
    ]
    fits = len(sheets) <= _MOST_SHEETS and all(len(one.conditions) <= _MOST_LINES for one in sheets)
    return sheets if fits else []


def paper_name(estimate: Estimate) -> str:
    """The paper on which the baseline is straight, if it is lognormal; else Weibull's."""
    return "lognormal" if isinstance(continuous_form(estimate.baseline()), LogNormal) else "Weibull"


@quiet
def probability_by_condition(
    fitted: Fitted, sheet: Sheet, use: dict[str, Any] | None, ax: Axes
) -> None:
    """Draw each condition's failures with its fitted line, and the line at any `use` condition."""
    estimate, data = fitted.estimate, fitted.data
    assert data
    shared = f", at {as_label(condition_text(sheet.shared))}" if sheet.shared else ""
    axes(ax, fitted.words.axis("Age") + shared, "Share failed")
    _rule_paper(ax, paper_name(estimate))
    shares = np.linspace(*_ENDS, 200)

    def draw_line(terms: Floats, **style: Any) -> None:
        clock = continuous_form(estimate.baseline())
        lives = clock.ppf(shares) * np.exp(estimate.predictor(terms))
        ax.plot(lives, shares, linewidth=1.4, **style)

    for place, rows in enumerate(sheet.conditions):
        values = data.condition_at(int(rows[0]))
        label = condition_text({k: v for k, v in values.items() if k not in sheet.shared})
        failed = data.records.failed[rows].any()
        label += "" if failed else " (none failed)"
        draw_line(data.matrix[:, rows[0]], color=f"C{place}", label=as_label(label))
        if failed:
            ax.plot(*_plotting_positions(data, rows), "o", markersize=3.5, color=f"C{place}")
    if use:
        draw_line(coded(data.design, use).terms, color=DATA_COLOUR, linestyle="--", label="In use")
    round_ticks(ax.xaxis)
    legend_below(ax, columns=2)


def _plotting_positions(data: Observations, rows: Indices) -> tuple[Floats, Floats]:
    """The ages of one condition's failures, each with the share failed by then."""
    seen = Observed(life_data(data.records.select(rows).merged()), None)
    failing = np.flatnonzero(seen.table.failures > 1e-6)
    failing = failing[:: failing.size // _MOST_POINTS + 1]
    sf = seen.sf[failing + 1]
    if not seen.table.estimated:  # a failure that was timed lies midway up its step
        sf = (sf + seen.sf[failing]) / 2
    return seen.table.age[failing][sf > 0], 1 - sf[sf > 0]


def _rule_paper(ax: Axes, name: str) -> None:
    from matplotlib.ticker import NullLocator

    scales = {
        "lognormal": (lambda share: ndtri(np.clip(share, 1e-9, 1 - 1e-9)), ndtr),
        "Weibull": (
            lambda share: np.log(-np.log1p(-np.clip(share, 1e-9, 1 - 1e-9))),
            lambda height: -np.expm1(-np.exp(height)),
        ),
    }
    ax.set_xscale("log")
    ax.set_yscale("function", functions=scales[name])
    ax.set_yticks(_SHARES, list(map(percent, _SHARES)))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylim(*_ENDS)
