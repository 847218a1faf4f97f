"""What every format becomes: a header, a sample, and the distinct rows of chosen columns."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter

from lifetick.data.cells.numbers import Exact
from lifetick.data.cells.words import plain_name, tidy
from lifetick.data.formats.tally import Key, Tally, Ungrouped
from lifetick.data.options import Given, flag
from lifetick.display.text import listed, quoted
from lifetick.errors import DataError

SAMPLE_ROWS = 2_500  # a table of up to twice as many is its own sample
SAMPLE_CELLS = 250_000
_BATCH = 1 << 16


class Table(ABC):
    """Columns are known by their positions in `header`."""

    name: str
    options: Given
    header: list[str]
    sample: list[list[str]]  # rows of data from the whole length of the file, in their order
    notes: list[str]  # how the format was read
    aside: Counter[str]  # the rows that are not data, by kind; known after `tally`
    headed = True
    whole = False  # whether the sample is every row
    delimiter: str | None = None
    durations: Collection[int] = ()  # the columns that are lengths of time, given in days

    @abstractmethod
    def tally(self, columns: Sequence[int], verbatim: Collection[int] = ()) -> Tally:
        """The distinct rows of `columns`. Numbers may be respelled, except in `verbatim`."""

    @abstractmethod
    def places(self, columns: Sequence[int], keys: Mapping[Key, int]) -> dict[int, tuple[str, Key]]:
        """`keys` gives rows a mark. For each mark, the first place with such a row, and its key."""

    @abstractmethod
    def occurrences(self, column: int, texts: Collection[str]) -> Counter[str]:
        """How many rows have each of `texts` in `column`, whatever spaces surround it."""

    @abstractmethod
    def every_row(self) -> Iterable[Sequence[str]]:
        """The rows of data, in their order."""

    def ungrouped(self, texts: Collection[int], numbers: Collection[int]) -> Ungrouped | None:
        """These columns whole, if DuckDB made the latest tally. Rows of totals are still in them.

        Among the `numbers`, a cell that is no plain number is NaN.
        """
        return None

    def recurs(self, column: int, sampled: Sequence[str]) -> bool:
        """Whether any of these texts of the sample, given in its order, is in another row too."""
        return max(self.occurrences(column, sampled).values(), default=0) > 1

    def settled(self) -> dict[str, str]:
        """The options that would read the format as it was read."""
        return {}

    def key(self, column: int) -> str:
        """What the file says about a column outside its header."""
        return ""

    def every_cell(self) -> Iterable[str]:
        """The texts that could show a decimal mark."""
        return chain.from_iterable(self.sample)

    @cached_property
    def _surveyed(self) -> dict[int, set[str]]:
        return {}

    def values(self, column: int) -> set[str]:
        """Every text of a column, in the whole file."""
        self.survey([column])
        return self._surveyed[column]

    def survey(self, columns: Iterable[int]) -> None:
        """Learn the `values` of these columns, in as few passes as keep the tallies small."""
        batches: list[list[int]] = []
        combinations = _BATCH + 1
        for column in (column for column in columns if column not in self._surveyed):
            sampled = set(map(itemgetter(column), self.sample))
            if self.whole:
                self._surveyed[column] = sampled
                continue
            combinations *= len(sampled)
            if combinations > _BATCH:
                batches.append([])
                combinations = len(sampled)
            batches[-1].append(column)
        for batch in batches:
            for column, texts in zip(batch, self.tally(batch, batch).columns, strict=True):
                self._surveyed[column] = set(texts.distinct)

    def find(self, name: object, option: str) -> int:
        """The column that the user means by `name`: its header, in any case, or its number."""
        for spelling in (tidy, lambda text: tidy(text).casefold(), plain_name):
            wanted = spelling(str(name))
            found = [i for i, header in enumerate(self.header) if spelling(header) == wanted != ""]
            if len(found) > 1:
                raise DataError(
                    f"{self.name} has {len(found)} columns called {quoted(str(name))}. "
                    f"Give {flag(option)} a column's number, such as {found[0] + 1}."
                )
            if found:
                return found[0]
        if str(name) in (numbers := [str(i + 1) for i in range(len(self.header))]):
            return numbers.index(str(name))
        purpose = "to group the rows by" if option == "by" else f"for {flag(option)}"
        raise DataError(
            f"{self.name} has no column {quoted(str(name))} {purpose}. "
            f"Choose from {listed(self.header)}."
        )


def sample_size(width: int) -> int:
    """The rows in a sample of a table with so many columns."""
    return min(SAMPLE_ROWS, SAMPLE_CELLS // max(width, 1))


def first_places(
    name: str, rows: Iterable[tuple[int, Key]], keys: Mapping[Key, int]
) -> dict[int, tuple[str, Key]]:
    """Search numbered rows for `Table.places`."""
    found: dict[int, tuple[str, Key]] = {}
    marks = len(set(keys.values()))
    # Where a column was tallied as numbers, the file may spell them otherwise.
    exact = [i for i, cells in enumerate(zip(*keys, strict=True)) if Exact in map(type, cells)]
    for number, key in rows:
        mark = keys.get(key)
        if mark is None and not all(key[i].isdigit() and key[i][0] != "0" for i in exact):
            mark = keys.get(tuple(_respelled(c) if i in exact else c for i, c in enumerate(key)))
        if mark is not None and mark not in found:
            found[mark] = f"{name}, row {number}", key
            if len(found) == marks:
                break
    return found


def _respelled(cell: str) -> str:
    try:
        return Exact.of(float(cell))
    except ValueError:
        return cell
