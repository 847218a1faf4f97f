"""The units at risk at each age."""

from typing import NamedTuple

import numpy as np

from lifetick.data.codes import Code
from lifetick.data.records.table import Records
from lifetick.display.text import number
from lifetick.errors import FitError
from lifetick.message import Message, warning
from lifetick.numerics.floats import FloatArray
from lifetick.numerics.ranges import Ranges


class RiskSets(NamedTuple):
    """Runs of `length` cycles that end at age `last`, where all of a run's `failures` fall."""

    last: FloatArray
    length: FloatArray
    at_risk: FloatArray
    failures: FloatArray

    @property
    def exposure(self) -> FloatArray:
        """The cycles that units ran."""
        return self.at_risk * self.length

    def by_age(self) -> tuple[FloatArray, FloatArray]:
        """Units at risk and failures at each age from the data's origin."""
        lengths = self.length.astype(np.intp)
        failures = np.zeros(lengths.sum())
        failures[lengths.cumsum() - 1] = self.failures
        return self.at_risk.repeat(lengths), failures


def watched(records: Records, ages: FloatArray) -> Ranges:
    """For each record, the range of these ascending ages at which its units were at risk."""
    first, stop = ages.searchsorted([records.entry, records.last_seen], "right")
    return Ranges(first, stop, ages.size)


def units_at_risk(records: Records, ages: FloatArray) -> FloatArray:
    distinct, place = np.unique(ages, return_inverse=True)
    return watched(records, distinct).covering(records.units)[place]


def risk_sets(records: Records, purpose: str) -> RiskSets:
    """The risk sets of counted lives that are exact or right-censored, perhaps with late entry."""
    if records.continuous or not records.has_risk_sets:
        raise FitError(
            f"{purpose} needs the cycle of each failure, and no right truncation. For intervals, "
            "cutoffs or continuous times, fit by maximum likelihood."
        )
    edges = np.unique(np.concatenate([[records.before], records.entry, records.last_seen]))
    runs = watched(records, edges[1:])
    failures = np.bincount(runs.stop, records.units * records.failed, edges.size)[1:].astype(float)
    return RiskSets(edges[1:], np.diff(edges), runs.covering(records.units), failures)


def doubt_empty_risk_set(records: Records) -> list[Message]:
    """Warn if everybody at risk fails before later units come under watch."""
    if not (records.late.any() and records.has_risk_sets):
        return []
    ages, place = np.unique(records.last_seen, return_inverse=True)
    failures = np.bincount(place, records.units * records.failed)
    emptied = (failures > 0) & (watched(records, ages).covering(records.units) == failures)
    if not emptied[:-1].any():
        return []
    age = ages[:-1][emptied[:-1]][-1]
    restart = records.entry[records.entry >= age].min()
    text = (
        f"Nobody is left at risk after age {number(age)}, so the Kaplan-Meier curve falls to 0 "
        f"there, though other units enter later. Give --from-age {restart:.15g} to start with them."
    )
    return [warning(Code.NOBODY_AT_RISK, text, remedies=[{"from_age": float(restart)}])]
