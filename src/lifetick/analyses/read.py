"""How a source is understood, and the options that pin that reading."""

import shlex
from dataclasses import dataclass
from functools import partial
from typing import Any

from lifetick import plots
from lifetick.analyses.findings import Findings, Progress, ReadingOptions, Rows, no_progress
from lifetick.data.life_data import LifeData, has_ages, reading_of, records_of
from lifetick.data.read import read
from lifetick.data.reading import ColumnRole, Reading
from lifetick.display.document import Document, Figure, Section, Verbatim, warnings_among
from lifetick.display.text import TextTable, percent
from lifetick.results.wording import counts_sentence, records_section, vocabulary_of
from lifetick.validation import checked_level

_RECORDS, _RECORDS_IN_A_REPORT = 8, 200
_MOST_UNUSED_COLUMNS = 30
_LONGEST_EXAMPLE = 20


@dataclass(frozen=True)
class ReadFindings(Findings):
    """The data as they were read. `level` is that of the band in their picture."""

    data: LifeData
    level: float

    def document(self, complete: bool = False) -> Document:
        reading = reading_of(self.data)
        words = vocabulary_of(self.data)
        figure = Figure(
            f"The share of {words.units} {words.working}",
            f"From the data alone, with its {percent(self.level, 10)} band.",
            partial(plots.survival, self.data, level=self.level),
        )
        figures = [figure] if has_ages(self.data) else []
        sections = [
            Section("", [*warnings_among(reading.messages), *figures]),
            Section(f"Columns, in the {reading.layout} layout", [_column_table(reading)]),
            Section("How it was read", self.data.notes),
            records_section(self.data, _RECORDS_IN_A_REPORT if complete else _RECORDS),
            Section("To pin this reading", [Verbatim(shlex.join(reading.flags()))]),
        ]
        return Document(counts_sentence(self.data).removesuffix("."), sections)

    def as_json(self) -> dict[str, Any]:
        data = self.data
        reading = reading_of(data)
        return {
            "layout": reading.layout,
            "units": data.units,
            "failures": data.failures,
            "columns": reading.columns,
            "set_aside": reading.aside,
            "records": {name: column[:_RECORDS] for name, column in data.table().items()},
            "notes": data.notes,
            "warnings": data.warnings,
            "flags": reading.flags(),
            "messages": reading.messages,
        }

    def table(self) -> Rows:
        if not has_ages(self.data):
            totals = {"units": self.data.units, "failures": self.data.failures}
            return [totals | {"exposure": records_of(self.data).service}]
        return self.data.life_table().table()


def analyse_reading(
    source: str, reading: ReadingOptions, *, level: float = 0.95, progress: Progress = no_progress
) -> ReadFindings:
    """Read a source, to show how it is understood."""
    level = checked_level(level)
    progress("Reading")
    return ReadFindings(read(source, **reading), level)


def _column_table(reading: Reading) -> TextTable:
    rows = []
    for place, column in enumerate(reading.columns, 1):
        if column.role or place <= _MOST_UNUSED_COLUMNS:
            examples = ", ".join(map(_cut_short, column.examples))
            rows.append([str(place), column.name, _role(column), examples])
    if more := len(reading.columns) - len(rows):
        rows.append(["", f"{more:,} more", "not used", ""])
    return TextTable(["#", "Column", "Role", "Values"], rows, "rlll")


def _role(column: ColumnRole) -> str:
    role = (column.role or "not used").replace("_", " ")
    return f"{role} (given)" if column.given else role


def _cut_short(text: str) -> str:
    return text if len(text) <= _LONGEST_EXAMPLE else f"{text[:_LONGEST_EXAMPLE]}..."
