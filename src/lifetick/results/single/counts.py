"""Observed against expected counts, as a paper prints them."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData, records_of, require_ages
from lifetick.data.records import Records
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import FloatArray, quiet
from lifetick.results.checks.chi_square import failures_by_span

_MOST_CYCLES, _MOST_CLASSES = 30, 12


class Counts(NamedTuple):
    """The failures in each class of lives, which are above `lower` and at most `upper`."""

    lower: FloatArray
    upper: FloatArray
    observed: FloatArray
    expected: FloatArray
    whole: bool

    def rows(self) -> list[dict[str, Any]]:
        """A row for each class."""
        columns = {"ages": self.labels()}
        for name in ("lower", "upper", "observed", "expected"):
            columns[name] = getattr(self, name).tolist()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def labels(self) -> list[str]:
        """Such as "3", "10 to 19" and "20 or more"."""
        labels = []
        for lower, upper in zip(self.lower + self.whole, self.upper, strict=True):
            if upper == inf:
                labels.append(f"{lower:,.10g} or more" if self.whole else f"over {lower:,.10g}")
            else:
                labels.append(f"{lower:,.10g}" + f" to {upper:,.10g}" * bool(upper > lower))
        return labels


def is_complete(records: Records) -> bool:
    """Whether every unit was watched from new until it failed, at a known age."""
    return bool(records.exact.all() and not (records.late.any() or records.truncated.any()))


@quiet
def counts_of(data: LifeData, law: Law) -> Counts:
    """Count the failures by age, and those that the law expects.

    For a complete sample that is its size times the chance of each class, and the last class is
    open. Otherwise it is the number expected of the units that were at risk in the class.
    """
    require_ages(data, "A table of counts")
    records = records_of(data)
    upper = _class_ends(records)
    lower = np.append(records.before, upper[:-1])
    if not is_complete(records):
        return Counts(lower, upper, *failures_by_span(law, records, upper), not data.continuous)
    observed = np.bincount(upper.searchsorted(records.upper), records.units, upper.size)
    expected = -records.total * np.diff([1, *law.sf(upper[:-1]), 0])
    upper[-1] = inf
    return Counts(lower, upper, observed.astype(float), expected, not data.continuous)


def _class_ends(records: Records) -> FloatArray:
    """Each cycle if there are few, or the inspections; and otherwise round classes of one width."""
    before, oldest = records.before, records.oldest
    if (records.failed & ~records.exact).any():
        ages = np.unique([records.lower, records.upper])
        ages = ages[(ages > before) & (ages < inf)]
        kept = np.unique(np.linspace(ages.size - 1, 0, _MOST_CYCLES).round().astype(int))
        return np.asarray(ages[kept], dtype=float)
    width = 1.0
    if records.continuous or oldest - before > _MOST_CYCLES:
        least = (oldest - before) / _MOST_CLASSES
        widths = 10.0 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
        width = widths[widths >= least][0]
    ends = before + width * np.arange(1, np.ceil((oldest - before) / width) + 1)
    return np.array([float(f"{end:.15g}") for end in ends])
