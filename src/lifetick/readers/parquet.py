"""Parquet: one file, or many read as one."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from lifetick.data.options import Given
from lifetick.data.words import tidy
from lifetick.display.text import counted
from lifetick.errors import DataError
from lifetick.readers import engine
from lifetick.readers.table import SAMPLE_ROWS, Key, Table, Tally, first_places

_FRACTIONAL = ("DOUBLE", "FLOAT", "DECIMAL")


class Parquet(Table):
    def __init__(self, paths: Sequence[Path], name: str, options: Given, folder: bool) -> None:
        self.paths, self.name, self.options, self.folder = paths, name, options, folder
        self.aside = Counter()
        self.notes = [f"{counted(len(paths), 'file')} were read as one."] if len(paths) > 1 else []
        with self._explained(), engine.connect() as connection:
            self.schema = connection.execute(f"DESCRIBE FROM {self._scan(paths)}").fetchall()
            self.header = [tidy(column[0]) for column in self.schema]
            cells = ", ".join(map(self._cell, range(len(self.header))))
            query = f"SELECT {cells} FROM {self._scan(paths)} LIMIT {SAMPLE_ROWS}"
            rows = connection.execute(query).fetchall()
        self.sample = [list(map(engine.text, row)) for row in rows]
        if not self.sample:
            raise DataError(f"{name} has no rows of data. Give a file with at least one life.")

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
        hive = "true, hive_types_autocast = false" if self.folder else "false"
        return f"read_parquet([{files}], union_by_name = true, hive_partitioning = {hive})"

    def _cell(self, column: int) -> str:
        name, kind = self.schema[column][:2]
        identifier = '"' + name.replace('"', '""') + '"'
        if kind.startswith("TIMESTAMP"):
            return f"{identifier}::DATE::VARCHAR"
        if kind == "FLOAT":
            return f"{identifier}::VARCHAR::DOUBLE"  # 0.1, not 0.10000000149
        scalar = kind.startswith(_FRACTIONAL) and not kind.endswith("]")
        return f"{identifier}::{'DOUBLE' if scalar else 'VARCHAR'}"

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        with self._explained():
            return engine.group_by(list(map(self._cell, columns)), self._scan(self.paths))

    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        found: dict[int, tuple[str, Key]] = {}
        # An empty first part lends a file any columns that only the others have.
        every_column = f"(FROM {self._scan(self.paths)} LIMIT 0) UNION ALL BY NAME"
        for path in self.paths:
            if keys := {key: mark for key, mark in keys.items() if mark not in found}:
                rows = f"({every_column} FROM {self._scan([path])})"
                with self._explained():
                    firsts, _ = engine.first_rows(list(map(self._cell, columns)), rows)
                found |= first_places(str(path) if self.folder else self.name, firsts, keys)
        return found
