"""A column of cells, kept as its distinct texts or as the numbers that its source stores."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.columns import RowError
from lifetick.data.cells.numbers import Exact, rough_numbers
from lifetick.display.text import quoted
from lifetick.numerics.floats import ArrayLike, FloatArray, Indices, Mask

_FEW_INTEGERS = 1 << 16  # below this, counting them is quicker than sorting them


class Texts:
    """A column, as its `distinct` texts and the code of the one that each row holds."""

    def __init__(self, distinct: list[str], codes: Indices) -> None:
        self._coded = distinct, codes

    @property
    def distinct(self) -> list[str]:
        return self._coded[0]

    @property
    def codes(self) -> Indices:
        return self._coded[1]

    @staticmethod
    def of(texts: Iterable[str]) -> "Texts":
        seen: defaultdict[str, int] = defaultdict()
        seen.default_factory = seen.__len__
        codes = np.fromiter(map(seen.__getitem__, texts), dtype=np.intp)
        return Texts(list(seen), codes)

    def select(self, rows: Indices) -> "Texts":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.distinct)) > 0
        distinct = [self.distinct[code] for code in np.flatnonzero(used).tolist()]
        return Texts(distinct, (np.cumsum(used) - 1)[codes])

    def each(self, meanings: ArrayLike) -> NDArray[Any]:
        """For each row, the meaning of its text, given that of each distinct one."""
        return np.asarray(meanings)[self.codes]

    def at(self, row: int) -> str:
        return self.distinct[int(self.codes[row])]

    def rough_numbers(self) -> FloatArray:
        """Each row's number under the likelier decimal mark, or NaN. For weighing only."""
        return self.each(rough_numbers(self.distinct))

    def refuse(self, bad: Mask, name: str, problem: str) -> None:
        """Raise for the rows where `bad` holds, quoting the first."""
        if bad.any():
            rows = np.flatnonzero(bad)
            raise RowError(rows, name, quoted(self.at(rows[0])), problem)


class StoredNumbers(Texts):
    """A column of numbers, one for each row, which become text only if their texts are asked for.

    A missing value is NaN, and its text is empty.
    """

    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values

    @cached_property
    def _coded(self) -> tuple[list[str], Indices]:  # type: ignore[override]
        values = self.values
        whole = values.dtype.kind in "biu" and values.size > 0
        if whole and values.min() >= 0 and values.max() < _FEW_INTEGERS:
            places = values.astype(np.intp, copy=False)
            seen = np.bincount(places) > 0
            codes = places if seen.all() else (seen.cumsum() - 1)[places]
            return _spelled(np.flatnonzero(seen).astype(values.dtype)), codes
        numbers, codes = np.unique(values, return_inverse=True)
        return _spelled(numbers), codes

    def numbers(self) -> FloatArray:
        """The values as they were typed: a single-precision 0.1 is not 0.10000000149."""
        return _as_typed(self.values)

    def select(self, rows: Indices) -> "StoredNumbers":
        return StoredNumbers(self.values[rows])

    def at(self, row: int) -> str:
        return _spelled(self.values[[row]])[0]

    def rough_numbers(self) -> FloatArray:
        return self.values.astype(float)


def _as_typed(values: NDArray[Any]) -> FloatArray:
    return (values.astype(str) if values.dtype == np.float32 else values).astype(float)


def _spelled(numbers: NDArray[Any]) -> list[str]:
    if numbers.dtype.kind != "f":
        return list(map(str, numbers.tolist()))
    known = ~np.isnan(numbers)
    texts = np.full(numbers.size, "", dtype=object)
    texts[known] = np.array(Exact.each(_as_typed(numbers[known])), dtype=object)
    return list(texts)
