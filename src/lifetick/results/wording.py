"""The words that every kind of result shares: for its data, and for its parameters."""

from collections.abc import Mapping

from lifetick.data.life_data import LifeData, has_ages, reading_of, records_of
from lifetick.data.records import Records
from lifetick.display.document import Section
from lifetick.display.rounding import rounded
from lifetick.display.text import (
    Side,
    TextTable,
    capitalised,
    counted,
    grouped,
    interval_name,
    number,
)
from lifetick.display.vocabulary import Vocabulary, vocabulary

_IN_A_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12, "quarters": 4, "years": 1}


def vocabulary_of(data: LifeData) -> Vocabulary:
    """The user's own words for these units and their ages."""
    return vocabulary(records_of(data).unit, reading_of(data).customers)


def counts_sentence(data: LifeData) -> str:
    """Say how many units there are, and how many of them failed."""
    words = vocabulary_of(data)
    units = counted(data.units, words.unit)
    if words.customers:
        return f"{units}: {data.failures:,} left, and {data.censored:,} had not when last seen."
    return f"{units}: {counted(data.failures, 'failure')}, {data.censored:,} censored (suspended)."


def rate_unit(words: Vocabulary) -> tuple[float, str]:
    """How a constant hazard is usually quoted: its factor, and such as "per 100 unit-years"."""
    if words.age_unit in _IN_A_YEAR:
        return 100 * _IN_A_YEAR[words.age_unit], f"per 100 {words.unit}-years"
    return 1e6, f"per million {words.age_unit or 'units of time'}"


def data_section(data: LifeData) -> Section:
    """The counts, and how the data were read."""
    return Section("The data", [counts_sentence(data), *data.notes])


def records_section(data: LifeData, most: int) -> Section:
    """The first `most` rows of the table of counts, in words."""
    words = vocabulary_of(data)
    every = records_of(data)
    if not has_ages(data):
        header = [capitalised(words.units), words.axis("In service"), capitalised(words.failures)]
        totals = [data.units, every.service, data.failures]
        return Section("The totals", [TextTable(header, [list(map(grouped, totals))], "rrr")])
    shown = every.select(slice(most))
    rows = [[f"{shown.units[i]:,.0f}", _record(shown, i, words)] for i in range(shown.size)]
    heading = f"The {counted(every.size, 'distinct record')}"
    if shown.size < every.size:
        heading = f"The first {shown.size} of {every.size:,} distinct records"
    header = [capitalised(words.units), words.axis(capitalised(words.life))]
    return Section(heading, [TextTable(header, rows, "rl")])


def _record(records: Records, row: int, words: Vocabulary) -> str:
    lower, upper = f"{records.lower[row]:.15g}", f"{records.upper[row]:.15g}"
    if not records.failed[row]:
        life = f"{words.working} at {lower}"
    elif records.exact[row]:
        life = f"{words.failed} at {upper}"
    elif records.lower[row] > records.before:
        life = f"{words.failed} by {upper}, after {lower}"
    else:
        life = f"{words.failed} by {upper}"
    if records.late[row]:
        life += f"; entered at {records.entry[row]:.15g}"
    if records.truncated[row]:
        life += f"; cutoff {records.cutoff[row]:.15g}"
    return life


def parameter_table(
    estimates: Mapping[str, tuple[float, float, float, float]], level: float, side: Side = "both"
) -> TextTable:
    """A row for each parameter, from its value, its standard error and its interval's ends."""
    rows = []
    for key, (value, stderr, low, high) in estimates.items():
        shown = rounded(value, low, high, finer=True, side=side)
        rows.append([key, shown.value, number(stderr, 2), shown.ends or "-"])
    return TextTable(
        ["Parameter", "Estimate", "Std error", interval_name(level, side)], rows, "lrrr"
    )
