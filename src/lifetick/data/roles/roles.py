"""Which layout a table has, and which column plays each part in it."""

import re

import numpy as np

from lifetick.data.cells import names
from lifetick.data.cells.dates import DATED, is_day_number
from lifetick.data.cells.names import USUAL, WEAK
from lifetick.data.cells.words import is_missing, start_of
from lifetick.data.formats.rows import is_value
from lifetick.data.formats.table import Table
from lifetick.data.options import flag
from lifetick.data.roles.column import Column, are_years
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError

STATUS = ("event", "censored")
_TRUNCATION = ("entry", "cutoff")
# For each layout: the roles that it needs, those that it may have, and those only if named.
_LAYOUTS = {
    "intervals": (("lower", "upper"), (*STATUS, "count", *_TRUNCATION), ("date_unit", "cause")),
    "retention": (("time", "survivors"), ("event",), ("cohort_size",)),
    "units": (
        ("time",),
        (*STATUS, "count", *_TRUNCATION, "at_risk"),
        ("survivors", "id", "date_unit", "cause"),
    ),
    "dates": (("start_date", "end_date"), (*STATUS, "count", "as_of"), ("date_unit", "cause")),
    "lists": (("time", "suspensions"), (), ()),
    "one-shot": (("time", "tested", "event"), (), ()),
}
_NAMEABLE = (
    *("by", "time", "lower", "upper", "survivors", "suspensions", "tested", "start_date"),
    *("end_date", "count", "id", "cause", *STATUS, *_TRUNCATION),
)
_COLUMN_OR_VALUE = ("as_of", "cohort_size")
_OPTIONS = {*_NAMEABLE, *_COLUMN_OR_VALUE, "at_risk"}
_PEOPLE = ("customers", "subscribers")


class Roles:
    """`columns` has a position for each role in the `layout`.

    A column's merit for a role is that of its name, if its values are of the right kind. The best
    column takes the role, and a tie is refused.
    """

    layout = "units"

    def __init__(self, table: Table) -> None:
        self.table, self.options = table, table.options
        self.every = [Column(table, place) for place in range(len(table.header))]
        self.columns: dict[str, int] = {}
        self.declined = set(STATUS) if self.options.get("all_failed") else set()
        for role in (*_NAMEABLE, *_COLUMN_OR_VALUE):
            if role in self.options:
                given = str(self.options[role])
                stated = role in _COLUMN_OR_VALUE and is_value(given)
                if stated or (given.lower() == "none" and role != "by"):
                    self.declined.add(role)
                else:
                    self.columns[role] = table.find(given, role)
        if "cause" in self.columns and self.is_open(*STATUS) and self._names_modes():
            self.columns["event"] = self.columns["cause"]
        if self.columns.keys() & set(STATUS):
            self.declined |= set(STATUS) - self.columns.keys()

    def _names_modes(self) -> bool:
        """Whether the values that mean a failure are among the causes."""
        stated = self.options.get("failed_value", [])
        values = stated if isinstance(stated, list | tuple | set) else [stated]
        modes = {text.strip().casefold() for text in self.column("cause").values}
        return bool(values) and {str(value).casefold() for value in values} <= modes

    def settle(self) -> str:
        """Fill `columns`, and give the layout."""
        if not self.table.headed:
            self._by_position()
        self._pair_start_and_stop()
        self.layout = self.options.get("layout") or self._layout()
        if self.layout not in _LAYOUTS:
            self._triangle()
            return self.layout
        needed, optional, nameable = _LAYOUTS[self.layout]
        if self.layout == "one-shot" and not self._has("tested") and self._has("passed"):
            needed = ("time", "passed", "event")
        values = self.options.keys() & {*_COLUMN_OR_VALUE, "date_unit"}
        given = self.columns.keys() & _OPTIONS | values  # other roles are the caller's own
        for role in given - {"by", *needed, *optional, *nameable}:
            raise DataError(
                f"{flag(role)} has no part in the {self.layout} layout. Leave it out, or give "
                "--layout."
            )
        for role in needed:
            self.require(role)
        for role in optional:
            self.find(role)
        if self.layout == "units":
            self._find_running_survivors()
        if self.layout == "retention" and self._holds_shares():
            self._take("cohort_size", self._candidates("cohort_size") or self._candidates("count"))
        return self.layout

    def find(self, role: str) -> int | None:
        """The column for `role`, by its option or else its merit. It is then taken."""
        self._take(role, self._candidates(role))
        return self.columns.get(role)

    def require(self, role: str) -> int:
        """As `find`, but there must be such a column."""
        if role == "time" and len(self.every) == 1 and self.every[0].mostly(is_value):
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
        taken = set(self.columns.values())
        return [place for place in range(len(self.every)) if place not in taken]

    def spare(self) -> list[Column]:
        return [self.every[place] for place in self.unused()]

    def column(self, role: str) -> Column:
        return self.every[self.columns[role]]

    def is_open(self, *roles: str) -> bool:
        """Whether no column has any of these roles, and the user has not said that none does."""
        return {*self.columns, *self.declined}.isdisjoint(roles)

    def guessed(self, role: str) -> bool:
        return role in self.columns and role not in self.options

    def confirm(self, role: str) -> None:
        """Take a guessed column as if the user had named it."""
        self.options = {**self.options, role: self.column(role).header}

    def _take(self, role: str, found: list[int]) -> None:
        if len(found) > 1:
            choices = listed(self.table.header[column] for column in found)
            remedy = (
                f"Choose one with {flag(role)}."
                if role in _NAMEABLE + _COLUMN_OR_VALUE
                else "Keep one."
            )
            raise DataError(f"Any of the columns {choices} could be the {role}. {remedy}")
        if found:
            self.columns[role] = found[0]

    def _candidates(self, role: str) -> list[int]:
        if role in self.columns:
            return [self.columns[role]]
        if role in self.declined:
            return []
        merits = {column.place: self.merit(column, role) for column in self.spare()}
        best = max(merits.values(), default=0)
        found = [place for place, merit in merits.items() if merit == best > 0]
        if role in STATUS and len(found) > 1:  # "state" may be where the unit is
            return [place for place in found if self.every[place].statuses] or found
        return found

    def _best(self, role: str) -> int:
        return max((self.merit(self.every[i], role) for i in self._candidates(role)), default=0)

    def merit(self, column: Column, role: str) -> int:
        fit = names.fit(column.header, role)
        return fit if fit and self._suits(column, role, fit) else 0

    def _suits(self, column: Column, role: str, fit: int) -> bool:
        """Whether the values are of the kind that the role needs."""
        if role in DATED:
            if column.dated or fit < USUAL:
                return column.dated
            expected = not self.options.keys().isdisjoint({"as_of", "date_unit", "layout"})
            named = "date" in column.header.casefold() or (role == "end_date" and column.empty)
            return named or (expected and column.mostly(is_day_number))
        if role in ("survivors", "at_risk", "tested", "passed", "suspensions") and column.statuses:
            return False
        if role == "time" and column.calendar_years:
            return False
        return column.numeric if fit < USUAL or role in ("tested", "passed") else not column.dated

    def _has(self, *roles: str) -> bool:
        return all(map(self._candidates, roles))

    def _layout(self) -> str:
        for layout in ("intervals", "dates", "retention", "lists", "one-shot"):
            if self.columns.keys() & set(_LAYOUTS[layout][0]) - {"time", "event"}:
                return layout
        if "time" not in self.columns and (untimed := self._layout_without_time()):
            return untimed
        if self._is_lists():
            return "lists"
        passed = self._has("passed") and not any(map(self._has, ("censored", "survivors", "count")))
        if self._has("event") and (passed or self._has("tested")) and not self._has("at_risk"):
            failures = self.every[self._candidates("event")[0]]
            if not failures.statuses or names.counts_failures(failures.header):
                return "one-shot"
        return "retention" if self._is_retention() else "units"

    def _layout_without_time(self) -> str | None:
        lasting = any(i in self.table.durations for i in self._candidates("time"))
        if "as_of" in self.options or ("date_unit" in self.options and not lasting):
            return "dates"
        periods = self._periods() if self.table.headed else []
        if len(periods) > 1 and self._cohort_column(periods) is not None:
            return "triangle"
        time = self._best("time")
        for layout in ("intervals", "dates"):
            ends = min(map(self._best, _LAYOUTS[layout][0]))
            if ends > time:
                return layout
        return None

    def _is_lists(self) -> bool:
        """Whether failure times stand in one column, and suspension times in another."""
        suspensions = self._candidates("suspensions")
        if len(suspensions) != 1 or len(self.spare()) > 3:
            return False
        failures = [c for c in self.spare() if re.search(r"\bfail|\bttf\b", c.name) and c.measure]
        times = self.columns.get("time"), *self._candidates("time")
        statuses = {*self._candidates("event")} - {column.place for column in failures}
        if len(failures) != 1 or statuses:
            return False
        if {*times} - {None, failures[0].place, *suspensions} or not self.is_open("time", *STATUS):
            return False
        self.columns |= {"time": failures[0].place, "suspensions": suspensions[0]}
        return True

    def _is_retention(self) -> bool:
        if not self._has("survivors") or self._has("censored"):
            return False
        survivors = self.every[self._candidates("survivors")[0]]
        if self._has("count") and not self._holds_shares():
            return False
        for column in (self.every[place] for place in self._candidates("event")):
            if not names.counts_failures(column.header) and column.statuses:
                return False
        if names.fit(survivors.header, "survivors") == WEAK:
            return self._holds_shares() and bool((np.diff(survivors.numbers) <= 0).all())
        times = (self.every[place].values for place in self._candidates("time"))
        if survivors.name in _PEOPLE and not any("0" in map(str.strip, texts) for texts in times):
            raise DataError(
                f"Column {quoted(survivors.header)} could be those left at each age, or those "
                "lost. Name it with --survivors or with --count."
            )
        return True

    def _holds_shares(self) -> bool:
        column = self.every[self._candidates("survivors")[0]]
        marked = names.says_share(column.header) or any("%" in text for text in column.texts)
        return marked or "cohort_size" in self.options or column.levels.max(initial=0) <= 1

    def _find_running_survivors(self) -> None:
        """Under "survived", each figure may be the one above it less the row's failures."""
        if self.guessed("censored") and "event" in self.columns and self.is_open("at_risk"):
            left, failures = self.column("censored").numbers, self.column("event").numbers
            comparable = left.size == failures.size > 1 and left[0] > 1 and failures[1:].any()
            if comparable and self.column("event").row_by_row(-np.diff(left) == failures[1:]):
                self.columns["survivors"] = self.columns.pop("censored")

    def _pair_start_and_stop(self) -> None:
        """Ages under "start" and "stop": intervals if some are empty, or spells with a status."""
        if not self.is_open("lower", "upper", "entry", *DATED) or "layout" in self.options:
            return
        told = any(map(self._has, STATUS))
        named = {column.name: column for column in self.spare()}
        for stop in [self.column("time")] if "time" in self.columns else self.spare():
            start = named.get(start_of(stop.header) or "?")
            if start is None or not all(map(_holds_ages, (start, stop))):
                continue
            rivals = set(self._candidates("time")) - {start.place, stop.place}
            if rivals and self._best("time") > WEAK and 0 not in start.levels:
                return
            if "time" not in self.columns and any(map(is_missing, start.values | stop.values)):
                self.columns |= {"lower": start.place, "upper": stop.place}
            elif "time" in self.columns or (told and (not rivals or self._best("time") == WEAK)):
                self.columns |= {"time": stop.place, "entry": start.place}
            return

    def _by_position(self) -> None:
        """With no header: the time, then perhaps a status. Any other number could be anything."""
        placed = self.columns.keys() & _OPTIONS - {"by", "count", *STATUS, *_TRUNCATION}
        if placed or "layout" in self.options:
            return
        numeric = [column.place for column in self.spare() if column.numeric]
        if numeric:
            self.columns["time"] = numeric[0]
        statuses = [column.place for column in self.spare() if column.statuses and not column.empty]
        if len(statuses) == 1 and not self.declined & set(STATUS):
            self.columns["event"] = statuses[0]
        if not numeric or set(numeric) & set(self.unused()):
            raise DataError(
                f"{self.table.name} has no header, so its columns cannot be told apart. Give their "
                "numbers, such as --time 1 --event 2 --count 3. For decimal commas, give "
                "--decimal comma."
            )

    def _periods(self) -> list[int]:
        return [
            place for place in self.unused() if place and names.is_period(self.every[place].header)
        ]

    def _cohort_column(self, periods: list[int]) -> int | None:
        """The column of a triangle that has the units in each row: by name, or that of age 0."""
        named = [self.columns[role] for role in ("count", "cohort_size") if role in self.columns]
        usual = (i for role in ("shipped", "count", "cohort_size") for i in self._candidates(role))
        first = (i for i in periods[:1] if re.fullmatch("[a-z]* ?0", self.every[i].name))
        before = (i for i in usual if not periods or i < periods[-1])
        return next(iter([*named, *before, *first]), None)

    def _triangle(self) -> None:
        shipped = self._cohort_column(self._periods())
        if shipped is None:
            raise DataError(f"{self.table.name} has no column of shipments. Name it with --count.")
        self.columns = {r: i for r, i in self.columns.items() if r not in ("count", "cohort_size")}
        self.columns["shipped"] = shipped
        periods = [place for place in self._periods() if place > shipped]
        if not periods:
            raise DataError(
                f"{self.table.name} has no columns of returns after the shipments. "
                "Head each with its month, date or number."
            )
        labels = [place for place in range(periods[0]) if place != shipped]
        dated = [place for place in labels if self.every[place].dated]
        labels = (
            dated or [place for place in labels if place not in self.columns.values()] or labels
        )
        if labels:
            self.columns["period"] = labels[0]
        self.columns |= {f"returns {place}": place for place in periods}


def _holds_ages(column: Column) -> bool:
    years = are_years(column.numbers)
    return column.numeric and not years and not column.mostly(is_day_number)
