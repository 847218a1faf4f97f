"""What a data frame's own engine is asked, and its answers as arrays."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeAlias

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.numbers import Exact
from lifetick.data.cells.texts import StoredNumbers, Texts
from lifetick.data.formats.tally import MOST_RECORDS
from lifetick.errors import DataError

Array: TypeAlias = NDArray[Any]  # a missing one is NaN among floats, and otherwise None


def wrapped(frame: Any, collected: bool = False) -> Any:
    """The user's frame in Narwhals, which speaks to every engine alike."""
    try:
        found = nw.from_native(frame, pass_through=True)
    except nw.exceptions.NarwhalsError as error:
        raise DataError(f"The frame cannot be read. {error}") from None
    if not isinstance(found, nw.DataFrame | nw.LazyFrame):
        raise DataError(
            f"A {type(frame).__name__} is not a frame, and is not a file's name. Give a path, or a "
            "pandas, Polars, Arrow, DuckDB or Spark frame, or a Dask one with lifetick[dask] "
            "installed. For arrays, use LifeData."
        )
    if collected and isinstance(found, nw.LazyFrame) and not _gives_own_rows(found):
        return found.collect()
    return found


def _gives_own_rows(frame: Any) -> bool:
    """Whether the engine hands over Python's rows. To collect it would need PyArrow."""
    return bool(frame.implementation.is_duckdb() or frame.implementation.is_spark_like())


def dtypes_of(frame: Any) -> list[Any]:
    """The type of each column. Narwhals does not know Spark's durations."""
    dtypes = list(frame.collect_schema().values())
    if not frame.implementation.is_spark_like():
        return dtypes
    native = [type(field.dataType).__name__ for field in frame.to_native().schema]
    pairs = zip(native, dtypes, strict=True)
    return [nw.Duration() if name == "DayTimeIntervalType" else dtype for name, dtype in pairs]


def with_named_index(frame: Any) -> Any:
    """The frame with a named index as its first columns, as a pivot table has its cohorts."""
    index = nw.maybe_get_index(frame) if isinstance(frame, nw.DataFrame) else None
    if index is None or None in index.names or not set(index.names).isdisjoint(frame.columns):
        return frame
    return nw.from_native(frame.to_native().reset_index())


def selected(frame: Any, places: Sequence[int]) -> Any:
    """The columns at these places, renamed k0, k1 and so on."""
    # Columns go by position, since some engines read a name as a pattern or a path.
    if frame.implementation.is_duckdb():
        kinds = frame.to_native().dtypes
        # An interval of months would come to Python with 30 days for each.
        cells = [
            f"epoch(#{i + 1}) / 86400" if kinds[i] == "INTERVAL" else f"#{i + 1}" for i in places
        ]
        chosen = ", ".join(f"{cell} AS k{index}" for index, cell in enumerate(cells))
        return nw.from_native(frame.to_native().select(chosen))
    if frame.implementation.is_spark_like():
        native = frame.to_native()
        frame = nw.from_native(native.toDF(*(f"c{i}" for i in range(len(native.columns)))))
    return frame.select(**{f"k{index}": nw.nth(place) for index, place in enumerate(places)})


def counted_rows(chosen: Any, numbered: bool = False) -> list[Array]:
    """Group by every column, inside the engine. The count of each distinct row comes next.

    If `numbered`, the position of its first occurrence comes last.
    """
    keys = list(chosen.collect_schema())
    totals = {"repeats": nw.len()}
    if numbered:
        chosen = chosen.with_row_index("first")
        totals["first"] = nw.col("first").min()
    return fetched(chosen.group_by(*keys).agg(**totals))


def first_rows(frame: Any, number: int) -> list[Array]:
    """The columns of a lazy frame, as far as so many rows."""
    if frame.implementation.is_dask():  # its own `head` would read every partition
        part = frame.to_native().get_partition(0).compute()
        if len(part) >= number:
            return fetched(nw.from_native(part.head(number)))
    return fetched(frame.head(number))


def fetched(reduced: Any) -> list[Array]:
    """The columns of a frame that is small enough to hold."""
    engine = reduced.implementation
    if _gives_own_rows(reduced):
        native = reduced.head(MOST_RECORDS + 1).to_native()
        rows = native.fetchall() if engine.is_duckdb() else native.collect()
        return list(np.array(rows, dtype=object).reshape(-1, len(native.columns)).T)
    if isinstance(reduced, nw.LazyFrame):
        reduced = reduced.collect()
    return [values_of(reduced.get_column(name)) for name in reduced.columns]


def values_of(series: Any) -> Array:
    """A column as an array."""
    of_pandas = series.dtype == nw.Categorical and series.implementation.is_pandas_like()
    if series.dtype.is_float() or of_pandas:  # whose categories may be floats
        floats: Array = series.to_numpy()
        if floats.dtype.kind == "f":
            return floats
    missing = series.is_null().to_numpy()
    fits_numpy = series.dtype.is_numeric() and series.dtype not in (nw.Int128, nw.UInt128)
    if (fits_numpy or series.dtype == nw.Boolean) and not missing.any():
        return np.asarray(series.to_numpy())
    values = np.fromiter(series.to_list(), dtype=object, count=missing.size)
    values[missing] = None
    return values


def column_of(values: Array, dtype: Any) -> Texts:
    """The cells of a column of this type. Durations become days."""
    if dtype == nw.Duration:
        days = [
            value / timedelta(days=1) if isinstance(value, timedelta) else value for value in values
        ]
        return StoredNumbers(np.array(days, dtype=float))
    if values.dtype != object:
        return StoredNumbers(values)
    if dtype.is_numeric() and not dtype.is_integer():
        return StoredNumbers(values.astype(np.float32 if dtype == nw.Float32 else float))
    if dtype.is_integer() and not np.equal(values, None).any():  # type: ignore[call-overload]
        return StoredNumbers(np.array(values.tolist()))
    return Texts.of(map(text_of, values))


def text_of(value: Any) -> str:
    """A cell in words that are the same from every engine."""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else Exact.of(float(value))
    if isinstance(value, Decimal):
        return "" if value.is_nan() else Exact(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return Exact(value)
    return "" if value is None else str(value)
