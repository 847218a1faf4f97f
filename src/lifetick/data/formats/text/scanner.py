"""The rows of a large text file, counted by DuckDB as Python's reader would count them."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice, takewhile
from threading import Event
from typing import Any

import numpy as np

from lifetick.data.cells.texts import Texts
from lifetick.data.formats import engine
from lifetick.data.formats.row_table import RowTable
from lifetick.data.formats.rows import filled, is_value
from lifetick.data.formats.table import Scan
from lifetick.data.formats.tally import Key, Tally, Ungrouped
from lifetick.data.formats.text.dialect import split
from lifetick.data.formats.text.text_file import LONGEST_CELL, TextFile
from lifetick.data.formats.text.traits import Traits, traits_of
from lifetick.data.formats.totals import LABEL, label_of, summary_label
from lifetick.errors import DataError

_ODD = "#"  # as a label: the row may be blank, a comment or the header again
_SEARCHED_PART = 25
_FEWEST_SEARCHED = 200_000
_BUFFER = 1 << 23  # DuckDB's own is larger, which costs memory and gains no time


class Scanner:
    """Asks DuckDB about a text file. An answer is None where only Python's reader can give it."""

    def __init__(self, table: RowTable, file: TextFile, early: Future[Any] | None = None) -> None:
        self.table = table
        self.file = file
        self.delimiter = table.delimiter or ""
        self.skip = table.sieve.units_row or table.top
        self._traits: Traits | None = None
        self._early = early
        self._rows = 0

    def tally(self, columns: Sequence[int], verbatim: Collection[int]) -> Tally | None:
        """As `labelled_tally`, if rows that are not data stand only at the top and the end."""
        if any(line.count('"') % 2 for line in islice(self.file.lines(), self.skip)):
            return None
        ending = self._ending()
        if ending is None:
            return None
        if self._traits is not None:
            return self._tally(columns, verbatim, ending, self._traits)
        # The count starts on a guess from both ends of the file, which is checked meanwhile.
        ends = next(self.file.blocks(self.skip), b""), self.file.tail().partition(b"\n")[2]
        guess = traits_of(ends)
        stop = Event()
        with ThreadPoolExecutor(1) as pool:
            blocks = takewhile(lambda _: not stop.is_set(), self.file.blocks(self.skip))
            checking = pool.submit(traits_of, blocks)
            try:
                tally = self._tally(columns, verbatim, ending, guess)
                self._traits = guess | checking.result()
            finally:
                stop.set()
        return tally if self._traits == guess else self.tally(columns, verbatim)

    def occurrences(
        self, column: int, texts: Collection[str], rows: int | None = None
    ) -> Counter[str] | None:
        """As `Table.occurrences`, perhaps among so many first `rows`."""
        import duckdb

        scan = self._scan({}) if rows is None else f"(FROM {self._scan({})} LIMIT {rows})"
        try:
            return engine.occurrences(f"c{column}", scan, texts)
        except duckdb.Error:  # such as a stray byte, in a column that was not read before
            return None

    def ungrouped(self, texts: Collection[int], numbers: Collection[int]) -> Ungrouped | None:
        """As `Table.ungrouped`."""
        import duckdb

        try:
            return engine.ungrouped("c{}".format, self._scan({}), texts, numbers)
        except (duckdb.Error, UnicodeError):
            return None

    def as_text(self) -> Scan:
        """As `Table.scan`."""
        return Scan(self._scan({}), "c{}".format)

    def looks_unique(self, column: int, sampled: Sequence[str]) -> bool:
        """Whether a long file's first rows have no second copy of any text in its sample.

        That spares a whole pass. The sample reaches to the end, so units whose rows lie far
        apart are found as surely as those whose rows lie close.
        """
        rows = max(self._rows // _SEARCHED_PART, _FEWEST_SEARCHED)
        if 5 * rows > self._rows or (found := self.occurrences(column, sampled, rows)) is None:
            return False
        late = sampled[len(sampled) // 2 :]
        return max(found.values(), default=0) < 2 and found.keys().isdisjoint(late)

    def first_rows(self, columns: Sequence[int]) -> list[tuple[int, Key]] | None:
        """Each distinct row, after the number of its first line."""
        firsts, rows = engine.first_rows([f"c{i}" for i in columns], self._scan({}))
        if self.skip + rows != self.file.line_count():  # DuckDB's rows are not the file's lines
            return None
        return [(self.skip + number, key) for number, key in firsts]

    def _tally(
        self,
        columns: Sequence[int],
        verbatim: Collection[int],
        ending: list[list[str]],
        traits: Traits,
    ) -> Tally | None:
        cells = [f"c{i}" for i in columns]
        kinds = {} if ending else self._kinds({*columns} - {*verbatim}, traits)
        if not (ending or Traits.LABELS in traits):
            bare = self._grouped(cells, kinds)
            if bare and _has_only_data(bare):
                unlabelled = Texts([""], np.zeros(bare.repeats.size, dtype=np.intp))
                return Tally([unlabelled, *bare.columns], bare.repeats)
        # A label is a row's first text, and the columns in which one may stand are read as text.
        for leading in dict.fromkeys([self._leading(), range(len(self.table.header))]):
            labelled = [self._label(leading), *cells]
            kinds = {i: kind for i, kind in kinds.items() if i not in leading}
            tally = self._grouped(labelled, kinds)
            if kinds and not tally:
                tally = self._grouped(labelled, {})
            tally = tally and self._without_ending(tally, columns, ending, leading)
            if tally is None:
                return None
            (labels, *own) = tally.columns
            repeats = tally.repeats
            odd = repeats * labels.each([label == _ODD for label in labels.distinct])
            if not _has_only_data(Tally(own, odd).keeping(odd)):
                return None
            if not odd.any():  # else a label may stand further right
                break
        labels = Texts(list(map(summary_label, labels.distinct)), labels.codes)
        return Tally([labels, *own], repeats)

    def _kinds(self, columns: Collection[int], traits: Traits) -> dict[int, str]:
        """The SQL type of each column that can be read as numbers with nothing lost.

        Numbers group sooner than text, and integers soonest.
        """
        if Traits.UNDERSCORES in traits:
            return {}
        if Traits.FRACTIONS not in traits:
            kind = "INTEGER"
            form = "[0-9]{0,9}"
        elif self.delimiter == "," and self.table.options.get("decimal") != "comma":
            kind = "DOUBLE"
            form = r"[0-9]*\.?[0-9]*"
        else:
            return {}
        sampled = {i: {cells[i] for cells in self.table.sample} for i in columns}
        return {i: kind for i in columns if all(map(re.compile(form).fullmatch, sampled[i]))}

    def _grouped(self, cells: list[str], kinds: Mapping[int, str]) -> Tally | None:
        """Count the distinct rows. None if DuckDB fails on the file, or finds no rows in it."""
        import duckdb

        early = self._early
        self._early = None
        try:
            tally = engine.group_by(cells, self._scan(kinds), early)
        except (duckdb.Error, UnicodeError):
            return None
        self._rows = int(tally.repeats.sum())
        return tally if self._rows else None

    def _without_ending(
        self, tally: Tally, columns: Sequence[int], ending: list[list[str]], leading: range
    ) -> Tally | None:
        for row in ending:
            first = next((row[i] for i in leading if row[i]), "")
            label = _ODD if re.match(self._odd(), first) else label_of(row)
            if (place := tally.place((label, *(row[i] for i in columns)))) is None:
                return None
            tally.repeats[place] -= 1
        return tally.keeping(tally.repeats)

    def _leading(self) -> range:
        """The columns up to the first that is filled throughout the sample."""
        width = len(self.table.header)
        sample = self.table.sample
        full = (i for i in range(width) if all(row[i].strip() for row in sample))
        return range(next(full, width - 1) + 1)

    def _odd(self) -> str:
        name = re.sub(r"[^0-9A-Za-z]", ".", next(iter(filled(self.table.sieve.header)), ""))
        return rf"\s*(?:$|[#`]|[-=+:| ]{{3}}|\W*{name}\s*$)"

    def _label(self, leading: range) -> str:
        """`label_of` in SQL, or `_ODD`. A number is neither, and is quickly known."""
        first = f"coalesce({', '.join(f'c{i}' for i in leading)}, '')"
        label = rf"(?i)^\s*{LABEL}\s*$"
        odd = "^" + self._odd()
        either = engine.literal(f"{odd}|{label}")
        odd = engine.literal(odd)
        return (
            f"CASE WHEN c0 >= '0' AND c0 < ':' AND NOT contains(c0, ' ') THEN NULL "
            f"WHEN NOT regexp_matches({first}, {either}) THEN NULL "
            f"WHEN regexp_matches({first}, {odd}) THEN '{_ODD}' ELSE {first} END"
        )

    def _ending(self) -> list[list[str]] | None:
        """The rows at the end that DuckDB will count, though they are not data."""
        table = self.table
        lines = self.file.lines_in(self.file.tail())
        units = table.sieve.aside["units"]
        try:
            rows = [(-n, cells) for n, cells in split(lines, self.delimiter, table.name)]
            data = dict(table.sieve.sift(rows))
        except DataError:
            return None
        table.sieve.aside["units"] = units
        table.last = [[], *data.values()][-1]
        width = len(table.header)
        others = [cells for number, cells in rows if number not in data and (cells or width == 1)]
        return list(map(table.sieve.padded, others))

    def _scan(self, kinds: Mapping[int, str]) -> str:
        file = self.file
        width = len(self.table.header)
        columns = ", ".join(f"c{i}: '{kinds.get(i, 'VARCHAR')}'" for i in range(width))
        padded = bool(self.table.sieve.aside.keys() - {"units", "blank"})
        return (
            f"read_csv({engine.path_literal(file.path)}, columns = {{{columns}}}, "
            f"skip = {self.skip}, delim = {engine.literal(self.delimiter or chr(31))}, "
            f"quote = '\"', escape = '\"', compression = '{'gzip' if file.gzipped else 'none'}', "
            f"null_padding = {padded}, buffer_size = {_BUFFER}, max_line_size = {LONGEST_CELL}, "
            "header = false, auto_detect = false, hive_partitioning = false)"
        )


def _has_only_data(tally: Tally) -> bool:
    """Whether each row has a value somewhere, as blank rows, comments and headers do not."""
    found = tally.repeats < 0
    for texts in sorted(tally.columns, key=lambda texts: len(texts.distinct)):
        if found.all():
            break
        found |= texts.each([t[:1].isdigit() or is_value(t) for t in texts.distinct]).astype(bool)
    return bool(found.all())
