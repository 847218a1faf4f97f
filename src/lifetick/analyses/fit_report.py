"""The pictures of one sample, and the tables that only its report has."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from lifetick import plots
from lifetick.data.life_data import has_ages, records_of
from lifetick.display.document import Block, Figure, Section
from lifetick.display.rounding import like, rounded_share
from lifetick.display.text import TextTable, capitalised, fixed, grouped, interval_name, percent
from lifetick.numerics.floats import FloatArray
from lifetick.plots.curves import share_failed
from lifetick.plots.probability import sample_on_paper
from lifetick.results.checks.observed import Observed
from lifetick.results.evidence import Evidence
from lifetick.results.life_estimates import (
    MEAN,
    LifeEstimate,
    bounds_without_failures,
    life_estimates,
    reliability_at,
)
from lifetick.results.life_wording import BEYOND_LEGEND, BEYOND_MARK, table_cells
from lifetick.results.single.counts import counts_of, is_complete
from lifetick.results.single.summary import Summary
from lifetick.results.wording import vocabulary_of
from lifetick.uncertainty.quantities import Measure

_B_LIVES = [Measure("ppf", share) for share in (0.01, 0.05, 0.1, 0.25, 0.5, 0.9)]


def lead_figure(summary: Summary) -> Figure:
    """The picture of the answer: the share that have failed, or of customers the share left."""
    words = vocabulary_of(summary.data)
    source = summary.evidence or summary.data
    band = f"{percent(summary.level, 10)} band"
    if not has_ages(summary.data):
        caption = f"Under a constant {words.hazard}, with its {band}."
    elif summary.evidence:
        caption = f"Black is the data alone, and blue is the fitted law with its {band}."
    elif summary.data.failures:
        caption = f"From the data alone, with its {band}."
    else:
        caption = f"The {band} is two-sided, so it reaches further than a one-sided bound."
    if words.customers or not summary.data.failures:
        title = f"The share of {words.units} {words.working}"
        return Figure(title, caption, partial(plots.survival, source, level=summary.level))
    title = "The share of units that have failed"
    return Figure(title, caption, partial(share_failed, source, level=summary.level))


def further_figures(summary: Summary) -> list[Figure]:
    """The hazard, Weibull paper, and the life left if the data reach far enough to show it."""
    data = summary.data
    words = vocabulary_of(data)
    source = summary.evidence or data
    figures: list[Figure] = []
    if not has_ages(data):
        return figures
    if data.failures:
        caption = f"The risk of {words.failing}, for a {words.unit} that has come so far."
        draw = partial(plots.hazard, source, level=summary.level)
        figures.append(Figure(capitalised(words.hazard), caption, draw))
    if (summary.evidence or data.failures) and (data.life_table().survival % 1).any():
        caption = "On this paper a Weibull law is a line of slope β, which crosses 63.2% at η."
        weibull = summary.weibull and summary.weibull.solution
        draw = partial(sample_on_paper, source, summary.level, summary.bounds, weibull)
        figures.append(Figure("Weibull probability plot", caption, draw))
    if summary.evidence and not summary.by_law[MEAN].beyond_data:
        caption = f"The {words.life} still to be expected by a {words.unit} that has come so far."
        draw = partial(plots.mrl, source, level=summary.level)
        figures.append(Figure(f"Mean {words.life} left", caption, draw))
    return figures


def by_age_section(summary: Summary) -> Section:
    """The reliability at round ages and the B-lives, each with its interval."""
    words = vocabulary_of(summary.data)
    return Section(f"{capitalised(words.reliability)} by age", _tables_by_age(summary))


def _tables_by_age(summary: Summary) -> list[Block]:
    words = vocabulary_of(summary.data)
    ages = _round_ages(summary)
    name = capitalised(words.reliability)
    meaning = f"{name} is the share of {words.units} that last beyond an age."
    if summary.evidence:
        estimates = life_estimates(
            summary.evidence, [*map(reliability_at, ages), *_B_LIVES], summary.level, summary.bounds
        )
        blocks: list[Block] = [
            meaning,
            _reliability_table(summary, summary.evidence, estimates[: len(ages)]),
            *_b_life_blocks(summary, estimates[len(ages) :]),
        ]
    elif summary.data.failures:
        seen = zip(ages, _shares_in_data(summary, ages), strict=True)
        rows = [[grouped(age, 15), percent(share)] for age, share in seen]
        return [meaning, TextTable([words.axis("Age"), "In the data"], rows, "lr")]
    else:
        estimates = bounds_without_failures(summary.data, ages, summary.level)
        blocks = [meaning, _bound_table(summary, estimates)]
    return [*blocks, BEYOND_LEGEND] if any(one.beyond_data for one in estimates) else blocks


def counts_section(summary: Summary, evidence: Evidence) -> Section:
    """The observed and the expected failures in each class of age."""
    words = evidence.words
    counts = counts_of(summary.data, evidence.law)
    figures = zip(counts.labels(), counts.observed, counts.expected, strict=True)
    rows = [[ages, grouped(seen, 3), fixed(due, 1)] for ages, seen, due in figures]
    meaning = f"Expected is the number of {words.failures} that the fitted law gives"
    if not is_complete(records_of(summary.data)):
        meaning += f", among the {words.units} that were at risk at those ages"
    table = TextTable([words.axis("Age"), "Observed", "Expected"], rows, "lrr")
    return Section("Observed and expected counts", [table, f"{meaning}."], detail=True)


def _round_ages(summary: Summary) -> list[float]:
    """The ages asked for, and a few round ones that span the data."""
    from matplotlib.ticker import MaxNLocator

    data = summary.data
    locator = MaxNLocator(7, integer=not data.continuous, steps=[1, 2, 5, 10])
    first = max(records_of(data).entry.min(), 0)
    ticks = [float(f"{age:.12g}") for age in locator.tick_values(first, data.oldest)]
    return sorted({*summary.ages, *(age for age in ticks if first < age <= data.oldest)})


def _shares_in_data(summary: Summary, ages: Sequence[float]) -> FloatArray:
    if not has_ages(summary.data):
        return np.full(len(ages), np.nan)
    law = summary.evidence.law if summary.evidence else None
    return Observed(summary.data, law).sf_at(np.array(ages))


def _reliability_table(
    summary: Summary, evidence: Evidence, estimates: Sequence[LifeEstimate]
) -> TextTable:
    ages = [estimate.measure.at for estimate in estimates]
    rows = []
    for share, estimate in zip(_shares_in_data(summary, ages), estimates, strict=True):
        seen = rounded_share(*like(share, estimate.value, estimate.low, estimate.high)).value
        rows.append([grouped(estimate.measure.at, 15), seen, *table_cells(estimate)])
    header = [evidence.words.axis("Age"), "In the data", "By the law", _bounds_name(summary)]
    return TextTable(header, rows, "lrrr")


def _b_life_blocks(summary: Summary, estimates: Sequence[LifeEstimate]) -> list[Block]:
    words = vocabulary_of(summary.data)
    rows = []
    for estimate in estimates:
        share = 100 * estimate.measure.at
        rows.append([f"{share:g}%" if words.customers else f"B{share:g}", *table_cells(estimate)])
    first = "Share gone" if words.customers else "B-life"
    header = [first, words.axis("Age"), _bounds_name(summary)]
    meaning = "B10 is the age by which 10% of units have failed. These come from the law."
    if words.customers:
        meaning = "These are the ages by which each share of customers has left, under the law."
    return [meaning, TextTable(header, rows, "lrr")]


def _bounds_name(summary: Summary) -> str:
    return interval_name(summary.level, summary.bounds.side)


def _bound_table(summary: Summary, bounds: Sequence[LifeEstimate]) -> TextTable:
    rows = []
    for bound in bounds:
        age = grouped(bound.measure.at, 15)
        rows.append([f"{age} {BEYOND_MARK}" if bound.beyond_data else age, percent(bound.low, 4)])
    least = f"At least, with {percent(summary.level, 10)} confidence"
    return TextTable([vocabulary_of(summary.data).axis("Age"), least], rows, "lr")
