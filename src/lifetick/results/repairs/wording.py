"""The repairs of some systems, in words."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from math import isnan, nan
from typing import NamedTuple

from lifetick.display.document import (
    Answer,
    Answers,
    Block,
    Document,
    Section,
    notes_among,
    warnings_among,
)
from lifetick.display.rounding import rounded, rounded_ratio
from lifetick.display.text import (
    TextTable,
    counted,
    degrees_of_freedom,
    grouped,
    interval_name,
    number,
    percent,
    pvalue_text,
)
from lifetick.display.vocabulary import Vocabulary
from lifetick.message import Message, note, warning
from lifetick.results.checks.significance import SIGNIFICANCE, Significance
from lifetick.results.repairs.checks import PowerLawTest
from lifetick.results.wording import parameter_table

NO_FIT = "The repairs are too few, or fall on too few ages, for the power law to be fitted."
_DOUBTFUL = "from a law that fits badly"
_MUCH = 0.15  # the share of a forecast that may rest on the trend going on, with no remark
_FAR_AHEAD = 0.5  # of the greatest age
_TRENDS = {
    "worse": "The systems are getting worse: repairs come faster with age",
    "better": "The systems are getting better: repairs come more slowly with age",
    None: "The data do not show whether the systems are getting better or worse",
}


class RepairCode(StrEnum):
    """What a message about repairs has found."""

    OPEN_END = "record_has_no_end"
    UNWATCHED = "no_system_watched"
    OWN_RATES = "systems_have_own_rates"
    MISFIT = "power_law_misfit"
    FAR_AHEAD = "horizon_beyond_data"


class RepairFindings(NamedTuple):
    """The `rows` of `RepairFit.table`, and the repairs `expected` within the `horizon`.

    Each of the `parameters` has its value, its standard error and the ends of its interval. There
    are none if the power law could not be fitted. There is a `recent_rate` if that law misfits.
    """

    systems: int
    repairs: int
    oldest: float
    trend: str | None
    parameters: Mapping[str, tuple[float, float, float, float]]
    rows: list[dict[str, float]]
    horizon: float | None
    expected: tuple[float, float, float] | None
    predicted: tuple[float, int, int] | None
    current_mtbf: tuple[float, float, float] | None
    cumulative_mtbf: tuple[float, float, float]
    recent_rate: float | None
    test: Significance
    level: float
    messages: Sequence[Message]
    words: Vocabulary


def open_end_warnings(systems: int) -> Iterator[Message]:
    """Warn of systems whose record stops at their last repair."""
    if systems:
        yield warning(
            RepairCode.OPEN_END,
            f"The end of the record is not given for {counted(systems, 'system')}, and is taken "
            "to be the last repair. That overstates the repairs at high ages: add a row for each "
            "system's present age, with a status of 0.",
        )


def unwatched_warnings(gaps: Sequence[tuple[float, float]], words: Vocabulary) -> Iterator[Message]:
    """Warn of the ages at which no system was watched."""
    if gaps:
        start, end = max(gaps, key=lambda gap: gap[1] - gap[0])
        others = f", or in {counted(len(gaps) - 1, 'shorter gap')}" if len(gaps) > 1 else ""
        yield warning(
            RepairCode.UNWATCHED,
            f"No system was watched between {_between(start, end, words)}{others}. The "
            "running total of repairs leaves out those ages, so after them it is too low. The "
            "trend and the forecast allow for that.",
        )


def own_rate_notes(own_rates: bool) -> Iterator[Message]:
    """Say that each system keeps its own rate."""
    if own_rates:
        yield note(
            RepairCode.OWN_RATES,
            "The systems that were watched to greater ages have other rates than the rest, which "
            "could pass for a trend. So the shape is fitted within systems, and the forecast keeps "
            "each at its own rate.",
        )


def misfit_warning(test: PowerLawTest, recent_rate: float, words: Vocabulary) -> Message:
    """Warn that the power law misses the repairs, and give a rate that needs no law."""
    recent = "There have been no repairs in the last quarter of the records."
    if recent_rate:
        recent = (
            "Unless the rate is still changing, go by the last quarter of each record, when the "
            f"MTBF was {words.span(_two_digits(1 / recent_rate))}."
        )
    return warning(
        RepairCode.MISFIT,
        f"The power law fits badly ({pvalue_text(test.pvalue)}): between "
        f"{_between(float(f'{test.start:.3g}'), float(f'{test.end:.3g}'), words)} it expects "
        f"{counted(round(test.expected), 'repair')}, where there were {test.repairs:,.0f}. So do "
        f"not rely on its shape, its forecast or its current MTBF. {recent}",
    )


def far_warnings(horizon: float | None, oldest: float, words: Vocabulary) -> Iterator[Message]:
    """Warn of a forecast that goes far past the greatest age seen."""
    if horizon is not None and horizon > _FAR_AHEAD * oldest:
        yield warning(
            RepairCode.FAR_AHEAD,
            f"The forecast runs for {words.span(horizon)}, and the data end at "
            f"{words.age(oldest)}. That far beyond them it rests on the power law alone, so treat "
            "it as a guess.",
        )


def goodness_of_fit(test: PowerLawTest | None) -> Significance:
    """The test of the power law, with its sentence."""
    if test is None:
        sentence = "There are too few repairs, or too few ages, to test the power law."
        return Significance("chi-square", nan, 0, nan, sentence)
    finding = "The test finds no lack of fit"
    if test.misfits:
        finding = "The power law fits badly"
    elif test.pvalue <= SIGNIFICANCE:
        finding = "The power law may not be exact"
    evidence = f"chi-square {test.statistic:.1f} on {degrees_of_freedom(test.df)}"
    sentence = f"{finding}: {evidence}, {pvalue_text(test.pvalue)}."
    return Significance("chi-square", test.statistic, test.df, test.pvalue, sentence)


def _between(start: float, end: float, words: Vocabulary) -> str:
    """Such as "20 and 80 days", or "ages 20 and 80" if the unit is not known."""
    return f"{'' if words.age_unit else 'ages '}{grouped(start, 6)} and {words.span(end)}"


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")


def trend_sentence(trend: str | None, shape: float, low: float, high: float) -> str:
    """Say whether repairs come faster with age, with the shape that shows it."""
    shown = rounded_ratio(float(f"{shape:.4g}"), low, high)
    return f"{_TRENDS[trend]} (shape {shown.value}, {interval_name(0.95)} {shown.ends})."


def repairs_document(findings: RepairFindings) -> Document:
    """Whether the systems are getting worse, the repairs to expect, and the repairs so far."""
    words = findings.words
    answer: list[Block] = [Answers(_answers(findings)), *warnings_among(findings.messages)]
    sections = [Section("", answer), Section("Repairs so far", [_table(findings)])]
    if findings.parameters:
        blocks: list[Block] = [
            "A system expects (age / scale)^shape repairs by each age. A shape above 1 means that "
            "repairs come faster with age.",
            parameter_table(findings.parameters, findings.level),
            findings.test.sentence,
        ]
        sections.append(Section("The power law (Crow-AMSAA)", blocks))
    counts = (
        f"{counted(findings.repairs, 'repair')} of {counted(findings.systems, 'system')}, which "
        f"were followed to {words.age(findings.oldest)} at most."
    )
    sections.append(Section("The data", [counts, *notes_among(findings.messages)]))
    headline = _TRENDS[findings.trend] if findings.parameters else NO_FIT[:-1]
    if findings.systems == 1:
        headline = headline.replace("he systems are", "he system is")
    return Document(headline, sections)


def _answers(findings: RepairFindings) -> list[Answer]:
    """The repairs to come, and the mean times between failures of one system."""
    words = findings.words
    answers = []
    if findings.predicted and findings.horizon and findings.current_mtbf:
        mean, low, high = findings.predicted
        whose = "Repairs" if findings.systems == 1 else "Repairs of all systems"
        time_to_come = findings.systems * findings.horizon
        steady = time_to_come / findings.current_mtbf[0]
        remark = ""
        if findings.recent_rate is not None:
            recent = _count(findings.recent_rate * time_to_come)
            remark = f"{_DOUBTFUL}; the recent rate gives {recent}"
        elif abs(steady - mean) > _MUCH * mean:
            remark = f"if the rate stops changing, {_count(steady)}"
        name = f"{whose} in the next {words.span(findings.horizon)}"
        interval = f"{percent(findings.level, 10)} prediction interval: {low:,} to {high:,}"
        answers.append(
            Answer(name, _count(mean), interval, remark, findings.recent_rate is not None)
        )
    if findings.current_mtbf:
        answer = _mtbf("Current MTBF", findings.current_mtbf, findings)
        if findings.recent_rate is not None:
            answer = answer._replace(remark=_DOUBTFUL, guess=True)
        answers.append(answer)
    return [*answers, _mtbf("Cumulative MTBF", findings.cumulative_mtbf, findings)]


def _count(mean: float) -> str:
    return grouped(_two_digits(mean)) if mean < 100 else f"{mean:,.0f}"


def _mtbf(name: str, estimate: tuple[float, float, float], findings: RepairFindings) -> Answer:
    value, low, high = estimate
    if not findings.repairs:
        least = findings.words.with_age_unit(rounded(low, low, high).value)
        return Answer(name, f"at least {least}", interval_name(findings.level))
    shown = rounded(value, low, high)
    return Answer(name, findings.words.with_age_unit(shown.value), shown.interval(findings.level))


def _table(findings: RepairFindings) -> TextTable:
    rows = []
    for row in findings.rows:
        seen = rounded(row["mcf"], row["low"], row["high"])
        value = "beyond the data" if isnan(row["mcf"]) else seen.value
        rows.append([grouped(row["age"], 6), value, seen.ends or "-", number(row["power_law"], 3)])
    header = [findings.words.axis("Age"), "Repairs per system", interval_name(findings.level)]
    return TextTable([*header, "Power law"], rows, "rrrr")
