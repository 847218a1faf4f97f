"""A file with the size of each cohort that is planned."""

import numpy as np

from lifetick.data.cells.dates import Days, is_date, parse_dates
from lifetick.data.cells.names import fit
from lifetick.data.cells.numbers import decimal_mark, parse_numbers
from lifetick.data.layouts.schedule import first_days
from lifetick.data.roles.column import Column
from lifetick.data.roles.roles import Roles
from lifetick.data.sources import Source, opened
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError
from lifetick.numerics.floats import FloatArray

_SIZES = ("shipped", "cohort_size", "count")  # the roles whose usual names suit a size


def read_planned(source: Source) -> tuple[FloatArray, Days | None]:
    """Read a column of sizes, and the first day of each one's period if the file has dates."""
    with opened(source, {}) as roles:
        table = roles.table
        if not table.whole:
            raise DataError(f"{table.name} is too long for a plan. Give a row for each cohort.")
        periods = next((column for column in roles.every if _holds_periods(column, roles)), None)
        column = _column_of_sizes(roles, periods)
        mark = decimal_mark(column.header, column.cells, table.every_cell(), table.delimiter)
        sizes, bad, _ = parse_numbers(column.cells, mark)
        for row in np.flatnonzero(bad | ~(sizes >= 0)):
            raise DataError(
                f"{table.name}, cohort {row + 1}: {quoted(column.cells[row])} is not a number of "
                "units. Give sizes of 0 or more."
            )
        return np.rint(sizes), None if periods is None else _days(periods)


def _holds_periods(column: Column, roles: Roles) -> bool:
    labelled = not column.numeric and first_days(column.cells, None) is not None
    return len(roles.every) > 1 and (column.dated or column.calendar_years or labelled)


def _days(periods: Column) -> Days:
    if all(map(is_date, periods.cells)):
        return parse_dates(periods.cells, None).days
    days = first_days(periods.cells, None)
    if days is None:
        raise DataError(
            f"{periods.table.name}: not every cell of column {quoted(periods.header)} is a period. "
            "Write each as a month, such as 2027-03."
        )
    return days


def _column_of_sizes(roles: Roles, periods: Column | None) -> Column:
    """The only column of numbers; or the one that has a usual name, or does not number the rows."""
    numeric = [column for column in roles.every if column.numeric and column is not periods]
    named = [
        column
        for column in numeric
        if "plan" in column.name or any(fit(column.header, role) for role in _SIZES)
    ]
    unnumbered = [column for column in numeric if not (np.diff(column.numbers) == 1).all()]
    for candidates in (numeric, named, unnumbered):
        if len(candidates) == 1:
            return candidates[0]
    raise DataError(
        f"{roles.table.name} needs one column with the size of each planned cohort, and has "
        f"{listed(roles.table.header)}. Keep that column and its periods, or head it 'planned'."
    )
