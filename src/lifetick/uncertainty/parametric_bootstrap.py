"""Tables drawn from a law and observed as the data were: same entry, censoring and inspection."""

import numpy as np

from lifetick.data.coarsen import coarsened
from lifetick.data.life_data import LifeData
from lifetick.data.records import Records
from lifetick.laws.core.law import Law
from lifetick.numerics.special.logspace import quiet
from lifetick.numerics.types import Floats, Indices

# Beyond these a test statistic's null law no longer depends on the size, so less is simulated.
_MOST_FAILURES = 500
_MOST_SURVIVOR_RECORDS = 500


@quiet
def simulated_tables(
    data: LifeData, law: Law, count: int, rng: np.random.Generator
) -> list[LifeData]:
    """Each survivor's censoring age is kept. A failure's is drawn from those that it preceded."""
    plan = _pared(data, rng)
    inspection = _Inspection(data)
    limits = np.minimum(_censoring_ages(data._records, plan, count, rng), inspection.last)
    limits = inspection.limits(plan, limits)
    entry = law.logsf(plan.entry)
    seen = np.where(plan.cutoff < np.inf, -np.expm1(law.logsf(plan.cutoff) - entry), 1)
    by_limit = -np.expm1(law.logsf(np.minimum(limits, plan.cutoff)) - entry)
    units = plan.units.astype(np.int64)
    failures = rng.binomial(units, np.nan_to_num(by_limit / seen).clip(0, 1))

    table, row = (index.repeat(failures[failures > 0]) for index in failures.nonzero())
    chance = np.exp(entry[row]) * (1 - rng.random(row.size) * by_limit[table, row])
    limit = np.minimum(limits[table, row], plan.cutoff[row])
    earliest = np.nextafter(plan.entry[row], np.inf) if data.continuous else plan.entry[row] + 1
    lower, upper = inspection.seen(law.isf(chance).clip(earliest, limit), limit, rng)
    lower = np.maximum(lower, plan.entry[row])
    failed = Records(lower, upper, plan.entry[row], plan.cutoff[row], np.ones(row.size))

    others, row = (failures < units).nonzero()
    last_seen = np.minimum(limits[others, row], np.finfo(float).max)
    left = (units - failures)[others, row].astype(float)
    working = Records(last_seen, plan.cutoff[row], plan.entry[row], plan.cutoff[row], left)

    both = Records(*map(np.concatenate, zip(failed, working, strict=True)))
    tables = both.split(np.append(table, others)).values()
    return [LifeData._of(records, data.origin, data.continuous) for records in tables]


def _pared(data: LifeData, rng: np.random.Generator) -> Records:
    """The records, or a random share of the units, with each failure in a row of its own."""
    records = data._records
    if data.failures > _MOST_FAILURES:
        units = rng.binomial(records.units.astype(np.int64), _MOST_FAILURES / data.failures)
        records = records._replace(units=units.astype(float)).select(units > 0)
    failed = records.upper < np.inf
    rows = np.flatnonzero(failed).repeat(records.units[failed].astype(int))
    parts = [records.select(rows)._replace(units=np.ones(rows.size)), records.select(~failed)]
    if parts[1].units.size > _MOST_SURVIVOR_RECORDS:
        survivors = LifeData._of(parts[1], data.origin, data.continuous)
        parts[1] = coarsened(survivors, 4 * _MOST_SURVIVOR_RECORDS)._records
    return Records(*map(np.concatenate, zip(*parts, strict=True)))


def units_below(column: Floats, units: Floats, ages: Floats) -> Floats:
    """For each age, the units whose value in `column` is less."""
    order = column.argsort()
    return np.append(0, units[order].cumsum())[column[order].searchsorted(ages)]


def _censoring_ages(
    records: Records, plan: Records, count: int, rng: np.random.Generator
) -> Floats:
    """Drawn from the product-limit law of censoring: Davison and Hinkley's conditional plan."""
    working = records.upper == np.inf
    ages, place = np.unique(records.lower[working], return_inverse=True)

    at_risk = units_below(records.entry, records.units, np.nextafter(ages, np.inf))
    at_risk -= units_below(records.lower, records.units, ages)
    hazard = np.bincount(place, records.units[working], ages.size) / at_risk
    total = np.append(0, -np.log1p(-hazard).clip(-50).cumsum())
    reached = total[ages.searchsorted(plan.upper)] + rng.standard_exponential(
        (count, plan.upper.size)
    )
    drawn = np.append(ages, np.inf)[total[1:].searchsorted(reached)]
    return np.where(plan.upper == np.inf, plan.lower, drawn)


class _Inspection:
    """How closely failures were timed: exactly, at one look, on a shared schedule or unevenly."""

    def __init__(self, data: LifeData) -> None:
        self.tick, records = float(not data.continuous), data._records
        failed = records.select(records.upper < np.inf)
        self.widths, self.middles = failed.upper - failed.lower, (failed.upper + failed.lower) / 2
        self.units, self.exact = failed.units, (self.widths == self.tick).all()
        self.schedule = np.unique(np.concatenate(records[:3]))
        self.schedule = self.schedule[self.schedule < np.inf]
        steps = self.schedule.searchsorted(failed.upper) - self.schedule.searchsorted(failed.lower)
        self.shared = not self.exact and (steps == 1).all()
        self.once = not self.exact and (failed.lower == failed.entry).all()
        self.last = self.schedule[-1] if self.shared and data.censored else np.inf

    def limits(self, plan: Records, drawn: Floats) -> Floats:
        own = np.where(plan.upper < np.inf, plan.upper, plan.lower)
        return np.broadcast_to(own, drawn.shape) if self.once else drawn

    def seen(self, life: Floats, limit: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The interval in which each failure is found."""
        if self.exact:
            return life - self.tick, life
        if self.once:
            return np.full(life.size, -np.inf), limit
        width = self.widths[self._neighbours(life, rng)]
        late = rng.random(life.size) * width
        upper = life + (np.floor(late) if self.tick else late)
        lower = upper - width
        if self.shared:
            step = self.schedule.searchsorted(life)
            on = step < self.schedule.size
            lower = np.where(on, self.schedule[step - 1], np.maximum(lower, self.schedule[-1]))
            upper = np.where(on, self.schedule[step * on], upper)
        return lower, np.minimum(upper, limit)

    def _neighbours(self, life: Floats, rng: np.random.Generator) -> Indices:
        """A real failure of about the same age as each life, to lend the width of its interval."""
        order = self.middles.argsort()
        count = self.units[order].cumsum()
        rank = np.append(0, count)[self.middles[order].searchsorted(life)]
        rank = rank + rng.uniform(-1, 1, life.size) * np.sqrt(count[-1])
        return order[count.searchsorted(rank.clip(0, count[-1]))]
