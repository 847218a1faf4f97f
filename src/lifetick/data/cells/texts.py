"""A column of text, kept as its distinct texts."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifetick.data.cells.columns import RowError
from lifetick.display.text import quoted
from lifetick.numerics.floats import ArrayLike, Indices, Mask


class Texts(NamedTuple):
    """A column, as its distinct texts and the one that each row holds."""

    distinct: list[str]
    codes: Indices

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Texts":
        seen: defaultdict[str, int] = defaultdict()
        seen.default_factory = seen.__len__
        codes = np.fromiter(map(seen.__getitem__, texts), dtype=np.intp)
        return cls(list(seen), codes)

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

    def refuse(self, bad: Mask, name: str, problem: str) -> None:
        """Raise for the rows where `bad` holds, quoting the first."""
        if bad.any():
            rows = np.flatnonzero(bad)
            raise RowError(rows, name, quoted(self.at(rows[0])), problem)
