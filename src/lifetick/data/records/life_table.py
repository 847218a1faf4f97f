"""The empirical life table: Kaplan-Meier, or Turnbull for intervals and right truncation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifetick.data.records.risk_sets import watched
from lifetick.data.records.table import Records
from lifetick.data.records.turnbull import Turnbull, hazard_of
from lifetick.numerics.floats import ArrayLike, FloatArray, Values

_COLUMNS = ("age", "at_risk", "failures", "censored", "hazard", "survival", "stderr")


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One row for each age at which something was recorded.

    With late entry the curve is conditional on reaching the earliest entry; with right truncation,
    on failing by the latest cutoff.

    Attributes
    ----------
    age, at_risk, failures, censored : ndarray
        The ages, and the units at each.
    estimated : bool
        True with intervals or right truncation. `at_risk` and `failures` are then expected counts,
        and a failure inside a span of ages is shown at the span's end.

    Examples
    --------
    >>> lt.LifeData([2, 2, 3, 5], [1, 1, 0, 1]).life_table().survival
    array([0.5, 0.5, 0. ])
    """

    age: FloatArray
    at_risk: FloatArray
    failures: FloatArray
    censored: FloatArray
    estimated: bool = False

    @property
    def hazard(self) -> FloatArray:
        """The share of the units at risk that failed at each age."""
        return hazard_of(self.failures, self.at_risk)

    @property
    def survival(self) -> FloatArray:
        """The Kaplan-Meier estimate of P(K > age)."""
        return np.cumprod(1 - self.hazard, dtype=float)

    @property
    def stderr(self) -> FloatArray:
        """Greenwood's standard error of `survival`; NaN where the counts are `estimated`."""
        if self.estimated:
            return np.full(self.age.size, np.nan)
        left = self.at_risk - self.failures
        terms = np.divide(self.hazard, left, out=np.zeros(left.size), where=left > 0)
        errors: FloatArray = self.survival * np.sqrt(np.cumsum(terms))
        return errors

    def sf(self, k: ArrayLike) -> Values:
        """The survival curve at any ages.

        Parameters
        ----------
        k : array_like
            The ages.

        Returns
        -------
        float or ndarray
            NaN beyond the data, unless every unit has failed by then.

        Examples
        --------
        >>> lt.LifeData([2, 2, 3, 5], [1, 1, 0, 0]).life_table().sf([1, 4, 9]).tolist()
        [1.0, 0.5, nan]
        """
        ages = np.asarray(k, dtype=float)
        curve = np.append(1.0, self.survival)
        known = (ages <= self.age[-1]) | ((curve[-1] == 0) & ~np.isnan(ages))
        return np.where(known, curve[np.searchsorted(self.age, ages, "right")], np.nan)[()]

    def table(self) -> list[dict[str, float]]:
        """The rows, which `pandas.DataFrame` accepts, as it does the life table itself.

        Returns
        -------
        list of dict
            With age, at_risk, failures, censored, hazard, survival and stderr.

        Examples
        --------
        >>> lt.LifeData([2, 2, 3, 5]).life_table().table()[0]["at_risk"]
        4.0
        """
        rows = np.column_stack([getattr(self, name) for name in _COLUMNS]).tolist()
        return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]

    def __iter__(self) -> Iterator[dict[str, float]]:
        return iter(self.table())


def life_table_of(records: Records) -> LifeTable:
    if not records.has_risk_sets:
        turnbull = Turnbull(records)
        return LifeTable(turnbull.age, *turnbull.counts(), estimated=True)
    age, row = np.unique(records.last_seen, return_inverse=True)
    failures = np.bincount(row, records.units * records.failed).astype(float)
    censored = np.bincount(row, records.units * ~records.failed).astype(float)
    return LifeTable(age, watched(records, age).covering(records.units), failures, censored)
