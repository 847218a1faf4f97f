"""The distinct rows of a table's chosen columns, read as numbers, statuses and text."""

from collections import Counter
from collections.abc import Collection, Iterable
from copy import copy
from enum import Enum, auto
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.columns import LARGEST_AGE, TOO_MANY, remedied
from lifetick.data.cells.customers import speaks_of_customers, speaks_of_failures
from lifetick.data.cells.dates import DATED
from lifetick.data.cells.numbers import decimal_mark, parse_numbers
from lifetick.data.cells.status_reading import NOT_A_STATUS, read_status
from lifetick.data.cells.texts import StoredNumbers
from lifetick.data.cells.words import tidy
from lifetick.data.codes import Code
from lifetick.data.formats.tally import Tally
from lifetick.data.options import STATUS_VALUES
from lifetick.data.roles.roles import STATUS, Roles
from lifetick.display.text import counted, quoted
from lifetick.message import Message, Remedy, note, warning
from lifetick.numerics.floats import FloatArray, Indices, Mask

_IF_COUNTS = (
    " If the column counts failures, name it with --event and the survivors with --censored, or the"
    " units tested with --tested; with neither, name it with --count."
)


_NAMES_FOR_UNITS = ("count", "shipped", "period", "survivors", "start_date")
_NAMES_FOR_ENDS = ("event", "censored", "end_date")
_MOST_STATUSES = 50


class Assumption(Enum):
    """What a layout took for granted, and an unused column could overturn."""

    EVERY_UNIT_FAILED = auto()
    EVERY_ENDED_UNIT_FAILED = auto()
    NO_MODE_IS_NO_FAILURE = auto()
    EVERY_LOSS_IS_A_FAILURE = auto()
    NO_SURVIVORS = auto()
    ONE_UNIT_A_ROW = auto()
    EXACT_TIMES = auto()


class Cells:
    """The cells that a layout turns into lives. Each column is known by its role, such as "time".

    Columns named in `verbatim` are labels: "01" and "1" stay apart. Each array has an entry for
    each distinct row, and `repeats` says how often that row occurs. A `tally` of the columns
    stands in for the table's own, and may have only the roles that were `tallied`.

    The layout leaves its account here. `messages` say how the cells were read, `settled` has the
    options that would read them so, and `assumed` has what was taken for granted. It may also
    correct `layout` and `customers`, by what the figures show.
    """

    def __init__(
        self,
        roles: Roles,
        verbatim: Collection[str],
        tally: Tally | None = None,
        tallied: Iterable[str] | None = None,
    ) -> None:
        self.table = table = roles.table
        self.options = table.options
        self.columns = dict(roles.columns)
        self.layout = roles.layout
        self.no_status = roles.no_status
        coded = STATUS if self.options.keys() & set(STATUS_VALUES) else ()
        self.verbatim = {*verbatim, *coded, *DATED}
        spelled = [place for name, place in self.columns.items() if name in self.verbatim]
        tally = tally or table.tally(list(self.columns.values()), spelled)
        self.texts = dict(
            zip(self.columns if tallied is None else tallied, tally.columns, strict=True)
        )
        self.repeats = tally.repeats
        self.row_by_row = tally.row_by_row
        self.group_keys: list[NDArray[Any]] = []  # columns whose values together make a `group`
        self.settled: dict[str, str] = {}
        self.assumed: set[Assumption] = set()
        self.removed: Mask | None = None  # the rows whose status says that the unit was taken out
        self.failed_by: Mask | None = None  # and those whose status says that it had failed by then
        self.aside = Counter(table.aside)
        self.customers = self._speak_of_customers()
        self.messages: list[Message] = []
        rows = counted(int(self.repeats.sum()), "row")
        self.note(Code.ROWS_READ, f"Read {rows} from {table.name}.")
        self.messages += [*table.messages, *tally.doubts]
        if self.aside:
            kinds = ", ".join(counted(number, f"{kind} row") for kind, number in self.aside.items())
            self.note(Code.ROWS_SET_ASIDE, f"Set aside {kinds}.")

    def _speak_of_customers(self) -> bool:
        """Whether the names or the statuses say "churned" or the like, and never "failed"."""
        ends = [self.header(role) for role in _NAMES_FOR_ENDS if role in self]
        for role in ("event", "censored"):
            if role in self and not isinstance(self.texts[role], StoredNumbers):
                ends += self.texts[role].distinct[:_MOST_STATUSES]
        units = [self.header(role) for role in _NAMES_FOR_UNITS if role in self]
        return speaks_of_customers([*ends, *units]) and not speaks_of_failures(ends)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def select(self, rows: Indices) -> Self:
        """Some of the rows, in their present order, with an account of their own."""
        chosen = copy(self)
        chosen.messages = list(self.messages)
        chosen.settled = dict(self.settled)
        chosen.assumed = set(self.assumed)
        if rows.size < self.repeats.size:
            chosen.repeats = self.repeats[rows]
            chosen.texts = {name: texts.select(rows) for name, texts in self.texts.items()}
            chosen.group_keys = [key[rows] for key in self.group_keys]
        return chosen

    def group(self) -> Indices:
        """Each row's group. A layout that runs down a table of counts starts afresh in each."""
        group = np.zeros(self.repeats.size, dtype=np.intp)
        for key in self.group_keys:
            if group.max() + 1 < group.size:  # else every row is already apart
                group = np.unique(group + 1j * np.nan_to_num(key), return_inverse=True)[1]
        return group

    def header(self, name: str) -> str:
        return self.table.header[self.columns[name]]

    def quoted(self, name: str) -> str:
        """A column's header, for a sentence."""
        return quoted(self.header(name))

    def text(self, name: str) -> Any:
        """The cells as an array of strings, trimmed and in one Unicode form."""
        texts = self.texts[name]
        return np.array(list(map(tidy, texts.distinct)), dtype=object)[texts.codes]

    def numbers(self, name: str, required: bool = True) -> FloatArray:
        """The cells as numbers. Unless they are `required`, empty ones are NaN."""
        values, plus = self.marked_numbers(name, required)
        self.refuse(plus, name, "has a +, which only a time may have. Remove it.")
        return values

    def marked_numbers(self, name: str, required: bool = True) -> tuple[FloatArray, Mask]:
        """As `numbers`, with whether each ends in the + of a unit still working."""
        texts = self.texts[name]
        if isinstance(texts, StoredNumbers):
            values = texts.numbers()
            plus = np.zeros(values.size, dtype=bool)
        else:
            if "%" in "".join(texts.distinct):
                shares = texts.each([text.rstrip().endswith("%") for text in texts.distinct])
                self.refuse(shares, name, "is a percentage. Give ages, and numbers of units.")
            values, plus = self._parsed(name, texts.distinct)
        if required:
            self.refuse(np.isnan(values), name, "gives no number. Fill it in, or remove the row.")
        return values, plus

    def shares(self, name: str) -> tuple[FloatArray, bool]:
        """The cells as numbers, NaN if empty, and whether any is written with %."""
        column = self.texts[name]
        if isinstance(column, StoredNumbers):
            return column.numbers(), False
        texts = column.distinct
        bare = [text.rstrip()[:-1] if text.rstrip().endswith("%") else text for text in texts]
        return self._parsed(name, bare)[0], bare != texts

    def units(self, name: str, blank: float | None = None) -> FloatArray:
        """A column of numbers of units, with `blank` for empty cells if they are allowed."""
        values = self.numbers(name, required=blank is None)
        self.refuse((values > LARGEST_AGE) & (values < np.inf), name, TOO_MANY)
        whole = (values >= 0) & (values <= LARGEST_AGE) & (values == np.floor(values))
        problem = "is not a number of units. Use whole numbers, not shares or percentages."
        self.refuse(~whole & ~np.isnan(values), name, problem)
        return values if blank is None else np.where(whole, values, blank)

    def rates(self, name: str) -> FloatArray:
        """A column of the use that each unit gets in a period, with NaN where it is not known."""
        rates = self.numbers(name, required=False)
        self.refuse((rates < 0) | (rates == np.inf), name, "is not a rate of use. Give 0 or more.")
        return rates

    def _parsed(self, name: str, distinct: list[str]) -> tuple[FloatArray, Mask]:
        mark = self.options.get("decimal") or decimal_mark(
            self.header(name), distinct, self.table.every_cell(), self.table.delimiter
        )
        commas = "," in "".join(distinct)
        if mark == "comma" or commas:
            self.settled["decimal"] = mark
        if mark == "comma":
            text = "Numbers have a decimal comma, and a point separates thousands."
            self.note(Code.DECIMAL_MARK, text)
        elif commas:
            self.note(Code.DECIMAL_MARK, "A comma in a number separates thousands.")
        values, bad, plus = map(self.texts[name].each, parse_numbers(distinct, mark))
        self.refuse(bad, name, f"is not a number (with a decimal {mark}). Correct it.")
        return values, plus

    def failed(self, name: str) -> Mask:
        """Which rows are failures, by the status column `name`: "event" or "censored"."""
        texts = self.texts[name]
        key = self.table.key(self.columns[name])
        header = self.header(name)
        status = read_status(header, texts.distinct, name, self.options, key, self.customers)
        if status.role not in (None, name):
            self.settled |= {name: "", str(status.role): header}
        failed = texts.each(status.failed)
        counts = name == "event" and len(texts.distinct) > 2 and "".join(texts.distinct).isdecimal()
        problem = NOT_A_STATUS + _IF_COUNTS if counts else NOT_A_STATUS
        with remedied(Code.NOT_A_STATUS):
            self.refuse(np.isnan(failed), name, problem)
        if "time" in self:
            problem = "is a failure between two ages. Name their columns with --lower and --upper."
            self.refuse(texts.each(status.between) & (failed == 1), name, problem)
        if status.failed_by.any():
            self.failed_by = texts.each(status.failed_by)
        self.messages += status.messages
        if status.removed.any():
            self.removed = texts.each(status.removed)
        is_failure: Mask = failed == 1
        return is_failure

    def note(self, code: Code, text: str, *about: str) -> None:
        """Add a note about the columns that have the roles `about`."""
        self.messages.append(note(code, text, columns=map(self.header, about)))

    def warn(self, code: Code, text: str, *about: str, remedies: Iterable[Remedy] = ()) -> None:
        """Add a warning about the columns that have the roles `about`."""
        columns = map(self.header, about)
        self.messages.append(warning(code, text, columns=columns, remedies=remedies))

    def refuse(self, bad: Mask, name: str, problem: str) -> None:
        """Raise for the rows where `bad` holds. `problem` follows the cell's quoted text."""
        self.texts[name].refuse(bad, name, problem)
