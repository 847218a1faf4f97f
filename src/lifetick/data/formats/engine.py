"""DuckDB, for files too large to read row by row. Users' text reaches it only as literals."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from lifetick.data.cells.numbers import Exact
from lifetick.data.cells.texts import Texts
from lifetick.data.formats.tally import MOST_RECORDS, Key, Tally, Ungrouped, check_records

_MIB_PER_THREAD = 64
_MOST_THREADS_IN_LITTLE_MEMORY = 4
_HEARING = 0.1  # seconds between chances to hear Ctrl-C


def _opened() -> Any:
    import duckdb

    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    connection = duckdb.connect(config={**offline, "temp_directory": ""})
    return connection.execute("SET enable_progress_bar = false")


def open_early() -> Future[Any]:
    """A connection for one `group_by`. It takes as long to open as a file does to sample."""
    pool = ThreadPoolExecutor(1)
    early = pool.submit(_opened)
    pool.shutdown(wait=False)
    return early


@contextmanager
def connect(early: Future[Any] | None = None) -> Iterator[Any]:
    """A connection that downloads nothing, prints nothing and leaves no files."""
    import duckdb

    with early.result() if early else _opened() as connection:
        try:
            yield connection
        except (RuntimeError, duckdb.InterruptException) as error:
            if "interrupted" in str(error).lower():  # DuckDB's word for Ctrl-C
                raise KeyboardInterrupt from None
            raise


@contextmanager
def spilling(memory: str) -> Iterator[Any]:
    """A connection that holds only so much `memory`, and keeps the rest in a folder of its own."""
    with TemporaryDirectory(prefix="lifetick-") as folder, connect() as connection:
        connection.execute(f"SET temp_directory = {literal(folder)}")
        connection.execute(f"SET memory_limit = {literal(memory)}")
        (threads,) = connection.execute("SELECT current_setting('threads')").fetchone()
        connection.execute(f"SET threads = {min(threads, _MOST_THREADS_IN_LITTLE_MEMORY)}")
        connection.execute("SET preserve_insertion_order = false")
        yield connection


def answer(connection: Any, query: str, fetch: str) -> Any:
    """Run a query and fetch its result, in another thread so that Ctrl-C is still heard."""
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(lambda: getattr(connection.execute(query), fetch)())
            while not wait([running], _HEARING).done:  # Windows is deaf during one endless wait
                pass
            return running.result()
        except KeyboardInterrupt:
            connection.interrupt()
            raise


def literal(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


def unnested(texts: Collection[str]) -> str:
    """SQL for a column of these texts."""
    # One long literal is parsed much sooner than thousands of short ones.
    listed = f"string_split({literal(chr(31).join(texts))}, chr(31))" if texts else "[]::VARCHAR[]"
    return f"unnest({listed})"


def spelling_of(path: Path) -> str:
    """A path with no "..", which DuckDB would take out of some paths and leave in others."""
    return str(path.parent.resolve() / path.name)


def path_literal(path: Path) -> str:
    """A path that matches only itself, though DuckDB takes every path for a pattern."""
    return literal(re.sub(r"[*?[]", r"[\g<0>]", spelling_of(path)))


def group_by(cells: Sequence[str], source: str, early: Future[Any] | None = None) -> Tally:
    """Count the distinct rows of the expressions `cells`, each VARCHAR, INTEGER or DOUBLE."""
    import duckdb

    query = f"SELECT {_keys(cells)}, count(*) FROM {source} GROUP BY ALL LIMIT {MOST_RECORDS + 1}"
    with connect(early) as connection:
        # Left alone, DuckDB holds more as the file gets longer. Only many records need that.
        (threads,) = connection.execute("SELECT current_setting('threads')").fetchone()
        connection.execute(f"SET memory_limit = '{_MIB_PER_THREAD * max(threads, 2)}MiB'")
        try:
            counts = answer(connection, query, "fetchnumpy")
        except duckdb.OutOfMemoryException:
            with connect() as roomy:
                counts = answer(roomy, query, "fetchnumpy")
    *columns, repeats = counts.values()
    check_records(repeats.size)
    return Tally(list(map(_texts, columns)), repeats.astype(float))


def ungrouped(
    cell: Callable[[int], str], source: str, texts: Collection[int], numbers: Collection[int]
) -> Ungrouped:
    """Fetch whole columns for `Table.ungrouped`. `cell` gives the expression for a column."""
    cells = [*map(cell, texts), *(_plain_number(cell(column)) for column in numbers)]
    with connect() as connection:
        found = answer(connection, f"SELECT {_keys(cells)} FROM {source}", "fetchnumpy")
    columns = dict(zip([*texts, *numbers], found.values(), strict=True))
    return Ungrouped({i: _texts(columns[i]) for i in texts}, {i: columns[i] for i in numbers})


def _plain_number(cell: str) -> str:
    """SQL for a cell as a number, or else NaN. A bare cast would accept 1_000."""
    plain = f"typeof({cell}) = 'DOUBLE' OR NOT contains(({cell})::VARCHAR, '_')"
    return f"coalesce(CASE WHEN {plain} THEN try_cast({cell} AS DOUBLE) END, 'nan'::DOUBLE)"


def rows(cells: Sequence[str], source: str) -> list[Key]:
    """Every row of the expressions `cells`, in order."""
    with connect() as connection:
        found = answer(connection, f"SELECT {_keys(cells)} FROM {source}", "fetchall")
    return [tuple(map(text, row)) for row in found]


def occurrences(cell: str, source: str, texts: Collection[str]) -> Counter[str]:
    """How many rows have each of `texts` as the expression `cell`, whatever spaces surround it."""
    wanted = f"(SELECT {unnested(texts)})"
    rows = f"(SELECT trim({cell}) AS text FROM {source}) WHERE text IN {wanted}"
    tally = group_by(["text"], rows)
    return Counter(dict(zip(tally.columns[0].distinct, map(int, tally.repeats), strict=True)))


def first_rows(cells: Sequence[str], source: str) -> tuple[list[tuple[int, Key]], int]:
    """Each distinct row after the number of its first occurrence, in order; and how many rows."""
    numbered = f"(SELECT row_number() OVER () AS n, {_keys(cells)} FROM {source})"
    query = f"SELECT min(n), count(*), * EXCLUDE (n) FROM {numbered} GROUP BY ALL ORDER BY 1"
    with connect() as connection:
        rows = answer(connection, query, "fetchall")
    return [(row[0], tuple(map(text, row[2:]))) for row in rows], sum(row[1] for row in rows)


def text(cell: str | float | None) -> str:
    return Exact.of(cell) if isinstance(cell, float) else cell or ""


def _keys(cells: Sequence[str]) -> str:
    return ", ".join(f"{cell} AS k{index}" for index, cell in enumerate(cells))


def _texts(column: Any) -> Texts:
    if column.dtype.kind not in "fi":
        return Texts.of(np.ma.filled(column, "").tolist())
    missing = np.ma.getmaskarray(column)
    numbers, found = np.unique(np.asarray(column)[~missing], return_inverse=True)
    codes = np.full(column.size, numbers.size)
    codes[~missing] = found
    texts = Exact.each(numbers)
    if missing.any():
        texts.append("")
    return Texts(texts, codes)
