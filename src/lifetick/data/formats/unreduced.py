"""A table row by row, for units whose covariates nearly all differ."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from operator import itemgetter

import numpy as np

from lifetick.data.cells.numbers import decimal_mark, is_number
from lifetick.data.cells.texts import StoredNumbers
from lifetick.data.cells.words import is_missing
from lifetick.data.formats.table import Table
from lifetick.data.formats.tally import MOST_RECORDS, Tally
from lifetick.errors import DataError

_LONG = 20  # times the sample: a table that is worth a pass to count its rows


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


def ungrouped(table: Table, columns: Mapping[str, int], numeric: Collection[str]) -> Tally | None:
    """Every row of `columns`, with the `numeric` measurements as numbers that were never text.

    None if grouping would pay, or if any row or cell needs the care of the usual reading.
    """
    if table.typed:
        return table.apart(list(columns.values()))
    others = {i for key, i in columns.items() if not (key in numeric and is_measurement(table, i))}
    measured = {*columns.values()} - others
    size = len(table.sample)
    repeats = size - len(set(map(itemgetter(*columns.values()), table.sample)))
    if not (measured and mostly_distinct(size, repeats, _LONG * size)):
        return None
    tally = table.tally(sorted(others))  # which rows are data is decided as for any file
    rows = int(tally.repeats.sum())
    if rows > MOST_RECORDS or not mostly_distinct(size, repeats, rows):
        return None
    found = table.ungrouped(others, measured)
    if not (found and all(x.size == rows and np.isfinite(x).all() for x in found.numbers.values())):
        return None
    texts = found.texts | {place: StoredNumbers(found.numbers[place]) for place in measured}
    return Tally([texts[place] for place in columns.values()], np.ones(rows), tally.doubts)


def mostly_distinct(sampled: int, repeats: int, rows: int) -> bool:
    """Whether grouping would leave over a quarter of the `rows`, to judge by a sample's repeats.

    Of d equally likely records, a sample of s has about s^2 / 2d repeats.
    """
    return 2 * repeats * rows < 4 * sampled**2
