"""Which column of a table plays each part."""

from collections.abc import Collection

from lifetick.data.cells import names
from lifetick.data.cells.dates import DATED, is_date, is_day_number
from lifetick.data.cells.labels import label_column
from lifetick.data.cells.names import USUAL, WEAK
from lifetick.data.cells.status import NoStatus, names_kinds_of_censoring
from lifetick.data.cells.words import is_missing, start_of, tidy
from lifetick.data.codes import Code
from lifetick.data.formats.rows import HEADER_ROWS, is_value
from lifetick.data.formats.table import Table
from lifetick.data.options import each_of, flag
from lifetick.data.roles.column import FEW, Column, are_years
from lifetick.display.text import listed
from lifetick.errors import DataError, refusal
from lifetick.message import Message, Remedy

STATUS = ("event", "censored")
TRUNCATION = ("entry", "cutoff")
_NAMEABLE = (
    *("by", "time", "lower", "upper", "survivors", "suspensions", "tested", "start_date"),
    *("end_date", "count", "id", "cause", "usage", "cohort", *STATUS, *TRUNCATION),
)
_COLUMN_OR_VALUE = ("as_of", "cohort_size")
_MOST_REMEDIES = 12
_OPTIONS = {*_NAMEABLE, *_COLUMN_OR_VALUE, "at_risk"}


class Roles:
    """The choice of a table's columns. `columns` has a position for each role in the `layout`.

    A column's merit for a role is that of its name, if its values are of the right kind. The best
    column takes the role, and a tie is refused.
    """

    def __init__(self, table: Table, no_status: NoStatus = NoStatus.FAILED) -> None:
        self.table = table
        self.options = table.options
        self.no_status = no_status
        self.layout = ""  # until it is chosen
        self.every = [Column(table, place) for place in range(len(table.header))]
        self.columns: dict[str, int] = {}
        self.declined = set(STATUS) if self.options.get("all_failed") else set()
        self.own_names: dict[str, Collection[str]] = {}  # for roles that `names` does not know
        self.register: Roles | None = None  # the columns of a second table, about a log's units
        self.doubts: list[Message] = []  # that arose in the choice

    def take_named(self) -> None:
        """Give their roles to the columns that the options name."""
        for role in (*_NAMEABLE, *_COLUMN_OR_VALUE):
            if role in self.options:
                given = str(self.options[role])
                if role == "by":
                    given = label_column(given, self.table.header)
                stated = role in _COLUMN_OR_VALUE and is_value(given)
                stated |= role == "start_date" and is_date(given) and given not in self.table.header
                if stated or (given.lower() == "none" and role != "by"):
                    self.declined.add(role)
                elif role == "usage" and self.register:
                    continue  # it is a column of the register
                elif role == "cause" and "," in given and given not in self.table.header:
                    first, *others = (self.table.find(name, role) for name in given.split(","))
                    self.columns |= {role: first} | {f"cause {place}": place for place in others}
                else:
                    self.columns[role] = self.table.find(given, role)
        if "cause" in self.columns and self.is_open(*STATUS) and self._names_modes():
            self.columns["event"] = self.columns["cause"]
        if self.columns.keys() & set(STATUS):
            self.declined |= set(STATUS) - self.columns.keys()

    def _names_modes(self) -> bool:
        """Whether the values that mean a failure are among the causes."""
        values = each_of(self.options.get("failed_value", []))
        modes = {text.strip().casefold() for text in self.column("cause").values}
        return bool(values) and {str(value).casefold() for value in values} <= modes

    def take_evident(self) -> None:
        """Give their roles to the columns that are known by their places, or as a pair."""
        if not self.table.headed:
            self._by_position()
        self._pair_start_and_stop()
        self._take_kinds_of_censoring()

    def refuse_all_but(self, allowed: Collection[str]) -> None:
        """Refuse an option for a role that the layout does not have."""
        values = self.options.keys() & {*_COLUMN_OR_VALUE, "date_unit", "returns"}
        if "start_date" in self.declined and is_date(str(self.options["start_date"])):
            values.add("start_date")
        given = self.columns.keys() & _OPTIONS | values  # other roles are the caller's own
        if strays := sorted(given - {"by", *allowed}):
            raise DataError(
                f"{flag(strays[0])} has no part in the {self.layout} layout. Leave it out, or give "
                "--layout."
            )

    def find(self, role: str) -> int | None:
        """The column for `role`, by its option or else its merit. It is then taken."""
        self.take(role, self.candidates(role))
        return self.columns.get(role)

    def require(self, role: str) -> int:
        """As `find`, but there must be such a column."""
        if role == "time" and len(self.every) == 1 and self.every[0].mostly(is_value):
            self.columns.setdefault(role, 0)
        column = self.find(role)
        if column is None:
            others = ", or give --lower and --upper, or --start-date and --end-date"
            if any(column.dated for column in self.every):
                others += ". For a log of dated events, give --layout events, with any --register"
            dated = role in DATED
            fitting = [one.header for one in self.spare() if (one.dated if dated else one.numeric)]
            raise refusal(
                Code.MISSING_COLUMN,
                f"{self.table.name} has no column recognised as the {role.replace('_', ' ')}. "
                f"Name one of {listed(self.table.header)} with {flag(role)}"
                f"{others if role == 'time' else ''}.",
                remedies=_naming(role, fitting[:_MOST_REMEDIES]),
            )
        return column

    @property
    def has_covariates(self) -> bool:
        """Whether the table is being read for a regression."""
        return any(role.startswith("covariate") for role in self.columns)

    def unused(self) -> list[int]:
        taken = set(self.columns.values())
        return [place for place in range(len(self.every)) if place not in taken]

    def spare(self) -> list[Column]:
        return [self.every[place] for place in self.unused()]

    def unexplained(self) -> list[Column]:
        """The spare columns, less those that `where` has left with one value."""
        kept = self.table.kept_texts
        settled = {
            place for place in kept if len({tidy(text).casefold() for text in kept[place]}) == 1
        }
        return [column for column in self.spare() if column.place not in settled]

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

    def take(self, role: str, found: list[int]) -> None:
        """Give `role` to the one column that was found for it, if any. A tie is refused."""
        if len(found) > 1:
            choices = [self.table.header[column] for column in found]
            remedies = _naming(role, choices)
            advice = f"Choose one with {flag(role)}." if remedies else "Keep one."
            text = f"Any of the columns {listed(choices)} could be the {role}. {advice}"
            raise refusal(Code.RIVAL_COLUMNS, text, columns=choices, remedies=remedies)
        if found:
            self.columns[role] = found[0]

    def candidates(self, role: str) -> list[int]:
        """The columns with the most merit for `role`, without taking any."""
        if role in self.columns:
            return [self.columns[role]]
        if role in self.declined:
            return []
        free = self.spare()
        if role == "start_date" and "by" in self.columns and self.column("by").dated:
            free.append(self.column("by"))  # cohorts are grouped by their own start
        merits = {column.place: self.merit(column, role) for column in free}
        best = max(merits.values(), default=0)
        found = [place for place, merit in merits.items() if merit == best > 0]
        if role in STATUS and len(found) > 1:  # "state" may be where the unit is
            return [place for place in found if self.every[place].statuses] or found
        return found

    def best(self, role: str) -> int:
        """The merit of the best column for `role`."""
        return max((self.merit(self.every[i], role) for i in self.candidates(role)), default=0)

    def merit(self, column: Column, role: str) -> int:
        """How well a column suits a role: as its name does, or 0 if its values do not."""
        own = column.name in self.own_names.get(role, ())
        fit = USUAL if own else names.fit(column.header, role)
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

    def has(self, *roles: str) -> bool:
        """Whether there is a candidate for each of these roles."""
        return all(map(self.candidates, roles))

    def _pair_start_and_stop(self) -> None:
        """Take ages under "start" and "stop" as intervals if some are empty, or else as spells."""
        if not self.is_open("lower", "upper", "entry", *DATED) or "layout" in self.options:
            return
        told = any(map(self.has, STATUS))
        named = {column.name: column for column in self.spare()}
        for stop in [self.column("time")] if "time" in self.columns else self.spare():
            start = named.get(start_of(stop.header) or "?")
            if start is None or not all(map(_holds_ages, (start, stop))):
                continue
            rivals = set(self.candidates("time")) - {start.place, stop.place}
            if rivals and self.best("time") > WEAK and 0 not in start.levels:
                return
            if "time" not in self.columns and any(map(is_missing, start.values | stop.values)):
                self.columns |= {"lower": start.place, "upper": stop.place}
            elif "time" in self.columns or (told and (not rivals or self.best("time") == WEAK)):
                self.columns |= {"time": stop.place, "entry": start.place}
            return

    def _take_kinds_of_censoring(self) -> None:
        """Take a column of Left, Right and Interval as the status, whatever it is called."""
        if not self.is_open(*STATUS) or any(map(self.has, STATUS)):
            return
        for column in self.spare():
            if len(column.sampled) < FEW and names_kinds_of_censoring(
                column.header, column.sampled
            ):
                self.columns["event"] = column.place
                return

    def _by_position(self) -> None:
        """With no header, take the first numbers as the time, and any statuses as the event."""
        placed = self.columns.keys() & _OPTIONS - {"by", "count", *STATUS, *TRUNCATION}
        if placed or "layout" in self.options:
            return
        numeric = [column.place for column in self.spare() if column.numeric]
        if numeric:
            self.columns["time"] = numeric[0]
        statuses = [column.place for column in self.spare() if column.statuses and not column.empty]
        if len(statuses) == 1 and not self.declined & set(STATUS):
            self.columns["event"] = statuses[0]
        if not numeric or set(numeric) & set(self.unused()):
            raise refusal(
                Code.NO_HEADER,
                f"{self.table.name} has no header, so its columns cannot be told apart. Give their "
                "numbers, such as --time 1 --event 2 --count 3. For decimal commas, give "
                f"--decimal comma. If a header is below row {HEADER_ROWS}, give --header-row.",
            )


def _holds_ages(column: Column) -> bool:
    years = are_years(column.numbers)
    return column.numeric and not years and not column.mostly(is_day_number)


def _naming(role: str, headers: list[str]) -> list[Remedy]:
    """The options that would give `role` to each of these columns, if it has an option."""
    return [{role: header} for header in headers] if role in _NAMEABLE + _COLUMN_OR_VALUE else []
