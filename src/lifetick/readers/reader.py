"""From a file to the table of counts."""

import re
import shlex
from collections.abc import Callable, Collection, Sequence
from typing import Unpack

from lifetick.data.columns import RowError
from lifetick.data.doubts import doubts_in
from lifetick.data.life_data import LifeData, as_groups, life_data
from lifetick.data.service import count_durations
from lifetick.data.source import Lives, RowSource, add_modes
from lifetick.data.spells import doubt_repeats
from lifetick.data.words import age_unit, is_missing
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Indices
from lifetick.readers import layouts, spells, summaries, triangles
from lifetick.readers.assumptions import challenge
from lifetick.readers.cells import Cells
from lifetick.readers.column import Column
from lifetick.readers.files import File, open_table
from lifetick.readers.guesses import doubted_roles
from lifetick.readers.options import Options
from lifetick.readers.roles import Roles
from lifetick.readers.table import Table

_MODES = re.compile(r"(failure |fault )?(mode|cause)( of \w+)?|(failure|fault) type")
_LAYOUTS = {
    "units": layouts.units,
    "intervals": layouts.intervals,
    "dates": layouts.dates,
    "retention": summaries.retention,
    "lists": layouts.lists,
    "one-shot": summaries.one_shot,
    "nevada": triangles.nevada,
    "cohorts": triangles.cohorts,
    "triangle": triangles.triangle,
}


def read(source: File, **options: Unpack[Options]) -> LifeData:
    """Read lifetimes from text, a workbook or Parquet. The result's `notes` say how.

    `source` is a path, a folder, a pattern with * or ?, an open file, or "-" for standard input.
    Every option is worked out if left out. A reading that is only likely has `warnings`, each also
    raised as a `DataWarning`, and one that is probably wrong is refused. Either way the message
    names the option that settles it (`--date-order` is the keyword `date_order`).

    Columns, by name or by number from 1, or "none" to pass over one with a usual name:
        `time`, `count`, `entry`, `cutoff`: as in `LifeData`.
        `event`, `censored`: a status in which 1 means failed, or means still working.
        `lower`, `upper`: inspection intervals.
        `survivors`: the units left at each `time`, in a retention table.
        `cohort_size`: a number or a column, if the survivors are percentages or shares.
        `suspensions`: the ages of survivors, where `time` lists only those of failures.
        `tested`: the units in a one-shot test at each `time`, of which `event` had failed.
        `id`: the unit, where each has a row for every period or spell.
        `start_date`, `end_date`: the dates between which each unit was in service.
    Status:
        `failed_value`: the status, or list of them, that means failed. All others are survivors.
        `cause`: a column with each failure's mode. It is the status too, if there is no other.
        `all_failed`: no column is a status, however it looks.
    Scale:
        `origin`, `continuous`: as in `LifeData`.
        `step`: count in whole steps of this size. Failures round up and survivors round down.
        `from_age`: start the watch at this age, with the units that outlived it.
    Dates:
        `as_of`: the date, or column of dates, on which units with no end were still running.
        `date_unit`: "days", "weeks", "months" or "years".
        `date_order`: "dmy", "mdy" or "ymd".
    The file:
        `layout`: "units", "intervals", "dates", "lists", "one-shot", "retention", "nevada" or
            "cohorts".
        `sheet`: a workbook's sheet, by name or by number from 1.
        `header_row`: the row of column names, counted from 1, or 0 for none.
        `delimiter`, `decimal` ("point" or "comma") and `encoding`.
    """
    with open_table(source, options) as table:
        return life_data(*file_rows(table).whole())


def read_groups(
    source: File, by: str, **options: Unpack[Options]
) -> dict[str, LifeData | DataError]:
    """As `read`, for each label in column `by`, in natural order.

    Origin and continuity are settled once for the whole file. A group with a bad cell has, in
    place of its table, the error that names the cell. If no group can be read, that is raised.
    """
    with open_table(source, options, by) as table:
        return as_groups(file_rows(table))


def file_rows(table: Table) -> "FileRows":
    """The rows of `table`, in whichever layout it has."""
    roles = Roles(table)
    layout, labels = _LAYOUTS[roles.settle()], ("by", "id", "cause")
    if "id" in roles.columns:
        return FileRows(roles, spells.spells, labels)
    rows = FileRows(roles, layout, labels)
    unit = spells.repeated_unit(roles) or spells.unit_of_periods(roles, rows.cells)
    if unit and spells.could_be_spells(roles, rows.cells, unit):
        roles.columns["id"] = unit.place
        return FileRows(roles, spells.spells, labels)
    if unit:
        rows.closing.append(doubt_repeats(unit.header))
    return rows


class FileRows(RowSource):
    """The distinct rows of the columns that have roles. Those in `labels` stay as text."""

    doubts: tuple[str, ...] = ()  # about the latest `lives`

    def __init__(
        self, roles: Roles, layout: Callable[[Cells, Indices], Lives], labels: Collection[str]
    ) -> None:
        table, self.roles, self.layout = roles.table, roles, layout
        self.closing: list[str] = [*doubted_roles(roles)]
        self.cells = Cells(table, roles.columns, labels)
        if not table.headed:
            self.cells.note("There is no header, so columns are known by their numbers.")
        if "by" in self.cells:
            self.closing.append(f"The groups are in column {self.cells.quoted('by')}.")
        if unused := [column.header for column in roles.spare() if any(column.sampled)]:
            self.closing.append(f"Columns not used: {listed(unused)}.")
        if "cause" not in table.options and roles.layout in ("units", "intervals", "dates"):
            self.closing += map(_point_to_cause, filter(_may_hold_modes, roles.spare()))
        super().__init__(table.options, self.cells.repeats, self.cells.texts.get("by"))

    def lives(self, rows: Indices) -> Lives:
        lives = self.layout(self.cells.select(rows), self.group[rows])
        if "cause" in self.options and "cause" in self.cells:
            self._add_modes(lives, rows)
        lives.notes += [*self.closing, *challenge(self.roles, self.cells)]
        self.doubts = doubts_in(lives.notes)
        durations = [r for r, i in self.cells.columns.items() if i in self.roles.table.durations]
        if "start_date" not in self.cells:
            count_durations(lives, durations, self.options)
        for role in ("time", "upper"):
            if role in self.cells and not lives.unit:
                lives.unit = age_unit(self.cells.header(role))
        return lives

    def _add_modes(self, lives: Lives, rows: Indices) -> None:
        cells, columns = self.cells, self.cells.columns
        stated = "every unit failed" not in cells.assumed or "start_date" in cells
        stated = stated or bool(self.options.get("all_failed"))
        removals = columns.get("event") == columns["cause"]
        add_modes(lives, cells.texts["cause"].select(rows), cells.header("cause"), stated, removals)

    def restate(self, faults: Sequence[tuple[Indices, RowError]]) -> list[DataError]:
        return self.cells.restate(faults)


def _may_hold_modes(column: Column) -> bool:
    named = _MODES.fullmatch(column.name)
    return bool(named) and sum(not is_missing(text) for text in column.texts) > 1


def _point_to_cause(column: Column) -> str:
    return (
        f"Column {quoted(column.header)} may hold modes of failure, which can age in different "
        f"ways. To fit each, give --cause {shlex.quote(column.header)}."
    )
