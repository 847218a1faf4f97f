"""What can be said when nothing has failed."""

from lifetick.data.records import Records


def least_reliability(records: Records, age: float, level: float = 0.95) -> float:
    """A one-sided bound, from the units watched from new to `age` with no failure."""
    survivors = records.units @ ((records.lower >= age) & ~records.late)
    return float((1 - level) ** (1 / survivors)) if survivors else 0.0


def median_age_from_new(records: Records) -> float | None:
    """The median age of the survivors that were watched from new, if there are any."""
    from_new = records.select(~records.late & (records.lower > records.before))
    if not from_new.size:
        return None
    count = from_new.units.cumsum()
    return float(from_new.lower[count.searchsorted(count[-1] / 2)])


def no_failures_note(records: Records) -> str:
    """Say that no law can be fitted, and give a bound on the reliability if there is one."""
    note = "No unit has failed, so no law can be fitted: the data say only that lives are long."
    age = median_age_from_new(records)
    if age is None:
        return note
    bound = least_reliability(records, age)
    return f"{note} Reliability at {age:.15g} is at least {bound:.5f} with 95% confidence."
