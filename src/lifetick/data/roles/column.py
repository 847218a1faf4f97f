"""What a column's values show about its meaning."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property

import numpy as np

from lifetick.data.cells.dates import is_date
from lifetick.data.cells.numbers import is_number, rough_numbers
from lifetick.data.cells.status import all_statuses
from lifetick.data.cells.words import is_missing, is_unit_name, plain_name
from lifetick.data.formats.table import Table
from lifetick.data.formats.tally import Tally
from lifetick.numerics.floats import FloatArray, Mask

FEW = 50  # values, in a column that sorts units into kinds
_ENOUGH = 50  # cells that show the kind of a column


class Column:
    """One column of a table, and what kind of values it holds.

    A sample from the whole length of the file shows what most of a column is like. It may miss a
    rare value, which matters where the column has few others. Then every row is asked. That
    costs a pass, so callers weigh the name first, and the sample next.
    """

    def __init__(self, table: Table, place: int) -> None:
        self.table = table
        self.place = place
        self.header = table.header[place]
        self.name = plain_name(self.header)

    @cached_property
    def cells(self) -> list[str]:
        """The column's cells in the sample, trimmed."""
        return list(map(str.strip, self.table.sampled_cells(self.place)))

    @cached_property
    def sampled(self) -> list[str]:
        """The distinct `cells`."""
        return list(dict.fromkeys(self.cells))

    @property
    def values(self) -> set[str]:
        """Every text, in the whole file."""
        return self.table.values(self.place)

    @cached_property
    def texts(self) -> list[str]:
        """The distinct texts: all of them if they are few, and otherwise the sample's."""
        few = len(self.sampled) <= FEW and not self.table.whole
        return sorted(set(map(str.strip, self.values))) if few else self.sampled

    @cached_property
    def _typical(self) -> list[str]:
        def some(texts: list[str]) -> list[str]:
            return [text for text in texts[:: len(texts) // _ENOUGH + 1] if not is_missing(text)]

        texts = some(self.sampled)
        return texts if len(texts) > 1 or any(map(is_number, texts)) else some(self.texts)

    def mostly(self, test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, self._typical)) > len(self._typical)

    @property
    def empty(self) -> bool:
        return not self._typical

    @cached_property
    def dated(self) -> bool:
        return self.mostly(is_date)

    @cached_property
    def numeric(self) -> bool:
        return self.mostly(is_number)

    @property
    def shows_numbers(self) -> bool:
        """As `numeric`, but a column with no number in its sample costs no pass to rule out."""
        return any(map(is_number, self.sampled[:_ENOUGH])) and self.numeric

    @property
    def shows_dates(self) -> bool:
        """As `shows_numbers`, for dates."""
        return any(map(is_date, self.sampled[:_ENOUGH])) and self.dated

    @cached_property
    def numbers(self) -> FloatArray:
        """The numbers among the `cells`, in their order."""
        return _finite(self.cells)

    @cached_property
    def levels(self) -> FloatArray:
        """The numbers among the `texts`, from the least."""
        return np.unique(_finite(self.texts))

    def beside(self, other: "Column") -> Tally:
        """Its cells paired with another's, from the rows that `texts` comes from."""
        places = [self.place, other.place]
        if len(self.sampled) <= FEW and not self.table.whole:
            return self.table.tally(places, places)
        return Tally.of(Counter(zip(self.cells, other.cells, strict=True)), 2)

    def row_by_row(self, holds: Mask) -> bool:
        """Whether a rule ties each row to the next. It cannot, across the gaps in a sample."""
        return bool(holds.all() if self.table.whole else holds.mean() > 0.8)

    @property
    def statuses(self) -> bool:
        """Whether every value could be a status."""
        return all_statuses(self.sampled) and all_statuses(self.values)

    @property
    def whole(self) -> bool:
        """Whether the values could be numbers of units."""
        return self.numeric and bool((self.levels == abs(self.levels.round())).all())

    @property
    def serial(self) -> bool:
        """Whether the values rise by one from each row to the next."""
        steps = np.diff(self.numbers)
        return bool(steps.size > 2 and steps.min() > 0) and self.row_by_row(steps == 1)

    @property
    def calendar_years(self) -> bool:
        named = {"year", "yr"} & set(self.name.split()) and self.numeric
        return bool(named) and are_years(self.numbers) and are_years(self.levels)

    @property
    def identifies(self) -> bool:
        """Whether the column names the units, as "serial no" does."""
        return is_unit_name(self.header) and not self.empty

    @cached_property
    def recurs(self) -> bool:
        """Whether the column names some unit in more than one row."""
        names = [text for text in self.cells if not (len(text) < 5 and is_missing(text))]
        if len(set(names)) < len(names):
            return True
        if self.table.whole or not names:
            return False
        return self.table.recurs(self.place, names)

    @property
    def measure(self) -> bool:
        """Whether the column holds a quantity, and not a code, a flag or a row's number."""
        if not self.numeric or self.identifies or self.serial or self.calendar_years:
            return False
        levels = self.levels if len(self.sampled) == 1 else self.numbers
        return not set(levels.tolist()) <= {0, 1, 2}


def _finite(texts: list[str]) -> FloatArray:
    numbers = rough_numbers(texts)
    return numbers[np.isfinite(numbers)]


def are_years(numbers: FloatArray) -> bool:
    return bool(((abs(numbers - 2000) <= 100) & (numbers == numbers.round())).all())
