"""Tables drawn from a law and observed as the data were: same entry, censoring and inspection."""

import numpy as np

from lifetick.data.records import Records, joined
from lifetick.data.records.coarsen import coarsened
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.numerics.ranges import Ranges

# Beyond these a test statistic's null law no longer depends on the size, so less is simulated.
_MOST_FAILURES = 500
_MOST_SURVIVOR_RECORDS = 500


@quiet
def simulated_tables(
    records: Records, law: Law, count: int, rng: np.random.Generator
) -> list[Records]:
    """Draw `count` tables from the law, each observed as the records were.

    Each survivor's censoring age is kept. A failure's is drawn from those that it preceded.
    """
    plan = _subsample(records, rng)
    inspection = _Inspection(records)
    limits = np.minimum(_censoring_ages(records, plan, count, rng), inspection.last)
    if inspection.once:
        limits = np.broadcast_to(plan.last_seen, limits.shape)
    entry = law.logsf(plan.entry)
    seen = np.where(plan.truncated, -np.expm1(law.logsf(plan.cutoff) - entry), 1)
    by_limit = -np.expm1(law.logsf(np.minimum(limits, plan.cutoff)) - entry)
    units = plan.units.astype(np.int64)
    failures = rng.binomial(units, np.nan_to_num(by_limit / seen).clip(0, 1))

    table, row = (index.repeat(failures[failures > 0]) for index in failures.nonzero())
    chance = np.exp(entry[row]) * (1 - rng.random(row.size) * by_limit[table, row])
    limit = np.minimum(limits[table, row], plan.cutoff[row])
    earliest = np.nextafter(plan.entry[row], np.inf) if records.continuous else plan.entry[row] + 1
    lower, upper = inspection.seen(law.isf(chance).clip(earliest, limit), limit, rng)
    lower = np.maximum(lower, plan.entry[row])
    ones = np.ones(row.size)
    failed = plan.select(row).replace(lower=lower, upper=upper, units=ones, pattern=table)

    others, row = (failures < units).nonzero()
    last_seen = np.minimum(limits[others, row], np.finfo(float).max)
    left = (units - failures)[others, row].astype(float)
    working = plan.select(row)
    working = working.replace(lower=last_seen, upper=working.cutoff, units=left, pattern=others)

    return list(joined([failed, working]).split().values())


def _subsample(records: Records, rng: np.random.Generator) -> Records:
    """The records, or a random share of the units, with each failure in a row of its own."""
    if records.failures > _MOST_FAILURES:
        units = rng.binomial(records.units.astype(np.int64), _MOST_FAILURES / records.failures)
        records = records.replace(units=units.astype(float)).select(units > 0)
    rows = np.flatnonzero(records.failed).repeat(records.units[records.failed].astype(int))
    survivors = records.select(~records.failed)
    if survivors.size > _MOST_SURVIVOR_RECORDS:
        survivors = coarsened(survivors, 4 * _MOST_SURVIVOR_RECORDS)
    return joined([records.select(rows).replace(units=np.ones(rows.size)), survivors])


def _censoring_ages(
    records: Records, plan: Records, count: int, rng: np.random.Generator
) -> Floats:
    """The age at which each row of `plan` would be censored, in each of `count` tables.

    A failure's is drawn from the product-limit law of censoring: Davison and Hinkley's conditional
    plan.
    """
    working = ~records.failed
    ages, place = np.unique(records.lower[working], return_inverse=True)

    first, stop = ages.searchsorted(records.entry), ages.searchsorted(records.lower, "right")
    at_risk = Ranges(first, stop, ages.size).covering(records.units)
    hazard = np.bincount(place, records.units[working], ages.size) / at_risk
    cumhazard = np.append(0, -np.log1p(-hazard).clip(-50).cumsum())
    waits = rng.standard_exponential((count, plan.upper.size))
    reached = cumhazard[ages.searchsorted(plan.upper)] + waits
    drawn = np.append(ages, np.inf)[cumhazard[1:].searchsorted(reached)]
    return np.where(plan.failed, drawn, plan.lower)


class _Inspection:
    """How closely failures were timed: exactly, at one look, on a shared schedule or unevenly."""

    def __init__(self, records: Records) -> None:
        self.tick = records.tick
        failed = records.select(records.failed)
        self.widths = failed.upper - failed.lower
        self.middles = (failed.upper + failed.lower) / 2
        self.units = failed.units
        self.exact = failed.exact.all()
        self.schedule = np.unique([records.lower, records.last_seen, records.entry])
        steps = self.schedule.searchsorted(failed.upper) - self.schedule.searchsorted(failed.lower)
        self.shared = not self.exact and (steps == 1).all()
        self.once = not self.exact and (failed.lower == failed.entry).all()
        self.last = self.schedule[-1] if self.shared and not records.failed.all() else np.inf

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
        neighbours: Indices = order[count.searchsorted(rank.clip(0, count[-1]))]
        return neighbours
