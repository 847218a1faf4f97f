"""What the data show of ageing, in words."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from lifetick.data.records import Records
from lifetick.display.document import Document, Section, notes_among, warnings_among
from lifetick.display.rounding import rounded_ratio
from lifetick.display.text import TextTable, grouped, joined, number, percent, pvalue_text
from lifetick.display.vocabulary import Vocabulary
from lifetick.message import Message
from lifetick.results.checks.spikes import Spike

_MOST_SPIKES = 4
COUNT_IN_MONTHS = (
    "These lives tend to end at whole months or years, as at renewals, so a figure in days can "
    "jump from one day to the next. Give --date-unit months for steadier answers."
)


class HazardRatio(NamedTuple):
    """The hazard over the ages `span` against that over `baseline`, with its 95% interval."""

    span: tuple[float, float]
    baseline: tuple[float, float]
    value: float
    low: float
    high: float


def trend_sentence(
    shape: str | None,
    pvalue: float,
    ratios: Sequence[HazardRatio],
    records: Records,
    words: Vocabulary,
) -> str:
    """Say how the hazard changes with age, and by how much."""
    if not ratios or (ratios[0].low, ratios[0].high) == (0, inf):
        return (
            f"The data hold too few {words.failures}, or too few ages, to show how the "
            f"{words.hazard} changes."
        )
    evidence = pvalue_text(pvalue)
    baseline = _ages(ratios[0].baseline, records, words)
    if shape in ("bathtub", "upside-down"):
        course, extreme = "is a bathtub: it falls, then rises", "lowest"
        if shape == "upside-down":
            course, extreme = "rises, then falls", "highest"
        return (
            f"The {words.hazard} {course} ({evidence}). It is {extreme} {baseline}; before that it "
            f"is {_size(ratios[0])}, and afterwards {_size(ratios[1])}."
        )
    late = f"after {words.age(ratios[0].span[0])}"
    between = f"Between early life ({baseline}) and later life ({late})"
    if shape is None:
        finding = f"The data alone show no clear change in the {words.hazard} with age"
        return f"{finding} ({evidence}). {between} it {_possible_change(ratios[0])}."
    finding = f"The {words.hazard} is {shape} with age"
    return f"{finding} ({evidence}). {between} it {_change(ratios[0])}."


def _change(ratio: HazardRatio) -> str:
    """Such as "rises by a factor of 1.5 to 1.9" or "falls by 26% to 53%"."""
    if ratio.value < 1:
        return f"falls by {_fall(ratio)}"
    return f"rises by a factor of {_factor(ratio)}"


def _possible_change(ratio: HazardRatio) -> str:
    """Give the two ends of an interval that holds 1."""
    fall = "to nothing" if ratio.low == 0 else f"by {percent(max(1 - ratio.low, 0), 2)}"
    rise = "without limit"
    if ratio.high < inf:
        rise = f"by a factor of {rounded_ratio(ratio.high, ratio.low, ratio.high).value}"
    return f"could fall {fall}, or rise {rise}"


def _size(ratio: HazardRatio) -> str:
    """Such as "2.4 to 31 times as high" or "8% to 26% lower"."""
    return f"{_fall(ratio)} lower" if ratio.value < 1 else f"{_factor(ratio)} times as high"


def _fall(ratio: HazardRatio) -> str:
    """The interval of a ratio below 1, as a fall in percent."""
    least = percent(max(1 - ratio.high, 0), 2)
    if ratio.low == 0:
        return f"at least {least}"
    most = percent(1 - ratio.low, 2)
    return least if least == most else f"{least} to {most}"


def _factor(ratio: HazardRatio) -> str:
    """The interval of a ratio above 1."""
    if ratio.high == inf:
        return f"at least {rounded_ratio(ratio.low, ratio.low, inf).value}"
    return rounded_ratio(ratio.value, ratio.low, ratio.high).ends


def _ages(span: tuple[float, float], records: Records, words: Vocabulary) -> str:
    """Name a span of ages that is not the last."""
    start, end = span
    if end - start == records.tick:
        return f"at {words.age(end)}"
    if start == records.entry.min():
        return f"up to {words.age(end)}"
    first = grouped(start + records.tick)
    if words.age_unit:
        return f"from {first} to {words.span(end)}"
    return f"from age {first} to {grouped(end)}"


def spike_sentence(spikes: Sequence[Spike], words: Vocabulary) -> str:
    """Say at which single ages the hazard spikes, and how high."""
    shown = spikes[:_MOST_SPIKES]
    ages = [grouped(spike.age) for spike in shown]
    where = words.with_age_unit(joined(ages)) if words.age_unit else f"age {joined(ages)}"
    shares = joined([percent(spike.hazard, 2) for spike in shown])
    sentence = (
        f"The {words.hazard} spikes at {where}, when {shares} of the {words.units} that get so far "
        f"{words.fail}."
    )
    if len(spikes) > len(shown):
        sentence += f" It does so at {len(spikes):,} ages in all."
    cause = "Renewal dates" if words.customers else "Inspections, renewals or rounded ages"
    return f"{sentence} {cause} have that effect, which no smooth law can follow."


def trend_document(
    sentence: str, ratios: Sequence[HazardRatio], words: Vocabulary, messages: Sequence[Message]
) -> Document:
    """The finding, with a row for each ratio of hazards."""
    rows = []
    for span, baseline, value, low, high in ratios:
        ages = [f"{number(start)} to {number(end)}" for start, end in (span, baseline)]
        rows.append([*ages, *rounded_ratio(value, low, high)])
    header = [words.axis("Ages"), "Against", f"Ratio of {words.hazard}s", "95% interval"]
    table = TextTable(header, rows, "llrr")
    section = Section("", [*warnings_among(messages), table, *notes_among(messages)])
    return Document(sentence, [section])
