"""The log-likelihood of a table of counts, for a whole batch of laws at once."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData
from lifetick.data.records import Records
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.numerics.types import Floats, Indices, Mask

_RECORDS_AT_ONCE = 4096


def _fails_at(law: Law, age: Floats) -> Floats:
    return bounded.log_density(law, age)


def _outlives(law: Law, age: Floats) -> Floats:
    return bounded.logsf(law, age)


def _fails_on_reaching(law: Law, age: Floats) -> Floats:
    return bounded.loghazard(law, age)


def _lasts(law: Law, age: Floats, later: Floats) -> Floats:
    return bounded.conditional_logsf(law, age, later - age)


def _fails_within(law: Law, age: Floats, later: Floats) -> Floats:
    return bounded.conditional_logcdf(law, age, later - age)


def _was_seen(law: Law, entry: Floats, cutoff: Floats) -> Floats:
    return -_fails_within(law, entry, cutoff)


class _Term(NamedTuple):
    formula: Callable[..., Floats]
    ages: tuple[Floats, ...]
    units: Floats


def _factors(
    records: Records, data: LifeData
) -> Iterator[tuple[Callable[..., Floats], Mask, tuple[Floats, ...]]]:
    """Each factor of a record's probability, the records that have it, and the ages it takes.

    After late entry every factor is conditional, so nothing is divided by a tiny survival.
    """
    lower, upper, entry, cutoff, _ = records
    exact, late = upper - lower == (not data.continuous), entry > data._before
    other, aged = ~exact, lower > entry
    if np.count_nonzero(late):
        yield _lasts, late & aged, (entry, lower)
        yield _fails_on_reaching, late & exact, (upper,)
        exact, aged = exact & ~late, aged & ~late
    yield _fails_at, exact, (upper,)
    yield _outlives, other & aged, (lower,)
    yield _fails_within, other & (upper < np.inf), (lower, upper)
    yield _was_seen, cutoff < np.inf, (entry, cutoff)


class Likelihood:
    """Of one table. A law's parameters have shape (..., 1), or are scalars."""

    def __init__(self, data: LifeData) -> None:
        self.terms, self.width = [], 1
        for formula, chosen, ages in _factors(data._records, data):
            (rows,) = chosen.nonzero()
            self.width = max(self.width, min(rows.size, _RECORDS_AT_ONCE))
            for first in range(0, rows.size, _RECORDS_AT_ONCE):
                some = rows[first : first + _RECORDS_AT_ONCE]
                units = data._records.units[some]
                self.terms.append(_Term(formula, tuple(age[some] for age in ages), units))

    def affordable(self, steps: int) -> int:
        """Fewer steps for a huge table, whose search has had its long climb on a thinned one."""
        return steps if len(self.terms) < 12 else steps // 4

    def __call__(self, law: Law, tables: Indices | None = None) -> Floats:
        total: Floats = 0.0
        for formula, ages, units in self.terms:
            total = total + formula(law, *ages) @ units
        return total


class StackedLikelihood:
    """Of many tables on one scale: groups or bootstrap samples. Parameters are (tables, ..., 1)."""

    def __init__(self, tables: Sequence[LifeData]) -> None:
        records = Records.stacked(table._records for table in tables)
        owner = np.arange(len(tables)).repeat([table._records.units.size for table in tables])
        self.terms, self.width = [], 1
        for formula, chosen, ages in _factors(records, tables[0]):
            (rows,) = chosen.nonzero()
            if rows.size == 0:
                continue
            sizes = np.bincount(owner[rows], minlength=len(tables))[:, None, None]
            firsts, places = sizes.cumsum(axis=0) - sizes, np.arange(sizes.max())
            # Short tables are padded with records of no units.
            padded = rows[
                np.where(places < sizes, firsts + places, np.minimum(firsts, rows.size - 1))
            ]
            units = np.where(places < sizes, records.units[padded], 0)
            self.terms.append(_Term(formula, tuple(age[padded] for age in ages), units))
            self.width = max(self.width, places.size)

    def __call__(self, law: Law, tables: Indices | None = None) -> Floats:
        total: Floats = np.float64(0)
        for formula, ages, all_units in self.terms:
            units = all_units[tables]
            logs = formula(law, *(age[tables] for age in ages))
            part = np.vecdot(logs, units)
            if np.isnan(part).any():  # padding must not count, even where it is impossible
                part = np.vecdot(np.where(units > 0, logs, 0), units)
            total = total + part
        return total
