"""Several files with the same columns, read as one."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import isfinite

from lifetick.data.cells.numbers import Exact, decimal_mark, parse_numbers
from lifetick.data.cells.texts import Texts
from lifetick.data.codes import Code
from lifetick.data.formats import sampling
from lifetick.data.formats.table import Place, Table, sample_size
from lifetick.data.formats.tally import Key, Tally, check_records
from lifetick.display.text import counted, listed
from lifetick.errors import DataError
from lifetick.message import Message, distinct, note


class Stack(Table):
    """Several tables end to end, with their columns in the order of the first."""

    def __init__(self, name: str, tables: Sequence[Table]) -> None:
        first = tables[0]
        self.name = name
        self.tables = tables
        self.options = first.options
        self.header = first.header
        self.headed = first.headed
        self.delimiter = first.delimiter
        self.orders = [_order(table, first) for table in tables]
        self.aside = Counter()
        pairs = zip(tables, self.orders, strict=True)
        rows = ([cells[i] for i in order] for table, order in pairs for cells in table.sample)
        self.sample, every = sampling.sample_of(rows, sample_size(len(self.header)))
        self.whole = every and all(table.whole for table in tables)
        own_messages = distinct(message for table in tables for message in table.messages)
        self.messages = [joined_files_note(len(tables)), *own_messages]

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        counts: dict[Key, float] = {}
        doubts: list[Message] = []
        self.aside = Counter()
        for table, order in zip(self.tables, self.orders, strict=True):
            tally = table.tally([order[i] for i in columns], [order[i] for i in verbatim])
            doubts += tally.doubts
            if table.delimiter != self.delimiter and "decimal" not in self.options:
                tally.columns[:] = [
                    texts if i in verbatim else _own_numbers(table, order[i], texts)
                    for i, texts in zip(columns, tally.columns, strict=True)
                ]
            for key, repeats in zip(tally.keys(), tally.repeats.tolist(), strict=True):
                counts[key] = counts.get(key, 0) + repeats
            check_records(len(counts))
            self.aside += table.aside
        return Tally.of(counts, len(columns))._replace(doubts=distinct(doubts))

    def every_row(self) -> Iterator[list[str]]:
        for table, order in zip(self.tables, self.orders, strict=True):
            yield from ([cells[i] for i in order] for cells in table.every_row())

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        pairs = zip(self.tables, self.orders, strict=True)
        return sum((table.occurrences(order[column], texts) for table, order in pairs), Counter())

    def key(self, column: int) -> str:
        pairs = zip(self.tables, self.orders, strict=True)
        return "; ".join(table.key(order[column]) for table, order in pairs)

    def every_cell(self) -> Iterable[str]:
        alike = (table for table in self.tables if table.delimiter == self.delimiter)
        return (cell for table in alike for cell in table.every_cell())

    def places(
        self, columns: Sequence[int], keys: Mapping[Key, int]
    ) -> dict[int, tuple[Place, Key]]:
        found: dict[int, tuple[Place, Key]] = {}
        for table, order in zip(self.tables, self.orders, strict=True):
            if keys := {key: mark for key, mark in keys.items() if mark not in found}:
                found |= table.places([order[i] for i in columns], keys)
        return found


def joined_files_note(files: int) -> Message:
    return note(Code.FILES_JOINED, f"{counted(files, 'file')} were read as one.")


def _own_numbers(table: Table, column: int, texts: Texts) -> Texts:
    """Respell a column under its own file's decimal mark, which may differ with the delimiter."""
    header = table.header[column]
    mark = decimal_mark(header, texts.distinct, table.every_cell(), table.delimiter)
    numbers, _, plus = parse_numbers(texts.distinct, mark)
    respelled = [
        Exact(Exact.of(number) + ("+" if working else "")) if isfinite(number) else text
        for text, number, working in zip(
            texts.distinct, numbers.tolist(), plus.tolist(), strict=True
        )
    ]
    return Texts(respelled, texts.codes)


def _order(table: Table, first: Table) -> list[int]:
    """Where `table` keeps each column of `first`."""
    names, wanted = ([name.casefold() for name in each.header] for each in (table, first))
    if sorted(names) != sorted(wanted):
        raise DataError(
            f"{table.name} has columns {listed(table.header)}, but {first.name} has "
            f"{listed(first.header)}. Read such files one by one, and add the tables."
        )
    return list(range(len(names))) if names == wanted else list(map(names.index, wanted))
