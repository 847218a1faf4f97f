"""The rows of a table that `where` keeps."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from lifetick.data.cells.numbers import Exact, rough_numbers
from lifetick.data.cells.words import is_missing, natural_order, tidy
from lifetick.data.codes import Code
from lifetick.data.formats.engine import literal
from lifetick.data.formats.table import Kind, Place, Scan, Table
from lifetick.data.formats.tally import Key, Tally
from lifetick.display.text import joined, listed, quoted
from lifetick.errors import refusal
from lifetick.message import Message, note, warning

_FEWEST_SAMPLED = 20  # rows that show what the columns hold


def filtered(table: Table) -> Table:
    """The table, less any rows that its option `where` leaves out."""
    return Filtered(table) if table.options.get("where") else table


class Filtered(Table):
    """A table of any format, in which only some rows count.

    The `source` counts its rows with the tested columns among the others, and the counts are
    sifted here. So a large file is still read by its own engine, in flat memory.
    """

    def __init__(self, source: Table) -> None:
        self.source = source
        self.name = source.name
        self.options = source.options
        self.header = source.header
        self.headed = source.headed
        self.whole = source.whole
        self.delimiter = source.delimiter
        self.durations = source.durations
        self.typed = source.typed
        self.strict = source.strict
        self.kept_texts = self._texts_to_keep(source.options["where"])
        self.messages = [*source.messages, note(Code.ROWS_KEPT, self._rule())]
        self.messages += self._near_misses()
        self.sample = list(filter(self._keeps, source.sample))
        if not self.whole and len(self.sample) < _FEWEST_SAMPLED:
            self.sample = source.sample

    def _texts_to_keep(self, where: Mapping[str, list[str]]) -> dict[int, set[str]]:
        places = {name: self.source.find(name, "where") for name in where}
        self.source.survey(places.values())
        kept: dict[int, set[str]] = {}
        for name, place in places.items():
            for value in where[name]:
                texts = _spellings(value, self.header[place], self.source.values(place))
                kept.setdefault(place, set()).update(texts)
        return kept

    def _rule(self) -> str:
        tests = [
            f"{quoted(name)} is {joined([quoted(v) if v else 'empty' for v in values], 'or')}"
            for name, values in self.options["where"].items()
        ]
        return f"Only the rows in which {joined(tests)} were read."

    def _near_misses(self) -> Iterator[Message]:
        """Warn of values that were left out, but differ from a kept one only in their marks."""
        for place, kept in self.kept_texts.items():
            wanted = {_letters(text) for text in kept if any(map(str.isalpha, text))}
            others = (text for text in self.source.values(place) if text not in kept)
            if alike := sorted({tidy(text) for text in others if _letters(text) in wanted}):
                text = (
                    f"Rows with {listed(alike)} in column {quoted(self.header[place])} were left "
                    "out. If that is another spelling of a value to keep, add it to --where."
                )
                yield warning(Code.ROWS_KEPT, text, columns=[self.header[place]])

    def _keeps(self, cells: Sequence[str]) -> bool:
        return all(cells[place] in texts for place, texts in self.kept_texts.items())

    @property
    def aside(self) -> Counter[str]:  # type: ignore[override]
        return self.source.aside

    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        tested = [place for place in self.kept_texts if place not in columns]
        places = [*columns, *tested]
        every = self.source.tally(places, {*verbatim, *self.kept_texts})
        repeats = every.repeats.copy()
        for place, wanted in self.kept_texts.items():
            texts = every.columns[places.index(place)]
            repeats *= texts.each([text in wanted for text in texts.distinct])
        if not repeats.any():
            text = f"No row of {self.name} passes every --where. Leave one of them out."
            raise refusal(Code.ROWS_KEPT, text)
        kept = every._replace(columns=every.columns[: len(columns)]).keeping(repeats)
        return kept.merged() if tested else kept

    def places(
        self, columns: Sequence[int], keys: Mapping[Key, int]
    ) -> dict[int, tuple[Place, Key]]:
        tested = [place for place in self.kept_texts if place not in columns]
        endings = list(product(*(self.kept_texts[place] for place in tested)))
        longer = {(*key, *ending): mark for key, mark in keys.items() for ending in endings}
        found = self.source.places([*columns, *tested], longer)
        return {mark: (place, key[: len(columns)]) for mark, (place, key) in found.items()}

    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        wanted = set(texts)
        tally = self.tally([column], [column])
        counts: Counter[str] = Counter()
        for (text,), repeats in zip(tally.keys(), tally.repeats.tolist(), strict=True):
            if text.strip() in wanted:
                counts[text.strip()] += int(repeats)
        return counts

    def every_row(self) -> Iterator[Sequence[str]]:
        return filter(self._keeps, self.source.every_row())

    def scan(self) -> Scan | None:
        scan = self.source.scan()
        if scan is None:
            return None
        tests = [
            f"coalesce(({scan.cell(place)})::VARCHAR, '') IN ({', '.join(map(literal, texts))})"
            for place, texts in self.kept_texts.items()
        ]
        # DuckDB may spell a stored fraction otherwise than the tally did.
        stored = any(
            isinstance(text, Exact) for texts in self.kept_texts.values() for text in texts
        )
        return (
            None
            if stored
            else scan._replace(source=f"(FROM {scan.source} WHERE {' AND '.join(tests)})")
        )

    def kind(self, column: int) -> Kind | None:
        return self.source.kind(column)

    def settled(self) -> dict[str, Any]:
        return self.source.settled()

    def key(self, column: int) -> str:
        return self.source.key(column)

    def every_cell(self) -> Iterable[str]:
        return self.source.every_cell()


def _letters(text: str) -> str:
    """A text without its case, its spaces, or marks that seldom change a meaning."""
    return re.sub(r"[ _]|-(?=.)|[.,;]$", "", tidy(text).casefold())


def _spellings(value: str, header: str, texts: Collection[str]) -> list[str]:
    """The column's texts that are `value`, in any case; or failing that, are the same number."""
    if not value:
        found = list(filter(is_missing, texts))
    else:
        found = [text for text in texts if tidy(text).casefold() == value.casefold()]
    if not found:
        *numbers, wanted = rough_numbers([*texts, value])
        found = [text for text, same in zip(texts, np.equal(numbers, wanted), strict=True) if same]
    if not found:
        choices = listed(sorted(set(map(tidy, texts)), key=natural_order))
        text = (
            f"No row has {quoted(value)} in column {quoted(header)}. Give --where one of {choices}."
        )
        raise refusal(Code.ROWS_KEPT, text, columns=[header])
    return found
