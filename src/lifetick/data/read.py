"""From a file or a frame to the table of counts."""

from typing import Unpack

from lifetick.data.life_data import LifeData, as_groups, life_data
from lifetick.data.options import Options
from lifetick.data.sources import Source, opened
from lifetick.data.table_rows import outcome_of_lives, table_rows
from lifetick.errors import DataError
from lifetick.kept_results import remembered


def read(source: Source, **options: Unpack[Options]) -> LifeData:
    """Read lifetimes from text, a workbook, Parquet or a data frame.

    Every option is worked out if left out. A reading that is only likely has `warnings`, each also
    raised as a `DataWarning`, and one that is probably wrong is refused. Either way the message
    names the option that settles it (`--date-order` is the keyword `date_order`). A column is given
    by name or by number from 1, or as "none" to pass over one with a usual name.

    Parameters
    ----------
    source : path, open file or data frame
        A file, a folder, a pattern with * or ?, or "-" for standard input. A pandas, Polars,
        Arrow, DuckDB, Dask or Spark frame is read as the same rows in a file would be.
    **options
        Any of the following.
    time, count, entry, cutoff : str, optional
        The columns that `LifeData` takes.
    event, censored : str, optional
        A column of statuses in which 1 means failed, or means still working.
    lower, upper : str, optional
        The columns of inspection intervals.
    survivors : str, optional
        The column of units left at each `time`, in a retention table.
    cohort : str, optional
        The column of the periods in which cohorts started, in a long cohort table.
    cohort_size : int or str, optional
        A number or a column, if the survivors are percentages or shares.
    returns : {"each", "cumulative"}, optional
        Whether a cohort's returns are each period's own, or running totals.
    suspensions : str, optional
        The column of survivors' ages, where `time` lists only those of failures.
    tested : str, optional
        The column of units in a one-shot test at each `time`, of which `event` had failed.
    id : str, optional
        The column that names the unit, where each has a row for every period or spell.
    start_date, end_date : str, optional
        The columns of dates between which each unit was in service. For a log of events,
        `start_date` is the day on which its records begin.
    register : path, open file or data frame, optional
        For a log of events, a table of every unit with its start and its present reading.
    usage : str, optional
        The column of each unit's use in a period, such as hours per month, for planning spares.
    failed_value : str, int or list, optional
        The statuses that mean failed. All others are survivors.
    failed_by_value : str, int or list, optional
        The statuses that mean failed at some time up to the age given (left censoring).
    removed_value : str, int or list, optional
        The statuses of units that left service without failing, as at a planned replacement.
    run_out : float, optional
        A life this long or longer is a suspension, as when a test is stopped.
    where : dict, optional
        Keep only the rows with this value, or one of this list of values, in each column.
    cause : str, optional
        The column of each failure's mode. It is the status too, if there is no other. Several
        columns, joined by commas, each mark one mode with 1.
    all_failed : bool, optional
        No column is a status, however it looks.
    origin, continuous : optional
        As in `LifeData`.
    step : float, optional
        Count in whole steps of this size. Failures round up and survivors round down.
    from_age : float, optional
        Use only the units that outlived this age, from that age on.
    age_unit : str, optional
        What the ages are counted in, such as "hours". It labels results, and converts nothing.
    as_of : date or str, optional
        The date, or column of dates, on which units with no end were still running.
    date_unit : {"days", "weeks", "months", "years"}, optional
        The unit of ages from dates or durations.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year.
    layout : str, optional
        "units", "intervals", "dates", "events", "lists", "one-shot", "retention", "exposure",
        "nevada", "cohorts" or "cohort-table".
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    header_row : int, optional
        The row of column names, counted from 1, or 0 for none.
    delimiter, decimal, encoding : str, optional
        How the text is written. `decimal` is "point" or "comma".

    Returns
    -------
    LifeData
        Its `notes` say how the file was read.

    Raises
    ------
    DataError
        Its `suggestions` are the sets of options that were tried and work, the likeliest first.

    Examples
    --------
    >>> import io
    >>> lt.read(io.StringIO("Hours;Status\\n120;failed\\n300;running\\n"))
    <LifeData: 2 units, 1 failure, 1 censored, counted from 1>
    """

    def whole() -> LifeData:
        with opened(source, options, trial=outcome_of_lives) as roles:
            return life_data(*table_rows(roles).whole())

    return remembered("data", source, options, whole)


def read_groups(
    source: Source, by: str, **options: Unpack[Options]
) -> dict[str, LifeData | DataError]:
    """Read a table of lifetimes for each label in a column.

    Origin and continuity are settled once for the whole file.

    Parameters
    ----------
    source : path, open file or data frame
        As for `read`.
    by : str
        The column of labels. For a column of dates add a period, as in "installed:month",
        "installed:quarter" or "installed:year".
    **options
        Those of `read`.

    Returns
    -------
    dict of str to LifeData or DataError
        In natural order, or calendar order for dates. A group with a bad cell has, in place of its
        table, the error that names the cell. If no group can be read, that is raised.

    Examples
    --------
    >>> import io
    >>> groups = lt.read_groups(io.StringIO("time,site\\n4,north\\n7,north\\n9,south\\n"), "site")
    >>> {label: data.units for label, data in groups.items()}
    {'north': 2, 'south': 1}
    """

    def each() -> dict[str, LifeData | DataError]:
        with opened(source, options, by, trial=outcome_of_lives) as roles:
            return as_groups(table_rows(roles))

    return remembered("groups", source, (by, options), each)
