"""Which layout a table has, and which column plays each part in it."""

import re
from collections.abc import Callable

from lifetick.data.options import flag
from lifetick.data.status import all_statuses, looks_like_status, unused_status
from lifetick.data.words import is_missing, plain_name
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.readers import names
from lifetick.readers.dates import MONTHS, is_date
from lifetick.readers.numbers import is_number
from lifetick.readers.rows import is_value
from lifetick.readers.table import SAMPLE_ROWS, Table

_STATUS = ("event", "censored")
_TRUNCATION = ("entry", "cutoff")
# For each layout, the roles that it needs and those that it may have.
_LAYOUTS = {
    "intervals": (("lower", "upper"), (*_STATUS, "count", *_TRUNCATION)),
    "retention": (("time", "survivors"), ("event",)),
    "units": (("time",), (*_STATUS, "count", *_TRUNCATION, "at_risk")),
    "dates": (("start_date", "end_date"), (*_STATUS, "count", "as_of")),
    "nevada": (("shipped",), ()),
}
_NAMEABLE = ("by", "time", "lower", "upper", "survivors", "start_date", "end_date", "count")
_PERIOD = re.compile(
    r"(?:(?:month|week|year|period|age|mis|m|w) ?)?[0-9]+|q[1-4] ?[0-9]*|[0-9]+ ?q[1-4]"
)
_COUNT_LIKE = re.compile(
    r"^(number|num|no|n) .|. (count|qty|quantity|frequency)$|^(customers|subscribers)$"
)


class Roles:
    """`columns` has a position for each role in the `layout`."""

    def __init__(self, table: Table) -> None:
        self.table, self.options = table, table.options
        self.columns: dict[str, int] = {}
        self.declined = set(_STATUS) if self.options.get("all_failed") else set()
        for role in (*_NAMEABLE, *_STATUS, *_TRUNCATION):
            if role in self.options:
                if str(self.options[role]).lower() == "none" and role != "by":
                    self.declined.add(role)
                else:
                    self.columns[role] = table.find(self.options[role], role)
        if self.columns.keys() & set(_STATUS):
            self.declined |= set(_STATUS) - self.columns.keys()
        if "as_of" in self.options and not is_value(str(self.options["as_of"])):
            self.columns["as_of"] = table.find(self.options["as_of"], "as_of")
        elif "as_of" in self.options:
            self.declined.add("as_of")

    def settle(self) -> str:
        """Fill `columns`, and give the layout."""
        if not self.table.headed:
            self._by_position()
        layout = self.options.get("layout") or self._layout()
        needed, optional = _LAYOUTS[layout]
        if layout == "nevada":
            self._triangle()
            return "nevada"
        given = self.columns.keys() | (self.options.keys() & {"as_of", "date_unit"})
        allowed = {"by", *needed, *optional} | ({"date_unit"} if layout == "dates" else set())
        for role in given - allowed:
            raise DataError(
                f"{flag(role)} has no part in the {layout} layout. Leave it out, or give --layout."
            )
        for role in needed:
            self.require(role)
        for role in optional:
            self.find(role)
        if layout in ("units", "dates"):
            self._check_unused(layout)
        return str(layout)

    def find(self, role: str) -> int | None:
        """The column for `role`, by its option or else its usual names. It is then taken."""
        if role not in self.columns and (found := self._candidates(role)):
            if len(found) > 1:
                choices = listed(self.table.header[column] for column in found)
                remedy = f"Choose one with {flag(role)}." if role != "at_risk" else "Keep one."
                raise DataError(f"Any of the columns {choices} could be the {role}. {remedy}")
            self.columns[role] = found[0]
        return self.columns.get(role)

    def require(self, role: str) -> int:
        """As `find`, but there must be such a column."""
        if role == "time" and len(self.table.header) == 1 and self._mostly(0, is_value):
            self.columns.setdefault(role, 0)
        column = self.find(role)
        if column is None:
            others = ", or give --lower and --upper, or --start-date and --end-date"
            raise DataError(
                f"{self.table.name} has no column recognised as the {role.replace('_', ' ')}. "
                f"Name one of {listed(self.table.header)} with {flag(role)}"
                f"{others if role == 'time' else ''}."
            )
        return column

    def unused(self) -> list[int]:
        return [i for i in range(len(self.table.header)) if i not in self.columns.values()]

    def _candidates(self, role: str) -> list[int]:
        if role in self.columns:
            return [self.columns[role]]
        if role in self.declined:
            return []
        fits = {i: names.fit(self.table.header[i], role) for i in self.unused()}
        fits = {i: fit for i, fit in fits.items() if fit and self._suits(i, role)}
        found = [i for i, fit in fits.items() if fit == max(fits.values())]
        if role in _STATUS and len(found) > 1:  # "state" may be where the unit is
            return [i for i in found if all_statuses(self.table.values(i))] or found
        return found

    def _suits(self, column: int, role: str) -> bool:
        """Whether the cells are of the kind that the role needs."""
        header, dated = self.table.header[column], self._mostly(column, is_date)
        if role in names.DATED:
            named = "date" in header.casefold()
            return dated or named or (role == "end_date" and self._empty(column))
        if role in _STATUS:
            return not dated
        if role in ("survivors", "at_risk") and all_statuses(self.table.values(column)):
            return False
        if role == "count" and plain_name(header) in ("n", "number", "units"):
            self._check_not_serial(column)
            return self._mostly(column, is_number)
        if role == "time" and names.fit(header, role) == names.LIKELY:
            return self._mostly(column, is_number)
        return not dated

    def _mostly(self, column: int, test: Callable[[str], bool]) -> bool:
        texts = [cells[column] for cells in self.table.sample if cells[column]][:50]
        texts = [text for text in texts if not is_missing(text)]
        return 2 * sum(map(test, texts)) > len(texts)

    def _empty(self, column: int) -> bool:
        return all(map(is_missing, self.table.values(column)))

    def _has(self, *roles: str) -> bool:
        return all(map(self._candidates, roles))

    def _layout(self) -> str:
        for layout in ("intervals", "dates", "retention"):
            if self.columns.keys() & set(_LAYOUTS[layout][0]) - {"time"}:
                return layout
        if "time" not in self.columns:
            if self.options.keys() & {"as_of", "date_unit"}:
                return "dates"
            periods = self.table.headed and len(self._periods()) > 1
            if periods and (self._has("shipped") or self._has("count")):
                return "nevada"
            times = [self.table.header[i] for i in self._candidates("time")]
            timed = any(names.fit(time, "time") == names.USUAL for time in times)
            for layout in ("intervals", "dates"):
                if not timed and self._has(*_LAYOUTS[layout][0]):
                    return layout
        return "retention" if self._is_retention() else "units"

    def _is_retention(self) -> bool:
        if not self._has("survivors") or self._has("count") or self._has("censored"):
            return False
        header, values = self.table.header, self.table.values
        for column in self._candidates("event"):
            if not names.counts_failures(header[column]) and all_statuses(values(column)):
                return False
        survivors = header[self._candidates("survivors")[0]]
        from_zero = any("0" in map(str.strip, values(i)) for i in self._candidates("time"))
        if _COUNT_LIKE.search(plain_name(survivors)) and not from_zero:
            raise DataError(
                f"Column {quoted(survivors)} could be those left at each age, or those lost. "
                "Name it with --survivors or with --count."
            )
        return True

    def _by_position(self) -> None:
        """With no header: the time, then perhaps a status. Any other number could be anything."""
        placed = self.columns.keys() - {"by", "count", *_STATUS, *_TRUNCATION}
        if placed or "layout" in self.options:
            return
        numeric = [i for i in self.unused() if self._mostly(i, is_number)]
        if numeric:
            self.columns["time"] = numeric[0]
        statuses = [i for i in self.unused() if all_statuses(self.table.values(i))]
        statuses = [i for i in statuses if not self._empty(i)]
        if len(statuses) == 1 and not self.declined & set(_STATUS):
            self.columns["event"] = statuses[0]
        if not numeric or set(numeric) & set(self.unused()):
            raise DataError(
                f"{self.table.name} has no header, so its columns cannot be told apart. Give their "
                "numbers, such as --time 1 --event 2 --count 3. For decimal commas, give "
                "--decimal comma."
            )

    def _periods(self) -> list[int]:
        def is_period(header: str) -> bool:
            name = plain_name(header)
            return is_date(header) or name in MONTHS or bool(_PERIOD.fullmatch(name))

        return [i for i in self.unused() if is_period(self.table.header[i]) and i > 0]

    def _triangle(self) -> None:
        named = [self.columns.pop("count")] if "count" in self.columns else []
        found = named or self._candidates("shipped") or self._candidates("count")
        if not found:
            raise DataError(f"{self.table.name} has no column of shipments. Name it with --count.")
        shipped = self.columns["shipped"] = found[0]
        periods = [i for i in self._periods() if i > shipped]
        if not periods:
            raise DataError(
                f"{self.table.name} has no columns of returns after the shipments. "
                "Head each with its month, date or number."
            )
        labels = [i for i in range(periods[0]) if i != shipped]
        dated = [i for i in labels if self._mostly(i, is_date)]
        labels = dated or [i for i in labels if i != self.columns.get("by")] or labels
        if labels:
            self.columns["period"] = labels[0]
        self.columns |= {f"returns {i}": i for i in periods}

    def _check_unused(self, layout: str) -> None:
        """Refuse to pass over a column that would change the answer."""
        table = self.table
        marked = layout == "units" and any(
            text.strip().endswith("+") for text in table.values(self.columns["time"])
        )
        told = marked or not {*self.columns, *self.declined}.isdisjoint(_STATUS)
        if layout == "dates":  # units with no end date are the survivors
            told = told or any(map(is_missing, table.values(self.columns["end_date"])))
        for column in self.unused():
            header, texts = table.header[column], table.values(column)
            if not told:
                if len(table.sample) >= SAMPLE_ROWS / 2 and self._empty(column):
                    texts = set(table.tally([column]).columns[0].distinct)
                some_ended = len(set(map(is_missing, texts))) > 1 and names.fit(header, "end_date")
                if some_ended or looks_like_status(header, texts):
                    raise unused_status(header)
            if layout == "units" and self._mostly(column, is_value) and self._is_frequency_table():
                periods = not told and self._runs_in_ones(self.columns["time"])
                if periods or _COUNT_LIKE.search(plain_name(header)):
                    raise DataError(
                        f"Column {quoted(header)} may hold a number of units at each age. "
                        "Name it with --count or --survivors, or give --count none."
                    )

    def _runs_in_ones(self, column: int) -> bool:
        """Whether a column is 0, 1, 2, ... or 1, 2, 3, ..."""
        texts = [cells[column].strip() for cells in self.table.sample]
        runs = ([str(first + row) for row in range(len(texts))] for first in (0, 1))
        return len(texts) > 3 and texts in runs

    def _is_frequency_table(self) -> bool:
        sample = self.table.sample
        keys = {tuple(cells[i] for i in self.columns.values()) for cells in sample}
        return "count" not in {*self.columns, *self.declined} and len(keys) == len(sample)

    def _check_not_serial(self, column: int) -> None:
        if self._runs_in_ones(column):
            raise DataError(
                f"Column {quoted(self.table.header[column])} runs 1, 2, 3, so it may number the "
                "rows rather than count units. Name it with --count, or give --count none."
            )
