"""The distinct rows of a table's chosen columns, read as numbers, statuses and text."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from typing import Any, Self

import numpy as np

from lifetick.data.cells.columns import LARGEST_AGE, RowError
from lifetick.data.cells.dates import DATED
from lifetick.data.cells.numbers import Exact, decimal_mark, parse_numbers
from lifetick.data.cells.status import NOT_A_STATUS, read_status
from lifetick.data.cells.words import tidy
from lifetick.data.formats.table import Table
from lifetick.data.formats.tally import Tally
from lifetick.display.text import counted, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats, Indices, Mask

_IF_COUNTS = (
    " If the column counts failures, name it with --event and the survivors with --censored, or the"
    " units tested with --tested; with neither, name it with --count."
)


class Cells:
    """Each of `columns` is known by a name of the caller's choosing, such as "time".

    Columns named in `verbatim` are labels: "01" and "1" stay apart. Each array has an entry for
    each distinct row, and `repeats` says how often that row occurs. `notes` gathers an account of
    how the cells were read, `settled` the options that would read them so, and `assumed` what the
    layout took for granted. A `tally` of the columns stands in for the table's own.
    """

    def __init__(
        self,
        table: Table,
        columns: Mapping[str, int],
        verbatim: Collection[str],
        tally: Tally | None = None,
    ) -> None:
        self.table, self.columns, self.options = table, dict(columns), table.options
        coded = ("event", "censored") if "failed_value" in self.options else ()
        self.verbatim = {*verbatim, *coded, *DATED}
        spelled = [place for name, place in columns.items() if name in self.verbatim]
        tally = tally or table.tally(list(columns.values()), spelled)
        self.texts, self.repeats = dict(zip(columns, tally.columns, strict=True)), tally.repeats
        self.notes = [f"Read {counted(int(self.repeats.sum()), 'row')} from {table.name}."]
        self.notes += table.notes
        self.notes += tally.doubts
        self.settled: dict[str, str] = {}
        self.assumed: set[str] = set()
        self.aside = Counter(table.aside)
        if aside := self.aside:
            kinds = ", ".join(counted(number, f"{kind} row") for kind, number in aside.items())
            self.notes.append(f"Set aside {kinds}.")

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def select(self, rows: Indices) -> Self:
        """Some of the rows, in their present order."""
        chosen = copy(self)
        chosen.repeats, chosen.notes = self.repeats[rows], list(self.notes)
        if rows.size < self.repeats.size:
            chosen.texts = {name: texts.select(rows) for name, texts in self.texts.items()}
        return chosen

    def header(self, name: str) -> str:
        return self.table.header[self.columns[name]]

    def quoted(self, name: str) -> str:
        """A column's header, for a sentence."""
        return quoted(self.header(name))

    def text(self, name: str) -> Any:
        """The cells as an array of strings, trimmed and in one Unicode form."""
        texts = self.texts[name]
        return np.array(list(map(tidy, texts.distinct)), dtype=object)[texts.codes]

    def numbers(self, name: str, required: bool = True) -> Floats:
        """The cells as numbers. Unless they are `required`, empty ones are NaN."""
        values, plus = self.marked_numbers(name, required)
        self.refuse(plus, name, "has a +, which only a time may have. Remove it.")
        return values

    def marked_numbers(self, name: str, required: bool = True) -> tuple[Floats, Mask]:
        """As `numbers`, with whether each ends in the + of a unit still working."""
        texts = self.texts[name]
        if "%" in "".join(texts.distinct):
            shares = texts.each([text.rstrip().endswith("%") for text in texts.distinct])
            self.refuse(shares, name, "is a percentage. Give ages, and numbers of units.")
        return self._parsed(name, texts.distinct, required)

    def shares(self, name: str) -> tuple[Floats, bool]:
        """The cells as numbers, NaN if empty, and whether any is written with %."""
        texts = self.texts[name].distinct
        bare = [text.rstrip()[:-1] if text.rstrip().endswith("%") else text for text in texts]
        return self._parsed(name, bare, required=False)[0], bare != texts

    def units(self, name: str, blank: float | None = None) -> Floats:
        """A column of numbers of units, with `blank` for empty cells if they are allowed."""
        values = self.numbers(name, required=blank is None)
        whole = (values >= 0) & (values <= LARGEST_AGE) & (values == np.floor(values))
        problem = "is not a number of units. Use whole numbers, not shares or percentages."
        self.refuse(~whole & ~np.isnan(values), name, problem)
        return values if blank is None else np.where(whole, values, blank)

    def _parsed(self, name: str, distinct: list[str], required: bool) -> tuple[Floats, Mask]:
        texts, table = self.texts[name], self.table
        mark = self.options.get("decimal") or decimal_mark(
            self.header(name), distinct, table.every_cell(), table.delimiter
        )
        commas = "," in "".join(distinct)
        if mark == "comma" or commas:
            self.settled["decimal"] = mark
        if mark == "comma":
            self.note("Numbers have a decimal comma, and a point separates thousands.")
        elif commas:
            self.note("A comma in a number separates thousands.")
        values, bad, plus = map(texts.each, parse_numbers(distinct, mark))
        self.refuse(bad, name, f"is not a number (with a decimal {mark}). Correct it.")
        if required:
            self.refuse(np.isnan(values), name, "gives no number. Fill it in, or remove the row.")
        return values, plus

    def failed(self, name: str) -> Mask:
        """Which rows are failures, by the status column `name`: "event" or "censored"."""
        texts = self.texts[name]
        key = self.table.key(self.columns[name])
        status = read_status(self.header(name), texts.distinct, name, self.options, key)
        if status.role not in (None, name):
            self.settled |= {name: "", str(status.role): self.header(name)}
        failed = texts.each(status.failed)
        counts = name == "event" and len(texts.distinct) > 2 and "".join(texts.distinct).isdecimal()
        self.refuse(np.isnan(failed), name, NOT_A_STATUS + _IF_COUNTS * counts)
        self.note(status.note)
        is_failure: Mask = failed == 1
        return is_failure

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def refuse(self, bad: Mask, name: str, problem: str) -> None:
        """Raise for the rows where `bad` holds. `problem` follows the cell's quoted text."""
        self.texts[name].refuse(bad, name, problem)

    def _sought(self, name: str, row: int) -> str:
        """The file may spell a number otherwise than the tally does."""
        text = self.texts[name].at(row)
        return Exact(text) if text.lstrip("-").isdecimal() and name not in self.verbatim else text

    def restate(self, faults: Sequence[tuple[Indices, RowError]]) -> list[DataError]:
        """For each set of bad rows, an error that names the first of them in the file."""
        keys = {
            tuple(self._sought(name, row) for name in self.texts): mark
            for mark, (rows, _) in enumerate(faults)
            for row in rows.tolist()
        }
        places = self.table.places(list(self.columns.values()), keys)
        unplaced = {mark: (self.table.name, key) for key, mark in keys.items()}
        errors = []
        for mark, (rows, fault) in enumerate(faults):
            place, key = places.get(mark) or unplaced[mark]
            cells = dict(zip(self.columns, key, strict=True))
            if fault.column in cells:
                text = cells[fault.column]
                cell = quoted(text) if text.strip() else "the empty cell"
                place += f", column {self.quoted(fault.column)}"
            else:
                cell = f"the {fault.column} worked out from the row"
            others = int(self.repeats[rows].sum()) - 1
            more = f" The same holds for {counted(others, 'more row')}." if others else ""
            errors.append(DataError(f"{place}: {cell} {fault.problem}{more}"))
        return errors
