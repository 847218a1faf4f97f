"""The log-likelihood of a table of counts, for a whole batch of laws at once."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetick.data.records import Records
from lifetick.estimation.cause_factors import fails_by_cause, once_for_each_span
from lifetick.laws.core import bounded
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Indices, Mask

_RECORDS_AT_ONCE = 4096
_Formula: TypeAlias = Callable[..., Floats]


def _lasts(law: Law, age: Floats, later: Floats) -> Floats:
    return bounded.conditional_logsf(law, age, later - age)


def _fails_within(law: Law, age: Floats, later: Floats) -> Floats:
    return bounded.conditional_logcdf(law, age, later - age)


def _was_seen(law: Law, entry: Floats, cutoff: Floats) -> Floats:
    return -_fails_within(law, entry, cutoff)


def factors(records: Records) -> Iterator[tuple[_Formula, Mask, tuple[Floats, ...]]]:
    """Each factor of a record's probability, the records that have it, and the columns it takes.

    After late entry every factor is conditional, so nothing is divided by a tiny survival.
    """
    lower, upper, entry = records.lower, records.upper, records.entry
    exact = records.exact
    late = records.late
    aged = lower > entry
    if records.causes:
        yield partial(once_for_each_span, _lasts), aged, (entry, lower)
        yield partial(fails_by_cause, records.causes), records.failed, (lower, upper, records.cause)
    else:
        if np.count_nonzero(late):
            yield _lasts, late & aged, (entry, lower)
            yield bounded.loghazard, late & exact, (upper,)
        yield bounded.log_density, exact & ~late, (upper,)
        yield bounded.logsf, aged & ~(exact | late), (lower,)
        if np.count_nonzero(within := records.failed & ~exact):
            yield bounded.logcdf, within & ~(aged | late), (upper,)
            yield _fails_within, within & (aged | late), (lower, upper)
    yield _was_seen, records.truncated, (entry, records.cutoff)


class _Term(NamedTuple):
    formula: _Formula
    columns: tuple[Floats, ...]
    units: Floats


class Likelihood:
    """The log-likelihood of a table, for a law whose parameters are scalars or of shape (..., 1).

    Records with patterns are several tables, and so are records under each row of `weights`. The
    parameters then have the shape (tables, ..., 1), and a call says which `tables` those are.
    """

    def __init__(self, records: Records, weights: Floats = None) -> None:
        self.records = records
        self.terms = list[_Term]()
        for formula, chosen, columns in factors(records):
            for rows, units in _blocks(records, chosen.nonzero()[0], weights):
                self.terms.append(_Term(formula, tuple(c[rows] for c in columns), units))
        self.width: int = max((term.units.shape[-1] for term in self.terms), default=1)

    def affordable(self, steps: int) -> int:
        """How many of the wanted `steps` to take on this table.

        A huge table gets fewer, since its search has come most of the way on a coarse one.
        """
        return steps if len(self.terms) < 12 else steps // 4

    def __call__(self, law: Law, tables: Indices | None = None) -> Floats:
        total: Floats = np.float64(0)
        for formula, columns, units in self.terms:
            if units.ndim == 1:
                total = total + formula(law, *columns) @ units
                continue
            logs = formula(law, *(ages[tables] if ages.ndim > 1 else ages for ages in columns))
            if np.isnan(part := np.vecdot(logs, units[tables])).any():  # an impossible empty record
                part = np.vecdot(np.where(units[tables] > 0, logs, 0), units[tables])
            total = total + part
        return total


def _blocks(records: Records, rows: Indices, weights: Floats) -> Iterator[tuple[Indices, Floats]]:
    """The rows of a factor in blocks that are worked out together, each with its units."""
    if records.pattern is None:
        for first in range(0, rows.size, _RECORDS_AT_ONCE):
            some = rows[first : first + _RECORDS_AT_ONCE]
            yield some, records.units[some] if weights is None else weights[:, None, some]
    elif rows.size:
        sizes = np.bincount(records.pattern[rows], minlength=records.pattern[-1] + 1)[:, None, None]
        firsts = sizes.cumsum(axis=0) - sizes
        places = np.arange(sizes.max())
        # Short tables are padded with records of no units.
        padded = rows[np.where(places < sizes, firsts + places, np.minimum(firsts, rows.size - 1))]
        yield padded, np.where(places < sizes, records.units[padded], 0)
