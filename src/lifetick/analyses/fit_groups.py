"""The groups within a fit: their part of the document, with its pictures, and of the JSON."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from lifetick import plots
from lifetick.data.life_data import has_ages
from lifetick.display.document import Document, Figure, Section
from lifetick.plots.funnel import funnel
from lifetick.plots.groups import groups_on_paper
from lifetick.results.groups.findings import Comparison, GroupFindings
from lifetick.results.groups.group_fits import GroupFits
from lifetick.results.groups.league_wording import funnel_caption
from lifetick.results.groups.wording import MOST_ROWS, groups_document
from lifetick.results.wording import vocabulary_of

_MOST_ROWS_IN_A_REPORT = 200


def document_by_group(
    groups: GroupFits,
    findings: GroupFindings,
    together: Document,
    modes: Sequence[Section],
    complete: bool,
) -> Document:
    """The comparison of the groups, and after it what was found of all the units `together`."""
    document = groups_document(findings, _MOST_ROWS_IN_A_REPORT if complete else MOST_ROWS)
    answer, *about_the_law, data = together.sections
    details = [block for one in about_the_law for block in (f"{one.heading}:", *one.blocks)]
    return document.illustrated(_figures(groups, findings)).followed_by(
        Section("All the groups together", [f"{together.title}.", *answer.blocks]),
        *modes,
        Section("The law of all the groups together", details, detail=True),
        data,
    )


def _figures(groups: GroupFits, findings: GroupFindings) -> list[Figure]:
    words = vocabulary_of(findings.data)
    figures = []
    if findings.league and not findings.are_few:
        draw = partial(funnel, findings.league, list(map(str, findings.compared)), words)
        figures.append(Figure("Funnel plot", funnel_caption(words), draw))
    if not has_ages(findings.data):
        if findings.are_few and findings.data.failures:
            caption = f"Under a constant {words.hazard} for each group."
            figures.append(Figure("The groups", caption, partial(plots.groups, groups)))
        return figures
    which = "each group" if findings.are_few else "the worst groups and the largest"
    caption = f"The fitted law (thick) and the data (thin) for {which}."
    figures.append(Figure("The groups", caption, partial(plots.groups, groups)))
    curves = (fit.data.life_table().survival for fit in groups.fits.values())
    if findings.are_few and not words.customers and any((curve % 1).any() for curve in curves):
        caption = "Parallel lines share one shape, and the one on the right lasts longer."
        figures.append(Figure("On Weibull paper", caption, partial(groups_on_paper, groups)))
    return figures


def groups_json(groups: GroupFits, findings: GroupFindings, at: Sequence[float]) -> dict[str, Any]:
    """What `fit --json` has under "groups"."""
    return {
        "model": repr(groups.pooled.model),
        "likelihood_ratio": groups.likelihood_ratio,
        "log_rank": groups.log_rank,
        "table": groups.table(findings.level, at),
        "warnings": groups.warnings,
        "notes": groups.notes,
        "answer": groups_document(findings, 0).title,
        "shape_pvalue": findings.shape_pvalue,
        "comparisons": _comparisons(findings.comparison) if findings.comparison else [],
        "yearly_trend": findings.trend and findings.trend._asdict(),
    }


def _comparisons(comparison: Comparison) -> list[dict[str, Any]]:
    return [
        {
            "group": pair.first,
            "against": pair.second,
            "life_ratio": pair.life_ratio and pair.life_ratio._asdict(),
            "hazard_ratio": pair.hazard_ratio._asdict(),
            "curves_cross_at": pair.crossing and pair.crossing.age,
            "reliability_differences": [
                {"age": gap.age, **gap.difference._asdict(), "beyond_data": gap.beyond_data}
                for gap in comparison.gaps[pair.first]
            ],
        }
        for pair in comparison.pairs
    ]
