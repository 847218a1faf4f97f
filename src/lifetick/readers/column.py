"""What a column's values show about its meaning."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lifetick.data.dates import is_date
from lifetick.data.status import all_statuses
from lifetick.data.words import is_missing, plain_name
from lifetick.numerics.floats import Floats
from lifetick.readers.names import is_unit_name
from lifetick.readers.numbers import is_number, rough_numbers
from lifetick.readers.table import Table

_ENOUGH = 50  # cells that show the kind of a column


class Column:
    """The first rows show a column's kind. Where they cannot, the whole file is asked."""

    def __init__(self, table: Table, place: int) -> None:
        self.table, self.place, self.header = table, place, table.header[place]
        self.name = plain_name(self.header)

    @cached_property
    def cells(self) -> list[str]:
        return [cells[self.place].strip() for cells in self.table.sample]

    @property
    def values(self) -> set[str]:
        return self.table.values(self.place)

    @cached_property
    def _filled(self) -> list[str]:
        texts = [text for text in dict.fromkeys(self.cells) if not is_missing(text)]
        return (texts or [text for text in sorted(self.values) if not is_missing(text)])[:_ENOUGH]

    def mostly(self, test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, self._filled)) > len(self._filled)

    @property
    def empty(self) -> bool:
        return not self._filled

    @cached_property
    def dated(self) -> bool:
        return self.mostly(is_date)

    @cached_property
    def numeric(self) -> bool:
        return self.mostly(is_number)

    @cached_property
    def numbers(self) -> Floats:
        """The numbers among the first rows."""
        numbers = rough_numbers(self.cells)
        return numbers[np.isfinite(numbers)]

    @property
    def statuses(self) -> bool:
        """Whether every value could be a status."""
        return all_statuses(self.cells) and all_statuses(self.values)

    @property
    def whole(self) -> bool:
        """Whether the values could be numbers of units."""
        numbers = self.numbers
        return self.numeric and numbers.size > 0 and bool((numbers == abs(numbers.round())).all())

    @property
    def serial(self) -> bool:
        """Whether the values rise by one from each row to the next."""
        return self.numbers.size > 3 and bool((np.diff(self.numbers) == 1).all())

    @property
    def calendar_years(self) -> bool:
        named = {"year", "yr"} & set(self.name.split()) and self.whole
        return bool(named and self.numbers.min() >= 1900 and self.numbers.max() <= 2100)

    @property
    def identifies(self) -> bool:
        """Whether the column names the units, as "serial no" does."""
        return is_unit_name(self.header) and not self.empty

    @property
    def measure(self) -> bool:
        """Whether the column holds a quantity, and not a code, a flag or a row's number."""
        if not self.numeric or self.identifies or self.serial or self.calendar_years:
            return False
        return not set(self.numbers.tolist()) <= {0, 1, 2}
