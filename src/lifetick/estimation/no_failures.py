"""What can be said when nothing has failed."""

from lifetick.data.life_data import LifeData


def least_reliability(data: LifeData, age: float, level: float = 0.95) -> float:
    """A one-sided bound, from the units watched from new to `age` with no failure."""
    lower, _, entry, _, units = data._records
    survivors = units @ ((lower >= age) & (entry == data._before))
    return float((1 - level) ** (1 / survivors)) if survivors else 0.0


def no_failures_note(data: LifeData) -> str:
    note = "No unit has failed, so no law can be fitted: the data say only that lives are long."
    lower, _, entry, _, units = data._records
    watched = (entry == data._before) & (lower > data._before)
    if not watched.any():
        return note
    count = units[watched].cumsum()
    age = lower[watched][count.searchsorted(count[-1] / 2)]  # the median age in service
    bound = least_reliability(data, age)
    return f"{note} Reliability at {age:.15g} is at least {bound:.5f} with 95% confidence."
