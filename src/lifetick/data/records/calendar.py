"""`Calendar`: when each cohort started, and what became of its units in each later period."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from math import prod
from typing import NamedTuple

import numpy as np

from lifetick.data.records.periods import Period, Timeline
from lifetick.numerics.floats import FloatArray, Indices, Mask

NOT_STARTED = -1  # the age of units that are still to be shipped


class Outcomes(NamedTuple):
    """So many `units` started in the period `start`, and `failed` at `age` or were last seen then.

    An age is a difference of periods, so an outcome lies in the period `start + age`.
    """

    start: Indices
    age: Indices
    failed: Mask
    units: FloatArray

    def select(self, rows: Mask | Indices | slice) -> "Outcomes":
        return Outcomes(self.start[rows], self.age[rows], self.failed[rows], self.units[rows])

    def merged(self) -> "Outcomes":
        """The same units, sorted, with equal rows added together and empty ones left out."""
        return self.merged_within(np.zeros(self.units.size, dtype=np.intp))[0]

    def merged_within(self, group: Indices) -> tuple["Outcomes", Indices]:
        """As `merged`, one group after another; and the group of each merged row."""
        first = self.start.min()
        columns = group, self.start - first, self.age - NOT_STARTED, self.failed.astype(np.intp)
        shape = [int(column.max()) + 1 for column in columns]
        keys = np.ravel_multi_index(columns, shape)
        if prod(shape) <= keys.size:  # then counting is quicker than sorting
            units = np.bincount(keys, self.units)
            keys = np.arange(units.size)
        else:
            keys, place = np.unique(keys, return_inverse=True)
            units = np.bincount(place, self.units)
        present = units > 0
        group, start, age, failed = np.unravel_index(keys[present], shape)
        merged = Outcomes(
            start + first, age + NOT_STARTED, failed == 1, units[present].astype(float)
        )
        return merged, group


class Cohort(NamedTuple):
    """The units that start in one period."""

    start: int
    label: str
    units: float


class Triangle(NamedTuple):
    """A row for each of a calendar's `cohorts`, and a column for each age from 0."""

    at_risk: FloatArray
    failures: FloatArray


class CohortCells(NamedTuple):
    """An entry for each cohort at each age at which it had units `at_risk`."""

    start: Indices
    age: Indices
    at_risk: FloatArray
    failures: FloatArray

    @property
    def period(self) -> Indices:
        return self.start + self.age

    @property
    def first_age(self) -> int:
        """0 if units can fail in the period in which they start, and otherwise 1."""
        return int(self.age.min(initial=1))


@dataclass(frozen=True, eq=False)
class Calendar:
    """The units of a source, placed in its calendar.

    Periods are known by their numbers on the `timeline`, and `last` is the last that was watched.
    `as_of` is the last day that was watched, where the source has dates. It may fall within that
    period. `labels` has the source's own names for its cohorts. `warranty` is the age at which the
    source stops recording failures, if it was seen to have one. `by_day` says that units start on
    any day of a period, so that each age here straddles two of the units' own. `first` is
    the first period that was watched, if some cohorts had been in service unwatched before it.

    Ages here are always whole periods, whatever unit or step the `Records` are counted in.
    """

    timeline: Timeline
    last: int
    outcomes: Outcomes
    as_of: date | None = None
    labels: Mapping[int, str] = field(default_factory=dict)
    warranty: int | None = None
    by_day: bool = False
    first: int | None = None

    @property
    def period(self) -> Period:
        return self.timeline.period

    @property
    def last_period_is_whole(self) -> bool:
        """Whether the last period was watched to its end."""
        return self.as_of == self.timeline.last_day(self.last)

    def cohorts(self) -> list[Cohort]:
        """The cohorts that have started, the earliest first."""
        return self._cohorts_of(self._started())

    def planned(self) -> list[Cohort]:
        """The cohorts that the source lists, but that had not shipped by the as-of date."""
        return self._cohorts_of(self.outcomes.select(self.outcomes.age == NOT_STARTED))

    def triangle(self) -> Triangle:
        """The units at risk and the failures of each cohort, at each age."""
        started = self._started()
        starts, cohort = np.unique(started.start, return_inverse=True)
        leaving, failures = np.zeros((2, starts.size, started.age.max(initial=0) + 1))
        np.add.at(leaving, (cohort, started.age), started.units)
        np.add.at(failures, (cohort, started.age), started.units * started.failed)
        at_risk = leaving[:, ::-1].cumsum(axis=1)[:, ::-1]
        return Triangle(at_risk, failures)

    def cells(self) -> CohortCells:
        """The triangle as a long table. Age 0 is left out unless a unit failed there."""
        at_risk, failures = self.triangle()
        if not failures[:, 0].any():
            at_risk[:, 0] = 0
        starts = np.unique(self._started().start)
        if self.first is not None:
            at_risk[starts[:, None] + np.arange(at_risk.shape[1]) < self.first] = 0
        row, age = np.nonzero(at_risk)
        return CohortCells(starts[row], age, at_risk[row, age], failures[row, age])

    def until(self, last: int) -> "Calendar":
        """The calendar as it stood at the end of an earlier period."""
        start, age, failed, units = self.outcomes
        reached = np.maximum(last - start, NOT_STARTED)
        outcomes = Outcomes(start, np.minimum(age, reached), failed & (age <= reached), units)
        as_of = self.timeline.last_day(last)
        return replace(self, last=last, outcomes=outcomes.merged(), as_of=as_of)

    def until_age(self, oldest: int) -> "Calendar":
        """The calendar that would have been kept if no unit were followed beyond an age."""
        start, age, failed, units = self.outcomes
        outcomes = Outcomes(start, np.minimum(age, oldest), failed & (age <= oldest), units)
        return replace(self, outcomes=outcomes.merged())

    def whole_periods(self) -> "Calendar":
        """The calendar without a last period that had not ended."""
        return (
            self if self.as_of is None or self.last_period_is_whole else self.until(self.last - 1)
        )

    def merged(self) -> "Calendar":
        return replace(self, outcomes=self.outcomes.merged())

    def split(self, group: Indices) -> Iterator[tuple[int, "Calendar"]]:
        """The merged calendar of each group, given the group of each row of `outcomes`."""
        outcomes, group = self.outcomes.merged_within(group)
        codes, firsts = np.unique(group, return_index=True)
        spans = map(slice, firsts.tolist(), [*firsts[1:].tolist(), None])
        for code, span in zip(codes.tolist(), spans, strict=True):
            yield code, replace(self, outcomes=outcomes.select(span))

    def _started(self) -> Outcomes:
        return self.outcomes.select(self.outcomes.age != NOT_STARTED)

    def _cohorts_of(self, outcomes: Outcomes) -> list[Cohort]:
        starts, cohort = np.unique(outcomes.start, return_inverse=True)
        sizes = np.bincount(cohort, outcomes.units)
        return [
            Cohort(start, self.labels.get(start) or self.timeline.label(start), size)
            for start, size in zip(starts.tolist(), sizes.tolist(), strict=True)
        ]


def pooled_calendar(calendars: Sequence[Calendar | None]) -> Calendar | None:
    """One calendar for all the units. None unless every table has one, on the same timeline."""
    known = [calendar for calendar in calendars if calendar is not None]
    if len(known) < len(calendars) or len({calendar.timeline for calendar in known}) != 1:
        return None
    latest = max(known, key=lambda calendar: (calendar.last, calendar.as_of or date.min))
    columns = zip(*(calendar.outcomes for calendar in known), strict=True)
    outcomes = Outcomes(*map(np.concatenate, columns))
    labels: dict[int, str] = {}
    for calendar in known:
        labels.update(calendar.labels)
    one_warranty = all(calendar.warranty == latest.warranty for calendar in known)
    warranty = latest.warranty if one_warranty else None
    first = max((calendar.first for calendar in known if calendar.first is not None), default=None)
    return replace(
        latest, outcomes=outcomes.merged(), labels=labels, warranty=warranty, first=first
    )
