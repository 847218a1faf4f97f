"""The rows of a table, read as lives in whichever layout it has."""

import re
import shlex
from collections.abc import Callable, Collection, Sequence

from lifetick.data.cells.columns import RowError
from lifetick.data.cells.dates import doubt_timestamps
from lifetick.data.cells.words import age_unit, is_missing
from lifetick.data.doubts import doubts_in
from lifetick.data.formats.table import Table
from lifetick.data.formats.tally import Tally
from lifetick.data.layouts import spells, summaries, triangles
from lifetick.data.layouts import units as layouts
from lifetick.data.layouts.service import count_durations
from lifetick.data.records.lives import Lives, add_modes
from lifetick.data.records.spells import doubt_repeats
from lifetick.data.roles.assumptions import challenge
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.column import Column
from lifetick.data.roles.guesses import doubted_roles
from lifetick.data.roles.roles import Roles
from lifetick.data.source import RowSource
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import Indices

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
