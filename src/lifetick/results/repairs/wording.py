"""The repairs of some systems, in words."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from math import isnan
from typing import NamedTuple

from lifetick.display.document import Block, Document, Section, notes_among, warnings_among
from lifetick.display.rounding import rounded, rounded_ratio
from lifetick.display.text import TextTable, counted, grouped, interval_name, number
from lifetick.display.vocabulary import Vocabulary
from lifetick.message import Message, warning
from lifetick.results.wording import parameter_table

NO_FIT = "The repairs are too few, or fall on too few ages, for the power law to be fitted."
_TRENDS = {
    "worse": "The systems are getting worse: repairs come faster with age",
    "better": "The systems are getting better: repairs come more slowly with age",
    None: "The data do not show whether the systems are getting better or worse",
}


class RepairCode(StrEnum):
    """What a message about repairs has found."""

    OPEN_END = "record_has_no_end"


class RepairFindings(NamedTuple):
    """The `rows` of `RepairFit.table`, and the repairs `expected` within the `horizon`.

    Each of the `parameters` has its value, its standard error and the ends of its interval. There
    are none if the power law could not be fitted.
    """

    systems: int
    repairs: int
    oldest: float
    trend: str | None
    parameters: Mapping[str, tuple[float, float, float, float]]
    rows: list[dict[str, float]]
    horizon: float | None
    expected: tuple[float, float, float] | None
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


def trend_sentence(trend: str | None, shape: float, low: float, high: float) -> str:
    """Say whether repairs come faster with age, with the shape that shows it."""
    shown = rounded_ratio(shape, low, high)
    return f"{_TRENDS[trend]} (shape {shown.value}, {interval_name(0.95)} {shown.ends})."


def repairs_document(findings: RepairFindings) -> Document:
    """Whether the systems are getting worse, the repairs to expect, and the repairs so far."""
    words = findings.words
    answer: list[Block] = [*_outlook(findings), *warnings_among(findings.messages)]
    sections = [Section("", answer), Section("Repairs so far", [_table(findings)])]
    if findings.parameters:
        blocks: list[Block] = [
            "A system expects (age / scale)^shape repairs by each age. A shape above 1 means that "
            "repairs come faster with age.",
            parameter_table(findings.parameters, findings.level),
        ]
        sections.append(Section("The power law (Crow-AMSAA)", blocks))
    counts = (
        f"{counted(findings.repairs, 'repair')} of {counted(findings.systems, 'system')}, which "
        f"were followed to {words.age(findings.oldest)} at most."
    )
    sections.append(Section("The data", [counts, *notes_among(findings.messages)]))
    return Document(_TRENDS[findings.trend] if findings.parameters else NO_FIT[:-1], sections)


def _outlook(findings: RepairFindings) -> Iterator[str]:
    if findings.expected is None or findings.horizon is None:
        return
    expected = rounded(*findings.expected)
    yield (
        "If repairs keep to the power law below, and every system runs for another "
        f"{findings.words.span(findings.horizon)}, expect {expected.value} repairs in all "
        f"({interval_name(findings.level)} of the mean: {expected.ends})."
    )


def _table(findings: RepairFindings) -> TextTable:
    rows = []
    for row in findings.rows:
        seen = rounded(row["mcf"], row["low"], row["high"])
        value = "beyond the data" if isnan(row["mcf"]) else seen.value
        rows.append([grouped(row["age"], 6), value, seen.ends or "-", number(row["power_law"], 3)])
    header = [findings.words.axis("Age"), "Repairs per system", interval_name(findings.level)]
    return TextTable([*header, "Power law"], rows, "rrrr")
