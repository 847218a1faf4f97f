"""The groups within a fit: their part of the document, with its pictures, and of the JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from lifetick import plots
from lifetick.data.life_data import LifeData, has_ages
from lifetick.display.document import Document, Figure, Section
from lifetick.estimation.rank_regression import RANK_METHODS
from lifetick.estimation.solution import Solution
from lifetick.plots.funnel import funnel
from lifetick.plots.probability import groups_on_paper
from lifetick.results.groups.findings import Comparison, GroupFindings
from lifetick.results.groups.group_fits import GroupFits, group_table
from lifetick.results.groups.league_wording import funnel_caption
from lifetick.results.groups.wording import MOST_ROWS, groups_document
from lifetick.results.single.fit import solution_of
from lifetick.results.single.weibull import WeibullFigures, weibull_figures
from lifetick.results.single.weibull_wording import weibull_table
from lifetick.results.wording import vocabulary_of

_MOST_ROWS_IN_A_REPORT = 200


def document_by_group(
    groups: GroupFits,
    findings: GroupFindings,
    together: Document,
    modes: Sequence[Section],
    weibull: Mapping[str, WeibullFigures],
    method: str,
    complete: bool,
) -> Document:
    """The comparison of the groups, and after it what was found of all the units `together`."""
    document = groups_document(findings, _MOST_ROWS_IN_A_REPORT if complete else MOST_ROWS)
    answer, *about_the_law, data = together.sections
    details = [block for one in about_the_law for block in (f"{one.heading}:", *one.blocks)]
    figures = _figures(groups, findings)
    if weibull and not vocabulary_of(findings.data).customers:
        # An engineer looks first for Weibull paper, so the curves go with each group's figures.
        first, each_group = document.sections
        each_group = replace(each_group, blocks=[*each_group.blocks, *figures])
        document = replace(document, sections=[first, each_group])
        figures = [_weibull_plot(findings, weibull, method)]
    unsaid = [block for block in answer.blocks if block not in document.sections[0].blocks]
    return document.illustrated(figures).followed_by(
        *_weibull_sections(findings, weibull, method),
        Section("All the groups together", [f"{together.title}.", *unsaid]),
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
    return figures


def weibull_by_group(findings: GroupFindings, ranked: bool) -> dict[str, WeibullFigures]:
    """The beta, eta and B10 of each of a few groups, where its own data settle them."""
    found = {}
    for label in findings.compared if findings.are_few else ():
        fit = findings.fits[label]
        own = weibull_figures(
            fit.data, [solution_of(fit)], findings.level, findings.bounds, ranked, with_b10=True
        )
        if own:
            found[label] = own
    return found


def _weibull_sections(
    findings: GroupFindings, weibull: Mapping[str, WeibullFigures], method: str
) -> list[Section]:
    """Each group's own Weibull law, and how it differs from the figures before it."""
    if not weibull:
        return []
    words = vocabulary_of(findings.data)
    blocks = weibull_table(weibull, words, findings.level, findings.bounds.side)
    if any(solution_of(findings.fits[label]) is not own.solution for label, own in weibull.items()):
        blocks.append(
            "Here and on Weibull paper each group is fitted by itself, as other packages do."
        )
    if any(solution_of(findings.fits[label]).shared for label in weibull):
        blocks.append(
            "Sharing one shape, as the earlier table does, moves the B10 and tends to narrow its "
            "bounds. If the groups may fail in different ways, quote the figures here."
        )
    if method in RANK_METHODS:
        blocks.append(
            f"The lines in the plot are by {RANK_METHODS[method]}, which has no intervals of its "
            "own. Every interval and comparison here is by maximum likelihood."
        )
    return [Section("Each group's own Weibull law", blocks, detail=words.customers)]


def _weibull_plot(
    findings: GroupFindings, weibull: Mapping[str, WeibullFigures], method: str
) -> Figure:
    """The groups on Weibull paper, with the lines that the `method` gives."""
    lines: dict[str, tuple[LifeData, Solution | None]] = {}
    for label in findings.compared:
        own = weibull.get(label)
        lines[label] = findings.fits[label].data, own and own.by_ranks.get(method, own.solution)
    caption = (
        "Each line is one group's own Weibull law, and its slope is that group's β. Further to the "
        "right means a longer life."
    )
    draw = partial(groups_on_paper, lines, findings.level, findings.bounds)
    return Figure("Weibull probability plot", caption, draw, large=True)


def groups_json(groups: GroupFits, findings: GroupFindings, at: Sequence[float]) -> dict[str, Any]:
    """What `fit --json` has under "groups"."""
    return {
        "model": repr(groups.pooled.model),
        "likelihood_ratio": groups.likelihood_ratio,
        "log_rank": groups.log_rank,
        "table": group_table(groups, findings.level, at, findings.bounds),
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
