"""What the data alone say, reduced to as many points as the eye can use."""

from typing import NamedTuple

import numpy as np

from lifetick.data.life_data import LifeData, has_ages, records_of
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import FloatArray, Indices

_FEWEST_SPANS, _MOST_SPANS = 3, 40


class Spans(NamedTuple):
    """Mean values over spans of age, each from just after `start` to `end`."""

    start: FloatArray
    end: FloatArray
    hazard: FloatArray
    mass: FloatArray
    reversed_hazard: FloatArray


class Observed:
    """The empirical survival `sf` at each recorded age, after 1 at the start of observation.

    Truncated data show only a conditional curve. Given a law, that is put on the law's own scale.
    """

    def __init__(self, data: LifeData, law: Law | None) -> None:
        self.table = data.life_table()
        self.whole = not data.continuous
        entry, cutoff = records_of(data).entry.min(), records_of(data).cutoff.max()
        top = float(law.sf(entry)) if law else 1.0
        bottom = float(law.sf(cutoff)) if law and cutoff < np.inf else 0.0
        self.ages = np.append(entry, self.table.age)
        self.sf = bottom + (top - bottom) * np.append(1.0, self.table.survival)
        self.name = "Turnbull" if self.table.estimated else "Kaplan-Meier"

    def sf_at(self, ages: FloatArray) -> FloatArray:
        """The curve at any ages; NaN where the data say nothing."""
        known = (ages >= self.ages[0]) & ~np.isnan(self.table.sf(ages))
        early = self.sf[self.ages.searchsorted(ages, "right") - 1]
        late = self.sf[self.ages[:-1].searchsorted(ages)]
        if self.table.estimated:  # between inspections, unless the curve is level there
            known &= early - late < 1e-9
        return np.where(known, early, np.nan)

    def thinned(self, most: int) -> Indices:
        """Places spread evenly in age, in log age, in survival and in its two tails."""
        if self.ages.size <= most:
            return np.arange(self.ages.size)
        rank = np.arange(1, self.ages.size + 1)
        cumhazard = -np.log(self.sf + 1e-12)
        scales = self.ages, np.log(rank), -self.sf, cumhazard
        places = [s.searchsorted(np.linspace(s[0], s[-1], most // 4)) for s in scales]
        return np.unique(np.minimum([0, *np.concatenate(places), rank.size], rank.size - 1))

    def _areas(self) -> FloatArray:
        """The service between recorded ages. A failure inside an interval is spread over it."""
        widths, drops = np.diff(self.ages), -np.diff(self.sf)
        areas: FloatArray = widths * self.sf[:-1]
        if self.table.estimated:
            areas -= drops * (widths - self.whole) / 2
        return areas

    def mrl(self) -> FloatArray | None:
        """The mean residual life at each age, if the data show the whole tail."""
        if self.sf[-1] > 0:
            return None
        left: FloatArray = np.append(self._areas()[::-1].cumsum()[::-1], np.nan) / self.sf
        return left

    def spans(self) -> Spans:
        """Single cycles where they hold several failures, else spans with about equal numbers."""
        failed = np.append(0, self.table.failures.cumsum())
        length = self.ages[-1] - self.ages[0]
        last = self.ages.size - 1
        number = int(np.clip(1.3 * np.sqrt(failed[-1]), _FEWEST_SPANS, _MOST_SPANS))
        if self.whole and length <= min(number, _MOST_SPANS):
            edges = np.arange(last + 1)
        else:
            edges = failed.searchsorted(np.linspace(0, failed[-1], number + 1) * (1 - 1e-9))
            edges = np.unique(np.append(edges[edges < edges[-1]], [0, last]))
        area = np.add.reduceat(self._areas(), edges[:-1])
        drop, width = -np.diff(self.sf[edges]), np.diff(self.ages[edges])
        failed_time = width - area + self.whole * drop
        start, end = self.ages[edges[:-1]], self.ages[edges[1:]]
        return Spans(start, end, drop / area, drop / width, drop / failed_time)


def has_own_curve(data: LifeData) -> bool:
    """Whether the data show the reliability from new. Truncated data show only a part of it."""
    records = records_of(data)
    return has_ages(data) and not (records.late.all() or records.truncated.any())
