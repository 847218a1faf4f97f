"""A comparison of a few groups, in words."""

from collections.abc import Iterator
from math import inf, isnan
from typing import NamedTuple

from lifetick.display.document import Answer, Answers, Block
from lifetick.display.rounding import Rounded, rounded, rounded_ratio
from lifetick.display.text import TextTable, capitalised, interval_name, joined, number, pvalue_text
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.rank_regression import is_weibull
from lifetick.laws.core.law import Law
from lifetick.laws.titles import title
from lifetick.results.groups.crossing import Crossing
from lifetick.results.groups.difference import Estimate
from lifetick.results.groups.findings import Comparison, Gap, GroupFindings
from lifetick.results.groups.pairs import Pair
from lifetick.results.life_estimates import reliability_at
from lifetick.results.life_wording import BEYOND_MARK, figures_of

_MOST_CROSSINGS = 3


def headline(findings: GroupFindings, comparison: Comparison, words: Vocabulary) -> str:
    """Say which group is better and by how much: the best against the worst."""
    pair = comparison.pairs[0]
    if pair.crossing:
        early, late = _leaders(pair.first, pair.second, pair.crossing)
        age = _about(pair.crossing, words)
        return f"The curves cross: {early} does better until {age}, and {late} after that"
    gap = next((gap for gap in comparison.gaps[pair.first] if not gap.beyond_data), None)
    by_hazard = None if isnan(pair.hazard_ratio.value) else _hazard_finding(pair, words)
    if pair.life_ratio:
        finding = _life_finding(pair, pair.life_ratio, words)
    # Where groups age differently, an average ratio near 1 can hide a real gap.
    elif by_hazard and (by_hazard.is_clear or not (pair.age_differently and gap)):
        finding = by_hazard
    elif gap:
        finding = _gap_finding(findings, pair, gap, words)
    else:
        return f"These data cannot say how {pair.first} compares with {pair.second}"
    several = len(comparison.pairs) > 1
    # The best and the worst of several groups stand apart even by chance.
    if finding.is_clear and (findings.differ or not several):
        return finding.if_clear or finding.figures
    if pair.age_differently or (several and findings.differ):
        return f"The groups differ, but none is clearly the best: {finding.figures}"
    return f"No clear difference: {finding.figures}"


class _Finding(NamedTuple):
    """A difference in words, and a fuller sentence for a clear one where that is needed."""

    figures: str
    is_clear: bool
    if_clear: str = ""


def _life_finding(pair: Pair, ratio: Estimate, words: Vocabulary) -> _Finding:
    if ratio.value < inf:
        figures = rounded_ratio(*ratio)
        text = f"{pair.first} lasts {figures.value} times as long as {pair.second} ({figures.ends})"
        return _Finding(text, not ratio.low <= 1 <= ratio.high)
    least = rounded_ratio(ratio.low, ratio.low, inf).value
    proviso = ", if the two age alike" if pair.borrowed else ""
    return _Finding(
        f"{pair.first} has had no {words.failures}, but that could be luck",
        is_clear=ratio.low > 1,
        if_clear=f"{pair.first} lasts at least {least} times as long as {pair.second}{proviso}",
    )


def _gap_finding(findings: GroupFindings, pair: Pair, gap: Gap, words: Vocabulary) -> _Finding:
    measure = reliability_at(gap.age)
    one, other = (
        figures_of(findings.figures[label].estimates[measure]).value
        for label in (pair.first, pair.second)
    )
    text = (
        f"{words.reliability} at {words.age(gap.age)} is {one} for {pair.first}, against {other} "
        f"for {pair.second}"
    )
    value, low, high = gap.difference
    is_clear = not low <= 0 <= high
    if value > 0 and not pair.is_backward:
        return _Finding(text, is_clear, f"{pair.first} does better than {pair.second}: {text}")
    return _Finding(text, is_clear, capitalised(text))


def _hazard_finding(pair: Pair, words: Vocabulary) -> _Finding:
    figures = _hazard_ratio(pair)
    average = ", on average over the ages seen" if pair.age_differently else ""
    return _Finding(
        f"{pair.first} has {figures.value} times the {words.hazard} of {pair.second} "
        f"({figures.ends}){average}",
        is_clear=not pair.hazard_ratio.low <= 1 <= pair.hazard_ratio.high,
    )


def comparison_blocks(
    findings: GroupFindings, comparison: Comparison, words: Vocabulary
) -> list[Block]:
    """The differences from the worst group, and why any ratio is not given."""
    if len(comparison.pairs) == 1:
        blocks: list[Block] = [Answers(_answers(findings, comparison, words))]
    else:
        blocks = [*_table_blocks(findings, comparison, words)]
    return [*blocks, *_caveats(comparison, words)]


def _answers(findings: GroupFindings, comparison: Comparison, words: Vocabulary) -> list[Answer]:
    (pair,) = comparison.pairs
    against = f"{pair.first} against {pair.second}"
    answers = []
    if pair.life_ratio and pair.life_ratio.value < inf:
        figures = rounded_ratio(*pair.life_ratio)
        name = f"{capitalised(words.life)}, {against}"
        answers.append(Answer(name, f"{figures.value} times", figures.interval(findings.level)))
    if not isnan(pair.hazard_ratio.value):
        figures = _hazard_ratio(pair)
        name = f"{capitalised(words.hazard)}, {against}"
        answers.append(Answer(name, f"{figures.value} times", figures.interval(findings.level)))
    for gap in comparison.gaps[pair.first]:
        figures = _points(gap)
        answers.append(
            Answer(
                name=f"{_gap_name(gap.age, words)}, {pair.first} minus {pair.second}",
                value=f"{figures.value} points",
                interval=figures.interval(findings.level),
                remark="a guess beyond the data" if gap.beyond_data else "",
                guess=gap.beyond_data,
            )
        )
    return answers


def _table_blocks(
    findings: GroupFindings, comparison: Comparison, words: Vocabulary
) -> Iterator[Block]:
    header = [f"Against {comparison.pairs[0].second}"]
    header += [f"{capitalised(name)}, times" for name in (words.life, words.hazard)]
    header += [f"{_gap_name(age, words)}, points more" for age in findings.ages]
    rows = []
    for pair in comparison.pairs:
        gaps = {gap.age: gap for gap in comparison.gaps[pair.first]}
        cells = [_gap_cell(gaps[age]) if age in gaps else "-" for age in findings.ages]
        rows.append([str(pair.first), _life_cell(pair), str(_hazard_ratio(pair)), *cells])
    filled = [place for place in range(len(header)) if any(row[place] != "-" for row in rows)]
    yield TextTable(header, rows, "l".ljust(len(header), "r")).columns(filled)
    legend = f"Each {interval_name(findings.level)}, in brackets, is for that one pair."
    if any(gap.beyond_data for gaps in comparison.gaps.values() for gap in gaps):
        legend += f" {BEYOND_MARK} marks a guess beyond the data."
    yield legend


def _caveats(comparison: Comparison, words: Vocabulary) -> Iterator[str]:
    """Say what the ratios of lives rest on, and why a pair has none."""
    for (first, second), crossing in list(comparison.crossings.items())[:_MOST_CROSSINGS]:
        early, late = _leaders(first, second, crossing)
        yield (
            f"The curves of {first} and {second} cross, so no single ratio describes them: "
            f"{early} does better until {_about(crossing, words)}, and {late} after that."
        )
    if (more := len(comparison.crossings) - _MOST_CROSSINGS) > 0:
        yield f"{more} more of the pairs cross too."
    for pair in comparison.pairs:
        if law := pair.borrowed:
            beta = f" (beta {number(law.params['shape'], 3)})" if _has_beta(law) else ""
            yield (
                f"{pair.first} has had no {words.failures}, so the one-sided bound on its "
                f"{words.life} borrows the shape of {pair.second}{beta}. The data cannot test that."
            )
    apart = [pair for pair in comparison.pairs if not (pair.life_ratio or pair.crossing)]
    for pair in apart:
        if pair.age_differently:
            yield (
                f"{pair.first} and {pair.second} age differently "
                f"({pvalue_text(pair.shape_pvalue)}), so no single ratio of lives describes them. "
                f"That of their {words.hazard}s is an average over the ages seen."
            )
    if misfits := [pair for pair in apart if pair.misfits and not pair.age_differently]:
        labels = joined([str(pair.first) for pair in misfits])
        yield (
            f"There is no ratio of lives for {labels} against {misfits[0].second}, since it would "
            f"rest on {title(misfits[0].law, words.age_unit)}, which fits badly."
        )


def _has_beta(law: Law) -> bool:
    return is_weibull(law) and "shape" in law.params


def _leaders(first: str, second: str, crossing: Crossing) -> tuple[str, str]:
    return (first, second) if crossing.first_leads_early else (second, first)


def _about(crossing: Crossing, words: Vocabulary) -> str:
    return f"about {words.age(float(f'{crossing.age:.2g}'))}"


def _hazard_ratio(pair: Pair) -> Rounded:
    value, low, high, _ = pair.hazard_ratio
    return rounded_ratio(value, low, high)


def _life_cell(pair: Pair) -> str:
    if pair.life_ratio is None:
        return "-"
    figures = rounded_ratio(*pair.life_ratio)
    return figures.ends if pair.life_ratio.value == inf else str(figures)


def _gap_name(age: float, words: Vocabulary) -> str:
    return f"{capitalised(words.reliability)} at {words.age(age)}"


def _points(gap: Gap) -> Rounded:
    """A difference of shares, in percentage points."""
    value, low, high = gap.difference
    return rounded(100 * value, 100 * low, 100 * high)


def _gap_cell(gap: Gap) -> str:
    return f"{_points(gap)} {BEYOND_MARK}" if gap.beyond_data else str(_points(gap))
