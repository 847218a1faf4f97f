"""From a file to the table of counts."""

import re
import shlex
from collections.abc import Callable, Collection, Sequence
from typing import Unpack

from lifetick.data.columns import RowError
from lifetick.data.dates import doubt_timestamps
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
from lifetick.readers.tally import Tally

_MODES = re.compile(r"(failure |fault )?(mode|cause)( of \w+)?|(failure|fault) type")
LAYOUTS = {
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
    """Read lifetimes from text, a workbook or Parquet.

    Every option is worked out if left out. A reading that is only likely has `warnings`, each also
    raised as a `DataWarning`, and one that is probably wrong is refused. Either way the message
    names the option that settles it (`--date-order` is the keyword `date_order`). A column is given
    by name or by number from 1, or as "none" to pass over one with a usual name.

    Parameters
    ----------
    source : path or open file
        A file, a folder, a pattern with * or ?, or "-" for standard input.
    **options
        Any of the following.
    time, count, entry, cutoff : str, optional
        The columns that `LifeData` takes.
    event, censored : str, optional
        A column of statuses in which 1 means failed, or means still working.
    lower, upper : str, optional
        The columns of inspection intervals.
    survivors : str, optional
        The column of units left at each `time`, in a retention table.
    cohort_size : int or str, optional
        A number or a column, if the survivors are percentages or shares.
    suspensions : str, optional
        The column of survivors' ages, where `time` lists only those of failures.
    tested : str, optional
        The column of units in a one-shot test at each `time`, of which `event` had failed.
    id : str, optional
        The column that names the unit, where each has a row for every period or spell.
    start_date, end_date : str, optional
        The columns of dates between which each unit was in service.
    failed_value : str, int or list, optional
        The statuses that mean failed. All others are survivors.
    cause : str, optional
        The column of each failure's mode. It is the status too, if there is no other.
    all_failed : bool, optional
        No column is a status, however it looks.
    origin, continuous : optional
        As in `LifeData`.
    step : float, optional
        Count in whole steps of this size. Failures round up and survivors round down.
    from_age : float, optional
        Start the watch at this age, with the units that outlived it.
    as_of : date or str, optional
        The date, or column of dates, on which units with no end were still running.
    date_unit : {"days", "weeks", "months", "years"}, optional
        The unit of ages from dates or durations.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year.
    layout : str, optional
        "units", "intervals", "dates", "lists", "one-shot", "retention", "nevada" or "cohorts".
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    header_row : int, optional
        The row of column names, counted from 1, or 0 for none.
    delimiter, decimal, encoding : str, optional
        How the text is written. `decimal` is "point" or "comma".

    Returns
    -------
    LifeData
        Its `notes` say how the file was read.

    Examples
    --------
    >>> import io
    >>> lt.read(io.StringIO("Hours;Status\\n120;failed\\n300;running\\n"))
    <LifeData: 2 units, 1 failure, 1 censored, counted from 1>
    """
    with open_table(source, options) as table:
        return life_data(*file_rows(table).whole())


def read_groups(
    source: File, by: str, **options: Unpack[Options]
) -> dict[str, LifeData | DataError]:
    """Read a table of lifetimes for each label in a column.

    Origin and continuity are settled once for the whole file.

    Parameters
    ----------
    source : path or open file
        As for `read`.
    by : str
        The column of labels.
    **options
        Those of `read`.

    Returns
    -------
    dict of str to LifeData or DataError
        In natural order. A group with a bad cell has, in place of its table, the error that names
        the cell. If no group can be read, that is raised.

    Examples
    --------
    >>> import io
    >>> groups = lt.read_groups(io.StringIO("time,site\\n4,north\\n7,north\\n9,south\\n"), "site")
    >>> {label: data.units for label, data in groups.items()}
    {'north': 2, 'south': 1}
    """
    with open_table(source, options, by) as table:
        return as_groups(file_rows(table))


def file_rows(table: Table) -> "FileRows":
    """The rows of `table`, in whichever layout it has."""
    roles = Roles(table)
    layout, labels = LAYOUTS[roles.settle()], ("by", "id", "cause")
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
        self,
        roles: Roles,
        layout: Callable[[Cells, Indices], Lives],
        labels: Collection[str],
        tally: Tally | None = None,
    ) -> None:
        table, self.roles, self.layout = roles.table, roles, layout
        self.closing: list[str] = [*doubted_roles(roles)]
        self.cells = Cells(table, roles.columns, labels, tally)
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
        for role in filter(self.roles.guessed, lives.columns.keys() & {"time", "upper"}):
            lives.notes += doubt_timestamps(self.cells.header(role), lives.columns[role], role)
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
