"""The findings about several groups, in words: a comparison of a few, or a league of many."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from math import isnan

import numpy as np

from lifetick.data.cells.words import alike_but_for_case
from lifetick.data.life_data import has_ages
from lifetick.display.document import Block, Document, Section, notes_among, warnings_among
from lifetick.display.rounding import rounded_ratio, rounded_share
from lifetick.display.text import TextTable, counted, listed, pvalue_text, quoted, uncapitalised
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import DataError
from lifetick.laws.titles import title
from lifetick.message import Message, note, warning
from lifetick.results.cautions import gap_phrase
from lifetick.results.checks.misfit import Misfit
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.results.checks.spikes import renews_by_calendar
from lifetick.results.checks.trend_wording import COUNT_IN_MONTHS, spike_sentence
from lifetick.results.groups import comparison_wording, league_wording, table_wording
from lifetick.results.groups.choice import failures_for_own_shape
from lifetick.results.groups.findings import GroupFindings
from lifetick.results.groups.league import League
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.wording import vocabulary_of

MOST_ROWS = 30
_MOST_NAMED = 3  # groups, in the warnings of one kind
_FEWEST_EXPECTED = 5  # in a typical group, for a chi-square test of many groups to be trusted


class GroupCode(StrEnum):
    """What a message about groups has found."""

    UNREAD = "group_unread"
    MISFIT = "group_misfit"
    UNSURE_FIT = "group_unsure_fit"
    BLANK = "group_blank"
    NO_PLAN = "group_without_a_plan"


def unread_warnings(errors: Mapping[str, DataError]) -> Iterator[Message]:
    """Warn of the groups whose rows could not be read."""
    for label, error in list(errors.items())[:_MOST_NAMED]:
        yield warning(GroupCode.UNREAD, f"Group {quoted(str(label))} is left out. {error}")
    if len(errors) > _MOST_NAMED:
        more = counted(len(errors) - _MOST_NAMED, "more group")
        text = f"Bad rows leave out {more}. The table's `note` column (--csv) says which, and why."
        yield warning(GroupCode.UNREAD, text)


def misfit_warnings(misfits: Mapping[str, Misfit], words: Vocabulary) -> Iterator[Message]:
    """Warn of the groups whose own data the law misses."""
    remedy = "Where the two differ, trust that group's own curve."
    for label, misfit in list(misfits.items())[:_MOST_NAMED]:
        yield warning(
            GroupCode.MISFIT,
            f"The law fits group {quoted(str(label))} badly ({pvalue_text(misfit.test.pvalue)}): "
            f"{gap_phrase(misfit, words)}. {remedy}",
        )
    if len(misfits) > _MOST_NAMED:
        more = counted(len(misfits) - _MOST_NAMED, "more group")
        yield warning(GroupCode.MISFIT, f"It also fits {more} badly. Try another law (--model).")


def unsure_fit_warnings(fits: Mapping[str, Fit]) -> Iterator[Message]:
    """Warn of the groups whose likelihood has no clear maximum."""
    for label, fit in fits.items():
        if fit.status != "converged":
            yield warning(
                GroupCode.UNSURE_FIT,
                f"The fit of group {quoted(str(label))} has the status {fit.status}, so rely on "
                "the interval and not on the value, or try a simpler law.",
            )


def blank_notes(units: int, words: Vocabulary) -> Iterator[Message]:
    """Say that so many units with no label are kept out of the comparison."""
    if units:
        have, are = ("has", "is") if units == 1 else ("have", "are")
        yield note(
            GroupCode.BLANK,
            f"{counted(units, words.unit)} {have} a blank label, and {are} left out of the "
            "comparison of the named groups.",
        )


def groups_document(findings: GroupFindings, most: int) -> Document:
    """The answer, and then the groups' own figures. A league table shows its `most` worst."""
    words = vocabulary_of(findings.data)
    remarks: list[Block] = [COUNT_IN_MONTHS] if renews_by_calendar(findings.data) else []
    remarks += notes_among(findings.messages)
    if alike := alike_but_for_case(list(map(str, findings.compared))):
        remarks.append(
            f"The labels {listed(alike)} differ only in case or spaces, and are compared as "
            "separate groups. If they are one, spell them alike."
        )
    remarks += warnings_among(findings.messages)
    for label, spikes in list(findings.spikes.items())[:_MOST_NAMED]:
        if spikes and label in findings.compared:
            remarks.append(f"In {label}, {uncapitalised(spike_sentence(spikes, words))}")
    if findings.are_few:
        return _few_document(findings, remarks, words)
    remarks[:0] = _trend_sentences(findings, words)
    if findings.league is None:
        blocks = [_why_no_comparison(findings, words), *remarks]
        lives = _lives_section(findings, list(findings.fits)[:most], words, detail=False)
        return Document(_test_headline(findings), [Section("", blocks), lives])
    return _league_document(findings, findings.league, remarks, most, words)


def _few_document(findings: GroupFindings, remarks: list[Block], words: Vocabulary) -> Document:
    comparison = findings.comparison
    trends = list(_trend_sentences(findings, words))
    if comparison is None:
        headline = "These groups cannot be compared"
        blocks = [_why_no_comparison(findings, words), *remarks]
    else:
        headline = comparison_wording.headline(findings, comparison, words)
        blocks = [*comparison_wording.comparison_blocks(findings, comparison, words), *remarks]
    if findings.trend and not findings.trend.low <= 1 <= findings.trend.high and trends:
        blocks.insert(0, f"{headline}.")
        headline = trends[0].removesuffix(".")  # of groups that are dates, that is the question
    else:
        blocks += trends
    own = [*table_wording.figure_blocks(findings, words), *_model_sentences(findings, words)]
    own += table_wording.parameter_blocks(findings)
    own += [test.sentence for test in findings.tests if not isnan(test.pvalue)]
    return Document(headline, [Section("", blocks), Section("Each group", own)])


def _league_document(
    findings: GroupFindings, league: League, remarks: list[Block], most: int, words: Vocabulary
) -> Document:
    labels = list(map(str, findings.compared))
    shown = league.worst_first()[:most].tolist()
    order = "The worst come first."
    if findings.dated:
        shown.sort()
        order = f"These are the {len(shown)} worst, in calendar order."
    names = [findings.compared[place] for place in shown]
    units = [findings.fits[label].data.units for label in findings.compared]
    table = league_wording.league_table(league, labels, words, shown, units=units)
    blocks: list[Block] = [_with_rates(table, findings, names, words)]
    if hidden := len(labels) - len(shown):
        blocks.append(f"{order} {hidden:,} more are in --csv and --json.")
    blocks.append(league_wording.league_legend(words))
    if np.median(league.expected) >= _FEWEST_EXPECTED:
        blocks += [test.sentence for test in findings.tests if not isnan(test.pvalue)][:1]
    near_miss = league_wording.near_miss_sentences(league, labels, words)
    sections = [
        Section("", [league_wording.others_sentence(league, labels), *near_miss, *remarks]),
        Section("The league table", blocks),
        _lives_section(findings, names, words, detail=not findings.ages),
    ]
    return Document(league_wording.league_headline(league, labels), sections)


def _with_rates(
    table: TextTable, findings: GroupFindings, labels: list[str], words: Vocabulary
) -> TextTable:
    """Add each group's own rate to a league table of totals, before the verdict."""
    if has_ages(findings.data):
        return table
    name, rates = table_wording.rate_column(findings, labels, words)
    rows = [[*row[:-1], rate, row[-1]] for row, rate in zip(table.rows, rates, strict=True)]
    return TextTable([*table.header[:-1], name, table.header[-1]], rows, f"{table.align[:-1]}rl")


def _lives_section(
    findings: GroupFindings, labels: list[str], words: Vocabulary, detail: bool
) -> Section:
    blocks = [
        *table_wording.approximate_blocks(findings, labels, words),
        *_model_sentences(findings, words),
        f"These are not pooled, so with few {words.failures} they owe much to luck. Rank the "
        "groups by their ratios.",
    ]
    return Section("Each group's own figures", blocks, detail=detail)


def _test_headline(findings: GroupFindings) -> str:
    test = next((test for test in findings.tests if not isnan(test.pvalue)), None)
    if test is None:
        return "These groups cannot be compared"
    finding = "The groups differ" if test.rejected else "No clear difference between the groups"
    return f"{finding} ({pvalue_text(test.pvalue)})"


def _why_no_comparison(findings: GroupFindings, words: Vocabulary) -> str:
    if len(findings.compared) < 2:
        return "A comparison needs at least two groups with a label."
    if not any(findings.fits[label].data.failures for label in findings.compared):
        return f"No group has had a {words.failure} yet."
    return (
        f"There is no league table: with cutoffs, the number of {words.units} at risk is not known."
    )


def _model_sentences(findings: GroupFindings, words: Vocabulary) -> Iterator[str]:
    """Say how the groups were fitted, if any could be."""
    failing = [label for label, fit in findings.fits.items() if fit.data.failures]
    if failing:
        yield _model_sentence(findings, words)
    if any(solution_of(fit).shared for fit in findings.fits.values()):
        for label in failing:
            if label not in findings.compared:
                yield f"The group {label} is fitted apart, with a shape of its own."


def _model_sentence(findings: GroupFindings, words: Vocabulary) -> str:
    """Say which law the groups follow, and which of them share its shape."""
    fitted = [fit for label in findings.compared if (fit := findings.fits[label]).data.failures]
    sharing = [fit for fit in fitted if solution_of(fit).shared]
    law = title(findings.model, words.age_unit)
    evidence = pvalue_text(findings.shape_pvalue)
    if sharing and len(sharing) == len(fitted):
        groups = "groups" if len(findings.compared) == len(findings.fits) else "named groups"
        sentence = f"The {groups} follow {law}. Each has its own scale, and all share one shape"
        if findings.shape_pvalue > SIGNIFICANCE:
            return f"{sentence}, which the data do not reject ({evidence})."
        return f"{sentence}, since they are too small to have their own."
    sentence = f"Each group is fitted with {law}."
    if findings.shape_pvalue <= SIGNIFICANCE:
        sentence += f" They age differently ({evidence}), so each has its own shape."
    if sharing:
        sentence += (
            f" Those with fewer than {failures_for_own_shape(findings.model)} {words.failures} "
            "take the shape that all the groups show together."
        )
    return sentence


def _trend_sentences(findings: GroupFindings, words: Vocabulary) -> Iterator[str]:
    """Say whether the groups of later dates are better than those of earlier ones."""
    trend = findings.trend
    if trend is None or isnan(trend.value):
        return
    if trend.low <= 1 <= trend.high:
        ratio = rounded_ratio(trend.value, trend.low, trend.high).at_level(findings.level)
        yield (
            f"Newer groups are not clearly better or worse: at the same age, their {words.hazard} "
            f"changes each year by a factor of {ratio}."
        )
        return
    if trend.value < 1:
        finding, side = "better", "lower"
        change = rounded_share(1 - trend.value, 1 - trend.high, 1 - trend.low)
    else:
        finding, side = "worse", "higher"
        change = rounded_share(trend.value - 1, trend.low - 1, trend.high - 1)
    yield (
        f"Newer groups are {finding}: at the same age, the {words.hazard} is {change.value} {side} "
        f"for each year later ({change.interval(findings.level)})."
    )
