"""`Outlook`: a forecast by calendar period, as users are handed it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.forecasts.backtest import Backtest
from lifetick.forecasts.measures import Amount
from lifetick.forecasts.projection import Projection
from lifetick.forecasts.wording import outlook_document
from lifetick.message import note_texts, warning_texts

_MONEY = (
    *("cost", "total_cost", "revenue", "total_revenue"),
    *("total_discounted_cost", "total_discounted_revenue"),
)


class Outlook(Result):
    """The failures to come in each period, as `forecast` returns them.

    Attributes
    ----------
    units : int
        How many are in service now, and under the warranty if there is one.
    total : Amount
        The failures of all the periods, with their prediction interval.
    remaining : Amount
        The failures of the units already sold: until their warranties end, or with no warranty,
        within the periods.
    reserve : Amount or None
        The cost of those, discounted. None without a `cost`.
    value : Amount or None
        The discounted revenue from one new unit or subscriber. None without a `revenue`.
    backtest : Backtest
        How such forecasts fared on the data's own past.
    groups : dict of str to Outlook
        Each group's own forecast, if `by` was given.
    level : float
        Of the intervals.
    notes, warnings : tuple of str
        What the forecast assumes, and the reasons to doubt it.

    Examples
    --------
    >>> outlook = lt.forecast("examples/returns.csv", 6, warranty=12, cost=80)
    >>> outlook.reserve.value == 80 * outlook.remaining.value
    True
    """

    def __init__(self, found: Projection) -> None:
        self._found = found
        self.units: int = found.units
        self.total: Amount = found.total
        self.remaining: Amount = found.bands["remaining"].at(0)
        self.reserve: Amount | None = found.final("reserve")
        self.value: Amount | None = found.final("value")
        self.backtest: Backtest = found.backtest
        self.groups = {label: Outlook(group) for label, group in found.groups.items()}
        self.level: float = found.request.level
        self.notes: tuple[str, ...] = note_texts(found.messages)
        self.warnings: tuple[str, ...] = warning_texts(found.messages)

    def table(self) -> list[dict[str, Any]]:
        """A row for each coming period, ready for a data frame.

        Returns
        -------
        list of dict
            The `period`, its `failures` with their `low` and `high`, the running `total`, and the
            units `in_service` at its end. A cost adds `cost` and `total_cost`, and a revenue adds
            `revenue` and `total_revenue`. A discount adds `total_discounted_cost` or
            `total_discounted_revenue`. Each has its ends, such as `total_low` and `total_high`.

        Examples
        --------
        >>> rows = lt.forecast("examples/returns.csv", 2, warranty=12).table()
        >>> [row["period"] for row in rows]
        ['2027-01', '2027-02']
        """
        bands = self._found.bands
        columns: dict[str, Sequence[Any]] = {"period": self._found.labels}
        for name in ("failures", "total", "in_service", *_MONEY):
            if name in bands:
                value, *ends = bands[name]
                low, high = ends if name in _MONEY else np.array(ends, dtype=np.int64)
                prefix = "" if name == "failures" else f"{name}_"
                columns[name] = value.tolist()
                columns |= {f"{prefix}low": low.tolist(), f"{prefix}high": high.tolist()}
        rows = zip(*columns.values(), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def cohorts(self) -> list[dict[str, Any]]:
        """A row for each cohort, from the earliest, with the columns of a league table.

        Returns
        -------
        list of dict
            The `cohort`, its `units` and `failures`, the number `expected` of a typical cohort, its
            hazard `ratio` with `ratio_low` and `ratio_high`, and a `verdict` of "worse", "better"
            or None. Data with no calendar have no rows.

        Examples
        --------
        >>> rows = lt.forecast("examples/returns.csv", 2, warranty=12).cohorts()
        >>> [row["cohort"] for row in rows if row["verdict"] == "worse"]
        ['2026-04']
        """
        past = self._found.past
        if past is None:
            return []
        columns: dict[str, Sequence[Any]] = {
            "cohort": [cohort.label for cohort in past.cohorts],
            "units": [int(cohort.units) for cohort in past.cohorts],
            "failures": past.league.failures.astype(np.int64).tolist(),
            **past.league.columns(),
        }
        rows = zip(*columns.values(), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _document(self) -> Document:
        return outlook_document(self._found)

    def __repr__(self) -> str:
        value, low, high = self.total
        words = self._found.words
        span = words.span(len(self._found.labels))
        return f"<Outlook: {value:,.0f} {words.failures} ({low:,.0f} to {high:,.0f}) in {span}>"


def projection_of(outlook: Outlook) -> Projection:
    """All that lies behind an outlook."""
    return outlook._found
