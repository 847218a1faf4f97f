"""A covariate's cells, read as numbers, as dates or as the labels of a category."""

import numpy as np

from lifetick.data.cells.columns import RowError
from lifetick.data.cells.dates import is_date, parse_dates
from lifetick.data.cells.numbers import Exact, is_number, parse_numbers
from lifetick.data.cells.texts import StoredNumbers
from lifetick.data.cells.words import is_missing
from lifetick.data.codes import Code
from lifetick.data.design.columns import NOT_PLAIN, Column, in_years, refuse_slips
from lifetick.data.design.levels import most_levels
from lifetick.data.design.request import Request
from lifetick.data.design.spellings import labels_merged_as_numbers
from lifetick.data.formats import unreduced
from lifetick.data.formats.table import Kind
from lifetick.data.roles.cells import Cells
from lifetick.display.text import listed
from lifetick.errors import DataError

_ENOUGH = 200  # distinct texts, to show what kind of column it is


def is_dated(cells: Cells, key: str, name: str, request: Request) -> bool:
    """Whether a covariate is a date: typed as one, or with too many dates to be a category."""
    if request.scoring:
        return name in request.dates
    texts = cells.texts[key]
    if isinstance(texts, StoredNumbers):
        return False
    typed = cells.table.kind(cells.columns[key]) is Kind.OTHER
    some = [text for text in texts.distinct[:_ENOUGH] if not is_missing(text)]
    many = typed or len(texts.distinct) > most_levels(cells.repeats.sum())
    return many and 2 * sum(map(is_date, some)) > len(some)


def years_of(cells: Cells, key: str) -> Column:
    """A column of dates, in years."""
    texts = cells.texts[key]
    years = in_years(parse_dates(texts.distinct, cells.options.get("date_order")).days)
    bad = np.isnan(years) & [not is_missing(text) for text in texts.distinct]
    cells.refuse(texts.each(bad), key, "is not a date like the others. Write it as 2025-12-31.")
    text = f"Column {cells.quoted(key)} holds dates, so its effect is that of a year later."
    cells.note(Code.COLUMN_ROLE, text, key)
    return texts.each(years)


def column_of(cells: Cells, key: str, label: bool) -> Column:
    """A covariate as numbers, or as the texts of a category. In a frame, its type decides."""
    texts = cells.texts[key]
    kind = cells.table.kind(cells.columns[key])
    if kind is Kind.OTHER and not (label and is_date(texts.at(0))):
        raise DataError(
            f"Column {cells.quoted(key)} holds durations or lists. Give numbers, dates or labels."
        )
    if kind is Kind.TEXT and not label:
        # A column of Python's objects may hold numbers alone, as one of decimals does in pandas.
        if all(isinstance(text, Exact) for text in texts.distinct if text):
            return texts.each([float(text or "nan") for text in texts.distinct])
        refuse_slips(key, texts)
    if label or kind in (Kind.TEXT, Kind.CATEGORY):
        return texts
    if isinstance(texts, StoredNumbers):
        return texts.values.astype(float, copy=False)
    return _parsed_column(cells, key)


def doubt_merged_labels(cells: Cells, key: str) -> None:
    """Warn if a column that was read as numbers has labels which that makes one."""
    # The sample has the cells as they were written. A large file's tally respells its numbers.
    if alike := labels_merged_as_numbers(set(cells.table.sampled_cells(cells.columns[key]))):
        name = cells.header(key)
        cells.warn(
            Code.DOUBTFUL_COVARIATE,
            f"Column {cells.quoted(key)} was taken as a quantity, so {listed(alike)} are one "
            "number. If they are different labels, as versions are, write "
            f"C({name if name.isidentifier() else f'`{name}`'}). If not, spell them alike.",
            key,
        )


def _parsed_column(cells: Cells, key: str) -> Column:
    """Parse numbers if most of the texts are, so that one slip does not make a category of them."""
    texts = cells.texts[key]
    some = [text for text in texts.distinct[:_ENOUGH] if not is_missing(text)]
    if 2 * sum(isinstance(text, Exact) or is_number(text) for text in some) <= len(some):
        return texts
    if unreduced.is_measurement(cells.table, cells.columns[key]):
        # Its decimal mark is known, and to ask each cell again would cost more than the fit.
        values, bad, plus = parse_numbers(texts.distinct, "point")
        if not (bad.any() or plus.any() or "," in "".join(texts.distinct)):
            return texts.each(values)
    try:
        return cells.numbers(key, required=False)
    except RowError as fault:
        fault.problem = NOT_PLAIN
        raise
