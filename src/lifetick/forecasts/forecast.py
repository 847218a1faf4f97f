"""`forecast`: from a file to the failures of each coming period."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from lifetick.data.life_data import LifeData, pooled, reading_of
from lifetick.data.options import Options, flag
from lifetick.data.read import read, read_groups
from lifetick.data.reading import warn_of
from lifetick.data.sources import Source
from lifetick.display.text import joined, quoted
from lifetick.errors import DataError, DataWarning, ParameterError
from lifetick.forecasts import cautions
from lifetick.forecasts.by_calendar import project_by_calendar
from lifetick.forecasts.from_law import project_from_law
from lifetick.forecasts.outlook import Outlook
from lifetick.forecasts.request import Request, checked_request
from lifetick.message import distinct
from lifetick.numerics.floats import quiet

_MOST_GROUPS = 50


def forecast(
    source: Source,
    periods: int = 12,
    *,
    warranty: int | None = None,
    planned: float | Sequence[float] | str | os.PathLike[str] | None = None,
    cost: float | Mapping[str, float] | None = None,
    revenue: float | Mapping[str, float] | None = None,
    discount: float | None = None,
    by: str | None = None,
    level: float = 0.95,
    **options: Unpack[Options],
) -> Outlook:
    """Forecast how many will fail or leave in each coming period, and test that on the past.

    Cohorts and periods are allowed to differ as much as the data show that they do, and the
    intervals carry those differences forward. The same data always give the same figures.

    Parameters
    ----------
    source : path, open file, data frame or LifeData
        A warranty chart, a cohort triangle, a long cohort table, or units with dates. Data with no
        calendar get the forecast of the recommended law, with a warning.
    periods : int
        How many periods to forecast, up to 480. Dates are counted in months, unless `date_unit`
        is weeks or years.
    warranty : int, optional
        The greatest age at which a failure counts, in those periods.
    planned : float, list or path, optional
        The size of every cohort to come, or of each in turn, or a file of them. The first follows
        the last cohort in the source.
    cost, revenue : float or dict, optional
        The money for each failure, and for each unit in service at the end of a period. With `by`,
        a dict gives each group its own.
    discount : float, optional
        The rate of interest for one period, such as 0.01.
    by : str, optional
        A column of up to 50 groups. Each is forecast, and the result is their sum.
    level : float
        Of the prediction intervals.
    **options
        Those of `read`.

    Returns
    -------
    Outlook

    Examples
    --------
    >>> outlook = lt.forecast("examples/returns.csv", 12, warranty=12, planned=2500, cost=80)
    >>> outlook.table()[0]["period"], outlook.backtest.tried
    ('2027-01', 9)
    """
    request = checked_request(periods, warranty, planned, cost, revenue, discount, level)
    return outlook_for(source, request, by, dict(options), lambda stage: None)


@quiet
def outlook_for(
    source: Source,
    request: Request,
    by: str | None,
    options: dict[str, Any],
    progress: Callable[[str], None],
) -> Outlook:
    """Read a source and make its forecast, telling `progress` of each stage."""
    progress("Reading")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # those that bear on a forecast follow
        tables = _tables(source, by, options)
    request.check_groups(tables, grouped=by is not None)
    whole = tables[""] if by is None else pooled(list(tables.values()))
    reading = reading_of(whole)
    doubts = cautions.doubts_of_reading(reading, request.warranty, options.get("date_unit"))
    if not isinstance(source, LifeData):
        warn_of(doubts)
    project = project_from_law if reading.calendar is None else project_by_calendar
    found = project(whole, tables, request, progress)
    groups = {
        label: replace(group, messages=distinct([*doubts, *group.messages]))
        for label, group in found.groups.items()
    }
    return Outlook(replace(found, messages=distinct([*doubts, *found.messages]), groups=groups))


def _tables(source: Source, by: str | None, options: dict[str, Any]) -> dict[str, LifeData]:
    """Each group's data by its label; or all the data under an empty one."""
    if isinstance(source, LifeData):
        if given := [flag(name) for name, one in {"by": by, **options}.items() if one is not None]:
            raise ParameterError(
                f"These data are already read. Leave out {joined(given)}, or give the file itself."
            )
        return {"": source}
    if by is None:
        return {"": read(source, **options)}
    tables = {}
    for label, table in read_groups(source, by, **options).items():
        if isinstance(table, DataError):  # a sum that left the group out would be too low
            raise DataError(f"Group {quoted(label)} cannot be read: {table}")
        tables[label] = table
    if len(tables) > _MOST_GROUPS:
        raise ParameterError(
            f"Column {quoted(by)} has {len(tables):,} groups, and a forecast takes at most "
            f"{_MOST_GROUPS}. Choose a column with fewer, or keep some of them with --where."
        )
    return tables
