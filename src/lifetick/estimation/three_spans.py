"""A hazard that is constant on three spans of age: what the data say with no law assumed."""

import numpy as np

from lifetick.data.records import Records, joined
from lifetick.laws.core.bases import ContinuousLaw, CumulativeHazardLaw
from lifetick.laws.core.empirical_summary import EmpiricalSummary, Starts
from lifetick.laws.core.parameters import parameter, setting
from lifetick.numerics.floats import Floats


class ThreeSpans(CumulativeHazardLaw, ContinuousLaw, base=True):
    """A hazard that is `early` up to age `first`, `middle` up to age `second`, and `late` after."""

    first: float = setting(float)
    second: float = setting(float)
    early: Floats = parameter(above=0)
    middle: Floats = parameter(above=0)
    late: Floats = parameter(above=0)

    def _log_cumhazard_over(self, age: Floats, span: Floats) -> Floats:
        to_first, to_second = (np.clip(cut - age, 0, span) for cut in (self.first, self.second))
        before = self.early * to_first + self.middle * (to_second - to_first)
        return np.log(before + self.late * (span - to_second))

    def _loghazard(self, k: Floats) -> Floats:
        later = np.where(k <= self.second, self.middle, self.late)
        return np.log(np.where(k <= self.first, self.early, later))

    def _starts(self, summary: EmpiricalSummary) -> Starts:
        rate = summary.cumhazard[-1] / summary.oldest
        return dict.fromkeys(("early", "middle", "late"), rate)


def by_spans(records: Records, cuts: Floats) -> Records:
    """Fewer records with the same likelihood under any hazard that is constant between `cuts`.

    Of exact failures and survivors, only each span's failures and time at risk matter.
    """
    plain = ~records.truncated & (records.exact | ~records.failed)
    own = records.select(plain)
    edges = np.concatenate([[records.before], cuts, [records.oldest]])
    starts, ends = edges[:-1], edges[1:]
    served = np.diff([own.units @ (own.lower.clip(max=e) - own.entry.clip(max=e)) for e in edges])
    failures = np.bincount(cuts.searchsorted(own.last_seen), own.units * own.failed, ends.size)
    endless = np.full(ends.size, np.inf)
    last = ends - records.tick
    working = records.replace(lower=ends, upper=endless, entry=starts, cutoff=endless)
    failed = working.replace(lower=last, upper=ends, entry=last, units=failures)
    both = joined([working.replace(units=served / (ends - starts)), failed, records.select(~plain)])
    return both.select(both.units > 0)
