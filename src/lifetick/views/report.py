"""The report: one HTML file that needs nothing else."""

from functools import partial
from typing import Any

import numpy as np

from lifetick import plots
from lifetick.data.life_data import LifeData, data_read, records_of
from lifetick.display.html import render_html
from lifetick.display.pictures import Draw, plain_svg
from lifetick.display.text import TextTable, counted, interval_name, number, percent
from lifetick.estimation.no_failures import least_reliability
from lifetick.plots.curves import MOST_GROUPS
from lifetick.results.cautions import summary_warnings
from lifetick.results.checks.observed import Observed
from lifetick.results.groups.group_fits import GroupFits
from lifetick.results.modes.mode_fit import ModeFit
from lifetick.results.single.ranking import leading_table, ranking_notes, ranking_table
from lifetick.results.single.summary import LEVEL, IntervalEstimate, Summary, b_lives, reliabilities
from lifetick.views import wording
from lifetick.views.modes import ModeSection
from lifetick.views.page import Figure, MadeBy, svg_address
from lifetick.views.records import record_table

_MOST_RECORDS, _MOST_GROUP_ROWS = 200, 200
_B_LIVES = [0.01, 0.05, 0.1, 0.25, 0.5, 0.9]
_PANEL, _WIDE_PANEL = (4.5, 3.1), (5.6, 3.5)


def report_page(
    summary: Summary,
    groups: GroupFits | None,
    by: str | None,
    modes: ModeSection | None,
    made_by: MadeBy,
) -> str:
    """`by` names the groups' column."""
    ranking = summary.ranking
    data = ranking.data
    return render_html(
        "views/templates/report.html",
        summary=summary,
        fit=summary.fit,
        wording=wording,
        counted=counted,
        cards=_cards(summary),
        warnings=summary_warnings(summary),
        read=data_read(data),
        leading_table=leading_table(ranking),
        ranking_table=ranking_table(ranking),
        ranking_notes=ranking_notes(ranking),
        records=record_table(records_of(data), _MOST_RECORDS),
        more_records=records_of(data).size - _MOST_RECORDS,
        figures=_figures(summary),
        b_lives=summary.fit and _b_life_table(summary),
        reliability=_reliability_table(summary),
        by=by,
        modes=modes,
        modes_figure=modes and _modes_figure(modes.fit),
        groups=groups and _group_section(groups),
        level=percent(LEVEL),
        made_by=made_by,
    )


def _cards(summary: Summary) -> list[wording.Answer]:
    """The few figures that lead the page."""
    data = summary.ranking.data
    if summary.fit:
        return wording.answers(summary)
    facts = {"Units": data.units, "Failures": data.failures, "Oldest age": data.oldest}
    return [wording.Answer(name, number(value), "", "") for name, value in facts.items()]


def _cells(e: IntervalEstimate, data: LifeData) -> list[str]:
    """The estimate, marked if it lies beyond the data, and its interval."""
    value = "unknown" if e.vague else number(e.value)
    return [value + " †" * e.beyond_data, wording.interval_of(e, data) or "-"]


def _b_life_table(summary: Summary) -> TextTable:
    found = zip(_B_LIVES, b_lives(summary, _B_LIVES), strict=True)
    rows = [[f"B{100 * share:g}", *_cells(e, summary.ranking.data)] for share, e in found]
    return TextTable(["Life", _age_heading(summary), interval_name(LEVEL)], rows, "lrr")


def _age_heading(summary: Summary) -> str:
    unit = records_of(summary.ranking.data).unit
    return f"Age in {unit}" if unit else "Age"


def _reliability_table(summary: Summary) -> TextTable:
    """At the ages asked for, and at a few round ones that span the data."""
    from matplotlib.ticker import MaxNLocator

    data, fit, heading = summary.ranking.data, summary.fit, _age_heading(summary)
    locator = MaxNLocator(7, integer=not data.continuous, steps=[1, 2, 5, 10])
    first = max(records_of(data).entry.min(), 0)
    ticks = [float(f"{age:.12g}") for age in locator.tick_values(first, data.oldest)]
    ages = sorted({*summary.reliability, *(age for age in ticks if first < age <= data.oldest)})
    if not data.failures:
        least = partial(least_reliability, records_of(data), level=LEVEL)
        rows = [[f"{age:.15g}{' †' * (age > data.oldest)}", number(least(age))] for age in ages]
        return TextTable([heading, f"At least, with {percent(LEVEL)} confidence"], rows, "lr")
    seen = Observed(data, fit.law if fit else None).sf_at(np.array(ages))
    rows = [[f"{age:.15g}", number(share, 3)] for age, share in zip(ages, seen, strict=True)]
    if fit is None:
        return TextTable([heading, "In the data"], rows, "lr")
    for row, estimate in zip(rows, reliabilities(summary, ages), strict=True):
        row[1:1] = _cells(estimate, data)
    return TextTable([heading, "Reliability", interval_name(LEVEL), "In the data"], rows, "lrrr")


def _figure(title: str, caption: str, draw: Draw, size: tuple[float, float] = _PANEL) -> Figure:
    return Figure(title, caption, svg_address(plain_svg(size, draw)))


def _figures(summary: Summary) -> list[Figure]:
    data, fit = summary.ranking.data, summary.fit
    source = summary.ranking if summary.ranking.best else fit or data
    caption = "The share of units still working at each age."
    if not data.failures:
        caption += " The band is two-sided, so it reaches below the one-sided bounds in the table."
    views: list[tuple[str, str, Any]] = [("Survival", caption, plots.survival)]
    if data.failures:
        caption = "The risk of failing, for a unit that has come so far."
        views.append(("Hazard", caption, plots.hazard))
    if (fit or data.failures) and (data.life_table().survival % 1).any():
        caption = "On this paper a single Weibull law is a straight line."
        views.append(("Probability plot", caption, plots.probability))
    if fit and not summary.lives["mean"].beyond_data:
        caption = "The life still to be expected by a unit that has come so far."
        views.append(("Mean residual life", caption, plots.mrl))
    elif fit:
        views.append(("Failures", "The share of units that fail at each age.", plots.mass))
    return [_figure(name, caption, partial(plot, source)) for name, caption, plot in views]


def _modes_figure(modes: ModeFit) -> Figure:
    caption = "The share of units that each mode has taken: fitted (thick) and in the data (thin)."
    return _figure("Incidence", caption, partial(plots.modes, modes), _WIDE_PANEL)


def _group_section(groups: GroupFits) -> dict[str, Any]:
    which = f"the {MOST_GROUPS} largest groups" if len(groups.fits) > MOST_GROUPS else "each group"
    caption = f"The fitted law (thick) and the data (thin) for {which}."
    return {
        "table": wording.group_table(groups, _MOST_GROUP_ROWS),
        "notes": wording.group_notes(groups, _MOST_GROUP_ROWS),
        "figure": _figure("Survival", caption, partial(plots.groups, groups), _WIDE_PANEL),
    }
