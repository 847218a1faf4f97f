"""What a data frame's own engine is asked, and its answers as arrays."""

from typing import Any

import narwhals as nw
import numpy as np

from lifetick.data.cells.dates import DATED
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import number_text
from lifetick.data.formats.tally import MOST_RECORDS
from lifetick.errors import DataError
from lifetick.numerics.floats import Floats


def wrapped(frame: Any) -> Any:
    try:
        found = nw.from_native(frame, pass_through=True)
    except nw.exceptions.NarwhalsError as error:
        raise DataError(f"The frame cannot be read. {error}") from None
    if not isinstance(found, nw.DataFrame | nw.LazyFrame):
        raise DataError(
            f"A {type(frame).__name__} is not a frame. Give a pandas, Polars, Arrow, DuckDB or "
            "Spark frame, or a Dask one with lifetick[dask] installed."
        )
    return found


def distinct_rows(frame: Any, names: dict[str, str], numbered: bool = False) -> dict[str, Floats]:
    """One group-by, inside the engine: a column for each role, and `repeats`."""
    chosen = _selected(frame, names)
    totals = {"repeats": nw.len()}
    if numbered:
        chosen, totals["first"] = chosen.with_row_index("first"), nw.col("first").min()
    return _fetched(chosen.group_by(*names).agg(**totals))


def units_and_rows(frame: Any, name: str) -> tuple[int, int]:
    """The distinct values of a column, and the rows that have one."""
    ids = _selected(frame, {"id": name}).drop_nulls()
    counts = _fetched(ids.select(units=nw.col("id").n_unique(), rows=nw.len()))
    return int(counts["units"][0] or 0), int(counts["rows"][0])


def _selected(frame: Any, names: dict[str, str]) -> Any:
    # Columns go by position, since some engines read a name as a pattern or a path.
    order = list(frame.collect_schema())
    if frame.implementation.is_spark_like():
        frame = nw.from_native(frame.to_native().toDF(*(f"c{i}" for i in range(len(order)))))
    chosen = frame.select(**{role: nw.nth(order.index(name)) for role, name in names.items()})
    for role, kind in chosen.collect_schema().items():
        if role in DATED and kind == nw.Datetime:  # times of day would make every row distinct
            chosen = chosen.with_columns(nw.col(role).dt.to_string("%Y-%m-%d"))
        elif kind == nw.Categorical and frame.implementation.is_pyarrow():
            chosen = chosen.with_columns(nw.col(role).cast(nw.String))  # its chunks may disagree
    return chosen


def _fetched(reduced: Any) -> dict[str, Floats]:
    engine = reduced.implementation
    if engine.is_duckdb() or engine.is_spark_like():  # their own rows need no Arrow
        native = reduced.head(MOST_RECORDS + 1).to_native()
        rows = native.fetchall() if engine.is_duckdb() else native.collect()
        names = list(reduced.collect_schema())
        return dict(zip(names, np.array(rows, dtype=object).reshape(-1, len(names)).T, strict=True))
    if isinstance(reduced, nw.LazyFrame):
        reduced = reduced.collect()
    return {name: cells_of(reduced[name]) for name in reduced.columns}


def cells_of(series: Any) -> Floats:
    """A column as an array. A missing value is NaN among floats, and otherwise None."""
    if series.dtype.is_float() and (cells := series.to_numpy()).dtype != object:
        return cells
    missing = series.is_null().to_numpy()
    if series.dtype.is_numeric() and not missing.any():
        return series.to_numpy()
    cells = np.array(series.to_list(), dtype=object)
    cells[missing] = None
    return cells


def texts_of(cells: Floats) -> Texts:
    if cells.dtype == object:
        return Texts.of(map(text_of, cells))
    if cells.dtype.kind in "iu" and (cells.min(), cells.max()) == (0, 1):  # these need no sorting
        return Texts(["0", "1"], cells.astype(np.intp, copy=False))
    distinct, codes = np.unique(cells, return_inverse=True)
    return Texts(list(map(text_of, distinct.tolist())), codes)


def text_of(cell: Any) -> str:
    """A cell in words that are the same from every engine."""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else number_text(float(cell))
    return "" if cell is None else str(cell)
