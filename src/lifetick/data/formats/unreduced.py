"""A table row by row, for units that are each to be scored, or that nearly all differ."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from operator import itemgetter

import numpy as np

from lifetick.data.cells.numbers import decimal_mark, is_number
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing
from lifetick.data.formats.table import Table
from lifetick.data.formats.tally import MOST_RECORDS, Tally
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats

_LONG = 20  # times the sample: a table that is worth a pass to count its rows


def every_column(table: Table) -> list[Texts]:
    """With a cell for each row, in the order of the file."""
    return list(map(Texts.of, zip(*table.every_row(), strict=True)))


def tally_of(columns: list[Texts], doubts: tuple[str, ...] = ()) -> Tally:
    """Whole columns as a tally in which no rows are added together."""
    return Tally(columns, np.ones(columns[0].codes.size), doubts)


def is_measurement(table: Table, place: int) -> bool:
    """Whether a long table's column starts with numbers that have decimal points."""
    texts = list({cells[place] for cells in table.sample})
    if table.whole or not any("." in text for text in texts):
        return False
    with suppress(DataError):  # the rest of the column may yet settle its decimal mark
        stated = table.options.get("decimal")
        mark = stated or decimal_mark("", texts, table.every_cell(), table.delimiter)
        return mark == "point" and all(is_missing(text) or is_number(text) for text in texts)
    return False


def ungrouped(
    table: Table, columns: Mapping[str, int], numeric: Collection[str]
) -> tuple[Tally | None, dict[str, Floats]]:
    """Every row of `columns` and, as numbers that were never text, the `numeric` measurements.

    Their texts in the tally are blank. There is neither if grouping would pay, or if any row or
    cell needs the care of the usual reading.
    """
    others = {i for key, i in columns.items() if not (key in numeric and is_measurement(table, i))}
    measured, size = {*columns.values()} - others, len(table.sample)
    repeats = size - len(set(map(itemgetter(*columns.values()), table.sample)))
    if not (measured and mostly_distinct(size, repeats, _LONG * size)):
        return None, {}
    tally = table.tally(sorted(others))  # which rows are data is decided as for any file
    rows = int(tally.repeats.sum())
    if rows > MOST_RECORDS or not mostly_distinct(size, repeats, rows):
        return None, {}
    found = table.ungrouped(others, measured)
    if not (found and all(x.size == rows and np.isfinite(x).all() for x in found.numbers.values())):
        return None, {}
    texts = found.texts | dict.fromkeys(measured, Texts([""], np.zeros(rows, dtype=np.intp)))
    numbers = {key: found.numbers[place] for key, place in columns.items() if place in measured}
    return tally_of([texts[place] for place in columns.values()], tally.doubts), numbers


def mostly_distinct(sampled: int, repeats: int, rows: int) -> bool:
    """Whether grouping would leave over a quarter of the `rows`, to judge by a sample's repeats.

    Of d equally likely records, a sample of s has about s^2 / 2d repeats.
    """
    return 2 * repeats * rows < 4 * sampled**2
