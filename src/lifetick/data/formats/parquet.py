"""Parquet: one file, or many read as one."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import duckdb

from lifetick.data.cells.words import tidy
from lifetick.data.formats import arrow_schema, engine, sampling, spark_schema
from lifetick.data.formats.stack import joined_files_note
from lifetick.data.formats.table import Place, Scan, Table, first_places, sample_size
from lifetick.data.formats.tally import Key, Tally, Ungrouped
from lifetick.data.options import Given
from lifetick.errors import DataError

_FRACTIONAL = ("DOUBLE", "FLOAT", "DECIMAL")
# The keys under which writers keep the types that Parquet lacks, and how each is read.
_SCHEMAS: dict[bytes, Callable[[bytes], Mapping[str, float]]] = {
    b"ARROW:schema": arrow_schema.ticks_per_day,
    b"org.apache.spark.sql.parquet.row.metadata": spark_schema.ticks_per_day,
}
_RUNS = 8
_RUN_COLUMNS = 1_000


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class Parquet(Table):
    """Parquet files as one table. Below a `folder`, names such as site=north are columns."""

    def __init__(
        self, paths: Sequence[Path], name: str, options: Given, folder: Path | None
    ) -> None:
        self.paths = paths
        self.name = name
        self.options = options
        self.folder = folder
        self.aside = Counter()
        self.messages = [joined_files_note(len(paths))] if len(paths) > 1 else []
        with self._explained(), engine.connect() as connection:
            self.folders: list[str] = []
            stored = connection.execute(f"DESCRIBE FROM {self._scan(paths)}").fetchall()
            keys = {key for path in paths for key in self._partition(path)}
            self.folders = sorted(keys - {column[0] for column in stored})
            self.schema = connection.execute(f"DESCRIBE FROM {self._scan(paths)}").fetchall()
            self.names = self._stored_names(connection)
            self.header = list(map(tidy, self.names))
            files = ", ".join(map(engine.path_literal, paths))
            query = f"SELECT DISTINCT key, value FROM parquet_kv_metadata([{files}])"
            schemas = [row for row in connection.execute(query).fetchall() if row[0] in _SCHEMAS]
            self.ticks, *others = [_SCHEMAS[key](schema) for key, schema in schemas] or [{}]
            if any(other != self.ticks for other in others):
                raise DataError(f"The files of {name} keep durations in different units. Use one.")
            kinds = (column[1] for column in self.schema)
            lasting = (
                n in self.ticks or kind == "INTERVAL"
                for n, kind in zip(self.names, kinds, strict=True)
            )
            self.durations = [place for place, lasts in enumerate(lasting) if lasts]
            self.sample, self.whole = self._sampled(connection)
        if not self.sample:
            raise DataError(f"{name} has no rows of data. Give a file with at least one life.")

    def _stored_names(self, connection: Any) -> list[str]:
        """The columns' own names. DuckDB renames one that differs from another only in case."""
        names = [str(column[0]) for column in self.schema]
        query = f"SELECT name FROM parquet_schema({engine.path_literal(self.paths[0])})"
        stored = [name for (name,) in connection.execute(query).fetchall()[1:]]
        lost = [name for name in stored if name not in names]
        for place, name in enumerate(names):
            bare = re.sub(r"(_[0-9]+)+$", "", name)
            if name not in stored and bare in lost:
                names[place] = bare
        return names

    def _sampled(self, connection: Any) -> tuple[list[list[str]], bool]:
        cells = ", ".join(map(self._cell, range(len(self.header))))
        scan = self._scan(self.paths)
        (rows,) = connection.execute(f"SELECT count(*) FROM {scan}").fetchone()
        size = sample_size(len(self.header))
        # A run costs as much for each column as the whole of a small file does.
        runs = max(min(_RUNS, _RUN_COLUMNS // len(self.header)), 3)
        length = max(size // runs, 1)
        whole = rows <= 2 * max(size, runs)
        starts = [0] if whole else [0, *sampling.starts(length, rows, runs - 1, length)]
        query = f"SELECT {cells} FROM {scan} LIMIT {rows if whole else length} OFFSET "
        found = (connection.execute(f"{query}{start}").fetchall() for start in starts)
        return [list(map(engine.text, row)) for run in found for row in run], whole

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except duckdb.Error as error:
            raise DataError(
                f"{self.name} cannot be read as Parquet ({str(error).splitlines()[0]}). "
                "Check that each file is complete, and that all have the same columns."
            ) from None

    def _scan(self, paths: Sequence[Path]) -> str:
        files = ", ".join(map(engine.path_literal, paths))
        scan = f"read_parquet([{files}], union_by_name = true, hive_partitioning = false"
        if not self.folders:
            return f"{scan})"
        # DuckDB's own partitioning would make columns of the folders above the one given, too.
        file = "lifetick file"
        rows = []
        for path in paths:
            own = self._partition(path)
            cells = [engine.spelling_of(path), *(own.get(key, "") for key in self.folders)]
            rows.append(f"({', '.join(map(engine.literal, cells))})")
        names = ", ".join(map(_identifier, [file, *self.folders]))
        return (
            f"(SELECT * EXCLUDE ({_identifier(file)}) FROM {scan}, filename = '{file}') "
            f"LEFT JOIN (VALUES {', '.join(rows)}) AS folders({names}) USING ({_identifier(file)}))"
        )

    def _partition(self, path: Path) -> dict[str, str]:
        folders = path.relative_to(self.folder).parts[:-1] if self.folder else ()
        pairs = (map(unquote, folder.split("=", 1)) for folder in folders if "=" in folder[1:])
        return {k: "" if v == "__HIVE_DEFAULT_PARTITION__" else v for k, v in pairs}

    def _cell(self, column: int) -> str:
        name, kind = self.schema[column][:2]
        identifier = _identifier(name)
        if kind.endswith(("]", ")")) and not re.fullmatch(r"DECIMAL\([0-9, ]*\)", kind):
            # Zoned times within a list or a structure have no text without an extension.
            return "NULL::VARCHAR" if "TIME" in kind else f"{identifier}::VARCHAR"
        if self.names[column] in self.ticks:
            return f"{identifier} / {self.ticks[self.names[column]]}"
        if kind == "INTERVAL":
            return f"epoch({identifier}) / 86400"
        if kind.startswith("TIMESTAMP"):
            utc = (
                f"make_timestamp(epoch_us({identifier}::TIMESTAMPTZ))"
                if "Z" in kind
                else identifier
            )
            return f"{utc}::DATE::VARCHAR"
        if kind == "FLOAT":
            return f"{identifier}::VARCHAR::DOUBLE"  # 0.1, not 0.10000000149
        return f"{identifier}::{'DOUBLE' if kind.startswith(_FRACTIONAL) else 'VARCHAR'}"

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        with self._explained():
            return engine.group_by(list(map(self._cell, columns)), self._scan(self.paths))

    def scan(self) -> Scan | None:
        return None if self.whole else Scan(self._scan(self.paths), self._cell)

    def every_row(self) -> list[Key]:
        with self._explained():
            return engine.rows(
                list(map(self._cell, range(len(self.header)))), self._scan(self.paths)
            )

    def ungrouped(self, texts: Collection[int], numbers: Collection[int]) -> Ungrouped:
        with self._explained():
            return engine.ungrouped(self._cell, self._scan(self.paths), texts, numbers)

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        cell = self._cell(column)
        if self.schema[column][1].startswith(_FRACTIONAL):  # as `engine.text` spells them
            cell = rf"regexp_replace(({cell})::VARCHAR, '\.0$', '')"
        with self._explained():
            return engine.occurrences(cell, self._scan(self.paths), texts)

    def places(
        self, columns: Sequence[int], keys: Mapping[Key, int]
    ) -> dict[int, tuple[Place, Key]]:
        found: dict[int, tuple[Place, Key]] = {}
        # An empty first part lends a file any columns that only the others have.
        every_column = f"(FROM {self._scan(self.paths)} LIMIT 0) UNION ALL BY NAME"
        for path in self.paths:
            if keys := {key: mark for key, mark in keys.items() if mark not in found}:
                rows = f"({every_column} FROM {self._scan([path])})"
                with self._explained():
                    firsts, _ = engine.first_rows(list(map(self._cell, columns)), rows)
                found |= first_places(str(path) if self.folder else self.name, firsts, keys)
        return found
